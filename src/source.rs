//! A program's text.

use std::path::Path;
use std::sync::Arc;

use gmachine_base::{Failure, Watch};
use gmachine_calculus::blc::Bits;
use gmachine_calculus::syntax::{self, Library, Module, Notation};

use crate::Language;

/// A text, and the name by which messages call it.
#[derive(Clone, Debug)]
pub struct Source {
    /// The text in its language, or as a λ-program if that is not known.
    pub(crate) text: gmachine_base::Source,
    /// The file, if it is not in Unicode. Each language takes the code page in which it makes sense.
    legacy: Option<Arc<[u8]>>,
    /// Whether it is known to be a λ-term, whatever its name.
    pub(crate) is_term: bool,
    notation: Notation,
    /// Binary lambda calculus, which need be no text. `text` then has only the name.
    pub(crate) bits: Option<Arc<Bits>>,
}

impl Source {
    /// Takes text with any kind of line ending.
    pub fn new(name: &str, text: &str) -> Self {
        match is_blc(name) {
            true => Source::with_notation(name, text.as_bytes(), Notation::Blc),
            false => Source::of_text(gmachine_base::Source::new(name, text)),
        }
    }

    /// Takes a file's bytes, in UTF-8, UTF-16, UTF-32 or a legacy code page. If its name ends in
    /// `.blc` or `.blc8`, in either case, they are binary lambda calculus.
    ///
    /// ```
    /// use gmachine::{Definitions, Limits, Program, Source};
    ///
    /// let source = Source::from_bytes("latin-1.lam", b"\\x. x -- n\xE9e\r\n");
    /// assert!(Program::new(&source, &Definitions::default(), &Limits::default()).is_ok());
    /// ```
    pub fn from_bytes(name: &str, bytes: &[u8]) -> Self {
        let notation = if is_blc(name) { Notation::Blc } else { Notation::Lam };
        let source =
            Source { is_term: is_blc(name), ..Source::with_notation(name, bytes, notation) };
        let fits = match source.language() {
            Some(Language::Ccfl) => gmachine_ccfl::is_well_spelled,
            Some(Language::Lmntal) => gmachine_lmntal::is_well_spelled,
            Some(Language::Dactl) => gmachine_dactl::is_well_spelled,
            _ => return source,
        };
        Source { text: source.read_as(fits), ..source }
    }

    /// Takes a file's bytes as a λ-term in that notation, whatever the file is called.
    ///
    /// ```
    /// use gmachine::{Definitions, Limits, Notation, Options, Program, Source};
    ///
    /// let source = Source::with_notation("k", b"0000110", Notation::Blc);
    /// let program = Program::new(&source, &Definitions::default(), &Limits::default())?;
    /// assert_eq!(program.eval(&Options::default())?.result?.as_str(), "λa. λb. a");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn with_notation(name: &str, bytes: &[u8], notation: Notation) -> Self {
        if notation == Notation::Blc {
            return Source::of_bits(name, Bits::of_file(bytes));
        }
        let text = gmachine_base::Source::decode(name, bytes, syntax::is_well_spelled);
        let is_legacy = text.guessed_encoding().is_some() || text.text().contains('\u{FFFD}');
        Source {
            legacy: is_legacy.then(|| bytes.into()),
            is_term: true,
            notation,
            ..Source::of_text(text)
        }
    }

    fn of_text(text: gmachine_base::Source) -> Self {
        Source { text, legacy: None, is_term: false, notation: Notation::Lam, bits: None }
    }

    pub(crate) fn of_bits(name: &str, bits: Bits) -> Self {
        let name = Source::of_text(gmachine_base::Source::new(name, ""));
        Source { bits: Some(Arc::new(bits)), is_term: true, ..name }
    }

    /// The same text, as a part of its file that starts on line `line`.
    pub fn starting_at(self, line: usize) -> Self {
        Source { text: self.text.starting_at(line), ..self }
    }

    /// The text, with its lines ending in `\n`. Binary lambda calculus has none.
    pub fn text(&self) -> &str {
        self.text.text()
    }

    /// Whether it has nothing but spaces and comments.
    pub fn is_blank(&self) -> bool {
        match &self.bits {
            Some(bits) => bits.is_blank(),
            None if self.is_named_lmntal() => gmachine_lmntal::is_blank(&self.text),
            None => syntax::is_blank(&self.text),
        }
    }

    /// Whether it stops where more must come, so that a prompt should ask for another line.
    pub fn is_unfinished(&self) -> bool {
        match self.is_named_lmntal() {
            true => gmachine_lmntal::is_unfinished(&self.text),
            false => syntax::is_unfinished(&self.text),
        }
    }

    fn is_named_lmntal(&self) -> bool {
        self.text.name().ends_with(".lmn")
    }

    /// Whether it has definitions and nothing to evaluate: no term, and no `main`.
    pub fn has_only_definitions(&self) -> bool {
        matches!(self.language(), None | Some(Language::Lambda))
            && syntax::has_only_definitions(&self.text)
    }

    /// Reads it as a λ-program that may use `library`.
    pub(crate) fn parse(&self, library: &Library, watch: &Watch) -> Result<Module, Failure> {
        syntax::parse_in(&self.text, self.notation, library, watch)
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

fn is_blc(name: &str) -> bool {
    let extension = Path::new(name).extension().unwrap_or_default();
    extension.eq_ignore_ascii_case("blc") || extension.eq_ignore_ascii_case("blc8")
}
