//! What every command does first: set up the limits, load the definitions, read the program.

use std::time::Instant;

use gmachine::{Definitions, Engine, Error, Limits, Options, Program, Progress, Run, Source};
use indicatif::HumanCount;

use crate::arguments::{Input, Streams};
use crate::input::Inlet;
use crate::output::Output;
use crate::status::Status;
use crate::supervisor;
use crate::terms::{Terms, Written};

/// How a command shows its work.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Manner {
    /// With no live counters.
    Plain,
    /// With them, on a terminal.
    Live,
    /// The same, and all on standard error, as standard output is a stream program's.
    Aside,
}

pub struct Context<'a> {
    input: &'a Input,
    definitions: Definitions,
    /// Its timeout is the whole allowance; see [`Context::remaining_options`].
    pub options: Options,
    pub started: Instant,
    pub output: Output,
}

impl<'a> Context<'a> {
    /// Runs `command`, and reports what goes wrong before that or is left to report by it.
    pub fn run(
        input: &'a Input,
        mut options: Options,
        quiet: bool,
        manner: Manner,
        command: impl FnOnce(&Context<'a>) -> Result<Status, Error>,
    ) -> Status {
        input.common.general.set_limits(&mut options.limits);
        let counters = supervisor::start(
            &mut options.limits,
            (manner != Manner::Plain && !quiet).then_some(beta_and_sigma),
        );
        let definitions =
            if input.libraries.prelude { Definitions::prelude() } else { Definitions::default() };
        let mut output = Output::new(input.common.general.json, quiet, counters);
        output.is_aside = manner == Manner::Aside;
        let mut context = Context { input, definitions, options, started: Instant::now(), output };
        let status = context.load().and_then(|()| command(&context));
        let status = status.unwrap_or_else(|error| context.output.error(&error));
        context.output.close();
        status
    }

    fn load(&mut self) -> Result<(), Error> {
        for path in &self.input.libraries.load {
            let source = Inlet::open(path).read_all(None, &self.limits())?;
            let limits = self.limits();
            self.definitions.load(&source, &limits)?;
        }
        Ok(())
    }

    pub fn limits(&self) -> Limits {
        self.options.limits.after(self.started.elapsed())
    }

    /// The options, with the time that is left.
    pub fn remaining_options(&self) -> Options {
        let mut options = self.options.clone();
        options.limits = self.limits();
        options
    }

    /// The whole input.
    pub fn source(&self) -> Result<Source, Error> {
        Inlet::of(&self.input.common).read_all(self.input.from, &self.limits())
    }

    /// The whole input, with the definitions that it may use.
    pub fn written(&self) -> Result<Written, Error> {
        Ok(Written { source: self.source()?, definitions: self.definitions.clone() })
    }

    /// The lines of the input that hold a term.
    pub fn terms(&self) -> Terms {
        let limits = self.options.limits.clone();
        Terms::new(Inlet::of(&self.input.common), self.input.from, self.definitions.clone(), limits)
    }

    /// The whole input as one program.
    pub fn program(&self) -> Result<Program, Error> {
        self.parse(&self.source()?)
    }

    pub fn parse(&self, source: &Source) -> Result<Program, Error> {
        Program::new(source, &self.definitions, &self.limits())
    }

    /// Prints the warnings of a stream program. One with input of its own has no other warning
    /// than that this is left out, which it now is not.
    pub fn warn_of_stream(&self, program: &Program) {
        if program.input().is_empty() {
            self.output.warnings(program.warnings());
        }
    }

    /// The input for a stream program that is watched.
    pub fn input_of(&self, streams: &Streams) -> Result<Inlet, Error> {
        let Some(path) = &streams.input_file else { return Ok(Inlet::of_text("", "")) };
        // The program may never read, and a missing file should be known all the same.
        if path != "-" && !path.exists() {
            Inlet::open(path).read_all(None, &self.limits())?;
        }
        Ok(Inlet::open(path))
    }

    /// Starts a run whose time began at `started`, and prints its warnings. Unless an engine is
    /// given, constraints, a seed and free variables get one that takes them.
    pub fn start(
        &self,
        Written { source, definitions }: Written,
        is_engine_given: bool,
        started: Instant,
    ) -> Result<Run, Error> {
        let mut options = self.options.clone();
        let program =
            Program::new(&source, &definitions, &options.limits.after(started.elapsed()))?;
        options.limits = options.limits.after(started.elapsed());
        if !is_engine_given
            && (options.seed.is_some() || program.default_engine() == Engine::Membrane)
        {
            options.engine = Engine::Membrane;
        }
        let run = match program.start(&options) {
            Err(Error::Invalid(_)) if !is_engine_given && options.engine == Engine::Graph => {
                options.engine = Engine::Calculus;
                program.start(&options)?
            }
            run => run?,
        };
        self.output.warnings(program.warnings());
        Ok(run)
    }
}

pub fn beta_and_sigma(progress: &Progress) -> String {
    // An engine with no σ reports none.
    match (HumanCount(progress.steps()), progress.substitutions()) {
        (beta, 0) => format!("β {beta}"),
        (beta, sigma) => format!("β {beta}  σ {}", HumanCount(sigma)),
    }
}
