//! The four languages, and how a source is told to be in one.

use std::fmt;
use std::path::Path;

use crate::{Diagnostic, Source};

/// What a [`Source`] is written in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Language {
    /// λ-terms, in `.lam` and `.blc` files.
    Lambda,
    /// CCFL, in `.ccfl` files.
    Ccfl,
    /// LMNtal, in `.lmn` files.
    Lmntal,
    /// Dactl, in `.dactl` files.
    Dactl,
}

impl Source {
    /// Its language, by the extension of its name in either case. With none of theirs, CCFL and
    /// Dactl are still known by their first words.
    ///
    /// ```
    /// use gmachine::{Language, Source};
    ///
    /// assert_eq!(Source::new("RING.LMN", "").language(), Some(Language::Lmntal));
    /// assert_eq!(Source::new("<text>", "def main = 1").language(), Some(Language::Ccfl));
    /// assert_eq!(Source::new("<text>", "a").language(), None);
    /// ```
    pub fn language(&self) -> Option<Language> {
        let extension =
            Path::new(self.text.name()).extension().unwrap_or_default().to_ascii_lowercase();
        match extension.to_str() {
            _ if self.is_term => Some(Language::Lambda),
            Some("lam") => Some(Language::Lambda),
            Some("ccfl") => Some(Language::Ccfl),
            Some("lmn") => Some(Language::Lmntal),
            Some("dactl") => Some(Language::Dactl),
            _ if gmachine_ccfl::looks_like_ccfl(self.text()) => Some(Language::Ccfl),
            _ => gmachine_dactl::looks_like_dactl(self.text()).then_some(Language::Dactl),
        }
    }

    /// Refuses a source that is known to be in none of these languages.
    pub(crate) fn require(&self, languages: &[Language]) -> Result<(), Diagnostic> {
        let Some(other) = self.language().filter(|it| !languages.contains(it)) else {
            return Ok(());
        };
        let command =
            if matches!(other, Language::Lambda | Language::Ccfl) { "eval" } else { "run" };
        let error = Diagnostic::error(format!(
            "`{}` is {other}, and not {}",
            self.text.name(),
            languages[0]
        ));
        Err(error.with_help(format!("`gmachine {command}` takes it")))
    }
}

/// As in `an LMNtal program`.
impl fmt::Display for Language {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Language::Lambda => "a λ-term",
            Language::Ccfl => "a CCFL program",
            Language::Lmntal => "an LMNtal program",
            Language::Dactl => "a Dactl program",
        })
    }
}
