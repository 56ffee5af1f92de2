//! Lines to entries, from a terminal or a pipe.

use std::collections::VecDeque;
use std::io::IsTerminal;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use gmachine::{Definitions, Error, Interrupt, Limits, Source, Stop, Strategy};

use super::commands;
use super::keyboard::Keyboard;
use crate::input::{Inlet, Lines};

/// Each line that goes on has the whole entry looked at again.
const MOST_LINES: usize = 2000;

pub enum LineReader {
    /// With the lines of a paste that wait their turn.
    Terminal(Keyboard, VecDeque<String>),
    Pipe(Box<Lines>, Interrupt),
}

/// The language of the entries, and what the prompt shows and offers for it.
#[derive(Clone, Copy)]
pub enum Syntax<'a> {
    Lambda(Strategy, &'a Definitions),
    Lmntal,
}

impl Syntax<'_> {
    fn prompt(self) -> &'static str {
        match self {
            Syntax::Lambda(strategy, _) => strategy.name(),
            Syntax::Lmntal => "lmntal",
        }
    }

    pub fn is_blank(self, text: &str) -> bool {
        Source::new(if matches!(self, Syntax::Lmntal) { ".lmn" } else { "" }, text).is_blank()
    }

    /// Whether more must come.
    fn is_unfinished(self, text: &str) -> bool {
        let is_command = text.trim_start().starts_with(':');
        match self {
            Syntax::Lmntal if is_command && !text.trim_start().starts_with(":-") => false,
            Syntax::Lmntal => Source::new(".lmn", text).is_unfinished(),
            _ if is_command => Source::new("", commands::last_term(text)).is_unfinished(),
            _ => Source::new("", text).is_unfinished(),
        }
    }
}

impl LineReader {
    pub fn new(limits: &Limits, ctrl_c: &Arc<AtomicBool>) -> LineReader {
        if std::io::stdin().is_terminal() {
            let keyboard = Keyboard::new(Arc::clone(ctrl_c), limits.max_memory);
            return LineReader::Terminal(keyboard, VecDeque::new());
        }
        let lines = Lines::new(Inlet::open(Path::new("-")), None, limits.max_memory);
        LineReader::Pipe(Box::new(lines), limits.interrupt.clone())
    }

    pub fn is_terminal(&self) -> bool {
        matches!(self, LineReader::Terminal(..))
    }

    /// The next entry, which may take several lines.
    pub fn next(&mut self, syntax: Syntax<'_>) -> Option<Result<Source, Error>> {
        match self {
            LineReader::Terminal(keyboard, pasted) => typed(keyboard, pasted, syntax),
            LineReader::Pipe(lines, interrupt) => piped(lines, interrupt, syntax).transpose(),
        }
    }

    /// Drops the rest of a paste.
    pub fn discard(&mut self) {
        if let LineReader::Terminal(keyboard, pasted) = self {
            pasted.clear();
            keyboard.discard();
        }
    }
}

/// A line that goes on is indented, so that it is not taken for the start of a definition.
fn join(text: &mut String, line: &str) {
    let indent = if line.starts_with(char::is_whitespace) { "" } else { " " };
    *text += &format!("\n{indent}{line}");
}

fn typed(
    keyboard: &mut Keyboard,
    pasted: &mut VecDeque<String>,
    syntax: Syntax<'_>,
) -> Option<Result<Source, Error>> {
    let mut text = String::new();
    loop {
        let Some(line) = pasted.pop_front() else {
            let prompt = if text.is_empty() {
                format!("{}> ", syntax.prompt())
            } else {
                format!("{:>1$} ", "|", syntax.prompt().len() + 1)
            };
            if let Syntax::Lambda(_, definitions) = syntax {
                keyboard.offer(definitions);
            }
            match keyboard.read(&prompt)? {
                // An empty line gives up waiting, to see the error.
                Ok(lines) if lines.is_empty() && !text.is_empty() => break,
                Ok(lines) => pasted.extend(
                    lines.lines().filter(|line| !line.trim().is_empty()).map(str::to_owned),
                ),
                Err(Error::Stopped(Stop::Interrupted)) => text.clear(),
                Err(error) => return Some(Err(error)),
            }
            continue;
        };
        if text.is_empty() && syntax.is_blank(&line) {
            continue;
        } else if text.is_empty() {
            text = line;
        } else if are_recursive_together(&text, &line) {
            text += &format!("\n{line}");
        } else {
            join(&mut text, &line);
        }
        let next = pasted.iter().find(|line| !syntax.is_blank(line));
        if !next.is_some_and(|line| goes_on(&text, line)) && !syntax.is_unfinished(&text) {
            break;
        }
    }
    keyboard.remember(&text);
    Some(Ok(Source::new("<prompt>", &text)))
}

/// Whether a pasted `line` belongs to the `entry` before it, as it would in a file.
fn goes_on(entry: &str, line: &str) -> bool {
    let indent = |text: &str| text.len() - text.trim_start().len();
    let is_command = line.trim_start().starts_with(':');
    !is_command && indent(line) > indent(entry)
        || line.split_whitespace().next() == Some("in")
        || are_recursive_together(entry, line)
}

fn are_recursive_together(entry: &str, line: &str) -> bool {
    entry.starts_with("rec ") && line.starts_with("rec ")
}

fn piped(
    lines: &mut Lines,
    interrupt: &Interrupt,
    syntax: Syntax<'_>,
) -> Result<Option<Source>, Error> {
    let Some(first) = lines.next(interrupt).transpose()? else { return Ok(None) };
    let (number, mut text) = (lines.number(), first.text().trim_end().to_owned());
    while lines.number() < number + MOST_LINES
        && syntax.is_unfinished(&text)
        && let before = lines.number()
        && let Some(line) = lines.next(interrupt).transpose()?
    {
        text += &"\n".repeat(lines.number() - before - 1);
        join(&mut text, line.text().trim_end());
    }
    Ok(Some(Source::new("<stdin>", &text).starting_at(number)))
}
