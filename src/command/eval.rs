//! `gmachine eval`.

use std::sync::atomic::Ordering::Relaxed;
use std::time::Instant;

use gmachine::{Batch, Engine, Entry, Error, Outcome, Run, Stop};

use crate::allocator;
use crate::arguments::{EvalArgs, Evaluation};
use crate::context::{Context, Manner};
use crate::status::Status;
use crate::terms::Written;

pub fn run(EvalArgs { input, evaluation, jobs }: &EvalArgs) -> Status {
    if evaluation.lines && input.common.general.max_memory.is_some() {
        allocator::return_freed_memory();
    }
    let options = evaluation.options(Engine::Fast);
    Context::run(input, options, evaluation.quiet, Manner::Live, |context| match evaluation.lines {
        true => Ok(side_by_side(context, jobs.map_or(0, usize::from))),
        false => in_turn(context, evaluation, Run::finish),
    })
}

fn side_by_side(context: &Context<'_>, jobs: usize) -> Status {
    let (mut batch, mut terms, mut status) = (Batch::default(), context.terms(), Status::Value);
    (batch.options, batch.jobs) = (context.options.clone(), jobs);
    context.output.is_by_line.store(true, Relaxed);
    batch.stream(
        |interrupt| Some(terms.next(interrupt)?.map(|it| Entry::Source(it.source, it.definitions))),
        |answer, warnings| {
            context.output.warnings(warnings);
            status = status.max(context.output.answer(&answer));
        },
    );
    match status != Status::Interrupted && context.options.limits.interrupt.is_raised() {
        true => context.output.error(&Stop::Interrupted.into()),
        false => status,
    }
}

/// Lets `walk` take each term of the input to its outcome, one after another, and prints that.
pub fn in_turn(
    context: &Context<'_>,
    evaluation: &Evaluation,
    walk: impl Fn(Run) -> Result<Outcome, Error>,
) -> Result<Status, Error> {
    let answer = |written: Result<Written, Error>, started: Instant| {
        let run = written.and_then(|it| context.start(it, evaluation.engine.is_some(), started));
        context.output.answer(&run.and_then(&walk))
    };
    if !evaluation.lines {
        return Ok(answer(context.written(), context.started));
    }
    context.output.is_by_line.store(true, Relaxed);
    let (mut lines, mut status) = (context.terms(), Status::Value);
    while status != Status::Interrupted
        && let Some(line) = lines.next(&context.options.limits.interrupt)
    {
        status = status.max(answer(line, Instant::now()));
    }
    Ok(status)
}
