//! Printing how the run of one term ended.

use std::fmt::Display;
use std::sync::atomic::Ordering::Relaxed;

use gmachine::{Cost, Diagnostic, Error, Outcome, Stop, Value};

use crate::output::Output;
use crate::status::Status;

impl Output {
    pub fn answer(&self, answer: &Result<Outcome, Error>) -> Status {
        match answer {
            Ok(outcome) => self.outcome(outcome),
            Err(error) => self.error(error),
        }
    }

    pub fn outcome(&self, outcome: &Outcome) -> Status {
        let status = Status::from(outcome);
        self.settle(status);
        match &outcome.result {
            _ if self.json => self.closing_object(outcome),
            Ok(value) if value.is_empty() => {}
            Ok(value) => {
                self.line(value);
                bindings(value).for_each(|binding| self.line(binding.concat()));
            }
            Err(stop) => self.no_result(stop),
        }
        self.flush();
        if !self.json {
            self.warnings(&outcome.causes);
            self.counters(outcome.result.as_ref().err().copied(), bill(outcome));
        }
        if let (Ok(value), false) = (&outcome.result, self.quiet) {
            self.hints(value);
        }
        status
    }

    /// Reports a program that could not be read or run.
    pub fn error(&self, error: &Error) -> Status {
        let (stop, cause) = match error {
            Error::Stopped(stop) => (*stop, None),
            Error::Invalid(cause) => (Stop::Fault, Some(cause.clone())),
            other => (Stop::Fault, Some(Diagnostic::error(other.to_string()))),
        };
        self.settle(stop.into());
        match &cause {
            _ if self.json => self.closing_object(error),
            Some(cause) => self.no_result(format_args!("error: {}", cause.message())),
            None => self.no_result(stop),
        }
        self.flush();
        match cause {
            _ if self.json => {}
            Some(cause) => self.remark(cause),
            None => {
                let mut nothing = Cost::default();
                (nothing.sigma, nothing.epsilon) = (Some(0), Some(0));
                self.counters(Some(stop), nothing);
            }
        }
        stop.into()
    }

    /// Says why a run stopped, unless its error has been printed, and what it cost.
    pub fn counters(&self, stop: Option<Stop>, cost: impl Display) {
        if let Some(stop) = stop.filter(|&stop| stop != Stop::Fault) {
            self.remark(self.explain(stop));
        }
        if !self.quiet {
            self.remark(cost);
        }
    }

    /// With `--lines`, a term takes a line of output even if it has no result.
    fn no_result(&self, why: impl Display) {
        if self.is_by_line.load(Relaxed) {
            self.line(format_args!("-- {why}"));
        }
    }

    fn hints(&self, value: &Value) {
        if value.data().is_none() && !value.is_normal() && self.is_first_hint() {
            self.remark(
                "hint: the result still holds a redex; --normalize goes on to the normal form",
            );
        }
        if value.bindings().any(|(name, _)| value.is_open(name)) {
            self.remark(
                "hint: some variables are open; only `labeling` proves that there is a solution",
            );
        }
    }
}

/// What a run cost, and what it cost to decode its result.
pub fn bill(Outcome { cost, decoding, .. }: &Outcome) -> String {
    decoding.map_or(cost.to_string(), |decoding| format!("{cost}; decoding {decoding}"))
}

/// The variables of a CCFL program's `main`, each as the pieces of `x = 1` or `y in 1..3`.
pub fn bindings(value: &Value) -> impl Iterator<Item = [&str; 3]> {
    value
        .bindings()
        .map(|(name, text)| [name, if value.is_open(name) { " in " } else { " = " }, text])
}
