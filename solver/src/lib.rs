//! Constraints on 32-bit integers, for chapter 6 of Hofstedt's CCFL report.
//!
//! A [`Store`] is told constraints, is asked whether one follows, and searches for solutions. It keeps
//! what it was told, and has the Pumpkin solver narrow the domains (`model`). A search is Pumpkin's
//! too, on a copy of the model (`search`), so that it leaves the store as it was.
//!
//! Pumpkin's own arithmetic wraps at 32 bits, and cannot be stopped while it narrows. So it gets only
//! the relations whose numbers are small. The others go to a propagator of ours (`wide`), which
//! reasons on 128-bit `interval`s. Another (`gaps`) is for the long gaps in a domain.
//!
//! This crate is internal and may change in any release. The public library is `gmachine`.

mod gaps;
mod interval;
mod model;
mod polynomial;
mod search;
mod set;
mod store;
mod wide;

pub use polynomial::{Polynomial, Relation, Variable};
pub use search::{Found, Goal};
pub use set::Set;
pub use store::{Constraint, Store};
