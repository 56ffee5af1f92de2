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

use crate::rewriting::Guarded;
pub use crate::rewriting::{Options, Outcome, Step};
use crate::{Error, Language, Limits, Source, explore};

/// A checked program, ready to run any number of times.
#[derive(Clone)]
pub struct Program {
    compiled: Arc<gmachine_lmntal::Program>,
    functions: Vec<Function>,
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
        source.require(&[Language::Lmntal])?;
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

    /// The text of each rule of the top level, without its period.
    pub fn rules(&self) -> Vec<String> {
        self.compiled.top_rules().map(str::to_owned).collect()
    }

    /// Whether it makes an atom of SLIM's library, such as `io.print`, for which it has no rule.
    /// It then runs only if a function of that name is [registered](Self::register).
    pub fn needs(&self, name: &str) -> bool {
        self.compiled.needs(name)
    }

    /// Runs it to the end, or to a limit.
    pub fn run(&self, options: &Options) -> Result<Outcome, Error> {
        match self.start(options) {
            Err(Error::Stopped(stop)) => Ok(Outcome::new(Err(stop), 0)),
            started => started?.finish(),
        }
    }

    /// Follows [every run](crate::explore) at once. An error is in a property, or says why the program
    /// cannot be searched. A registered function may be called any number of times, from any thread.
    pub fn explore(&self, options: &explore::Options) -> Result<explore::Outcome, Error> {
        Ok(gmachine_lmntal::explore::explore(&self.compiled, &self.functions, options)?)
    }

    /// Builds the starting process, to be rewritten step by step. The clock of the timeout starts now.
    /// It fails if the program names a module that neither it nor a registered function supplies.
    pub fn start(&self, options: &Options) -> Result<Run, Error> {
        let watch = Watch::start(&options.limits);
        let runtime =
            Runtime::new(Arc::clone(&self.compiled), &self.functions, options.seed, &watch)?;
        Ok(Run(Guarded::new(runtime.with_limit(watch.max_steps()), options, watch)))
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
pub struct Run(Guarded<Runtime>);

impl Run {
    /// The process as it stands.
    pub fn process(&self) -> Cell<'_> {
        self.0.runtime.process()
    }

    /// The process as text. Unlike printing [`process`](Self::process), it keeps to the limits,
    /// and a run that has met one has no text.
    pub fn text(&mut self) -> Option<String> {
        self.0.attempt(|runtime, watch| {
            Ok(runtime.process().print(&watch.beside(runtime.bytes()))?)
        })
    }

    /// The rewrites so far.
    pub fn rewrites(&self) -> u64 {
        self.0.runtime.rewrites()
    }

    /// Makes the rewrites that remain. A division by zero, or a function that fails, is a
    /// [`Stop::Fault`](crate::Stop::Fault).
    pub fn finish(&mut self) -> Result<Outcome, Error> {
        self.0.attempt(|runtime, watch| Ok(runtime.finish(watch)?));
        let text = match self.0.draws {
            true => self.0.attempt(|runtime, watch| {
                Ok(runtime.process().dot(&watch.beside(runtime.bytes()))?)
            }),
            false => self.text(),
        };
        Ok(self.0.outcome(text, self.rewrites()))
    }
}

/// Ends with the run, at a limit, or at an error. [`Run::finish`] then says which.
impl Iterator for Run {
    type Item = Step;

    fn next(&mut self) -> Option<Step> {
        let rewrite = self.0.attempt(|runtime, watch| {
            let rewrite = runtime.step(watch)?;
            watch.report(runtime.rewrites(), 0, runtime.rewrites())?;
            Ok(rewrite)
        })??;
        Some(Step {
            rule: self.0.runtime.name(rewrite).map(str::to_owned),
            line: self.0.runtime.line(rewrite),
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
