//! Parses a program into a [`Tree`].
//!
//! `lexer` has no state: it gives the lexeme at any byte offset. So the parser can look ahead as far as
//! it likes, and a message can find a lexeme again from its offset alone. `parser` builds the tree,
//! whose types are in `tree`. Short forms such as `if`, lists and sections are expanded as they are
//! read, so the later passes never see them.

mod lexer;
mod parser;
mod tree;

pub use lexer::{Lexeme, is_well_spelled, lexeme_at, looks_like_ccfl};
pub use parser::{Reading, parse};
pub use tree::*;
