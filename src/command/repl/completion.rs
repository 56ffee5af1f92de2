//! What Tab offers.

use gmachine::{Definitions, Engine, Notation, Strategy};
use rustyline::completion::{Completer, FilenameCompleter, Pair};
use rustyline::{Context, Helper, Highlighter, Hinter, Validator};

use super::commands::{COMMANDS, meant_by};

/// The names that are defined.
#[derive(Helper, Highlighter, Hinter, Validator)]
pub struct Words(Vec<String>);

impl Words {
    pub fn new(definitions: &Definitions) -> Words {
        Words(definitions.iter().map(|(name, _)| name.to_owned()).collect())
    }
}

impl Completer for Words {
    type Candidate = Pair;

    fn complete(
        &self,
        line: &str,
        at: usize,
        context: &Context<'_>,
    ) -> rustyline::Result<(usize, Vec<Pair>)> {
        let before = line[..at]
            .trim_end_matches(|c: char| c != 'λ' && (c.is_alphanumeric() || "_':-".contains(c)));
        let first = line.split_whitespace().next().unwrap_or("");
        let mut words: Vec<&str> = match meant_by(first)[..] {
            _ if first.starts_with(':') && before.trim().is_empty() => {
                match meant_by(&line[before.len()..at])[..] {
                    [name] => vec![name],
                    _ => COMMANDS.iter().map(|(name, ..)| *name).collect(),
                }
            }
            [":load" | ":save"] => return FilenameCompleter::new().complete(line, at, context),
            [":strategy"] => Strategy::ALL.iter().map(|strategy| strategy.name()).collect(),
            [":engine"] => Engine::ALL.iter().map(|engine| engine.name()).collect(),
            [":from"] => Notation::ALL.iter().map(|notation| notation.name()).collect(),
            [":normalize"] => vec!["on", "off"],
            [":decode"] => vec!["nat", "bool", "scott-nat", "list:", "pair-list:", "off"],
            _ => self.0.iter().map(String::as_str).collect(),
        };
        words.retain(|word| word.starts_with(&line[before.len()..at]));
        words.sort_unstable();
        let pair = |word: &str| Pair { display: word.to_owned(), replacement: word.to_owned() };
        Ok((before.len(), words.into_iter().map(pair).collect()))
    }
}
