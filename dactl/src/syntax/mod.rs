//! Text to modules, by the paper's Appendix.

mod lexer;
mod parser;
mod terms;
mod tree;

pub use lexer::{is_well_spelled, looks_like_dactl};
pub use parser::parse;
pub use tree::*;
