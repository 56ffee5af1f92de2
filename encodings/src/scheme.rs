//! The forms that a compiled term can take.

use std::fmt;

use gmachine_calculus::Strategy;

/// The order of evaluation that is built into a program.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scheme {
    /// One of the machine's strategies, with its βs in the machine's order.
    Sequential(Strategy),
    /// Call-by-value in which a function and its argument are evaluated side by side.
    Concurrent,
}

impl Scheme {
    pub(crate) fn is_by_value(self) -> bool {
        !matches!(self, Scheme::Sequential(strategy) if !strategy.is_by_value())
    }
}

impl fmt::Display for Scheme {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Scheme::Sequential(strategy) => write!(f, "the strategy {strategy}"),
            Scheme::Concurrent => f.write_str("concurrent call-by-value"),
        }
    }
}
