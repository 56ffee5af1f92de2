//! `gmachine trace`.

use std::time::Instant;

use gmachine::{Engine, Label, Run, Step, Token};

use crate::answer::Status;
use crate::arguments::Trace;
use crate::context::Context;
use crate::eval;
use crate::json::StepObject;
use crate::output::Output;

pub fn run(Trace { input, evaluation, only }: &Trace) -> Status {
    let engine = if evaluation.goal.normalize { Engine::Calculus } else { Engine::Graph };
    Context::run(input, evaluation.options(engine), evaluation.quiet, false, |context| {
        eval::in_turn(context, evaluation.lines, |mut run| {
            walk(&mut run, only.map(Label::from), &context.output);
            run.finish()
        })
    })
}

fn walk(run: &mut Run, only: Option<Label>, output: &Output) {
    if !output.json
        && let Some(term) = run.term()
    {
        output.line(line(0, None, run.token().as_ref(), Some(&term)));
    }
    let (mut number, mut flushed) = (0, Instant::now());
    while let Some(step) = run.next() {
        number += 1;
        let is_shown = only.is_none_or(|label| label == step.label);
        if is_shown {
            let (token, term) = (run.token(), run.term());
            match output.json {
                true => {
                    output.object(&StepObject::new(number, &step, token.as_ref(), term.as_deref()))
                }
                false => output.line(line(number, Some(&step), token.as_ref(), term.as_deref())),
            }
        }
        if is_shown || number.is_multiple_of(1024) {
            output.keep_up(&mut flushed);
        }
    }
    output.flush();
}

/// A step, and the state after it.
fn line(number: u64, step: Option<&Step>, token: Option<&Token>, term: Option<&str>) -> String {
    let rule = match step {
        Some(Step { label, rule, binder: Some(binder), .. }) => {
            format!("{label} {rule} ({binder})")
        }
        Some(Step { label, rule, .. }) => format!("{label} {rule}"),
        None => String::new(),
    };
    let token = token.map_or(String::new(), |token| format!("{token:24}  "));
    format!("{number:4}  {rule:12}  {token}{}", term.unwrap_or("")).trim_end().to_owned()
}
