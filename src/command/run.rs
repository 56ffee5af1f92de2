//! `gmachine run`.

use std::time::Instant;

use gmachine::lmntal::{self, Options, Program, Step};
use gmachine::{Error, Limits, Progress, Stop};
use indicatif::HumanCount;

use crate::answer::{Answer, Status};
use crate::arguments::{ProcessFormat, Run};
use crate::input::Stream;
use crate::json::{EndObject, RewriteObject};
use crate::output::{Output, explain};
use crate::supervisor;

pub fn run(arguments: &Run) -> Status {
    let mut limits = Limits::default();
    arguments.common.general.set_limits(&mut limits);
    limits.max_steps = arguments.max_steps;
    let is_live = !arguments.quiet && !arguments.trace;
    let counters = supervisor::start(&mut limits, is_live.then_some(rewrites));
    let output = Output::new(arguments.common.general.json, arguments.quiet, counters);
    let status = match outcome(arguments, &limits, &output) {
        Ok(lmntal::Outcome { result, rewrites, .. }) => {
            report(&result, rewrites, arguments, &output)
        }
        Err(Error::Stopped(stop)) => report(&Err(stop), 0, arguments, &output),
        Err(error) => output.answer(&Answer::from(error), false),
    };
    output.close();
    status
}

fn rewrites(progress: &Progress) -> String {
    format!("rewrites {}", HumanCount(progress.steps()))
}

fn outcome(arguments: &Run, limits: &Limits, output: &Output) -> Result<lmntal::Outcome, Error> {
    let started = Instant::now();
    let remaining = || {
        let mut limits = limits.clone();
        limits.timeout = limits.timeout.map(|timeout| timeout.saturating_sub(started.elapsed()));
        limits
    };
    let program = Program::new(&Stream::of(&arguments.common).read_all(limits)?, &remaining())?;
    let mut options = Options::default();
    (options.limits, options.seed) = (remaining(), arguments.seed);
    options.draw = arguments.format == ProcessFormat::Dot;
    let mut run = program.start(&options)?;
    if arguments.trace {
        trace(&mut run, output);
    }
    run.finish()
}

fn trace(run: &mut lmntal::Run, output: &Output) {
    if !output.json
        && let Some(process) = run.text()
    {
        output.line(format!("{:4}  {:12}  {process}", 0, "").trim_end());
    }
    let mut flushed = Instant::now();
    while let Some(Step { rule, line, .. }) = run.next() {
        let (step, process) = (run.rewrites(), run.text());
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

fn report(
    result: &Result<String, Stop>,
    rewrites: u64,
    arguments: &Run,
    output: &Output,
) -> Status {
    match result {
        _ if output.json => output.object(&EndObject::new(result, rewrites)),
        Ok(process) => output.line(process),
        Err(_) => {}
    }
    output.flush();
    if !output.json {
        result.as_ref().err().inspect(|stop| output.remark(explain(**stop)));
        if !arguments.quiet {
            output.remark(format_args!("rewrites {rewrites}"));
        }
    }
    result.as_ref().map_or_else(|stop| Status::from(*stop), |_| Status::Value)
}
