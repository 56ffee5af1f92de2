//! The definitions that programs may draw on.

use std::collections::HashSet;
use std::sync::Arc;

use gmachine_base::Watch;
use gmachine_calculus::syntax::{self, Module};

use crate::{Error, Language, Limits, Program, Source};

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
    pub(crate) modules: Vec<Arc<Module>>,
}

impl Definitions {
    /// The standard combinators, booleans, pairs, numerals and lists.
    pub fn prelude() -> Self {
        Definitions { modules: vec![Arc::clone(syntax::prelude())] }
    }

    /// Adds the definitions of `source`, which may use and hide earlier ones. Its term is left out.
    pub fn load(&mut self, source: &Source, limits: &Limits) -> Result<(), Error> {
        source.require(&[Language::Lambda])?;
        let module = syntax::parse(&source.text, &Watch::start(limits).beside(self.bytes()))?;
        self.modules.push(Arc::new(module));
        Ok(())
    }

    /// Takes what is typed at a prompt: adds its definitions, and gives its term if it has one. Unlike
    /// a file's, those definitions are bound only if the term reaches them.
    ///
    /// ```
    /// use gmachine::{Definitions, Limits, Options, Source};
    ///
    /// let (mut definitions, limits) = (Definitions::default(), Limits::default());
    /// assert!(definitions.enter(&Source::new("line", r"i = \x. x"), &limits)?.is_none());
    /// let program = definitions.enter(&Source::new("line", r"unused = i; i i"), &limits)?.unwrap();
    /// assert_eq!(program.eval(&Options::default())?.cost.beta, 2);
    /// assert_eq!(definitions.iter().next(), Some(("unused", "unused = i")));
    /// # Ok::<(), gmachine::Error>(())
    /// ```
    pub fn enter(&mut self, source: &Source, limits: &Limits) -> Result<Option<Program>, Error> {
        let watch = Watch::start(limits).beside(self.bytes());
        source.require(&[Language::Lambda])?;
        let mut module = syntax::parse(&source.text, &watch)?;
        let term = module.take_term();
        if module.definitions().next().is_some() {
            self.modules.push(Arc::new(module));
        }
        term.map(|term| Program::link(source, term, self, &watch)).transpose()
    }

    /// The name and the text of each definition that no later one hides, the latest first.
    pub fn iter(&self) -> impl Iterator<Item = (&str, &str)> {
        let mut seen = HashSet::new();
        let all = self.modules.iter().rev().flat_map(|module| module.definitions().rev());
        all.filter(move |(name, _)| seen.insert(*name))
    }

    pub(crate) fn bytes(&self) -> usize {
        self.modules.iter().map(|module| module.bytes()).sum()
    }
}
