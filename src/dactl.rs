//! Dactl: a language of graph rewriting that is steered by marks on nodes and arcs.
//!
//! ```
//! use gmachine::dactl::{Options, Program};
//!
//! let program = Program::parse(
//!     "MODULE Sum; IMPORTS Arithmetic; RULE INITIAL => #IAdd[2 ^*IMul[3 4]]; ENDMODULE Sum;",
//! )?;
//! let outcome = program.run(&Options::default())?;
//! assert_eq!((outcome.result?.as_str(), outcome.rewrites), ("14", 3));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

use std::fmt;
use std::sync::Arc;

use gmachine_base::Watch;
pub use gmachine_dactl::Parallelism;
use gmachine_dactl::{Findings, Rewrite, Runtime};

use crate::rewriting::Guarded;
pub use crate::rewriting::{Options, Outcome, Step};
use crate::{Error, Language, Limits, Source, Stop};

/// A checked program, ready to run any number of times.
#[derive(Clone, Debug)]
pub struct Program(Arc<gmachine_dactl::Program>);

impl Program {
    /// Reads a program under the default limits. Its imports are looked for in the current folder.
    pub fn parse(text: &str) -> Result<Self, Error> {
        Program::new(&Source::new("<text>", text), &Limits::default())
    }

    /// Reads a program, and the files that it imports. Those are beside the file that the source
    /// is named after, unless the program gives a path.
    ///
    /// ```
    /// use gmachine::dactl::Program;
    /// use gmachine::{Error, Limits, Source};
    ///
    /// let source = Source::new("Main.dactl", "MODULE Main; IMPORTS Nowhere; ENDMODULE Main;");
    /// let Err(Error::Invalid(error)) = Program::new(&source, &Limits::default()) else { panic!() };
    /// assert_eq!((error.message(), error.column()), ("there is no module `Nowhere`", Some(22)));
    /// ```
    pub fn new(source: &Source, limits: &Limits) -> Result<Self, Error> {
        source.require(&[Language::Dactl])?;
        let source = source.read_as(gmachine_dactl::is_well_spelled);
        Ok(Program(Arc::new(gmachine_dactl::Program::new(&source, &Watch::start(limits))?)))
    }

    /// Runs it to the end, or to a limit.
    pub fn run(&self, options: &Options) -> Result<Outcome, Error> {
        self.start(options)?.finish()
    }

    /// Starts a run that can be walked rewrite by rewrite. The clock of the timeout starts now.
    pub fn start(&self, options: &Options) -> Result<Run, Error> {
        let watch = Watch::start(&options.limits);
        let runtime = Runtime::new(Arc::clone(&self.0), options.seed).with_limit(watch.max_steps());
        Ok(Run(Guarded::new(runtime, options, watch)))
    }
}

/// A run that is walked rewrite by rewrite.
///
/// ```
/// use gmachine::dactl::{Options, Program};
///
/// let text = "MODULE M; IMPORTS Arithmetic; RULE INITIAL => #ISub[^*IAdd[1 2] 3]; ENDMODULE M;";
/// let mut run = Program::parse(text)?.start(&Options::default())?;
/// assert_eq!(run.nth(1).unwrap().rule.as_deref(), Some("IAdd"));
/// assert_eq!(run.text().as_deref(), Some("#ISub[^*3 3]"));
/// # Ok::<(), gmachine::Error>(())
/// ```
pub struct Run(Guarded<Runtime>);

impl Run {
    /// The graph with its marks: what the root reaches, and then what else is alive. A run that has
    /// met a limit has no text.
    pub fn text(&mut self) -> Option<String> {
        self.0.attempt(|runtime, watch| Ok(runtime.state(watch)?))
    }

    /// The rewrites so far.
    pub fn rewrites(&self) -> u64 {
        self.0.runtime.rewrites()
    }

    /// Makes the rewrites that remain. An operation that has no result, or a rewrite that
    /// redirects one node twice is a [`Stop::Fault`].
    pub fn finish(&mut self) -> Result<Outcome, Error> {
        while self.rewrite().is_some() {}
        let Findings { waiting: causes, unreduced } =
            self.0.attempt(|runtime, watch| Ok(runtime.findings(watch)?)).unwrap_or_default();
        let draws = self.0.draws;
        let text = self.0.attempt(|runtime, watch| match causes.is_empty() {
            true => Ok(if draws { runtime.dot(watch)? } else { runtime.result(watch)? }),
            false => Ok(String::new()),
        });
        let mut outcome = self.0.outcome(text, self.rewrites());
        outcome.warnings.extend(unreduced);
        outcome.parallelism = self.0.runtime.parallelism();
        if outcome.result.is_ok() && !causes.is_empty() {
            (outcome.result, outcome.causes) = (Err(Stop::Suspended), causes);
        }
        Ok(outcome)
    }

    fn rewrite(&mut self) -> Option<Rewrite> {
        self.0.attempt(|runtime, watch| {
            let rewrite = runtime.step(watch)?;
            watch.report(runtime.rewrites(), 0, runtime.rewrites())?;
            Ok(rewrite)
        })?
    }
}

/// Ends with the run, at a limit, or at an error. [`Run::finish`] then says which.
impl Iterator for Run {
    type Item = Step;

    fn next(&mut self) -> Option<Step> {
        let (rewrite, runtime) = (self.rewrite()?, &self.0.runtime);
        Some(Step { rule: Some(runtime.name(rewrite).to_owned()), line: runtime.line(rewrite) })
    }
}

impl fmt::Debug for Run {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Run").field("rewrites", &self.rewrites()).finish_non_exhaustive()
    }
}
