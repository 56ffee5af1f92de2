//! The five orders of reduction.

use std::fmt;
use std::str::FromStr;

use gmachine_base::{Diagnostic, quoted};

/// Which redex is contracted next, and so where a reduction ends.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Order {
    /// The leftmost outermost redex, to the normal form.
    #[default]
    Normal,
    /// In the function until it is normal, then in the argument, then the application.
    Applicative,
    /// As `Normal`, to the head normal form.
    Head,
    /// As `Normal`, but never under a λ or in an argument: to the weak head normal form.
    Name,
    /// As `Applicative`, but never under a λ: to the weak normal form.
    Value,
}

impl Order {
    /// Every order.
    pub const ALL: &[Order] =
        &[Order::Normal, Order::Applicative, Order::Head, Order::Name, Order::Value];

    /// Its word on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Order::Normal => "normal",
            Order::Applicative => "applicative",
            Order::Head => "head",
            Order::Name => "name",
            Order::Value => "value",
        }
    }

    /// What it ends at, such as `head normal form`.
    pub fn goal(self) -> &'static str {
        match self {
            Order::Normal | Order::Applicative => "normal form",
            Order::Head => "head normal form",
            Order::Name => "weak head normal form",
            Order::Value => "weak normal form",
        }
    }

    pub(super) fn is_innermost(self) -> bool {
        matches!(self, Order::Applicative | Order::Value)
    }

    pub(super) fn enters_lambdas(self) -> bool {
        !matches!(self, Order::Name | Order::Value)
    }

    pub(super) fn enters_arguments(self) -> bool {
        !matches!(self, Order::Head | Order::Name)
    }
}

impl fmt::Display for Order {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Order {
    type Err = Diagnostic;

    fn from_str(text: &str) -> Result<Self, Diagnostic> {
        Order::ALL.iter().copied().find(|order| order.name() == text).ok_or_else(|| {
            let text = quoted(text);
            Diagnostic::error(format!(
                "{text} is no order; the orders are normal, applicative, head, name and value"
            ))
        })
    }
}
