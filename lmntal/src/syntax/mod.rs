//! Text to a tree.

mod lexer;
mod operator;
mod parser;
mod tree;

use gmachine_base::{Diagnostic, Source, Span};

pub use lexer::{ESCAPES, is_well_spelled, needs_no_quotes, number_length};
pub use operator::Operator;
pub use parser::parse;
pub use tree::{Form, NodeId, Tree};

/// The error for a feature of other LMNtal systems that this one lacks.
pub fn left_out(feature: &str, source: &Source, span: Span) -> Diagnostic {
    Diagnostic::error(format!("gmachine's LMNtal has no {feature}")).at(source, span)
}
