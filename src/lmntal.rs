//! LMNtal: a language of hierarchical graph rewriting.
//!
//! ```
//! use gmachine::lmntal::{Options, Program};
//!
//! let program = Program::parse("n(1), n(2), n(3). n(A), n(B) :- n(A + B).")?;
//! let outcome = program.run(&Options::default())?;
//! assert_eq!((outcome.result?.as_str(), outcome.rewrites), ("n(6).", 2));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

use std::fmt;
use std::sync::Arc;

use gmachine_base::Watch;
pub use gmachine_lmntal::{Atom, Cell, Name};
use gmachine_lmntal::{Function, Runtime};

use crate::{Error, Limits, Source, Stop};

/// A checked program, ready to run any number of times.
#[derive(Clone)]
pub struct Program {
    compiled: Arc<gmachine_lmntal::Program>,
    functions: Vec<Function>,
}

/// How to run a [`Program`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// Choose among the possible rewrites at random, repeatably. Without it, a cell's first rule
    /// that matches is the one that fires.
    pub seed: Option<u64>,
    /// Give the result in Graphviz's DOT language, with cells as clusters, in place of text.
    pub draw: bool,
    /// When to give up. A step, and a unit of work, is a rewrite.
    pub limits: Limits,
}

/// How a run ended.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Outcome {
    /// The final process without its rules, as text that reads back in; or why there is none.
    pub result: Result<String, Stop>,
    /// How many rules and functions were applied. Arithmetic is not counted.
    pub rewrites: u64,
}

/// A rewrite that a [`Run`] made.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Step {
    /// The name of the rule, if it has one, or of the function.
    pub rule: Option<String>,
    /// The line on which the rule starts.
    pub line: Option<usize>,
}

impl Program {
    /// Reads a program under the default limits.
    ///
    /// ```
    /// use gmachine::Error;
    /// use gmachine::lmntal::Program;
    ///
    /// let Err(Error::Invalid(error)) = Program::parse("a(X) :- b.") else { panic!() };
    /// assert_eq!((error.message(), error.column()), ("link `X` has only one end", Some(3)));
    /// ```
    pub fn parse(text: &str) -> Result<Self, Error> {
        Program::new(&Source::new("<text>", text), &Limits::default())
    }

    /// Reads a program, and checks its links and contexts.
    pub fn new(source: &Source, limits: &Limits) -> Result<Self, Error> {
        let source = source.read_as(gmachine_lmntal::is_well_spelled);
        let compiled = gmachine_lmntal::Program::new(&source, &Watch::start(limits))?;
        Ok(Program { compiled: Arc::new(compiled), functions: Vec::new() })
    }

    /// Lets Rust compute the atoms called `name` that have `inputs` links and one more for a result.
    ///
    /// Like arithmetic, it acts in every cell, after the cell's rules, once each input is an atom
    /// with no other link. Each call counts as a rewrite, and an `Err` ends the run with its text.
    /// It replaces any earlier function or arithmetic for the same atoms.
    ///
    /// ```
    /// use gmachine::lmntal::{Name, Options, Program};
    ///
    /// let mut program = Program::parse(r#"size = length("membrane") * 2."#)?;
    /// program.register("length", 1, |inputs| match inputs {
    ///     [Name::String(text)] => Ok(Name::Int(text.len() as i64)),
    ///     _ => Err("it takes a string".into()),
    /// });
    /// assert_eq!(program.run(&Options::default())?.result?, "size(16).");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn register(
        &mut self,
        name: &str,
        inputs: u32,
        function: impl Fn(&[Name]) -> Result<Name, String> + Send + Sync + 'static,
    ) {
        self.functions.push(Function::new(name, inputs, function));
    }

    /// Runs it to the end, or to a limit.
    pub fn run(&self, options: &Options) -> Result<Outcome, Error> {
        match self.start(options) {
            Err(Error::Stopped(stop)) => Ok(Outcome { result: Err(stop), rewrites: 0 }),
            started => started?.finish(),
        }
    }

    /// Builds the starting process, to be rewritten step by step. The clock of the timeout starts now.
    pub fn start(&self, options: &Options) -> Result<Run, Error> {
        let watch = Watch::start(&options.limits);
        let runtime =
            Runtime::new(Arc::clone(&self.compiled), &self.functions, options.seed, &watch)?;
        Ok(Run {
            runtime: runtime.with_limit(watch.max_steps()),
            watch,
            draws: options.draw,
            failure: None,
        })
    }
}

