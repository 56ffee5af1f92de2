//! Strategies as membranes, after Petra Hofstedt's "Realizing evaluation strategies by hierarchical
//! graph rewriting" and her report on CCFL.
//!
//! A program is the control rules of its strategy, which are the files in `rules/`, then three
//! rules for each λ, then the term. One of the three applies the λ, and its firing is a β.
//! In a term with marks a λ has a fourth, which tells a strict application that it is a value.

mod ccfl;
mod common;
mod innermost;
mod outermost;
mod program;
mod run;
mod side;

use gmachine_calculus::Strategy;

use crate::Scheme;
pub use program::compile;
pub use run::MembraneRun;

impl Scheme {
    fn control_rules(self) -> &'static [&'static str] {
        const HEAP: &str = include_str!("rules/heap.lmn");
        const OUTERMOST: &str = include_str!("rules/outermost.lmn");
        const NEED: &str = include_str!("rules/need.lmn");
        match self {
            Scheme::Sequential(Strategy::Name) => {
                &[HEAP, OUTERMOST, include_str!("rules/name.lmn")]
            }
            Scheme::Sequential(Strategy::Need) => &[HEAP, OUTERMOST, NEED],
            Scheme::Mixed(_) => &[HEAP, OUTERMOST, NEED, include_str!("rules/marks.lmn")],
            _ => &[HEAP, include_str!("rules/value.lmn")],
        }
    }
}
