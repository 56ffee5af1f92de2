//! Why there is no outcome.

use std::fmt;

use gmachine_base::{Diagnostic, Failure, Stop};

/// Why a program could not be read or run.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Error {
    /// The input is at fault, or does not suit the options.
    Invalid(Diagnostic),
    /// A limit was reached while reading. One reached in a run is an [`Outcome`](crate::Outcome).
    Stopped(Stop),
}

impl From<Diagnostic> for Error {
    fn from(diagnostic: Diagnostic) -> Self {
        Error::Invalid(diagnostic)
    }
}

impl From<Stop> for Error {
    fn from(stop: Stop) -> Self {
        Error::Stopped(stop)
    }
}

#[doc(hidden)]
impl From<Failure> for Error {
    fn from(failure: Failure) -> Self {
        match failure {
            Failure::Invalid(diagnostic) => Error::Invalid(diagnostic),
            Failure::Stopped(stop) => Error::Stopped(stop),
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Error::Invalid(diagnostic) => diagnostic.fmt(f),
            Error::Stopped(stop) => stop.fmt(f),
        }
    }
}

impl std::error::Error for Error {}
