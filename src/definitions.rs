//! The definitions that programs may draw on.

use std::sync::Arc;

use gmachine_base::Watch;
use gmachine_calculus::syntax::{self, Library};

use crate::{Diagnostic, Error, Language, Limits, Source};

/// Definitions for programs to use. Only those that a program reaches are bound, and so counted.
///
/// ```
/// use gmachine::{Definitions, Limits, Options, Program, Source};
///
/// let (mut definitions, limits) = (Definitions::prelude(), Limits::default());
/// definitions.load(&Source::new("mine.lam", r"square = \n. mul n n"), &limits)?;
/// let program = Program::new(&Source::new("main.lam", "square 7"), &definitions, &limits)?;
///
/// let mut options = Options::default();
/// options.decode = Some("nat".parse()?);
/// assert_eq!(program.eval(&options)?.result?.as_str(), "49");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Definitions {
    pub(crate) library: Library,
}

impl Definitions {
    /// The standard combinators, booleans, pairs, numerals and lists.
    pub fn prelude() -> Self {
        Definitions { library: syntax::prelude().clone() }
    }

    /// Adds the definitions of `source`, which may use and hide earlier ones. Its term is left out.
    pub fn load(&mut self, source: &Source, limits: &Limits) -> Result<(), Error> {
        source.require(&[Language::Lambda])?;
        if source.bits.is_some() {
            let message = format!(
                "`{}` is binary lambda calculus, which defines no names",
                source.text.name()
            );
            return Err(Diagnostic::error(message).into());
        }
        let module =
            source.parse(&self.library, &Watch::start(limits).beside(self.library.bytes()))?;
        self.library.add(&Arc::new(module));
        Ok(())
    }

    /// The name and the text of each definition that no later one hides, the latest first.
    pub fn iter(&self) -> impl Iterator<Item = (&str, &str)> {
        self.library.visible(self.library.count())
    }
}
