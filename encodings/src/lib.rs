//! A closed λ-term as a program of a graph-rewriting language, with the strategy in the program.
//!
//! The term is λ-lifted, the language's own runtime runs it, and the result is read back from the
//! final graph. No code here takes part in the evaluation.
//!
//! This crate is internal and may change in any release. The public library is `gmachine`.

mod lifting;
pub mod markings;
pub mod membrane;
mod meter;
mod read_back;
mod scheme;

pub use scheme::Scheme;
