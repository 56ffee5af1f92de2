//! How a diagnostic, and the reason why a run has no result, are serialised.

use serde::{Serialize, Serializer};

use crate::{Diagnostic, Stop};

/// The `message`, and any of `help`, `file`, `line` and `column` that it has.
impl Serialize for Diagnostic {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        #[derive(Serialize)]
        struct Fields<'a> {
            message: &'a str,
            #[serde(skip_serializing_if = "Option::is_none")]
            help: Option<&'a str>,
            #[serde(skip_serializing_if = "Option::is_none")]
            file: Option<&'a str>,
            #[serde(skip_serializing_if = "Option::is_none")]
            line: Option<usize>,
            #[serde(skip_serializing_if = "Option::is_none")]
            column: Option<usize>,
        }
        let (message, help, file) = (self.message(), self.help(), self.file());
        Fields { message, help, file, line: self.line(), column: self.column() }
            .serialize(serializer)
    }
}

/// The fields that say why a run has no result: those of its error, or a list of what waits.
#[derive(Default, Serialize)]
pub struct Causes<'a> {
    #[serde(flatten)]
    error: Option<&'a Diagnostic>,
    #[serde(skip_serializing_if = "Option::is_none")]
    waiting: Option<&'a [Diagnostic]>,
}

impl<'a> Causes<'a> {
    /// A run that has a result has no such fields.
    pub fn new<T>(result: &Result<T, Stop>, causes: &'a [Diagnostic]) -> Self {
        match result {
            Ok(_) => Causes::default(),
            Err(Stop::Suspended) => Causes { error: None, waiting: Some(causes) },
            Err(_) => Causes { error: causes.first(), waiting: None },
        }
    }
}
