//! Text to a tree.

mod lexer;
mod parser;
mod tree;

pub use lexer::{is_well_spelled, looks_like_ccfl, token_at};
pub use parser::parse;
pub use tree::*;
