//! The four evaluation strategies.

use std::fmt;
use std::str::FromStr;

use gmachine_base::Diagnostic;

use crate::{Application, Mark};

/// When an argument is evaluated, and how often.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Strategy {
    /// Call-by-need: at its first use, if any.
    #[default]
    Need,
    /// Call-by-name: at every use.
    Name,
    /// Call-by-value, left to right: before the call, after the function.
    ValueLr,
    /// Call-by-value, right to left: before the call and before the function.
    ValueRl,
}

impl Strategy {
    /// Every strategy.
    pub const ALL: &[Strategy] = &[Self::Need, Self::Name, Self::ValueLr, Self::ValueRl];

    /// The word for it on the command line, such as `value-lr`.
    pub fn name(self) -> &'static str {
        match self {
            Strategy::Need => "need",
            Strategy::Name => "name",
            Strategy::ValueLr => "value-lr",
            Strategy::ValueRl => "value-rl",
        }
    }

    #[doc(hidden)]
    pub fn application(self, mark: Mark) -> Application {
        mark.unwrap_or(match self {
            Strategy::Need | Strategy::Name => Application::Need,
            Strategy::ValueLr => Application::LeftToRight,
            Strategy::ValueRl => Application::RightToLeft,
        })
    }

    /// Whether arguments are evaluated before the call.
    pub fn is_by_value(self) -> bool {
        matches!(self, Strategy::ValueLr | Strategy::ValueRl)
    }
}

impl fmt::Display for Strategy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Strategy {
    type Err = Diagnostic;

    fn from_str(text: &str) -> Result<Self, Diagnostic> {
        if matches!(text, "normal" | "applicative" | "normal-order" | "applicative-order") {
            return Err(Diagnostic::error(
                "this is an order of reduction: `--normalize` gives the normal form, and `gmachine reduce --order` shows the steps",
            ));
        }
        let name = if text == "value" { "value-lr" } else { text };
        let found = Strategy::ALL.iter().find(|strategy| strategy.name() == name);
        found.copied().ok_or_else(|| {
            Diagnostic::error("the strategies are need, name, value-lr (or value) and value-rl")
        })
    }
}
