//! What starts with a colon.

use gmachine::reduce::Order;
use gmachine::{Diagnostic, Engine, Error, Program, Source};

use super::{LAST, Prompt, equal, files};
use crate::output::Output;
use crate::{compare, reduce, trace};

/// Each with what follows it, and what it does.
pub const COMMANDS: &[(&str, &str, &str)] = &[
    (":strategy", "[NAME]", "show or choose need, name, value-lr or value-rl"),
    (":engine", "[NAME]", "show or choose fast, graph, calculus, membrane or dactl"),
    (":normalize", "[on|off]", "show or choose whether to go on under binders"),
    (":decode", "[KIND|off]", "show or choose to print results as data, such as nat or list:bool"),
    (":from", "[NOTATION]", "show or choose lam, letters, de-bruijn, de-bruijn-0 or blc"),
    (":load", "FILE", "add a file's definitions"),
    (":save", "FILE", "write the definitions to a file"),
    (":trace", "TERM", "evaluate step by step"),
    (":reduce", "[--ORDER] TERM", "rewrite by substitution, in normal order or as in --head"),
    (":compare", "TERM", "evaluate under every strategy"),
    (":equal", "TERM == TERM", "say whether they are β-equal; --eta or --alpha may come first"),
    (":env", "[NAME]", "list the definitions, or show one whole"),
    (":help", "", "show this"),
    (":quit", "", "leave, as Ctrl-D does"),
];

/// These leave an abbreviation to any other command that it fits, so `:s` is `:strategy`.
const YIELDING: [&str; 2] = [":save", ":equal"];

/// How much of a definition `:env` lists, in characters.
const SHOWN: usize = 76;

impl Prompt {
    pub(super) fn command(&mut self, text: &str, output: &Output) -> Result<(), Error> {
        let (word, rest) = first_word(text);
        let names = meant_by(word);
        let say = |line: &str| if output.json { output.remark(line) } else { output.line(line) };
        match (&names[..], rest) {
            ([":strategy"], "") => say(self.options.strategy.name()),
            ([":strategy"], name) => self.options.strategy = name.parse()?,
            ([":engine"], "") => say(self.options.engine.name()),
            ([":engine"], name) => self.options.engine = name.parse()?,
            ([":normalize"], "") => say(if self.options.normalize { "on" } else { "off" }),
            ([":normalize"], "on" | "off") => self.options.normalize = rest == "on",
            ([":decode"], "") if self.options.decode.is_none() => say("off"),
            ([":decode"], "") => say(self.decoding.as_deref().unwrap_or("as --decode chose")),
            ([":decode"], "off") => self.options.decode = None,
            ([":decode"], kind) => {
                (self.options.decode, self.decoding) = (Some(kind.parse()?), Some(kind.to_owned()))
            }
            ([":from"], "") => say(self.from.name()),
            ([":from"], name) => self.from = name.parse()?,
            ([":load"], path) if is_file(path) => self.load(&files::path(path))?,
            ([":save"], path) if is_file(path) => self.save(&files::path(path), output)?,
            ([":equal"], terms) => self.equal(terms, output)?,
            ([":trace"], _) => {
                let mut options = self.options.clone();
                if options.engine == Engine::Fast {
                    options.engine = Engine::Calculus;
                }
                let mut run = self.term(":trace", rest, output)?.start(&options)?;
                trace::walk(&mut run, None, output);
                self.conclude(run, output)?;
            }
            ([":reduce"], _) => {
                let (order, term) = order_and_term(rest);
                reduce::print(&self.term(":reduce", term, output)?, order, &self.options, output)?;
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
                    "An entry goes on while a bracket is open or a term is due. Tab completes, and Ctrl-C ends a run.\n",
                );
                COMMANDS.iter().for_each(|(name, follows, does)| {
                    say(&format!("  {:23} {does}", format!("{name} {follows}")))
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

/// The commands that `word` is, or is short for.
pub fn meant_by(word: &str) -> Vec<&'static str> {
    let fits = |name: &&str| !word.is_empty() && name.starts_with(word);
    let (yielding, others): (Vec<_>, Vec<_>) =
        COMMANDS.iter().map(|(name, ..)| *name).filter(fits).partition(|it| YIELDING.contains(it));
    if others.is_empty() { yielding } else { others }
}

/// The term that a command ends in, or else nothing.
pub fn last_term(text: &str) -> &str {
    let (word, rest) = first_word(text.trim());
    match meant_by(word)[..] {
        [":equal"] => equal::last_term(rest),
        [":reduce"] => order_and_term(rest).1,
        [name] if follows(name).ends_with("TERM") => rest,
        _ => "",
    }
}

fn order_and_term(text: &str) -> (Order, &str) {
    let (word, rest) = first_word(text);
    let order = word.strip_prefix("--").and_then(|name| name.parse().ok());
    order.map_or((Order::default(), text), |order| (order, rest))
}

fn first_word(text: &str) -> (&str, &str) {
    text.split_once(char::is_whitespace).map_or((text, ""), |(word, rest)| (word, rest.trim()))
}

/// Standard input is the prompt's own.
fn is_file(text: &str) -> bool {
    !text.is_empty() && files::path(text).as_os_str() != "-"
}

fn follows(command: &str) -> &'static str {
    COMMANDS.iter().find(|(name, ..)| *name == command).map_or("", |(_, follows, _)| follows)
}

fn usage(command: &str) -> Diagnostic {
    Diagnostic::error(format!("write `{command} {}`", follows(command)))
}

fn brief(text: &str) -> String {
    let line = text.lines().next().unwrap_or("");
    let shown: String = line.chars().take(SHOWN).collect();
    if shown.len() < text.len() { shown + " …" } else { shown }
}
