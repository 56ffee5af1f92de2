//! The forms that a compiled term can take.

use std::fmt;

use gmachine_base::Diagnostic;
use gmachine_calculus::{Application, Mark, Strategy, Term};

/// The order of evaluation that is built into a program.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scheme {
    /// One of the machine's strategies, with its βs in the machine's order.
    Sequential(Strategy),
    /// Call-by-value in which a function and its argument are evaluated side by side.
    Concurrent,
    /// For a term with marks: the rules of need, and more rules for the marks. The strategy applies to
    /// the applications that have no mark.
    Mixed(Strategy),
}

impl Scheme {
    /// Switches to [`Scheme::Mixed`] if the term has marks.
    pub(crate) fn for_term(self, term: &Term) -> Result<Scheme, Diagnostic> {
        match self {
            _ if term.marks().next().is_none() => Ok(self),
            Scheme::Sequential(strategy) | Scheme::Mixed(strategy) => Ok(Scheme::Mixed(strategy)),
            Scheme::Concurrent => {
                let help = "`@`, `@>`, `@<` and `!` each fix an order of evaluation".to_owned();
                Err(Diagnostic::error("a term with marks has no concurrent form").with_help(help))
            }
        }
    }

    pub(crate) fn strategy(self) -> Option<Strategy> {
        match self {
            Scheme::Sequential(strategy) | Scheme::Mixed(strategy) => Some(strategy),
            Scheme::Concurrent => None,
        }
    }

    /// Whether every variable stands for a value.
    pub(crate) fn is_by_value(self) -> bool {
        match self {
            Scheme::Sequential(strategy) => strategy.is_by_value(),
            Scheme::Concurrent => true,
            Scheme::Mixed(_) => false,
        }
    }

    /// The kind of an application with this mark, or `None` if the strategy's ordinary rules evaluate
    /// it.
    pub(crate) fn kind(self, mark: Mark) -> Option<Application> {
        match self {
            Scheme::Mixed(strategy) if mark.is_some() || strategy.is_by_value() => {
                Some(strategy.application(mark))
            }
            _ => None,
        }
    }
}

impl fmt::Display for Scheme {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Scheme::Sequential(strategy) => write!(f, "the strategy {strategy}"),
            Scheme::Mixed(strategy) => write!(f, "the strategy {strategy}, with marks"),
            Scheme::Concurrent => f.write_str("concurrent call-by-value"),
        }
    }
}
