//! What there is to say of one term.

use std::fmt;

use gmachine::dactl::Parallelism;
use gmachine::{Cost, Diagnostic, Error, Outcome, Stop, Token, Value, lmntal};
use serde::{Serialize, Serializer};

/// The exit statuses. Of several, the command exits with the highest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    Value = 0,
    Error = 1,
    Stopped = 3,
    Disagreement = 4,
    Interrupted = 130,
}

impl From<Stop> for Status {
    fn from(stop: Stop) -> Status {
        match stop {
            Stop::Interrupted => Status::Interrupted,
            Stop::Fault | Stop::Failed => Status::Error,
            _ => Status::Stopped,
        }
    }
}

/// What a run cost, and what it cost to decode its result.
#[derive(Clone, Copy, Default)]
pub struct Bill {
    pub cost: Cost,
    pub decoding: Option<Cost>,
}

impl From<Cost> for Bill {
    fn from(cost: Cost) -> Self {
        Bill { cost, decoding: None }
    }
}

impl fmt::Display for Bill {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.cost)?;
        self.decoding.map_or(Ok(()), |cost| write!(f, "; decoding {cost}"))
    }
}

/// The text of a result.
pub enum Printout {
    Spelled(String),
    /// It goes from the term straight to the output.
    Streamed(Value),
}

impl Printout {
    pub fn as_str(&self) -> &str {
        match self {
            Printout::Spelled(text) => text,
            Printout::Streamed(value) => value.as_str(),
        }
    }
}

impl fmt::Display for Printout {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Printout::Spelled(text) => text.fmt(f),
            Printout::Streamed(value) => value.fmt(f),
        }
    }
}

impl Serialize for Printout {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

/// A variable of a CCFL program's `main`. The text of an open one is its finite domain.
#[derive(PartialEq, Eq)]
pub struct Binding {
    pub name: String,
    pub text: String,
    pub is_open: bool,
}

impl Binding {
    pub fn pieces(&self) -> [&str; 3] {
        [&self.name, if self.is_open { " in " } else { " = " }, &self.text]
    }
}

pub enum Answer {
    /// A result.
    Value { text: Printout, bindings: Vec<Binding>, cost: Bill, is_reducible: bool },
    /// A stream program whose output has ended.
    Done(Bill),
    /// A run that met a limit, or was interrupted.
    Stopped(Stop, Bill),
    /// A run that came to an end of its own with no result, and why.
    Ended(Stop, Bill, Vec<Diagnostic>),
    /// A program that could not be run.
    Error(Diagnostic),
}

impl Answer {
    pub fn of_stream(outcome: Outcome) -> Self {
        if outcome.result.is_ok() { Answer::Done(outcome.cost.into()) } else { outcome.into() }
    }

    /// The same with its term let go, for an answer that waits its turn.
    pub fn spelled(mut self) -> Self {
        if let Answer::Value { text, .. } = &mut self {
            *text = Printout::Spelled(text.to_string());
        }
        self
    }

    pub fn bill(&self) -> Option<Bill> {
        match self {
            Answer::Value { cost, .. }
            | Answer::Done(cost)
            | Answer::Stopped(_, cost)
            | Answer::Ended(_, cost, _) => Some(*cost),
            Answer::Error(_) => None,
        }
    }

    pub fn status(&self) -> Status {
        match self {
            Answer::Value { .. } | Answer::Done(_) => Status::Value,
            Answer::Stopped(stop, _) | Answer::Ended(stop, ..) => Status::from(*stop),
            Answer::Error(_) => Status::Error,
        }
    }
}

impl From<Outcome> for Answer {
    fn from(Outcome { result, cost, causes, decoding, .. }: Outcome) -> Self {
        let cost = Bill { cost, decoding };
        match result {
            Ok(value) => {
                let is_reducible = value.data().is_none() && !value.is_normal();
                let binding = |(name, text): (&str, &str)| Binding {
                    name: name.into(),
                    text: text.into(),
                    is_open: value.is_open(name),
                };
                let bindings = value.bindings().map(binding).collect();
                Answer::Value { text: Printout::Streamed(value), bindings, cost, is_reducible }
            }
            Err(stop) if stop.is_limit() => Answer::Stopped(stop, cost),
            Err(stop) => Answer::Ended(stop, cost, causes),
        }
    }
}

impl From<Error> for Answer {
    fn from(error: Error) -> Self {
        match error {
            Error::Stopped(stop) => Answer::Stopped(stop, Cost::new(0, 0, 0).into()),
            Error::Invalid(diagnostic) => Answer::Error(diagnostic),
            other => Answer::Error(Diagnostic::error(other.to_string())),
        }
    }
}

impl From<Result<Outcome, Error>> for Answer {
    fn from(outcome: Result<Outcome, Error>) -> Self {
        outcome.map_or_else(Answer::from, Answer::from)
    }
}

/// What the engine shows of a run between two steps.
pub struct State {
    pub token: Option<Token>,
    pub term: Option<String>,
    pub process: Option<String>,
}

/// How an LMNtal or Dactl program ended, if only by a stop before there was a run.
pub struct End {
    pub result: Result<String, Stop>,
    pub rewrites: u64,
    pub parallelism: Option<Parallelism>,
    pub causes: Vec<Diagnostic>,
}

impl From<lmntal::Outcome> for End {
    fn from(
        lmntal::Outcome { result, rewrites, parallelism, causes, .. }: lmntal::Outcome,
    ) -> Self {
        End { result, rewrites, parallelism, causes }
    }
}
