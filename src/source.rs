//! A program's text.

use std::sync::Arc;

use gmachine_calculus::syntax;

/// A text, and the name by which messages call it.
#[derive(Clone, Debug)]
pub struct Source {
    /// The text as a λ-program.
    pub(crate) text: gmachine_base::Source,
    /// The file, if it is not in Unicode. Each language takes the code page in which it makes sense.
    legacy: Option<Arc<[u8]>>,
}

impl Source {
    /// Takes text with any kind of line ending.
    pub fn new(name: &str, text: &str) -> Self {
        Source { text: gmachine_base::Source::new(name, text), legacy: None }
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
        let text = gmachine_base::Source::decode(name, bytes, syntax::is_well_spelled);
        let is_legacy = text.guessed_encoding().is_some() || text.text().contains('\u{FFFD}');
        Source { text, legacy: is_legacy.then(|| bytes.into()) }
    }

    /// The same text, as a part of its file that starts on line `line`.
    pub fn starting_at(self, line: usize) -> Self {
        Source { text: self.text.starting_at(line), ..self }
    }

    /// The text, with its lines ending in `\n`.
    pub fn text(&self) -> &str {
        self.text.text()
    }

    /// Whether it has nothing but spaces and comments.
    pub fn is_blank(&self) -> bool {
        syntax::is_blank(&self.text)
    }

    /// Whether it stops where more must come, so that a prompt should ask for another line.
    pub fn is_unfinished(&self) -> bool {
        syntax::is_unfinished(&self.text)
    }

    /// The text for another language, which says what reading of a legacy file `fits` it.
    pub(crate) fn read_as(
        &self,
        fits: fn(&gmachine_base::Source) -> bool,
    ) -> gmachine_base::Source {
        match &self.legacy {
            Some(bytes) => gmachine_base::Source::decode(self.text.name(), bytes, fits)
                .starting_at(self.text.line_at(0).0),
            None => self.text.clone(),
        }
    }
}
