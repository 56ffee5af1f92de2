//! Text to a tree.

mod lexer;
mod parser;
mod tree;

pub use lexer::{Lexeme, is_well_spelled, lexeme_at, looks_like_ccfl};
pub use parser::{Reading, parse};
pub use tree::*;
