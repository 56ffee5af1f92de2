//! Entries from a terminal, with editing, history and completion, or else from a pipe.

use std::io::IsTerminal;
use std::path::{Path, PathBuf};

use gmachine::{Definitions, Engine, Error, Interrupt, Limits, Source, Strategy};
use rustyline::completion::{Completer, FilenameCompleter, Pair};
use rustyline::error::ReadlineError;
use rustyline::history::{FileHistory, History};
use rustyline::{CompletionType, Config, Context, Editor, Helper, Highlighter, Hinter, Validator};

use super::commands::COMMANDS;
use crate::input::{Inlet, Lines};

pub enum LineReader {
    Terminal(FileHistory),
    Pipe(Box<Lines>, Interrupt),
}

impl LineReader {
    pub fn new(limits: &Limits) -> LineReader {
        if !std::io::stdin().is_terminal() {
            let lines = Lines::new(Inlet::open(Path::new("-")), None, limits.max_memory);
            return LineReader::Pipe(Box::new(lines), limits.interrupt.clone());
        }
        let mut entries = FileHistory::new();
        // With no history to be had, the prompt does without.
        let _ = history().map(|path| entries.load(&path));
        LineReader::Terminal(entries)
    }

    pub fn is_terminal(&self) -> bool {
        matches!(self, LineReader::Terminal(_))
    }

    /// The next entry, which may take several lines.
    pub fn next(
        &mut self,
        strategy: Strategy,
        definitions: &Definitions,
    ) -> Option<Result<Source, Error>> {
        match self {
            // An editor takes Ctrl-C for itself as long as it lives, so each entry has its own.
            LineReader::Terminal(entries) => {
                let config = Config::builder().completion_type(CompletionType::List).build();
                let mut editor = Editor::with_history(config, std::mem::take(entries)).ok()?;
                editor.set_helper(Some(Words(
                    definitions.iter().map(|(name, _)| name.to_owned()).collect(),
                )));
                let entry = typed(&mut editor, strategy);
                *entries = std::mem::take(editor.history_mut());
                entry.map(Ok)
            }
            LineReader::Pipe(lines, interrupt) => piped(lines, interrupt).transpose(),
        }
    }
}

fn history() -> Option<PathBuf> {
    let folder = dirs::state_dir().or_else(dirs::data_local_dir)?.join("gmachine");
    std::fs::create_dir_all(&folder).ok()?;
    Some(folder.join("history"))
}

/// Whether more must come. Of the commands, only two take a term.
fn is_unfinished(text: &str) -> bool {
    let term = match text.trim_start().strip_prefix(':') {
        Some(command) if command.starts_with(['t', 'c']) => {
            command.trim_start_matches(char::is_alphabetic)
        }
        Some(_) => "",
        None => text,
    };
    Source::new("", term).is_unfinished()
}

/// A line that goes on is indented, so that it is not taken for the start of a definition.
fn join(text: &mut String, line: &str) {
    let indent = if line.starts_with(char::is_whitespace) { "" } else { " " };
    *text += &format!("\n{indent}{line}");
}

fn typed(editor: &mut Editor<Words, FileHistory>, strategy: Strategy) -> Option<Source> {
    let mut text = String::new();
    loop {
        let prompt = if text.is_empty() {
            format!("{strategy}> ")
        } else {
            format!("{:>1$} ", "|", strategy.name().len() + 1)
        };
        match editor.readline(&prompt) {
            Ok(line) if text.is_empty() && Source::new("", &line).is_blank() => continue,
            Ok(line) if text.is_empty() => text = line,
            // An empty line gives up waiting, to see the error.
            Ok(line) if line.is_empty() => break,
            Ok(line) => join(&mut text, &line),
            Err(ReadlineError::Interrupted) => text.clear(),
            Err(_) => return None,
        }
        if !text.is_empty() && !is_unfinished(&text) {
            break;
        }
    }
    let _ = editor.add_history_entry(&text);
    let _ = history().map(|path| editor.append_history(&path));
    Some(Source::new("<prompt>", &text))
}

fn piped(lines: &mut Lines, interrupt: &Interrupt) -> Result<Option<Source>, Error> {
    /// Each line that goes on has the whole entry looked at again.
    const MOST_LINES: usize = 2000;
    let Some(first) = lines.next(interrupt).transpose()? else { return Ok(None) };
    let (number, mut text) = (lines.passed(), first.text().trim_end().to_owned());
    while lines.passed() < number + MOST_LINES
        && is_unfinished(&text)
        && let before = lines.passed()
        && let Some(line) = lines.next(interrupt).transpose()?
    {
        text += &"\n".repeat(lines.passed() - before - 1);
        join(&mut text, line.text().trim_end());
    }
    Ok(Some(Source::new("<stdin>", &text).starting_at(number)))
}

/// The names that are defined.
#[derive(Helper, Highlighter, Hinter, Validator)]
pub struct Words(Vec<String>);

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
        let mut words: Vec<&str> = match line.split_whitespace().next().unwrap_or("") {
            first if first.starts_with(':') && before.trim().is_empty() => {
                COMMANDS.iter().map(|(name, ..)| *name).collect()
            }
            first if first.starts_with(":l") => {
                return FilenameCompleter::new().complete(line, at, context);
            }
            first if first.starts_with(":s") => {
                Strategy::ALL.iter().map(|strategy| strategy.name()).collect()
            }
            first if first.starts_with(":eng") => {
                Engine::ALL.iter().map(|engine| engine.name()).collect()
            }
            first if first.starts_with(":n") => vec!["on", "off"],
            _ => self.0.iter().map(String::as_str).collect(),
        };
        words.retain(|word| word.starts_with(&line[before.len()..at]));
        words.sort_unstable();
        let pair = |word: &str| Pair { display: word.to_owned(), replacement: word.to_owned() };
        Ok((before.len(), words.into_iter().map(pair).collect()))
    }
}
