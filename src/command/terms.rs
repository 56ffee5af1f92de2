//! `--lines`: the terms of an input, each with the definitions that stand above it.

use gmachine::{Definitions, Error, Interrupt, Limits, Notation, Source};

use crate::input::{Inlet, Lines};

/// A term's text, and the definitions that it may use.
pub struct Written {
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
    pub fn new(
        inlet: Inlet,
        from: Option<Notation>,
        definitions: Definitions,
        limits: Limits,
    ) -> Self {
        let lines = Lines::new(inlet, from, limits.max_memory);
        Terms { lines, definitions, limits, ahead: None }
    }

    /// Waits for a term. A line of definitions has no answer unless it is wrong.
    pub fn next(&mut self, interrupt: &Interrupt) -> Option<Result<Written, Error>> {
        loop {
            let source = match self.ahead.take().or_else(|| self.lines.next(interrupt))? {
                Ok(source) => source,
                Err(error) => return Some(Err(error)),
            };
            if !source.has_only_definitions() {
                return Some(Ok(self.written(source)));
            }
            // A line that is joined to it may bring a term after a `;`.
            let source = self.continued(&source, interrupt);
            if !source.has_only_definitions() {
                return Some(Ok(self.written(source)));
            } else if let Err(error) = self.definitions.load(&source, &self.limits) {
                return Some(Err(error));
            }
        }
    }

    fn written(&self, source: Source) -> Written {
        Written { source, definitions: self.definitions.clone() }
    }

    /// A definition, with the lines after it that are indented further, close its bracket, or are
    /// of its `rec` group.
    fn continued(&mut self, first: &Source, interrupt: &Interrupt) -> Source {
        let indent = |text: &str| text.len() - text.trim_start().len();
        let is_rec = |line: &Source| {
            let mut words = line.text().split_whitespace().skip_while(|&word| word == "let");
            words.next() == Some("rec") && line.has_only_definitions()
        };
        let (mut text, start) = (first.text().trim_end().to_owned(), self.lines.number());
        let mut last = start;
        loop {
            match self.lines.next(interrupt) {
                Some(Ok(line))
                    if indent(line.text()) > indent(&text)
                        || line.text().starts_with([')', ']'])
                        || is_rec(first) && is_rec(&line) =>
                {
                    text += &"\n".repeat(self.lines.number() - last);
                    text += line.text().trim_end();
                    last = self.lines.number();
                }
                ahead => {
                    self.ahead = ahead;
                    return self.lines.source(&text).starting_at(start);
                }
            }
        }
    }
}
