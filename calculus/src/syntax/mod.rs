//! The term language: text is [parsed](parse) to a [`Module`], and modules are [linked](link) to a term.

mod hints;
mod lexer;
mod library;
mod linker;
mod module;
mod parser;
mod prelude;

pub use lexer::{is_blank, is_unfinished, is_well_spelled};
pub use library::Library;
pub use linker::{LARGEST_NUMERAL, Linked, link};
pub use module::Module;
pub use parser::parse;
pub use prelude::prelude;
