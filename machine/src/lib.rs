//! The machine of Muroya and Ghica's "Efficient implementation of evaluation strategies via
//! token-guided graph rewriting", twice: [`graph`] follows the paper to the letter, and [`fast`]
//! is tuned. Neither knows a term.
//!
//! This crate is internal and may change in any release. The public library is `gmachine`.

pub mod fast;
pub mod graph;
