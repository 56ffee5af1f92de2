//! Constraints on 32-bit integers, for chapter 6 of Hofstedt's CCFL report.
//!
//! A [`Store`] holds variables, each with a *domain*: the values that it may still have.
//! [`Store::tell`] adds a [`Constraint`] and narrows the domains, [`Store::ask`] says whether the
//! domains already decide a constraint, and [`Store::search`] finds solutions. Constraints are written
//! with [`Polynomial`]s and [`Set`]s.
//!
//! # How the parts fit
//!
//! The Pumpkin solver does the narrowing, and `model` translates variables and constraints for it. The
//! `store` also keeps its own list of what it was told. From that list, `search` builds a second model
//! with just the constraints that matter, so a search leaves the store as it was.
//!
//! Pumpkin narrows with *propagators*, one for each constraint. Its own propagators wrap at 32 bits,
//! and cannot be stopped at a limit. So they get only the linear relations whose numbers are small. The
//! other relations go to this crate's propagator `wide`, which reasons on 128-bit `interval`s. Another
//! propagator, `gaps`, skips the long gaps in a domain.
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
