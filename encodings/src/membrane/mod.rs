//! Strategies as membranes, after Petra Hofstedt's "Realizing evaluation strategies by hierarchical
//! graph rewriting" and her report on CCFL.
//!
//! An LMNtal rule acts in the cell that holds it, so a membrane between a call and the rules delays
//! that call. Under need and name, the rules are at the top and the inner calls are in cells. Under
//! value, each call has a cell, and the rules are handed outwards as the inner calls finish.
//!
//! A program has three parts. First come the control rules of its strategy, which are the files in
//! `rules/`. Then come three rules for each λ, which free, copy and apply its closure; a firing of the
//! last is a β. In a term with marks a λ has a fourth rule, which tells a strict application that the
//! closure is a value. The term itself comes last.
//!
//! `program` puts these parts together. The body of a rule is written by `outermost` under need and
//! name, and by `innermost` under value; both get their links from a `side::Side`. A term with
//! primitives goes to `ccfl` instead. `run` steps the LMNtal runtime through the program, and reads the
//! result back.
//!
//! Throughout, a *user* of a heap cell is a link to a `+` atom in that cell. `rules/heap.lmn` says why.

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