/// A run that is walked rewrite by rewrite. Its process can be looked at, also after a limit.
///
/// ```
/// use gmachine::lmntal::{Options, Program};
///
/// let program = Program::parse("box{n(2)}. open@@ box{$p} :- $p.")?;
/// let mut run = program.start(&Options::default())?;
/// assert_eq!(run.process().cells().next().unwrap().name(), Some("box"));
/// assert_eq!(run.next().unwrap().rule.as_deref(), Some("open"));
///
/// let n = run.process().atoms().find(|atom| atom.symbol() == Some("n")).unwrap();
/// assert_eq!(n.link(0).unwrap().0.name().as_int(), Some(2));
/// assert_eq!(run.next(), None);
/// # Ok::<(), gmachine::Error>(())
/// ```
pub struct Run {
    runtime: Runtime,
    watch: Watch,
    draws: bool,
    failure: Option<Error>,
}

impl Run {
    /// The process as it stands.
    pub fn process(&self) -> Cell<'_> {
        self.runtime.process()
    }

    /// The process as text. Unlike printing [`process`](Self::process), it keeps to the limits,
    /// and a run that has met one has no text.
    pub fn text(&mut self) -> Option<String> {
        self.attempt(|runtime, watch| {
            Ok(runtime.process().print(&watch.beside(runtime.bytes()))?)
        })
    }

    /// The rewrites so far.
    pub fn rewrites(&self) -> u64 {
        self.runtime.rewrites()
    }

    /// Makes the rewrites that remain. It fails on a division by zero, or if a function does.
    pub fn finish(&mut self) -> Result<Outcome, Error> {
        self.attempt(|runtime, watch| Ok(runtime.finish(watch)?));
        let text = match self.draws {
            true => self.attempt(|runtime, watch| {
                Ok(runtime.process().dot(&watch.beside(runtime.bytes()))?)
            }),
            false => self.text(),
        };
        let result = match (text, &self.failure) {
            (_, Some(Error::Stopped(stop))) => Err(*stop),
            (_, Some(error)) => return Err(error.clone()),
            (text, None) => Ok(text.unwrap_or_default()),
        };
        Ok(Outcome { result, rewrites: self.rewrites() })
    }

    /// Does `action` if the run is still going, and ends the run if that fails.
    fn attempt<T>(
        &mut self,
        action: impl FnOnce(&mut Runtime, &Watch) -> Result<T, Error>,
    ) -> Option<T> {
        if self.failure.is_some() {
            return None;
        }
        action(&mut self.runtime, &self.watch).map_err(|error| self.failure = Some(error)).ok()
    }
}

/// Ends with the run, at a limit, or at an error. [`Run::finish`] then says which.
impl Iterator for Run {
    type Item = Step;

    fn next(&mut self) -> Option<Step> {
        let rewrite = self.attempt(|runtime, watch| {
            let rewrite = runtime.step(watch)?;
            watch.report(runtime.rewrites(), 0, runtime.rewrites())?;
            Ok(rewrite)
        })??;
        Some(Step {
            rule: self.runtime.name(rewrite).map(str::to_owned),
            line: self.runtime.line(rewrite),
        })
    }
}

impl fmt::Debug for Program {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Program").field("functions", &self.functions).finish_non_exhaustive()
    }
}

impl fmt::Debug for Run {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Run").field("rewrites", &self.rewrites()).finish_non_exhaustive()
    }
}
