//! The two ways in which work ends without an answer.

use std::fmt;

use crate::Diagnostic;

/// Why a run stopped before it had a result.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Stop {
    /// The next step would have passed the limit on steps, or the one on work.
    StepLimit,
    /// The run needed more memory than it may have.
    MemoryLimit,
    /// The time ran out.
    TimeLimit,
    /// The run was interrupted, as by Ctrl-C.
    Interrupted,
    /// The program met a run-time error, such as a division by zero.
    Fault,
    /// A constraint failed.
    Failed,
    /// The program is unfinished, and nothing in it can move.
    Suspended,
}

impl Stop {
    /// The word for this in JSON output, such as `step-limit`.
    pub fn name(self) -> &'static str {
        match self {
            Stop::StepLimit => "step-limit",
            Stop::MemoryLimit => "memory-limit",
            Stop::TimeLimit => "time-limit",
            Stop::Interrupted => "interrupted",
            Stop::Fault => "error",
            Stop::Failed => "failed",
            Stop::Suspended => "suspended",
        }
    }

    /// Whether the run was cut short, and did not come to an end of its own.
    pub fn is_limit(self) -> bool {
        !matches!(self, Stop::Fault | Stop::Failed | Stop::Suspended)
    }
}

impl fmt::Display for Stop {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Stop::StepLimit => "stopped at the step limit",
            Stop::MemoryLimit => "stopped at the memory limit",
            Stop::TimeLimit => "stopped at the time limit",
            Stop::Interrupted => "interrupted",
            Stop::Fault => "stopped by an error",
            Stop::Failed => "failed",
            Stop::Suspended => "suspended",
        })
    }
}

impl std::error::Error for Stop {}

/// Why a phase that looks at the user's input gave no answer.
#[derive(Clone, Debug)]
pub enum Failure {
    /// The input is at fault.
    Invalid(Diagnostic),
    /// A limit was reached first.
    Stopped(Stop),
}

impl From<Diagnostic> for Failure {
    fn from(diagnostic: Diagnostic) -> Self {
        Failure::Invalid(diagnostic)
    }
}

impl From<Stop> for Failure {
    fn from(stop: Stop) -> Self {
        Failure::Stopped(stop)
    }
}
