//! The text of a result, which is not kept if it is long.

use std::fmt;
use std::sync::{Arc, OnceLock};

use gmachine_base::{Stop, Watch};
use gmachine_calculus::{Printer, Term};

use crate::Notation;

/// The most bytes that are kept without being asked for.
const LONGEST_KEPT: usize = 1 << 20;

#[derive(Clone)]
pub(crate) enum Text {
    Kept(String),
    /// It is spelled again each time it is displayed, and kept only once it is borrowed.
    Long {
        printer: Arc<Printer<Arc<Term>>>,
        length: usize,
        kept: OnceLock<String>,
    },
}

impl Text {
    /// Even a long text is spelled once here, so that a limit is met before any of it is shown.
    pub fn of(term: Arc<Term>, notation: Notation, watch: &Watch) -> Result<Text, Stop> {
        let printer = Printer::new(term, notation, watch)?;
        let (mut start, mut length) = (String::new(), 0);
        printer.spell(&watch.rehearsal(), |part| {
            length += part.len();
            if length <= LONGEST_KEPT {
                start.push_str(part);
            }
        })?;
        Ok(match length {
            0..=LONGEST_KEPT => Text::Kept(start),
            _ => Text::Long { printer: printer.into(), length, kept: OnceLock::new() },
        })
    }

    pub fn len(&self) -> usize {
        match self {
            Text::Kept(text) => text.len(),
            Text::Long { length, .. } => *length,
        }
    }

    pub fn as_str(&self) -> &str {
        match self {
            Text::Kept(text) => text,
            Text::Long { printer, kept, .. } => kept.get_or_init(|| printer.to_string()),
        }
    }
}

impl fmt::Display for Text {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Text::Long { printer, .. } if f.width().or(f.precision()).is_none() => printer.fmt(f),
            _ => f.pad(self.as_str()),
        }
    }
}

impl From<Text> for String {
    fn from(text: Text) -> String {
        match text {
            Text::Kept(text) => text,
            Text::Long { printer, kept, .. } => {
                kept.into_inner().unwrap_or_else(|| printer.to_string())
            }
        }
    }
}
