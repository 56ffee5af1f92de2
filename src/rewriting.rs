//! What the runs of LMNtal and Dactl have in common.

use gmachine_base::Watch;
use gmachine_dactl::Parallelism;

use crate::{Diagnostic, Error, Limits, Stop};

/// How to run a program.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// Choose among the possible rewrites at random, repeatably. Without it, the first rule that
    /// matches is the one that fires.
    pub seed: Option<u64>,
    /// Give the result in Graphviz's DOT language, in place of text.
    pub draw: bool,
    /// When to give up. A step, and a unit of work, is a rewrite.
    pub limits: Limits,
}

/// How a run ended.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Outcome {
    /// The final graph without its rules, as text; or why there is none.
    pub result: Result<String, Stop>,
    /// How many rewrites were made. LMNtal's arithmetic is not counted, and Dactl's is.
    pub rewrites: u64,
    /// For a Dactl run with no seed, its generations.
    pub parallelism: Option<Parallelism>,
    /// The error of a [`Stop::Fault`], or what waits on what in a [`Stop::Suspended`].
    pub causes: Vec<Diagnostic>,
    /// What looks like a slip in a result, such as a Dactl operation that never ran.
    pub warnings: Vec<Diagnostic>,
}

/// A rewrite that a run made.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Step {
    /// The name of the rule or function, if it has one. In Dactl, the symbol that was rewritten.
    pub rule: Option<String>,
    /// The line on which the rule starts.
    pub line: Option<usize>,
}

impl Outcome {
    pub(crate) fn new(result: Result<String, Stop>, rewrites: u64) -> Self {
        Outcome { result, rewrites, parallelism: None, causes: Vec::new(), warnings: Vec::new() }
    }
}

/// The outcome of a program that met a limit before its first rewrite.
impl From<Stop> for Outcome {
    fn from(stop: Stop) -> Self {
        Outcome::new(Err(stop), 0)
    }
}

/// A runtime, until it first fails.
pub(crate) struct Guarded<R> {
    pub runtime: R,
    pub draws: bool,
    watch: Watch,
    failure: Option<Error>,
}

impl<R> Guarded<R> {
    pub fn new(runtime: R, options: &Options, watch: Watch) -> Self {
        Guarded { runtime, draws: options.draw, watch, failure: None }
    }

    /// Does `action` if the run is still going, and ends the run if that fails.
    pub fn attempt<T>(
        &mut self,
        action: impl FnOnce(&mut R, &Watch) -> Result<T, Error>,
    ) -> Option<T> {
        if self.failure.is_some() {
            return None;
        }
        action(&mut self.runtime, &self.watch).map_err(|error| self.failure = Some(error)).ok()
    }

    /// The outcome, where `text` is what the last attempt gave.
    pub fn outcome(&self, text: Option<String>, rewrites: u64) -> Outcome {
        match &self.failure {
            Some(Error::Stopped(stop)) => Outcome::new(Err(*stop), rewrites),
            Some(Error::Invalid(cause)) => {
                Outcome { causes: vec![cause.clone()], ..Outcome::new(Err(Stop::Fault), rewrites) }
            }
            None => Outcome::new(Ok(text.unwrap_or_default()), rewrites),
        }
    }
}
