//! What every command does first: set up the limits, load the definitions, read the program.

use std::path::Path;
use std::time::Instant;

use gmachine::{Definitions, Error, Limits, Options, Program, Source};

use crate::answer::{Answer, Status};
use crate::arguments::{Common, Input};
use crate::input::Stream;
use crate::output::Output;
use crate::supervisor;

pub struct Session<'a> {
    input: &'a Input,
    definitions: Definitions,
    /// Its timeout is the whole allowance; see [`Session::remaining`].
    pub options: Options,
    pub started: Instant,
    pub output: Output,
}

impl<'a> Session<'a> {
    /// Runs `command`, and reports what goes wrong before that or is left to report by it.
    pub fn run(
        common: &'a Common,
        mut options: Options,
        quiet: bool,
        live: bool,
        command: impl FnOnce(&Session<'a>) -> Result<Status, Error>,
    ) -> Status {
        common.set_limits(&mut options.limits);
        let counters = supervisor::start(&mut options.limits, live && !quiet);
        let definitions =
            if common.input.prelude { Definitions::prelude() } else { Definitions::default() };
        let output = Output::new(common.json, quiet, counters);
        let mut session =
            Session { input: &common.input, definitions, options, started: Instant::now(), output };
        let status = session.load().and_then(|()| command(&session));
        let status =
            status.unwrap_or_else(|error| session.output.answer(&Answer::from(error), false));
        session.output.close();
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
        Session::remaining(&self.options, self.started).limits
    }

    /// The options, with the time that is left of a timeout that began at `started`.
    pub fn remaining(options: &Options, started: Instant) -> Options {
        let mut options = options.clone();
        options.limits.timeout =
            options.limits.timeout.map(|timeout| timeout.saturating_sub(started.elapsed()));
        options
    }

    fn stream(&self) -> Stream {
        Stream::open(self.input.file.as_deref().unwrap_or(Path::new("-")))
    }

    /// The whole input as one program.
    pub fn program(&self) -> Result<Program, Error> {
        let source = match &self.input.text {
            Some(text) => Source::new("-e", text),
            None => self.stream().read_all(&self.limits())?,
        };
        self.parse(&source, &self.limits())
    }

    pub fn parse(&self, source: &Source, limits: &Limits) -> Result<Program, Error> {
        Program::new(source, &self.definitions, limits)
    }

    /// The lines of the input that hold a term. Waiting for one has no time limit.
    pub fn lines(&self) -> impl Iterator<Item = Result<Source, Error>> + Send + use<> {
        let mut limits = self.options.limits.clone();
        (limits.timeout, limits.progress) = (None, None);
        let lines: Box<dyn Iterator<Item = Result<Source, Error>> + Send> = match &self.input.text {
            Some(text) => Box::new(Source::new("-e", text).into_lines().map(Ok)),
            None => Box::new(self.stream().into_lines(&limits)),
        };
        lines.filter(|line| !line.as_ref().is_ok_and(Source::is_blank))
    }
}
