//! A program's text, and places in it.

use std::ops::Range;
use std::sync::Arc;

use crate::encoding;

/// A stretch of a [`Source`], in bytes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Span {
    /// The first byte.
    pub start: usize,
    /// One past the last byte.
    pub end: usize,
}

impl Span {
    /// The span as an index into the text.
    pub fn range(self) -> Range<usize> {
        self.start..self.end
    }
}

/// A named text whose lines end in `\n`. Clones share it.
#[derive(Clone, Debug)]
pub struct Source {
    name: Arc<str>,
    text: Arc<str>,
    first_line: usize,
    guessed_encoding: Option<&'static str>,
}

impl Source {
    /// Takes text with any kind of line ending, and with or without a byte-order mark.
    pub fn new(name: &str, text: &str) -> Self {
        // Old DOS editors end a file with Ctrl-Z.
        let text = text.trim_start_matches('\u{FEFF}').trim_end_matches('\u{1A}');
        let text = match text.contains('\r') {
            true => text.replace("\r\n", "\n").replace('\r', "\n").into(),
            false => text.into(),
        };
        Source { name: name.into(), text, first_line: 1, guessed_encoding: None }
    }

    /// Takes bytes in any encoding. Among legacy code pages, it takes a reading that `fits`.
    pub fn decode(name: &str, bytes: &[u8], fits: impl Fn(&Source) -> bool) -> Self {
        let (text, guessed_encoding) = encoding::decode(bytes, |t| fits(&Source::new(name, t)));
        Source { guessed_encoding, ..Source::new(name, &text) }
    }

    /// The same text, as a part of its file that starts on line `first_line`.
    pub fn starting_at(self, first_line: usize) -> Self {
        Source { first_line, ..self }
    }

    /// The file's name, as messages show it.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The text.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The legacy code page that the text was read in, if it was not Unicode.
    pub fn guessed_encoding(&self) -> Option<&'static str> {
        self.guessed_encoding
    }

    /// The number of the line that holds byte `at`, and that line's span.
    pub fn line_at(&self, at: usize) -> (usize, Span) {
        let (before, after) = self.text.split_at(at);
        let number = self.first_line + before.bytes().filter(|&b| b == b'\n').count();
        let start = before.rfind('\n').map_or(0, |newline| newline + 1);
        (number, Span { start, end: at + after.find('\n').unwrap_or(after.len()) })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lines_keep_their_numbers_under_any_line_ending() {
        let source = Source::new("f", "\u{FEFF}a\r\n\rb\nc");
        assert_eq!(
            (source.text(), source.line_at(3)),
            ("a\n\nb\nc", (3, Span { start: 3, end: 4 }))
        );
    }
}
