//! The definitions that come with gmachine.

use std::sync::{Arc, LazyLock};

use gmachine_base::{Source, Watch};

use super::library::Library;
use super::module::Module;
use super::parser::parse;

/// The name that messages give for the prelude, which is not a file.
pub const PRELUDE: &str = "<prelude>";

/// `FIX` and then `DELAY`: each under need and name, then under the value orders.
pub(super) static FIXED_POINTS: LazyLock<Module> = LazyLock::new(|| {
    built_in(
        r"Y = \f. (\x. x x) (\x. f (x x)); Z = \f. (\x. x x) (\x. f (\v. x x v));
          force = \t. t t; expand = \t v. t t v",
    )
});

/// The standard definitions.
pub fn prelude() -> &'static Library {
    static LIBRARY: LazyLock<Library> = LazyLock::new(|| {
        let mut library = Library::default();
        library.add(&Arc::new(built_in(include_str!("prelude.lam"))));
        library
    });
    &LIBRARY
}

fn built_in(text: &str) -> Module {
    parse(&Source::new(PRELUDE, text), &Watch::default()).expect("the tests parse it")
}
