//! The machine of Muroya and Ghica's "Efficient implementation of evaluation strategies via
//! token-guided graph rewriting", to the letter. It knows no term.
//!
//! This crate is internal and may change in any release. The public library is `gmachine`.

pub mod graph;
