//! A program's text.

use gmachine_calculus::syntax;

/// A text, and the name by which messages call it.
#[derive(Clone, Debug)]
pub struct Source(pub(crate) gmachine_base::Source);

impl Source {
    /// Takes text with any kind of line ending.
    pub fn new(name: &str, text: &str) -> Self {
        Source(gmachine_base::Source::new(name, text))
    }

    /// Takes a file's bytes, in UTF-8, UTF-16, UTF-32 or a legacy code page.
    ///
    /// ```
    /// use gmachine::{Definitions, Limits, Program, Source};
    ///
    /// let source = Source::from_bytes("latin-1.lam", b"\\x. x -- n\xE9e\r\n");
    /// assert!(Program::new(&source, &Definitions::default(), &Limits::default()).is_ok());
    /// ```
    pub fn from_bytes(name: &str, bytes: &[u8]) -> Self {
        Source(gmachine_base::Source::decode(name, bytes, syntax::is_well_spelled))
    }

    /// The same text, as a part of its file that starts on line `line`.
    pub fn starting_at(self, line: usize) -> Self {
        Source(self.0.starting_at(line))
    }

    /// The text, with its lines ending in `\n`.
    pub fn text(&self) -> &str {
        self.0.text()
    }

    /// Whether it has nothing but spaces and comments.
    pub fn is_blank(&self) -> bool {
        syntax::is_blank(&self.0)
    }
}
