//! `gmachine trace`.

use std::time::Instant;

use console::{Alignment, Style, Term, measure_text_width, pad_str, style};
use gmachine::{Engine, Error, Label, Run, Step, Token, around_window, stream};

use crate::arguments::{Streams, TraceArgs};
use crate::context::{Context, Manner};
use crate::eval;
use crate::input::Inlet;
use crate::json::{Extended, StepObject};
use crate::output::Output;
use crate::status::Status;

pub fn run(TraceArgs { input, evaluation, only, streams }: &TraceArgs) -> Status {
    let is_open = evaluation.goal.normalize || streams.are_given();
    let mut options = evaluation.options(if is_open { Engine::Calculus } else { Engine::Graph });
    options.io = streams.io.unwrap_or_default();
    let only = only.map(Label::from);
    Context::run(input, options, evaluation.quiet, Manner::Plain, |context| {
        if streams.are_given() {
            return stream(context, streams, only);
        }
        eval::in_turn(context, evaluation, |mut run| {
            walk(&mut run, only, &context.output);
            run.finish()
        })
    })
}

fn stream(context: &Context<'_>, streams: &Streams, only: Option<Label>) -> Result<Status, Error> {
    let (program, output) = (context.program()?, &context.output);
    let mut run =
        program.stream(context.input_of(streams)?, Vec::new(), &context.remaining_options())?;
    context.warn_of_stream(&program);
    walk(&mut run, only, output);
    let outcome = run.finish();
    if !output.json {
        return Ok(output.outcome(&outcome));
    }
    let written = String::from_utf8_lossy(run.output());
    output.settle(Status::from(&outcome));
    output.closing_object(&Extended::new(&outcome, "output", Some(&written)));
    Ok(Status::from(&outcome))
}

/// What the engine shows of a run between two steps.
pub struct State {
    pub token: Option<Token>,
    pub term: Option<String>,
    pub process: Option<String>,
}

/// A run that can be traced.
pub trait Traceable: Iterator<Item = Step> {
    fn state(&mut self) -> State;

    /// Takes what it has written since it was last asked.
    fn written(&mut self) -> Vec<u8> {
        Vec::new()
    }
}

impl Traceable for Run {
    fn state(&mut self) -> State {
        State { token: self.token(), term: self.term(), process: self.process() }
    }
}

impl Traceable for stream::Run<Inlet, Vec<u8>> {
    fn state(&mut self) -> State {
        State { token: None, term: self.term(), process: None }
    }

    fn written(&mut self) -> Vec<u8> {
        std::mem::take(self.output())
    }
}

impl State {
    fn text(&self) -> Option<&str> {
        self.term.as_deref().or(self.process.as_deref())
    }
}

pub fn walk(run: &mut impl Traceable, only: Option<Label>, output: &Output) {
    let width = Term::stdout().size_checked().map(|(_, columns)| usize::from(columns));
    if !output.json
        && let state = run.state()
        && state.text().is_some()
    {
        output.line(line(0, None, &state, width));
    }
    let (mut number, mut flushed) = (0, Instant::now());
    loop {
        let step = run.next();
        if !output.json
            && let written = run.written()
            && !written.is_empty()
        {
            output.line(format_args!("{:4}  writes \"{}\"", "", written.escape_ascii()));
        }
        let Some(step) = step else { break };
        number += 1;
        let is_shown = only.is_none_or(|label| label == step.label);
        if is_shown {
            let state = run.state();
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
