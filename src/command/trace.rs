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

/// What the engine shows of a run between two steps.
pub struct State {
    pub token: Option<Token>,
    pub term: Option<String>,
    pub process: Option<String>,
}

impl State {
    fn of(run: &mut Run) -> State {
        State { token: run.token(), term: run.term(), process: run.process() }
    }

    fn text(&self) -> Option<&str> {
        self.term.as_deref().or(self.process.as_deref())
    }
}

fn walk(run: &mut Run, only: Option<Label>, output: &Output) {
    if !output.json
        && let state = State::of(run)
        && state.text().is_some()
    {
        output.line(line(0, None, &state));
    }
    let (mut number, mut flushed) = (0, Instant::now());
    while let Some(step) = run.next() {
        number += 1;
        let is_shown = only.is_none_or(|label| label == step.label);
        if is_shown {
            let state = State::of(run);
            match output.json {
                true => output.object(&StepObject::new(number, &step, &state)),
                false => output.line(line(number, Some(&step), &state)),
            }
        }
        if is_shown || number.is_multiple_of(1024) {
            output.keep_up(&mut flushed);
        }
    }
    output.flush();
}

/// A step, and the state after it.
fn line(number: u64, step: Option<&Step>, state: &State) -> String {
    let rule = match step {
        Some(Step { label, rule, binder: Some(binder), .. }) => {
            format!("{label} {rule} ({binder})")
        }
        Some(Step { label, rule, .. }) => format!("{label} {rule}"),
        None => String::new(),
    };
    let token = state.token.as_ref().map_or(String::new(), |token| format!("{token:24}  "));
    format!("{number:4}  {rule:12}  {token}{}", state.text().unwrap_or("")).trim_end().to_owned()
}
