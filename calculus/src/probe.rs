//! The interface for finding out what a term behaves as: a number, say, or a stream of bytes.
//!
//! The term is applied to *markers*, which are inert. What it does with them tells what it encodes,
//! so it need not be in normal form.

use std::str::FromStr;
use std::sync::Arc;

use gmachine_base::{Diagnostic, Stop, Watch};

use crate::{Cost, Id, Label, Names, Step, Term};

/// What the input that has not been read is shown as.
pub const UNREAD: &str = "input";

/// A stand-in for an argument. The two low bits of its number say what it is shown as.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Marker(pub u32);

impl Marker {
    /// Its name in a trace or a message.
    pub fn name(self) -> &'static str {
        ["cons", "nil", "zero", "one"][self.0 as usize % 4]
    }
}

/// A source of markers that no term under a probe holds yet.
#[derive(Debug, Default)]
pub struct Markers(u32);

impl Markers {
    /// Two new markers, which are shown as `cons` and `nil`, or for a bit as `zero` and `one`.
    pub fn fresh(&mut self, is_for_bit: bool) -> [Marker; 2] {
        self.0 = (self.0 + 4) % (1 << 30);
        [0, 1].map(|second| Marker(self.0 + 2 * u32::from(is_for_bit) + second))
    }
}

/// A marker applied to some arguments.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Inert {
    /// The marker.
    pub head: Marker,
    /// The number of arguments.
    pub arguments: usize,
}

/// How the bytes of a program's input and output are spelled as terms.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Io {
    /// A list of bytes, each a list of eight bits with the highest first.
    #[default]
    Bytes,
    /// A list of bits. Each byte that is read gives its lowest, and each is written as `0` or `1`.
    Bits,
}

impl FromStr for Io {
    type Err = Diagnostic;

    fn from_str(text: &str) -> Result<Self, Diagnostic> {
        match text {
            "bytes" => Ok(Io::Bytes),
            "bits" => Ok(Io::Bits),
            _ => Err(Diagnostic::error("input and output are bytes or bits")),
        }
    }
}

/// Why an evaluation has come back.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Event {
    /// The evaluation has taken this step. It is reported only if the caller asked to see each.
    Step(Step),
    /// The evaluation has run for a while, and gives the caller a chance to show progress.
    Breather,
    /// The evaluation needs more input, and must be [fed](Probe::feed).
    Hunger,
    /// The evaluation has reached its answer.
    Answer,
}

/// A stack of terms, each evaluated only when it is asked about. It starts with one.
///
/// A stream program starts out applied to its input. That is `λz. z h t` for a head and a tail, or
/// `λx. λy. y` at the end. Either is a value, so which it is matters only once it is applied.
pub trait Probe {
    /// Pops a term, and starts to evaluate it applied to any `markers`.
    fn ask(&mut self, markers: Option<[Marker; 2]>, watch: &Watch) -> Result<(), Stop>;

    /// Goes on with that evaluation.
    fn advance(&mut self, shows_steps: bool, watch: &Watch) -> Result<Event, Stop>;

    /// After [`Event::Hunger`], gives it the next byte, or the end of the input.
    fn feed(&mut self, byte: Option<u8>, watch: &Watch) -> Result<(), Stop>;

    /// The answer, if that is a marker with arguments.
    fn answer(&self) -> Option<Inert>;

    /// Drops an [`answer`](Self::answer), and pushes its first `count` arguments, with the first on
    /// top.
    fn accept(&mut self, count: usize, watch: &Watch) -> Result<(), Stop>;

    /// The answer as a term, in which markers are free variables.
    fn found(&self, watch: &Watch) -> Result<Term, Stop>;

    /// The counters of all its evaluations.
    fn cost(&self) -> Cost;

    /// The names of the variables that its βs bind.
    fn names(&self) -> &Arc<Names>;

    /// As for a [`Run`](crate::Run).
    fn enriched(&self, _watch: &Watch) -> Result<Option<Term>, Stop> {
        Ok(None)
    }

    /// What has been alive so far, if the engine was asked to look.
    fn survey(&self) -> Option<crate::Survey> {
        None
    }

    /// As for a [`Run`](crate::Run). The nodes of the input come after those of the term.
    fn charges(&self) -> Vec<(Id, Label, u64)> {
        Vec::new()
    }
}
