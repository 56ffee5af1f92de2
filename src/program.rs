//! Programs, and the definitions that they may draw on.

use std::sync::Arc;

use gmachine_base::{Diagnostic, Failure, Watch};
use gmachine_calculus::syntax::{self, Linked, Module};
use gmachine_calculus::{Strategy, Term};

use crate::{Error, Limits, Options, Outcome, Run, Source};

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
    modules: Vec<Arc<Module>>,
}

impl Definitions {
    /// The standard combinators, booleans, pairs, numerals and lists.
    pub fn prelude() -> Self {
        Definitions { modules: vec![Arc::clone(syntax::prelude())] }
    }

    /// Adds the definitions of `source`, which may use and hide earlier ones. Its term is left out.
    pub fn load(&mut self, source: &Source, limits: &Limits) -> Result<(), Error> {
        let module = syntax::parse(&source.text, &Watch::start(limits).beside(self.bytes()))?;
        self.modules.push(Arc::new(module));
        Ok(())
    }

    fn bytes(&self) -> usize {
        self.modules.iter().map(|module| module.bytes()).sum()
    }
}

/// A parsed program, ready to run any number of times.
#[derive(Clone, Debug)]
pub struct Program {
    term: Arc<Term>,
    warnings: Vec<Diagnostic>,
    /// If it has a free variable, the error that names it.
    pub(crate) open: Option<Diagnostic>,
    /// With a recursive definition, what it takes to link the other term that the value orders run.
    recursive: Option<(Definitions, Arc<Module>)>,
}

impl Program {
    /// Reads a program that stands alone, under the default limits.
    ///
    /// ```
    /// use gmachine::{Error, Program};
    ///
    /// let Err(Error::Invalid(error)) = Program::parse(r"(\x. x))") else { panic!() };
    /// assert_eq!((error.line(), error.column()), (Some(1), Some(8)));
    /// ```
    pub fn parse(text: &str) -> Result<Self, Error> {
        Program::new(&Source::new("<text>", text), &Definitions::default(), &Limits::default())
    }

    /// Reads a program that may use `definitions`.
    pub fn new(source: &Source, definitions: &Definitions, limits: &Limits) -> Result<Self, Error> {
        let watch = Watch::start(limits).beside(definitions.bytes());
        let module = syntax::parse(&source.text, &watch)?;
        let Linked { term, warnings, open, is_recursive } = syntax::link(
            &definitions.modules,
            &module,
            Strategy::Need,
            &watch.beside(module.bytes()),
        )?;
        let recursive = is_recursive.then(|| (definitions.clone(), Arc::new(module)));
        Ok(Program { term: Arc::new(term), warnings, open, recursive })
    }

    /// What is legal but may not be meant, such as a free variable.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// Runs it to the end, or to a limit.
    ///
    /// ```
    /// use gmachine::{Options, Program, Stop};
    ///
    /// let mut options = Options::default();
    /// options.limits.max_steps = Some(1000);
    /// let outcome = Program::parse(r"(\x. x x) (\x. x x)")?.eval(&options)?;
    /// assert_eq!((outcome.result, outcome.cost.beta), (Err(Stop::StepLimit), 1000));
    /// # Ok::<(), gmachine::Error>(())
    /// ```
    pub fn eval(&self, options: &Options) -> Result<Outcome, Error> {
        self.start(options)?.finish()
    }

    /// Starts a run that can be walked step by step. The clock of its timeout starts now.
    pub fn start(&self, options: &Options) -> Result<Run, Error> {
        Run::start(self, options)
    }

    /// The term that `strategy` runs, and the watch for what follows while that is held.
    pub(crate) fn term(
        &self,
        strategy: Strategy,
        watch: &Watch,
    ) -> Result<(Arc<Term>, Watch), Failure> {
        let sources = self
            .recursive
            .as_ref()
            .map_or(0, |(definitions, module)| definitions.bytes() + module.bytes());
        let watch = watch.beside(self.term.bytes() + sources);
        match &self.recursive {
            Some((definitions, module)) if strategy.is_by_value() => {
                let term = syntax::link(&definitions.modules, module, strategy, &watch)?.term;
                let watch = watch.beside(term.bytes());
                Ok((Arc::new(term), watch))
            }
            _ => Ok((Arc::clone(&self.term), watch)),
        }
    }
}
