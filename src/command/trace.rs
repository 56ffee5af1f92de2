//! `gmachine trace`.

use std::time::Instant;

use console::{Alignment, Style, Term, measure_text_width, pad_str, style};
use gmachine::{Engine, Label, Run, Step};
use gmachine_calculus::around_window;

use crate::answer::{State, Status};
use crate::arguments::TraceArgs;
use crate::context::Context;
use crate::eval;
use crate::json::StepObject;
use crate::output::Output;

pub fn run(TraceArgs { input, evaluation, only }: &TraceArgs) -> Status {
    let engine = if evaluation.goal.normalize { Engine::Calculus } else { Engine::Graph };
    Context::run(input, evaluation.options(engine), evaluation.quiet, false, |context| {
        eval::in_turn(context, evaluation, |mut run| {
            walk(&mut run, only.map(Label::from), &context.output);
            run.finish()
        })
    })
}

impl State {
    fn of(run: &mut Run) -> State {
        State { token: run.token(), term: run.term(), process: run.process() }
    }

    fn text(&self) -> Option<&str> {
        self.term.as_deref().or(self.process.as_deref())
    }
}

pub fn walk(run: &mut Run, only: Option<Label>, output: &Output) {
    let width = Term::stdout().size_checked().map(|(_, columns)| usize::from(columns));
    if !output.json
        && let state = State::of(run)
        && state.text().is_some()
    {
        output.line(line(0, None, &state, width));
    }
    let (mut number, mut flushed) = (0, Instant::now());
    while let Some(step) = run.next() {
        number += 1;
        let is_shown = only.is_none_or(|label| label == step.label);
        if is_shown {
            let state = State::of(run);
            match output.json {
                true => output.object(&StepObject::new(number, &step, &state)),
                false => output.line(line(number, Some(&step), &state, width)),
            }
        }
        if is_shown || number.is_multiple_of(1024) {
            output.keep_up(&mut flushed);
        }
    }
    output.flush();
}

/// A step, and the state after it. On a terminal it is cut to one line of that `width`.
fn line(number: u64, step: Option<&Step>, state: &State, width: Option<usize>) -> String {
    let rule = match step {
        Some(Step { label, rule, binder: Some(binder), .. }) => {
            format!("{label} {rule} ({binder})")
        }
        Some(Step { label, rule, .. }) => format!("{label} {rule}"),
        None => String::new(),
    };
    let column = |text: &str, least: usize| {
        pad_str(text, least, Alignment::Left, width.map(|_| "…")).into_owned()
    };
    let colour = match step.map(|step| step.label) {
        Some(Label::Beta) => Style::new().red().bold(),
        Some(Label::Sigma) => Style::new().blue().bold(),
        Some(Label::Delta) => Style::new().green().bold(),
        _ => Style::new().dim(),
    };
    let token_width = width.map_or(24, |width| (width / 4).max(24));
    let token = state
        .token
        .as_ref()
        .map_or(String::new(), |token| column(&token.to_string(), token_width) + "  ");
    let start = format!(
        "{number:4}  {}  {token}",
        colour.apply_to(column(&rule, if width.is_some() { 16 } else { 12 }))
    );
    let text = state.text().unwrap_or("");
    let text = match width.map(|width| width.saturating_sub(measure_text_width(&start))) {
        // A character may be two columns wide.
        Some(room) => [room, room / 2]
            .map(|room| around_window(text, room))
            .into_iter()
            .find(|cut| measure_text_width(cut) <= room)
            .unwrap_or_default(),
        None => text.to_owned(),
    };
    let text =
        match text.split_once('⦇').and_then(|(before, rest)| Some((before, rest.split_once('⦈')?)))
        {
            Some((before, (window, after))) => {
                format!("{before}{}{after}", style(format!("⦇{window}⦈")).yellow())
            }
            None => text,
        };
    (start + &text).trim_end().to_owned()
}
