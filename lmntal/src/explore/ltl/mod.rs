//! Checks formulas of linear temporal logic, after Vardi and Wolper's "An Automata-Theoretic Approach
//! to Automatic Program Verification".
//!
//! `formula` parses a formula and negates it. The `automaton` of the negation accepts exactly the runs
//! that violate the formula. `lasso` pairs the automaton's states with the program's, and searches that
//! product for an accepted run. Such a run is a *lasso*: a path, and then a cycle that repeats for
//! ever.

mod automaton;
mod formula;
mod lasso;

pub use formula::Formula;
pub use lasso::{Lasso, find_violation};
