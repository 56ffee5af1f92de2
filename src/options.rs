//! How to run a program.

use std::sync::Arc;

use gmachine_base::{Failure, Watch};
use gmachine_calculus::{CalculusRun, Goal, Run, Term};
use gmachine_encodings::Scheme;
use gmachine_encodings::markings::MarkingsRun;
use gmachine_encodings::membrane::MembraneRun;
use gmachine_fast::{FastRun, Tuning};
use gmachine_translate::GraphRun;

use crate::{Diagnostic, Encoding, Engine, Io, Limits, Notation, Stop, Strategy};

/// How to run a program. The default is call-by-need on the `fast` engine, to a value.
///
/// ```
/// use gmachine::{Options, Program, Stop};
///
/// let (program, mut options) = (Program::parse(r"(\x. x x) (\x. x x)")?, Options::default());
/// options.limits.timeout = Some(std::time::Duration::from_secs(60));
/// let interrupt = options.limits.interrupt.clone();
/// std::thread::spawn(move || interrupt.raise());
/// assert_eq!(program.eval(&options)?.result, Err(Stop::Interrupted));
/// # Ok::<(), gmachine::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// When arguments are evaluated.
    pub strategy: Strategy,
    /// What does the work.
    pub engine: Engine,
    /// Whether to go on under binders, to the β-normal form.
    pub normalize: bool,
    /// Read the result as data. That forces what it needs, by need and outside the counters.
    pub decode: Option<Encoding>,
    /// Under a value order, evaluate a function and its argument side by side. It needs an engine
    /// that [has choices](Engine::has_choices).
    pub concurrent: bool,
    /// Choose among the possible steps at random, repeatably. It changes nothing on an engine that
    /// has no choices, and no result or count of βs unless a CCFL program chooses between guards.
    pub seed: Option<u64>,
    /// How a [stream program](crate::stream) takes its input and gives its output.
    pub io: Io,
    /// With `normalize`, also contract each `λx. t x` in which `t` has no `x`.
    pub eta: bool,
    /// How terms are printed: with names, or with de Bruijn indices. Any other notation gives names.
    pub print: Notation,
    /// When to give up.
    pub limits: Limits,
}

impl Options {
    /// The text of a term, in the notation that was asked for.
    pub(crate) fn spell(&self, term: &Term, watch: &Watch) -> Result<String, Stop> {
        gmachine_calculus::print_in(term, self.print, watch)
    }

    /// Sets the engine to work on `term`. This is the one place that tells the engines apart.
    pub(crate) fn start(
        &self,
        term: Arc<Term>,
        tuning: Tuning,
        watch: &Watch,
    ) -> Result<Box<dyn Run + Send>, Failure> {
        let Options { strategy, seed, .. } = *self;
        let goal = if self.normalize { Goal::NormalForm } else { Goal::Value };
        Ok(match self.engine {
            Engine::Fast => Box::new(FastRun::new(term, strategy, goal, tuning, watch)?),
            Engine::Graph => Box::new(GraphRun::new(&term, strategy, watch)?),
            Engine::Calculus => Box::new(CalculusRun::new(&term, strategy, goal, watch)?),
            Engine::Dactl => Box::new(MarkingsRun::new(term, self.scheme()?, seed, watch)?),
            Engine::Membrane => Box::new(MembraneRun::new(term, self.scheme()?, seed, watch)?),
        })
    }

    pub(crate) fn scheme(&self) -> Result<Scheme, Diagnostic> {
        match (self.concurrent, self.strategy) {
            (false, strategy) => Ok(Scheme::Sequential(strategy)),
            (true, strategy) if strategy.is_by_value() => Ok(Scheme::Concurrent),
            (true, strategy) => {
                Err(Diagnostic::error(format!("the strategy {strategy} has no concurrent form")))
            }
        }
    }
}
