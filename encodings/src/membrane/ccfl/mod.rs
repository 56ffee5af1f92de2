//! CCFL by the same scheme: the same heap, the same rules A to D, and one firing for each β.
//!
//! Besides each λ, each definition, `case` and delayed term is lifted to an atom with rules of its
//! own. Data, operators, logic variables and unification have general rules, in `rules/ccfl/`.

mod body;
mod ending;
mod innermost;
mod outermost;
mod outline;
mod program;

use gmachine_calculus::Strategy;

pub use ending::{impasse, result};
pub use outline::Outline;
pub use program::write;

pub fn control_rules(strategy: Strategy, has_constraints: bool) -> Vec<&'static str> {
    const OUTERMOST: &str = include_str!("../rules/ccfl/outermost.lmn");
    let own = match strategy {
        Strategy::Need => [OUTERMOST, include_str!("../rules/ccfl/need.lmn")],
        Strategy::Name => [OUTERMOST, include_str!("../rules/ccfl/name.lmn")],
        _ => [include_str!("../rules/value.lmn"), include_str!("../rules/ccfl/innermost.lmn")],
    };
    let mut rules =
        vec![include_str!("../rules/heap.lmn"), include_str!("../rules/ccfl/values.lmn")];
    rules.extend(own);
    if strategy != Strategy::Name {
        rules.push(include_str!("../rules/ccfl/remember.lmn"));
    }
    if has_constraints {
        rules.push(include_str!("../rules/ccfl/constraints.lmn"));
        rules.extend((!strategy.is_by_value()).then_some(include_str!("../rules/ccfl/cancel.lmn")));
    }
    rules
}
