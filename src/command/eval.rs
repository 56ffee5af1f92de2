//! `gmachine eval`.

use std::time::Instant;

use gmachine::{Engine, Error, Options, Outcome, Program, Run};

use crate::answer::Status;
use crate::arguments::Eval;
use crate::session::Session;

pub fn run(Eval { common, evaluation }: &Eval) -> Status {
    Session::run(common, evaluation.options(Engine::Fast), evaluation.quiet, true, |session| {
        in_turn(session, evaluation.lines, Run::finish)
    })
}

/// Lets `walk` take each term of the input to its outcome, one after another, and prints that.
pub fn in_turn(
    session: &Session<'_>,
    lines: bool,
    walk: impl Fn(Run) -> Result<Outcome, Error>,
) -> Result<Status, Error> {
    let evaluate = |program: Program, options: Options| {
        let run = program.start(&options)?;
        session.output.warnings(program.warnings());
        walk(run)
    };
    if !lines {
        let program = session.program()?;
        let outcome = evaluate(program, Session::remaining(&session.options, session.started));
        return Ok(session.output.answer(&outcome.into(), false));
    }
    let mut status = Status::Value;
    for line in session.lines() {
        let started = Instant::now();
        let program = line.and_then(|line| session.parse(&line, &session.options.limits));
        let outcome = program
            .and_then(|program| evaluate(program, Session::remaining(&session.options, started)));
        status = status.max(session.output.answer(&outcome.into(), true));
        if status == Status::Interrupted {
            break;
        }
    }
    Ok(status)
}
