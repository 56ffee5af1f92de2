//! Runs a closed λ-term as a program of a graph-rewriting language, with the strategy built into the
//! program. [`membrane`] compiles to LMNtal, and [`markings`] to Dactl. These are the engines
//! `membrane` and `dactl`. They are far slower than `fast`: they are there to show how a strategy can
//! be encoded, and to check the other engines.
//!
//! Both take the same four steps:
//!
//! 1. `lifting` names each λ and finds its free variables. A λ's value is then a *closure*: a node of
//!    that name, with a link for each free variable.
//! 2. A writer prints the program as text, with one rule that applies each closure. A [`Scheme`] says
//!    which order of evaluation the text is to have.
//! 3. The language's own parser and runtime run that text. `meter` counts the rewrites, and counts a β
//!    whenever a rule applies a closure.
//! 4. `read_back` turns the final graph into a term again.
//!
//! No code here evaluates a term, so the printed program does the same by itself. The one exception is
//! CCFL's finite domains, whose rules call out to a solver.
//!
//! This crate is internal and may change in any release. The public library is `gmachine`.

mod lifting;
pub mod markings;
pub mod membrane;
mod meter;
mod read_back;
mod scheme;

pub use scheme::Scheme;
