//! The prompt of the LMNtal paper's section 2. Each entry is run on its own, with the rules so far.

use std::path::Path;
use std::sync::Arc;

use gmachine::lmntal::{Options, Program};
use gmachine::{Diagnostic, Error, Limits, Source};

use super::Dialogue;
use super::reader::{LineReader, Syntax};
use crate::input::Inlet;
use crate::output::Output;
use crate::ticker::Counters;
use crate::{run, terminal};

const HELP: &str = "\
a, b(1). a :- c.  runs a process; its rules stay for the entries that follow
:rules            lists the rules that are kept
:clear            forgets them
:load FILE        runs a file, and keeps its rules
:help, :quit";

pub struct Prompt {
    rules: Vec<String>,
    options: Options,
    is_over: bool,
}

impl Prompt {
    pub fn new(limits: Limits) -> Prompt {
        let mut options = Options::default();
        options.limits = limits;
        Prompt { rules: Vec::new(), options, is_over: false }
    }

    pub fn load(&mut self, path: &Path, output: &Arc<Output>) -> Result<(), Error> {
        self.run(&Inlet::open(path).read_all(None, &self.options.limits)?, output)
    }

    fn command(&mut self, text: &str, output: &Arc<Output>) -> Result<(), Error> {
        match text.split_once(char::is_whitespace).unwrap_or((text, "")) {
            (":q" | ":quit", "") => self.is_over = true,
            (":h" | ":help", "") => output.document(HELP),
            (":rules", "") => {
                self.rules.iter().for_each(|rule| output.document(&format!("{rule}.")))
            }
            (":clear", "") => self.rules.clear(),
            (":l" | ":load", path) if !path.is_empty() => {
                self.load(Path::new(path.trim()), output)?
            }
            _ => {
                let help = "the commands are :rules, :clear, :load FILE, :help and :quit";
                return Err(Diagnostic::error("there is no such command")
                    .with_help(help.to_owned())
                    .into());
            }
        }
        Ok(())
    }

    fn run(&mut self, entry: &Source, output: &Arc<Output>) -> Result<(), Error> {
        // The entry is read alone first, so that an error has its own line and column.
        let limits = &self.options.limits;
        let mut new = Program::new(entry, limits)?.rules();
        new.retain(|rule| !self.rules.contains(rule));
        let kept: String = self.rules.iter().map(|rule| format!("{rule}.\n")).collect();
        let whole = match kept.is_empty() {
            true => entry.clone(),
            false => Source::new("<rules and entry>", &(kept + entry.text())),
        };
        let mut program = Program::new(&whole, limits)?;
        terminal::allow_printing(&mut program, output);
        let outcome = program.run(&self.options)?;
        self.rules.extend(new);
        run::report(&outcome, output);
        Ok(())
    }
}

impl Dialogue for Prompt {
    const GREETING: &str = "Type a process with rules, such as `1, 1, 1, (1, 1 :- 2)`, or `:help`.";
    const COUNTERS: Counters = run::rewrites;

    fn read(&self, reader: &mut LineReader) -> Option<Result<Source, Error>> {
        if self.is_over { None } else { reader.next(Syntax::Lmntal) }
    }

    fn limits(&mut self) -> &mut Limits {
        &mut self.options.limits
    }

    fn take(&mut self, entry: &Source, output: &Arc<Output>) -> Result<(), Error> {
        match entry.text().trim() {
            text if text.starts_with(':') && !text.starts_with(":-") => self.command(text, output),
            text if Syntax::Lmntal.is_blank(text) => Ok(()),
            _ => self.run(entry, output),
        }
    }
}
