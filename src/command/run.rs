//! `gmachine run` on an LMNtal or Dactl program.

use std::sync::Arc;
use std::time::Instant;

use gmachine::lmntal::{Options, Outcome, Step};
use gmachine::{Error, Language, Limits, Progress, dactl, lmntal};
use indicatif::HumanCount;

use crate::arguments::{ProcessFormat, RunArgs, may_be_a_term};
use crate::input::Inlet;
use crate::json::RewriteObject;
use crate::output::Output;
use crate::status::Status;
use crate::{supervisor, terminal};

pub fn run(arguments: &RunArgs) -> Status {
    let mut limits = Limits::default();
    arguments.input.common.general.set_limits(&mut limits);
    limits.max_steps = arguments.max_steps;
    let is_live = !arguments.quiet && !arguments.trace;
    let counters = supervisor::start(&mut limits, is_live.then_some(rewrites));
    let output =
        Arc::new(Output::new(arguments.input.common.general.json, arguments.quiet, counters));
    let status = match outcome(arguments, &limits, &output) {
        Ok(outcome) => report(&outcome, &output),
        Err(Error::Stopped(stop)) => report(&stop.into(), &output),
        Err(error) => output.error(&error),
    };
    output.close();
    status
}

pub fn rewrites(progress: &Progress) -> String {
    format!("rewrites {}", HumanCount(progress.steps()))
}

fn outcome(arguments: &RunArgs, limits: &Limits, output: &Arc<Output>) -> Result<Outcome, Error> {
    let started = Instant::now();
    let remaining = || limits.after(started.elapsed());
    let options = || {
        let mut options = Options::default();
        (options.limits, options.seed) = (remaining(), arguments.seed);
        options.draw = arguments.format == Some(ProcessFormat::Dot);
        options
    };
    let source = Inlet::of(&arguments.input.common).read_all(None, limits)?;
    if source.language() == Some(Language::Dactl) {
        let mut run = dactl::Program::new(&source, &remaining())?.start(&options())?;
        if arguments.trace {
            trace(&mut run, dactl::Run::text, output);
        }
        return run.finish();
    }
    let mut program = lmntal::Program::new(&source, &remaining()).map_err(|error| match error {
        Error::Invalid(error) if source.language().is_none() && may_be_a_term(source.text()) => {
            let help = "this was read as LMNtal; for a λ-program, add `--from lam` or `--from blc`";
            error.with_help(help.to_owned()).into()
        }
        error => error,
    })?;
    terminal::allow_printing(&mut program, output);
    let cut = terminal::allow_reading(&mut program, output, &remaining());
    let mut run = program.start(&options())?;
    if arguments.trace {
        trace(&mut run, lmntal::Run::text, output);
    }
    let mut outcome = run.finish()?;
    if let Some(&stop) = cut.get() {
        (outcome.result, outcome.causes) = (Err(stop), Vec::new());
    }
    Ok(outcome)
}

fn trace<R: Iterator<Item = Step>>(
    run: &mut R,
    text: fn(&mut R) -> Option<String>,
    output: &Output,
) {
    if !output.json
        && let Some(process) = text(run)
    {
        output.line(format!("{:4}  {:12}  {process}", 0, "").trim_end());
    }
    let (mut step, mut flushed) = (0, Instant::now());
    while let Some(Step { rule, line, .. }) = run.next() {
        let process = text(run);
        step += 1;
        if output.json {
            output.object(&RewriteObject {
                step,
                rule: rule.as_deref(),
                line,
                process: process.as_deref(),
            });
        } else {
            let rule = rule.or(line.map(|line| format!("line {line}"))).unwrap_or_default();
            output.line(format!("{step:4}  {rule:12}  {}", process.unwrap_or_default()).trim_end());
        }
        output.keep_up(&mut flushed);
    }
}

pub fn report(outcome: &Outcome, output: &Output) -> Status {
    let stop = outcome.result.as_ref().err().copied();
    output.warnings(&outcome.warnings);
    match &outcome.result {
        _ if output.json => output.closing_object(outcome),
        Ok(process) => output.line(process),
        Err(_) => {}
    }
    output.flush();
    if !output.json {
        output.warnings(&outcome.causes);
        let parallel = outcome.parallelism.map_or(String::new(), |it| {
            format!(", generations {}, peak active {}", it.generations, it.peak_active)
        });
        output.counters(stop, format_args!("rewrites {}{parallel}", outcome.rewrites));
    }
    stop.map_or(Status::Value, Status::from)
}
