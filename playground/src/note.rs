//! Errors and warnings, as the editor shows them.

use gmachine::{Diagnostic, Error, Stop};
use serde::Serialize;

use crate::settings::NAME;

#[derive(Clone, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Note {
    pub is_warning: bool,
    pub message: String,
    pub help: Option<String>,
    /// The line, the column and the length in characters, if it is about the editor's text.
    pub place: Option<[usize; 3]>,
}

impl From<&Diagnostic> for Note {
    fn from(it: &Diagnostic) -> Self {
        let place = || Some([it.line()?, it.column()?, it.length()?]);
        Note {
            is_warning: false,
            message: it.message().to_owned(),
            help: it.help().map(str::to_owned),
            place: place().filter(|_| it.file().is_some_and(|file| file.starts_with(NAME))),
        }
    }
}

impl From<Diagnostic> for Note {
    fn from(diagnostic: Diagnostic) -> Self {
        Note::from(&diagnostic)
    }
}

impl From<Stop> for Note {
    fn from(stop: Stop) -> Self {
        Diagnostic::error(stop.to_string()).into()
    }
}

impl From<Error> for Note {
    fn from(error: Error) -> Self {
        match error {
            Error::Invalid(diagnostic) => diagnostic.into(),
            other => Diagnostic::error(other.to_string()).into(),
        }
    }
}
