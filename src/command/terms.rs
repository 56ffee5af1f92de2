//! `--lines`: the terms of an input, each with the definitions that stand above it.

use gmachine::{Definitions, Error, Interrupt, Limits, Source};

use crate::input::Lines;

/// A term's text, and the definitions that it may use.
#[derive(Clone)]
pub struct Entry {
    pub source: Source,
    pub definitions: Definitions,
}

pub struct Terms {
    lines: Lines,
    definitions: Definitions,
    limits: Limits,
    /// The line that showed the definition before it to be over.
    ahead: Option<Result<Source, Error>>,
}

impl Terms {
    pub fn new(lines: Lines, definitions: Definitions, limits: Limits) -> Self {
        Terms { lines, definitions, limits, ahead: None }
    }

    /// Waits for a term. A line of definitions has no answer unless it is wrong.
    pub fn next(&mut self, interrupt: &Interrupt) -> Option<Result<Entry, Error>> {
        loop {
            let source = match self.ahead.take().or_else(|| self.lines.next(interrupt))? {
                Ok(source) => source,
                Err(error) => return Some(Err(error)),
            };
            if !source.has_only_definitions() {
                return Some(Ok(self.entry(source)));
            }
            // A line that is joined to it may bring a term after a `;`.
            let source = self.continued(&source, interrupt);
            if !source.has_only_definitions() {
                return Some(Ok(self.entry(source)));
            } else if let Err(error) = self.definitions.load(&source, &self.limits) {
                return Some(Err(error));
            }
        }
    }

    fn entry(&self, source: Source) -> Entry {
        Entry { source, definitions: self.definitions.clone() }
    }

    /// A definition, with the lines after it that are indented further, close its bracket, or are
    /// of its `rec` group.
    fn continued(&mut self, first: &Source, interrupt: &Interrupt) -> Source {
        let indent = |text: &str| text.len() - text.trim_start().len();
        let is_rec = |line: &Source| {
            let mut words = line.text().split_whitespace().skip_while(|&word| word == "let");
            words.next() == Some("rec") && line.has_only_definitions()
        };
        let (mut text, start) = (first.text().trim_end().to_owned(), self.lines.passed());
        let mut last = start;
        loop {
            match self.lines.next(interrupt) {
                Some(Ok(line))
                    if indent(line.text()) > indent(&text)
                        || line.text().starts_with([')', ']'])
                        || is_rec(first) && is_rec(&line) =>
                {
                    text += &"\n".repeat(self.lines.passed() - last);
                    text += line.text().trim_end();
                    last = self.lines.passed();
                }
                ahead => {
                    self.ahead = ahead;
                    return self.lines.source(&text).starting_at(start);
                }
            }
        }
    }
}
