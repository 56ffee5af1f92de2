//! Parses Dactl text, by the grammar in the paper's Appendix.
//!
//! The `parser` reads modules, declarations and rules, and asks the `lexer` for one lexeme at a time.
//! `terms` reads the terms in them without recursion, so any depth is safe. Patterns and right sides
//! share one kind of term in the `tree`, and the compiler checks which forms may stand where.

mod lexer;
mod parser;
mod terms;
mod tree;

pub use lexer::{is_well_spelled, looks_like_dactl};
pub use parser::parse;
pub use tree::*;
