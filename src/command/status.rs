//! The exit statuses.

use gmachine::{Outcome, Stop};

/// Of several statuses, the command exits with the highest.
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

impl From<&Outcome> for Status {
    fn from(outcome: &Outcome) -> Status {
        outcome.result.as_ref().map_or_else(|stop| Status::from(*stop), |_| Status::Value)
    }
}
