//! Programs.

use std::sync::Arc;

use gmachine_base::{Diagnostic, Failure, Span, Watch};
use gmachine_calculus::syntax::{self, Library, Linked, Module};
use gmachine_calculus::{Strategy, Term, blc, print};
use gmachine_ccfl::Reporter;

use crate::{Definitions, Engine, Error, Language, Limits, Source};

/// A parsed λ-term or [CCFL](Source::language) program, ready to run any number of times.
///
/// ```
/// use gmachine::{Options, Program};
///
/// let program = Program::parse("def double x = x + x  def main = [double 3, 7]")?;
/// let outcome = program.eval(&Options::default())?;
/// assert_eq!((outcome.cost.beta, outcome.cost.delta), (1, Some(5)));
/// assert_eq!(outcome.result?.as_str(), "[6,7]");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Program {
    pub(crate) source: gmachine_base::Source,
    term: Arc<Term>,
    warnings: Vec<Diagnostic>,
    /// If it has a free variable, the error that names it.
    pub(crate) open: Option<Diagnostic>,
    first_mark: Option<(gmachine_base::Source, Span)>,
    /// With a recursive definition, what it takes to link the other term that the value orders run.
    recursive: Option<(Library, Arc<Module>)>,
    pub(crate) ccfl: Option<Arc<Reporter>>,
    input: Arc<[u8]>,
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
        let watch = Watch::start(limits).beside(definitions.library.bytes());
        source.require(&[Language::Lambda, Language::Ccfl])?;
        if let Some(bits) = &source.bits {
            return Program::of_bits(bits, &source.text, &watch);
        }
        if source.language() != Some(Language::Ccfl) {
            return Program::link(
                source,
                source.parse(&definitions.library, &watch)?,
                &definitions.library,
                &watch,
            );
        }
        if definitions.library.count() > 0 {
            return Err(
                Diagnostic::error("a CCFL program cannot use the definitions of λ-terms").into()
            );
        }
        let source = source.read_as(gmachine_ccfl::is_well_spelled);
        let (term, reporter) = gmachine_ccfl::read(&source, &watch)?;
        let first_mark = reporter.first_mark.map(|span| (source.clone(), span));
        let warnings = reporter.warnings.clone();
        Ok(Program {
            ccfl: Some(Arc::new(reporter)),
            first_mark,
            warnings,
            ..Program::of_term(source, term)
        })
    }

    fn of_term(source: gmachine_base::Source, term: Term) -> Self {
        let (warnings, open, first_mark, recursive, ccfl, input) = Default::default();
        Program { source, term: Arc::new(term), warnings, open, first_mark, recursive, ccfl, input }
    }

    fn of_bits(
        bits: &blc::Bits,
        file: &gmachine_base::Source,
        watch: &Watch,
    ) -> Result<Self, Error> {
        /// A page shows the source, but no page takes a term of more nodes than this.
        const MOST_SHOWN: usize = 2000;
        let blc::Reading { term, rest } = blc::read(bits, file, watch)?;
        let text = if term.size() <= MOST_SHOWN { print(&term, watch)? } else { String::new() };
        let (input, warning) = rest.unzip();
        Ok(Program {
            input: input.unwrap_or_default().into(),
            warnings: warning.into_iter().collect(),
            ..Program::of_term(gmachine_base::Source::new(file.name(), &text), term)
        })
    }

    fn link(
        source: &Source,
        mut module: Module,
        library: &Library,
        watch: &Watch,
    ) -> Result<Self, Error> {
        let (bare, module) = (module.take_linked(library), Arc::new(module));
        let link = || syntax::link(library, &module, Strategy::Need, &watch.beside(module.bytes()));
        let Linked { term, warnings, open, is_recursive, first_mark } =
            bare.map_or_else(link, Ok)?;
        let recursive = is_recursive.then(|| (library.clone(), module));
        Ok(Program {
            warnings,
            open,
            first_mark,
            recursive,
            ..Program::of_term(source.text.clone(), term)
        })
    }

    /// What follows the term in a file of binary lambda calculus. [`run`](Self::run) gives it to the
    /// program before any other input. All else leaves it out, and so it has a warning.
    pub fn input(&self) -> &[u8] {
        &self.input
    }

    /// The engine to use unless another is wanted: `fast`, or for a CCFL program with constraints
    /// the only one that runs it.
    ///
    /// ```
    /// use gmachine::{Options, Program};
    ///
    /// let program = Program::parse("def main = with x, y :: Int in y =:= x + 1 & x =:= 2")?;
    /// let mut options = Options::default();
    /// options.engine = program.default_engine();
    /// let value = program.eval(&options)?.result?;
    /// assert_eq!(value.bindings().collect::<Vec<_>>(), [("x", "2"), ("y", "3")]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn default_engine(&self) -> Engine {
        if self.require_functional().is_ok() { Engine::Fast } else { Engine::Membrane }
    }

    /// What is legal but may not be meant, such as a free variable.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    pub(crate) fn require_closed(&self) -> Result<(), Diagnostic> {
        self.open.clone().map_or(Ok(()), Err)
    }

    pub(crate) fn require_functional(&self) -> Result<(), Diagnostic> {
        self.ccfl.as_ref().and_then(|reporter| reporter.constraint()).map_or(Ok(()), Err)
    }

    /// The same program, but that every strategy runs `term`.
    pub(crate) fn with_term(&self, term: Arc<Term>) -> Program {
        Program { term, recursive: None, ..self.clone() }
    }

    /// The term that call-by-need runs.
    pub(crate) fn linked(&self) -> &Term {
        &self.term
    }

    /// Whether it has a mark, such as `@>`. It then does not run under [`Strategy::Name`].
    pub fn has_marks(&self) -> bool {
        self.first_mark.is_some()
    }

    /// The error for its first mark, if it has one.
    pub(crate) fn refuse_marks(&self, message: &str, help: &str) -> Result<(), Diagnostic> {
        self.first_mark.as_ref().map_or(Ok(()), |(source, span)| {
            Err(Diagnostic::error(message).at(source, *span).with_help(help.to_owned()))
        })
    }

    /// The term that `strategy` runs, and the watch for what follows while that is held.
    pub(crate) fn term(
        &self,
        strategy: Strategy,
        watch: &Watch,
    ) -> Result<(Arc<Term>, Watch), Failure> {
        if strategy == Strategy::Name {
            let help =
                "that token never rewrites the graph; choose another strategy, or remove the marks";
            self.refuse_marks("a mark has no meaning under call-by-name", help)?;
        }
        let sources =
            self.recursive.as_ref().map_or(0, |(library, module)| library.bytes() + module.bytes());
        let watch = watch.beside(self.term.bytes() + sources);
        match &self.recursive {
            Some((library, module)) if strategy.is_by_value() => {
                let term = syntax::link(library, module, strategy, &watch)?.term;
                let watch = watch.beside(term.bytes());
                Ok((Arc::new(term), watch))
            }
            _ => Ok((Arc::clone(&self.term), watch)),
        }
    }
}

impl Definitions {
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
        let watch = Watch::start(limits).beside(self.library.bytes());
        if source.bits.is_some() {
            return Program::new(source, self, limits).map(Some);
        }
        source.require(&[Language::Lambda])?;
        let mut module = source.parse(&self.library, &watch)?;
        let term = module.take_term();
        if module.has_definitions() {
            self.library.add(&Arc::new(module));
        }
        term.map(|term| Program::link(source, term, &self.library, &watch)).transpose()
    }
}
