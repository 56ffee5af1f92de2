//! Linear temporal logic, after Vardi and Wolper's "An Automata-Theoretic Approach to Automatic
//! Program Verification".
//!
//! A `formula` is negated, and becomes an `automaton` that accepts the runs that violate it. A `lasso`
//! in the product of that and the states is such a run: a path, and then a cycle for ever.

mod automaton;
mod formula;
mod lasso;

pub use formula::Formula;
pub use lasso::{Lasso, find_violation};
