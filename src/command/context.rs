//! What every command does first: set up the limits, load the definitions, read the program.

use std::path::Path;
use std::time::Instant;

use gmachine::{Definitions, Diagnostic, Error, Limits, Options, Program, Run, Source};

use crate::answer::{Answer, Status};
use crate::arguments::{Common, Input};
use crate::input::{Lines, Stream};
use crate::output::Output;
use crate::supervisor;

pub struct Context<'a> {
    input: &'a Input,
    definitions: Definitions,
    /// Its timeout is the whole allowance; see [`Context::remaining`].
    pub options: Options,
    pub started: Instant,
    pub output: Output,
}

impl<'a> Context<'a> {
    /// Runs `command`, and reports what goes wrong before that or is left to report by it.
    pub fn run(
        common: &'a Common,
        mut options: Options,
        quiet: bool,
        live: bool,
        command: impl FnOnce(&Context<'a>) -> Result<Status, Error>,
    ) -> Status {
        common.set_limits(&mut options.limits);
        let counters = supervisor::start(&mut options.limits, live && !quiet);
        let definitions =
            if common.input.prelude { Definitions::prelude() } else { Definitions::default() };
        let output = Output::new(common.json, quiet, counters);
        let mut context =
            Context { input: &common.input, definitions, options, started: Instant::now(), output };
        let status = context.load().and_then(|()| command(&context));
        let status =
            status.unwrap_or_else(|error| context.output.answer(&Answer::from(error), false));
        context.output.close();
        status
    }

    fn load(&mut self) -> Result<(), Error> {
        for path in &self.input.load {
            let source = Stream::open(path).read_all(&self.limits())?;
            let limits = self.limits();
            self.definitions.load(&source, &limits)?;
        }
        Ok(())
    }

    fn limits(&self) -> Limits {
        Context::remaining(&self.options, self.started).limits
    }

    /// The options, with the time that is left of a timeout that began at `started`.
    pub fn remaining(options: &Options, started: Instant) -> Options {
        let mut options = options.clone();
        options.limits.timeout =
            options.limits.timeout.map(|timeout| timeout.saturating_sub(started.elapsed()));
        options
    }

    fn stream(&self) -> Stream {
        match &self.input.text {
            Some(text) => Stream::of_text("-e", text),
            None => Stream::open(self.input.file.as_deref().unwrap_or(Path::new("-"))),
        }
    }

    /// The whole input.
    pub fn source(&self) -> Result<Source, Error> {
        self.stream().read_all(&self.limits())
    }

    /// The lines of the input that hold a term.
    pub fn lines(&self) -> Lines {
        Lines::new(self.stream(), self.options.limits.max_memory)
    }

    /// The whole input as one program.
    pub fn program(&self) -> Result<Program, Error> {
        Program::new(&self.source()?, &self.definitions, &self.limits())
    }

    /// Starts a run of `source`, whose time began at `started`. Its warnings go to `warn`.
    pub fn start(
        &self,
        source: &Source,
        options: &Options,
        started: Instant,
        warn: impl FnOnce(&[Diagnostic]),
    ) -> Result<Run, Error> {
        let program =
            Program::new(source, &self.definitions, &Context::remaining(options, started).limits)?;
        let run = program.start(&Context::remaining(options, started))?;
        warn(program.warnings());
        Ok(run)
    }
}
