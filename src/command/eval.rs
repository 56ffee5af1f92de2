//! `gmachine eval`.

use std::num::NonZeroUsize;
use std::time::Instant;

use gmachine::{Diagnostic, Engine, Error, Outcome, Run};
use rayon::ThreadPoolBuilder;

use crate::answer::Status;
use crate::arguments::{EvalArgs, Evaluation};
use crate::context::{Context, Manner};
use crate::terms::Entry;
use crate::{allocator, parallel};

pub fn run(EvalArgs { input, evaluation, jobs }: &EvalArgs) -> Status {
    if evaluation.lines && input.common.general.max_memory.is_some() {
        allocator::return_freed_memory();
    }
    Context::run(
        input,
        evaluation.options(Engine::Fast),
        evaluation.quiet,
        Manner::Live,
        |context| {
            if evaluation.lines {
                let cores = || std::thread::available_parallelism().map_or(1, NonZeroUsize::get);
                // With no threads to be had, one job does.
                if let jobs @ 2.. = jobs.map_or_else(cores, usize::from)
                    && let Ok(pool) = ThreadPoolBuilder::new().num_threads(jobs).build()
                {
                    return Ok(parallel::run(context, &pool));
                }
            }
            in_turn(context, evaluation, Run::finish)
        },
    )
}

/// Lets `walk` take each term of the input to its outcome, one after another, and prints that.
pub fn in_turn(
    context: &Context<'_>,
    evaluation: &Evaluation,
    walk: impl Fn(Run) -> Result<Outcome, Error>,
) -> Result<Status, Error> {
    let (lines, is_engine_given) = (evaluation.lines, evaluation.engine.is_some());
    let answer = |entry: Result<Entry, Error>, started: Instant| {
        let warn = |warnings: &[Diagnostic]| context.output.warnings(warnings);
        let run = entry.and_then(|entry| {
            context.start(&entry, &context.options, is_engine_given, started, warn)
        });
        context.output.answer(&run.and_then(&walk).into(), lines)
    };
    if !lines {
        return Ok(answer(context.entry(), context.started));
    }
    let (mut lines, mut status) = (context.terms(), Status::Value);
    while status != Status::Interrupted
        && let Some(line) = lines.next(&context.options.limits.interrupt)
    {
        status = status.max(answer(line, Instant::now()));
    }
    Ok(status)
}
