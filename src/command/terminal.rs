//! LMNtal's `io` module: the two atoms by which a program writes and reads lines.

use std::path::Path;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::time::Instant;

use gmachine::lmntal::{Name, Program};
use gmachine::{Error, Limits, Lines, Stop};

use crate::input::Inlet;
use crate::output::Output;
use crate::ticker::Ticker;

/// The limit that ended a wait for input, if one did. The run itself sees only a function that failed.
pub type Cut = Arc<OnceLock<Stop>>;

/// Lets a program write lines. With `--json`, standard output has no room for them.
pub fn allow_printing(program: &mut Program, output: &Arc<Output>) {
    if !program.needs("io.print") {
        return;
    }
    let output = Arc::clone(output);
    program.register("io.print", 1, move |inputs| {
        if output.json {
            output.remark(text(&inputs[0]));
        } else {
            output.line(text(&inputs[0]));
            output.flush();
        }
        Ok(Name::Symbol("done".into()))
    });
}

/// Lets a program read the lines of standard input.
pub fn allow_reading(program: &mut Program, output: &Arc<Output>, limits: &Limits) -> Cut {
    let (output, cut, limits) = (Arc::clone(output), Cut::default(), limits.clone());
    if !program.needs("io.input") {
        return cut;
    }
    let (lines, reported, started) = (Mutex::new(None), Arc::clone(&cut), Instant::now());
    program.register("io.input", 1, move |inputs| {
        output.ticker.iter().for_each(Ticker::hide);
        output.remark(text(&inputs[0]));
        let mut lines = lines.lock().unwrap_or_else(PoisonError::into_inner);
        let open = || Lines::new("<stdin>", Inlet::open(Path::new("-")), None);
        match lines.get_or_insert_with(open).next_line(&limits.after(started.elapsed())) {
            Some(Ok(line)) => Ok(Name::String(line.text().trim_end_matches(['\r', '\n']).into())),
            None => Ok(Name::Symbol("eof".into())),
            Some(Err(Error::Stopped(stop))) => Err(reported.get_or_init(|| stop).to_string()),
            Some(Err(error)) => Err(error.to_string()),
        }
    });
    cut
}

fn text(name: &Name) -> String {
    match name {
        Name::Symbol(text) | Name::String(text) => text.to_string(),
        other => other.to_string(),
    }
}
