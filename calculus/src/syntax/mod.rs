//! The term language: text is [parsed](parse) to a [`Module`], and modules are [linked](link) to a term.

mod hints;
mod lexer;
mod linker;
mod module;
mod parser;
mod scope;

use std::sync::{Arc, LazyLock};

use gmachine_base::{Source, Watch};

pub use lexer::{is_blank, is_unfinished, is_well_spelled};
pub use linker::{LARGEST_NUMERAL, Linked, link};
pub use module::Module;
pub use parser::parse;

/// The standard definitions.
pub fn prelude() -> &'static Arc<Module> {
    static PRELUDE: LazyLock<Arc<Module>> =
        LazyLock::new(|| Arc::new(built_in(include_str!("prelude.lam"))));
    &PRELUDE
}

fn built_in(text: &str) -> Module {
    parse(&Source::new("<prelude>", text), &Watch::default()).expect("the tests parse it")
}
