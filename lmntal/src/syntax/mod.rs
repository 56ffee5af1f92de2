//! Parses LMNtal text into a [`Tree`].
//!
//! The `lexer` cuts the text into lexemes, and the `parser` builds the `tree` from them, by the
//! precedences in `operator`. Operators and lists become ordinary atoms here. Other abbreviations, such
//! as `f(g(X))`, stay as they were written: the compiler expands them, and it also checks the links.
//!
//! `name` holds the names of atoms, and spells them so that the lexer reads them back.

mod lexer;
mod name;
mod operator;
mod parser;
mod tree;

pub use lexer::{is_blank, is_unfinished, is_well_spelled, left_out};
pub use name::{Name, float_bits, float_of};
pub use operator::Operator;
pub use parser::parse;
pub use tree::{Form, NodeId, Tree};
