//! `gmachine explore`.

use std::time::Instant;

use gmachine::explore::{Options, Outcome, Step, Verdict};
use gmachine::{Error, Progress, Stop, lmntal};
use indicatif::HumanCount;

use crate::arguments::ExploreArgs;
use crate::input::Inlet;
use crate::json::Extended;
use crate::output::Output;
use crate::status::Status;
use crate::supervisor;

/// A change that is wider than this has what goes and what comes on lines of their own.
const WIDE: usize = 72;

pub fn run(arguments: &ExploreArgs) -> Status {
    let mut options = arguments.options();
    let counters = supervisor::start(&mut options.limits, (!arguments.quiet).then_some(progress));
    let output = Output::new(arguments.common.general.json, arguments.quiet, counters);
    let status = match explore(arguments, &mut options) {
        Ok((outcome, picture)) => report(&outcome, picture.as_deref(), &options, &output),
        Err(error) => output.error(&error),
    };
    output.close();
    status
}

fn progress(progress: &Progress) -> String {
    format!("states {}", HumanCount(progress.steps()))
}

fn explore(
    arguments: &ExploreArgs,
    options: &mut Options,
) -> Result<(Outcome, Option<String>), Error> {
    let (started, limits) = (Instant::now(), options.limits.clone());
    let source = Inlet::of(&arguments.common).read_all(None, &options.limits)?;
    let program = lmntal::Program::new(&source, &limits.after(started.elapsed()))?;
    options.limits = limits.after(started.elapsed());
    let mut outcome = program.explore(options)?;
    let picture =
        outcome.graph.as_ref().map(|graph| graph.dot(&limits.after(started.elapsed()))).transpose();
    let picture = picture.unwrap_or_else(|stop| {
        outcome.result = Err(stop);
        None
    });
    Ok((outcome, picture))
}

fn report(outcome: &Outcome, picture: Option<&str>, options: &Options, output: &Output) -> Status {
    let status = match outcome.result {
        Ok(Verdict::Holds) => Status::Value,
        Ok(_) => Status::Disagreement,
        Err(stop) => stop.into(),
    };
    output.settle(status);
    output.warnings(&outcome.warnings);
    if output.json {
        output.closing_object(&Extended::new(outcome, "result", picture));
        return status;
    }
    // A picture has standard output to itself.
    let say =
        |line: String| if picture.is_some() { output.remark(line) } else { output.line(line) };
    picture.inspect(|picture| output.line(picture));
    let Outcome { states, transitions, finals, .. } = outcome;
    let counts = format!("states {states}, transitions {transitions}, final {finals}");
    match &outcome.result {
        Ok(Verdict::Violated(property)) => say(format!("violated: {property}")),
        Ok(_) => options.properties.iter().for_each(|property| say(format!("holds: {property}"))),
        Err(_) => {}
    }
    story(outcome).into_iter().for_each(say);
    output.flush();
    output.warnings(&outcome.causes);
    match outcome.result {
        Ok(Verdict::Holds) if picture.is_none() => output.line(&counts),
        Err(Stop::StepLimit) => output.remark("stopped at the limit on states (--max-states)"),
        Err(stop) if stop.is_limit() => output.remark(output.explain(stop)),
        _ => {}
    }
    match outcome.result {
        _ if output.quiet => {}
        Ok(Verdict::Holds) if picture.is_none() => {}
        Ok(Verdict::Holds) => output.remark(counts),
        _ => output.remark(format_args!("so far: {counts}")),
    }
    status
}

/// The first state, what each step changes, and the state at the end of the path.
fn story(Outcome { path, cycle, .. }: &Outcome) -> Vec<String> {
    let [first, steps @ ..] = &path[..] else { return Vec::new() };
    let width =
        steps.iter().chain(cycle).map(|step| rule(step).chars().count()).fold(7, usize::max);
    let row = |number: &str, name: &str, text: &str| {
        format!("{number:>4}  {name:width$}  {text}").trim_end().to_owned()
    };
    let change = |(number, step): (usize, &Step)| {
        let side =
            |parts: &[String]| if parts.is_empty() { "nothing".into() } else { parts.join(", ") };
        let (number, removed, added) = (number.to_string(), side(&step.removed), side(&step.added));
        match step.removed.len() + step.added.len() {
            0 => row(&number, &rule(step), "(no atom changes)"),
            _ if removed.len() + added.len() <= WIDE => {
                row(&number, &rule(step), &format!("{removed}  →  {added}"))
            }
            _ => {
                row(&number, &rule(step), &format!("   {removed}\n"))
                    + "\n"
                    + &row("", "", &format!("→  {added}"))
            }
        }
    };
    let mut lines = vec![row("", "from", &first.state)];
    lines.extend((1..).zip(steps).map(change));
    lines.extend(steps.last().map(|last| row("", "reaches", &last.state)));
    match &cycle[..] {
        [] => {}
        [only] if rule(only).is_empty() => {
            lines.push("and stays there for ever, as no rule applies".into())
        }
        _ => {
            lines.push("and then repeats for ever:".into());
            lines.extend((path.len()..).zip(cycle).map(change));
        }
    }
    lines
}

fn rule(step: &Step) -> String {
    step.rule.clone().or(step.line.map(|line| format!("line {line}"))).unwrap_or_default()
}
