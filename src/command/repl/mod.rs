//! `gmachine repl`.

mod commands;
mod completion;
mod equal;
mod files;
mod keyboard;
mod lmntal;
mod reader;
mod recognise;

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use gmachine::{Definitions, Error, Interrupt, Limits, Notation, Options, Program, Run, Source};

use crate::arguments::{PromptLanguage, ReplArgs};
use crate::context::beta_and_sigma;
use crate::output::Output;
use crate::status::Status;
use crate::supervisor;
use crate::ticker::{Counters, Ticker};
use reader::{LineReader, Syntax};
use recognise::Recogniser;

/// The name of the last result.
const LAST: &str = "it";

/// What lasts from one entry to the next.
struct Prompt {
    definitions: Definitions,
    options: Options,
    recogniser: Recogniser,
    from: Notation,
    /// The word for the encoding in `options`, if it was chosen at the prompt.
    decoding: Option<String>,
    quiet: bool,
    is_over: bool,
}

/// What the prompts of the two languages do differently.
trait Dialogue {
    const GREETING: &str;
    const COUNTERS: Counters;

    /// The next entry, unless the user has finished.
    fn read(&self, reader: &mut LineReader) -> Option<Result<Source, Error>>;
    fn limits(&mut self) -> &mut Limits;
    fn take(&mut self, entry: &Source, output: &Arc<Output>) -> Result<(), Error>;
}

pub fn run(arguments: &ReplArgs) -> Status {
    let ReplArgs { language, libraries, from, choice, engine, goal, quiet, general } = arguments;
    let (mut options, ctrl_c) = (goal.options(), supervisor::ctrl_c());
    (options.strategy, options.engine) = (choice.strategy, *engine);
    general.set_limits(&mut options.limits);
    options.limits.interrupt = Interrupt::from(Arc::clone(&ctrl_c));
    let plain = Arc::new(Output::new(general.json, *quiet, None));
    let status = match language {
        PromptLanguage::Lmntal => {
            let mut prompt = lmntal::Prompt::new(options.limits);
            let loaded = libraries.load.iter().try_for_each(|path| prompt.load(path, &plain));
            loaded.map(|()| converse(prompt, &ctrl_c, &plain))
        }
        PromptLanguage::Lam => {
            let mut prompt = Prompt {
                definitions: if libraries.prelude {
                    Definitions::prelude()
                } else {
                    Definitions::default()
                },
                options,
                recogniser: Recogniser::default(),
                from: from.unwrap_or_default(),
                decoding: None,
                quiet: *quiet,
                is_over: false,
            };
            let loaded = libraries.load.iter().try_for_each(|path| prompt.load(path));
            loaded.map(|()| converse(prompt, &ctrl_c, &plain))
        }
    };
    status.unwrap_or_else(|error| plain.error(&error))
}

fn converse<D: Dialogue>(mut prompt: D, ctrl_c: &Arc<AtomicBool>, plain: &Output) -> Status {
    let mut reader = LineReader::new(prompt.limits(), ctrl_c);
    if reader.is_terminal() {
        plain.remark(D::GREETING);
    }
    while let Some(entry) = prompt.read(&mut reader) {
        let counters = if plain.quiet { None } else { Ticker::start(prompt.limits(), D::COUNTERS) };
        let output = Arc::new(Output::new(plain.json, plain.quiet, counters));
        if let Err(error) = entry.and_then(|entry| prompt.take(&entry, &output)) {
            output.error(&error);
        }
        output.close();
        if ctrl_c.swap(false, Relaxed) {
            // In a pipe there is no prompt to come back to.
            if !reader.is_terminal() {
                return Status::Interrupted;
            }
            reader.discard();
        }
    }
    Status::Value
}

impl Dialogue for Prompt {
    const GREETING: &str = "Type a term, a definition such as `id = \\x. x`, or `:help`.";
    const COUNTERS: Counters = beta_and_sigma;

    fn read(&self, reader: &mut LineReader) -> Option<Result<Source, Error>> {
        let syntax = Syntax::Lambda(self.options.strategy, &self.definitions);
        if self.is_over { None } else { reader.next(syntax) }
    }

    fn limits(&mut self) -> &mut Limits {
        &mut self.options.limits
    }

    fn take(&mut self, entry: &Source, output: &Arc<Output>) -> Result<(), Error> {
        match entry.text().trim() {
            text if text.starts_with(':') => return self.command(text, output),
            word @ ("help" | "exit" | "quit") if !self.defines(word) => {
                return self.command(if word == "help" { ":help" } else { ":quit" }, output);
            }
            // The `let` on the lines before was taken as definitions.
            text if text.split_whitespace().next() == Some("in") && text.len() > 2 => {
                return self.take_term(&Source::new("<prompt>", &text[2..]), output);
            }
            _ => {}
        }
        self.take_term(entry, output)
    }
}

impl Prompt {
    fn take_term(&mut self, entry: &Source, output: &Output) -> Result<(), Error> {
        match self.enter(entry, output)? {
            Some(program) => self.conclude(program.start(&self.options)?, output),
            None => Ok(()),
        }
    }

    /// Adds an entry's definitions, and gives its term.
    fn enter(&mut self, entry: &Source, output: &Output) -> Result<Option<Program>, Error> {
        let program = self.definitions.enter(&self.spelled(entry), &self.options.limits)?;
        program.iter().for_each(|program| output.warnings(program.warnings()));
        Ok(program)
    }

    /// The entry, as read in the notation that is chosen.
    fn spelled(&self, entry: &Source) -> Source {
        match self.from {
            Notation::Lam => entry.clone(),
            other => Source::with_notation("<prompt>", entry.text().as_bytes(), other),
        }
    }

    fn defines(&self, name: &str) -> bool {
        self.definitions.iter().any(|(defined, _)| defined == name)
    }

    /// Finishes a run, prints its outcome, and keeps its result.
    fn conclude(&mut self, run: Run, output: &Output) -> Result<(), Error> {
        let outcome = run.finish()?;
        let Some(value) = outcome.result.clone().ok().filter(|value| value.data().is_none()) else {
            output.outcome(&outcome);
            return Ok(());
        };
        // The prompt has a hint of its own about redexes.
        output.is_first_hint();
        output.outcome(&outcome);
        let limits = &self.options.limits;
        if !self.quiet && !output.json {
            match self.recogniser.names(&value, &self.definitions, limits) {
                names if !names.is_empty() => output.remark(format_args!("= {}", names.join(" = "))),
                _ if !value.is_normal() => output.remark("hint: the result still holds a redex; `:normalize on` goes on to the normal form"),
                _ => {}
            }
        }
        // Before there is a last result its name is free, and defining it by itself would be recursion.
        if !self.defines(LAST)
            && value.as_str().split([' ', '(', ')', 'λ']).any(|word| word == LAST)
        {
            return Ok(());
        }
        let text = format!("{LAST} = {value}");
        self.definitions
            .load(&Source::with_notation(LAST, text.as_bytes(), self.options.print), limits)
    }
}
