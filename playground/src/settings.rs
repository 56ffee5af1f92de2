//! What the page's controls say.

use std::str::FromStr;

use gmachine::{Diagnostic, Limits, Options, Source};
use serde::Deserialize;

/// A phone may close a page that takes much more.
const MOST_BYTES: u64 = 512 << 20;

/// The name of the editor's text. It has the extension of each language that needs one.
pub const NAME: &str = "program";

/// Each word is the command's own, and is checked where it is used.
#[derive(Deserialize)]
pub struct Settings {
    /// A notation of λ-terms, or the extension of another language.
    pub read: String,
    pub prelude: bool,
    pub view: String,
    pub strategy: String,
    /// `value`, `normal`, `eta`, or an encoding to decode.
    pub goal: String,
    /// The second strategy of the player, or nothing.
    pub beside: String,
    pub order: String,
    pub eta: bool,
    pub io: String,
}

impl Settings {
    pub fn source(&self, bytes: &[u8]) -> Source {
        match self.read.parse() {
            Ok(notation) => Source::with_notation(NAME, bytes, notation),
            Err(_) => Source::from_bytes(&format!("{NAME}.{}", self.read), bytes),
        }
    }

    pub fn is_lambda(&self) -> bool {
        gmachine::Notation::from_str(&self.read).is_ok()
    }

    /// The options of a run to a value. It has no limit but memory, as the user can stop it.
    pub fn options(&self) -> Result<Options, Diagnostic> {
        let mut options = Options::default();
        (options.strategy, options.io) = (self.strategy.parse()?, self.io.parse()?);
        options.limits = limits();
        Ok(options)
    }

    /// The same, but on to the goal.
    pub fn options_for_goal(&self) -> Result<Options, Diagnostic> {
        let mut options = self.options()?;
        match &*self.goal {
            _ if !self.is_lambda() => {}
            "value" => {}
            goal @ ("normal" | "eta") => (options.normalize, options.eta) = (true, goal == "eta"),
            encoding => options.decode = Some(encoding.parse()?),
        }
        Ok(options)
    }
}

pub fn limits() -> Limits {
    let mut limits = Limits::default();
    limits.max_memory = MOST_BYTES;
    limits
}
