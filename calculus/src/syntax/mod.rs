//! The term language: text is [parsed](parse) to a [`Module`], and modules are [linked](link) to a
//! term.
//!
//! People paste terms from papers, from LaTeX and from other languages, so one character can mean
//! different things. `dialect` settles that for the whole text first, and the `lexer` then cuts the
//! text into lexemes. The `parser` builds a tree for each definition and for the last term. Names
//! of other definitions are still free in those trees.
//!
//! A [`Library`] says which definition each such name means. The `linker` binds the definitions
//! that the program reaches around its term, and spells out numerals and recursion. It needs the
//! strategy for that, since the value orders take another fixed-point combinator.
//!
//! `hints` and `readings` guess what the user meant, for messages. `outline` answers questions that
//! need only the lexemes, such as whether a line is [unfinished](is_unfinished).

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
pub use linker::{Linked, link};
pub use module::Module;
pub use notation::Notation;
pub use outline::{has_only_definitions, is_blank, is_unfinished, is_well_spelled};
pub use parser::{parse, parse_in};
pub use prelude::{PRELUDE, prelude};
