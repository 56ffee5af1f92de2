//! Text to a tree.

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
