//! What starts with a colon.

use std::path::Path;

use gmachine::{Diagnostic, Engine, Error, Program, Source};

use super::{LAST, Prompt};
use crate::output::Output;
use crate::{compare, trace};

/// Each with what follows it, and what it does.
pub const COMMANDS: [(&str, &str, &str); 9] = [
    (":strategy", "[NAME]", "show or choose need, name, value-lr or value-rl"),
    (":engine", "[NAME]", "show or choose fast, graph, calculus, membrane or dactl"),
    (":normalize", "[on|off]", "show or choose whether to go on under binders"),
    (":load", "FILE", "add a file's definitions"),
    (":trace", "TERM", "evaluate step by step"),
    (":compare", "TERM", "evaluate under every strategy"),
    (":env", "[NAME]", "list the definitions, or show one whole"),
    (":help", "", "show this"),
    (":quit", "", "leave, as Ctrl-D does"),
];

/// How much of a definition `:env` lists, in characters.
const SHOWN: usize = 76;

impl Prompt {
    pub(super) fn command(&mut self, entry: &Source, output: &Output) -> Result<(), Error> {
        let text = entry.text().trim();
        let (word, rest) = text
            .split_once(char::is_whitespace)
            .map_or((text, ""), |(word, rest)| (word, rest.trim()));
        let names: Vec<&str> =
            COMMANDS.iter().map(|(name, ..)| *name).filter(|name| name.starts_with(word)).collect();
        let say = |line: &str| if output.json { output.remark(line) } else { output.line(line) };
        match (&names[..], rest) {
            ([":strategy"], "") => say(self.options.strategy.name()),
            ([":strategy"], name) => self.options.strategy = name.parse()?,
            ([":engine"], "") => say(self.options.engine.name()),
            ([":engine"], name) => self.options.engine = name.parse()?,
            ([":normalize"], "") => say(if self.options.normalize { "on" } else { "off" }),
            ([":normalize"], "on" | "off") => self.options.normalize = rest == "on",
            ([":load"], path) if !path.is_empty() && path != "-" => {
                self.load(Path::new(path.trim_matches(['"', '\''])))?
            }
            ([":trace"], _) => {
                let mut options = self.options.clone();
                if options.engine == Engine::Fast {
                    options.engine = Engine::Calculus;
                }
                let mut run = self.term(":trace", rest, output)?.start(&options)?;
                trace::walk(&mut run, None, output);
                self.conclude(run, output)?;
            }
            ([":compare"], _) => {
                _ = compare::print(
                    &self.term(":compare", rest, output)?,
                    self.options.clone(),
                    output,
                )?
            }
            ([":env"], "") => self
                .definitions
                .iter()
                .collect::<Vec<_>>()
                .iter()
                .rev()
                .for_each(|(_, text)| say(&brief(text))),
            ([":env"], name) => match self.definitions.iter().find(|(defined, _)| *defined == name)
            {
                Some((_, text)) => say(text),
                None => return Err(Diagnostic::error(format!("`{name}` is not defined")).into()),
            },
            ([":help"], _) => {
                say(&format!(
                    "A term is evaluated, and its result is then called `{LAST}`. `name = term` defines a name."
                ));
                say(
                    "An entry goes on while a bracket or a `let` is open. Tab completes, and Ctrl-C ends a run.\n",
                );
                COMMANDS.iter().for_each(|(name, follows, does)| {
                    say(&format!("  {:21} {does}", format!("{name} {follows}")))
                });
            }
            ([":quit"], _) => self.is_over = true,
            ([name], _) => return Err(usage(name).into()),
            ([], _) => {
                return Err(Diagnostic::error(format!("there is no command `{word}`"))
                    .with_help("`:help` lists them".to_owned())
                    .into());
            }
            _ => {
                return Err(
                    Diagnostic::error(format!("`{word}` could be {}", names.join(" or "))).into()
                );
            }
        }
        Ok(())
    }

    fn term(&mut self, command: &str, text: &str, output: &Output) -> Result<Program, Error> {
        self.enter(&Source::new(command, text), output)?.ok_or_else(|| usage(command).into())
    }
}

fn usage(command: &str) -> Diagnostic {
    let follows =
        COMMANDS.iter().find(|(name, ..)| *name == command).map_or("", |(_, follows, _)| follows);
    Diagnostic::error(format!("write `{command} {follows}`"))
}

fn brief(text: &str) -> String {
    let line = text.lines().next().unwrap_or("");
    let shown: String = line.chars().take(SHOWN).collect();
    if shown.len() < text.len() { shown + " …" } else { shown }
}
