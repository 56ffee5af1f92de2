//! `gmachine eval`.

use std::num::NonZeroUsize;
use std::time::Instant;

use gmachine::{Diagnostic, Engine, Error, Options, Outcome, Run, Source};
use rayon::ThreadPoolBuilder;

use crate::answer::{Answer, Status};
use crate::arguments::Eval;
use crate::session::Session;
use crate::{allocator, parallel};

pub fn run(Eval { common, evaluation, jobs }: &Eval) -> Status {
    if evaluation.lines && common.max_memory.is_some() {
        allocator::return_freed_memory();
    }
    Session::run(common, evaluation.options(Engine::Fast), evaluation.quiet, true, |session| {
        if evaluation.lines {
            let cores = || std::thread::available_parallelism().map_or(1, NonZeroUsize::get);
            // With no threads to be had, one job does.
            if let jobs @ 2.. = jobs.map_or_else(cores, usize::from)
                && let Ok(pool) = ThreadPoolBuilder::new().num_threads(jobs).build()
            {
                return Ok(parallel::run(session, &pool));
            }
        }
        in_turn(session, evaluation.lines, Run::finish)
    })
}

/// Lets `walk` take each term of the input to its outcome, one after another, and prints that.
pub fn in_turn(
    session: &Session<'_>,
    lines: bool,
    walk: impl Fn(Run) -> Result<Outcome, Error>,
) -> Result<Status, Error> {
    let answer = |source: Result<Source, Error>, started: Instant| {
        let warn = |warnings: &[Diagnostic]| session.output.warnings(warnings);
        let run = source.and_then(|source| session.start(&source, &session.options, started, warn));
        session.output.answer(&run.and_then(&walk).into(), lines)
    };
    if !lines {
        return Ok(answer(session.source(), session.started));
    }
    let (mut lines, mut status) = (session.lines(), Status::Value);
    while status != Status::Interrupted
        && let Some(line) = lines.next(&session.options.limits.interrupt)
    {
        status = status.max(answer(line, Instant::now()));
    }
    Ok(status)
}

/// All that is to be printed for one line.
pub struct Reply {
    warnings: Vec<Diagnostic>,
    pub answer: Answer,
}

pub fn reply(session: &Session<'_>, line: Result<Source, Error>, options: &Options) -> Reply {
    let mut warnings = Vec::new();
    let run = line.and_then(|line| {
        session.start(&line, options, Instant::now(), |found| warnings = found.to_vec())
    });
    Reply { answer: run.and_then(Run::finish).into(), warnings }
}

impl Reply {
    pub fn print(self, session: &Session<'_>) -> Status {
        session.output.warnings(&self.warnings);
        session.output.answer(&self.answer, true)
    }

    pub fn bytes(&self) -> usize {
        /// About what a warning or an error takes, with its excerpt.
        const DIAGNOSTIC: usize = 1000;
        let answer = match &self.answer {
            Answer::Value { text, .. } => text.len(),
            _ => DIAGNOSTIC,
        };
        answer + self.warnings.len() * DIAGNOSTIC
    }
}
