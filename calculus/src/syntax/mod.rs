//! The term language: text is [parsed](parse) to a [`Module`], and modules are [linked](link) to a term.

mod dialect;
mod hints;
mod latex;
mod lexer;
mod library;
mod linker;
mod module;
mod notation;
mod outline;
mod parser;
mod prelude;
mod readings;

pub use library::Library;
pub use linker::{LARGEST_NUMERAL, Linked, link};
pub use module::Module;
pub use notation::Notation;
pub use outline::{has_only_definitions, is_blank, is_unfinished, is_well_spelled};
pub use parser::{parse, parse_in};
pub use prelude::{PRELUDE, prelude};
