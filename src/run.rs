//! A run under way, on any engine.

use std::sync::Arc;

use gmachine_base::{Diagnostic, Failure, Watch};
use gmachine_calculus::{self as calculus, Impasse, Names, Term};
use gmachine_ccfl::Reporter;
use gmachine_fast::Tuning;

use crate::text::Text;
use crate::{Cost, Engine, Error, Label, Options, Outcome, Program, Stop, Token, Value, decode};

/// A run that is walked step by step. Between steps, its state can be looked at.
///
/// ```
/// use gmachine::{Engine, Options, Program};
///
/// let mut options = Options::default();
/// options.engine = Engine::Calculus;
/// let mut run = Program::parse(r"(\x. x) (\y. y)")?.start(&options)?;
/// let mut seen = Vec::new();
/// while let Some(step) = run.next() {
///     seen.push(format!("{} {}", step.label, run.term().unwrap()));
/// }
/// assert_eq!(seen, ["ε ⦇λx. x⦈ (λy. y)", "β ⦇x⦈[x←λy. y]", "ε x[x←⦇λy. y⦈]", "σ ⦇λy. y⦈[x←λy. y]"]);
/// assert_eq!(run.finish()?.cost.beta, 1);
/// # Ok::<(), gmachine::Error>(())
/// ```
pub struct Run {
    state: State,
    pub(crate) term: Arc<Term>,
    options: Options,
    ccfl: Option<Arc<Reporter>>,
    watch: Watch,
}

enum State {
    Running(Box<dyn calculus::Run + Send>),
    Stopped(Stop, Cost),
}

/// A step that a [`Run`] took.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Step {
    /// What it counts as.
    pub label: Label,
    /// The name of the rule or transition.
    pub rule: &'static str,
    /// For a β, the source name of the variable that it binds.
    pub binder: Option<String>,
}

impl Step {
    pub(crate) fn new(
        calculus::Step { label, rule, binder }: calculus::Step,
        names: &Names,
    ) -> Self {
        Step { label, rule, binder: binder.map(|name| names.text(name).to_owned()) }
    }
}

impl Program {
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
        Run::start(self, options, Tuning::Speed)
    }
}

impl Run {
    pub(crate) fn start(
        program: &Program,
        options: &Options,
        tuning: Tuning,
    ) -> Result<Self, Error> {
        let Options { strategy, engine, normalize, .. } = *options;
        if program.ccfl.is_some() && (normalize || options.decode.is_some()) {
            let message =
                "a CCFL program's result is data already, and is neither normalised nor decoded";
            return Err(Diagnostic::error(message).into());
        }
        if program.ccfl.is_some() && options.print.first_index().is_some() {
            return Err(Diagnostic::error("a CCFL program is not printed with indices").into());
        }
        if options.eta && !normalize {
            return Err(Diagnostic::error("η applies to a normal form alone").into());
        }
        if engine != Engine::Membrane {
            program.require_functional()?;
        }
        if normalize && !engine.takes_open_terms() {
            return Err(
                Diagnostic::error(format!("the `{engine}` engine does not normalise")).into()
            );
        }
        if let Some(error) = program.open.as_ref().filter(|_| !engine.takes_open_terms()) {
            return Err(error.clone().into());
        }
        if options.concurrent && !engine.has_choices() {
            return Err(
                Diagnostic::error(format!("the `{engine}` engine is not concurrent")).into()
            );
        }
        let (mut watch, mut kept) = (Watch::start(&options.limits), Arc::default());
        let started = program.term(strategy, &watch).and_then(|(term, beside)| {
            (watch, kept) = (beside, Arc::clone(&term));
            options.start(term, tuning, &watch)
        });
        let state = match started {
            Ok(run) => State::Running(run),
            Err(Failure::Stopped(stop)) => State::Stopped(stop, engine.no_cost()),
            Err(Failure::Invalid(error)) => return Err(error.into()),
        };
        Ok(Run { state, term: kept, options: options.clone(), ccfl: program.ccfl.clone(), watch })
    }

    /// The counters so far.
    pub fn cost(&self) -> Cost {
        match &self.state {
            State::Running(run) => run.cost(),
            State::Stopped(_, cost) => *cost,
        }
    }

    /// The state as a term, with the window `⦇ ⦈` and explicit substitutions. The `graph` and
    /// `calculus` engines have one. The limits hold here too, and a run that has met one has no state.
    pub fn term(&mut self) -> Option<String> {
        let notation = self.options.print;
        let print = |term: Term, watch: &Watch| calculus::print_in(&term, notation, watch);
        self.attempt(|run, watch| run.enriched(watch)?.map(|term| print(term, watch)).transpose())?
    }

    /// The state without its rules: an LMNtal process on `membrane`, and a Dactl graph on `dactl`.
    pub fn process(&mut self) -> Option<String> {
        self.attempt(|run, watch| run.process(watch))?
    }

    /// The token, on the `graph` engine.
    pub fn token(&self) -> Option<Token> {
        match &self.state {
            State::Running(run) => run.token(),
            State::Stopped(..) => None,
        }
    }

    /// Takes the steps that remain. It fails only if the result is not the data that was asked for.
    pub fn finish(mut self) -> Result<Outcome, Error> {
        self.attempt(|run, watch| run.finish(watch));
        let cost = self.cost();
        if let (State::Running(run), Some(reporter)) = (&self.state, &self.ccfl)
            && let Some(impasse) = run.impasse()
        {
            let stop = match impasse {
                Impasse::Fault(..) => Stop::Fault,
                Impasse::Failed(_) => Stop::Failed,
                Impasse::Suspended(_) => Stop::Suspended,
            };
            let causes = reporter.explain(&impasse, self.term.names());
            return Ok(Outcome { causes, ..Outcome::new(Err(stop), cost) });
        }
        let term = match self.state {
            State::Running(run) => run.result(&self.watch),
            State::Stopped(stop, _) => Err(stop),
        };
        let mut decoding = None;
        let value = term.map_err(Failure::from).and_then(|term| {
            if self.ccfl.is_some() {
                let gmachine_ccfl::Answer { result, bindings, open } =
                    gmachine_ccfl::print(&term, &self.watch)?;
                return Ok(Value {
                    term: None,
                    text: Text::Kept(result),
                    data: None,
                    bindings,
                    open: open.into_iter().collect(),
                });
            }
            let term =
                Arc::new(if self.options.eta { term.eta_normal(&self.watch)? } else { term });
            let data = (self.options.decode.as_ref())
                .map(|encoding| decode::decode(&term, encoding, &mut decoding, &self.watch))
                .transpose()?;
            let text = match &data {
                Some(data) => Text::Kept(data.to_string()),
                None => Text::of(Arc::clone(&term), self.options.print, &self.watch)?,
            };
            Ok(Value { term: Some(term), text, data, ..Value::empty() })
        });
        let result = match value {
            Ok(value) => Ok(value),
            Err(Failure::Stopped(stop)) => Err(stop),
            Err(Failure::Invalid(error)) => return Err(error.into()),
        };
        Ok(Outcome { decoding, ..Outcome::new(result, cost) })
    }

    /// Takes the steps that remain, and then looks at the engine, though it may have met a limit.
    pub(crate) fn observe<T: Default>(&mut self, look: impl FnOnce(&dyn calculus::Run) -> T) -> T {
        let mut seen = T::default();
        self.attempt(|run, watch| {
            let end = run.finish(watch);
            seen = look(run);
            end
        });
        seen
    }

    /// Does `action` if the run is still going, and ends the run if that meets a limit.
    fn attempt<T>(
        &mut self,
        action: impl FnOnce(&mut dyn calculus::Run, &Watch) -> Result<T, Stop>,
    ) -> Option<T> {
        let State::Running(run) = &mut self.state else { return None };
        let done = action(run.as_mut(), &self.watch);
        done.inspect_err(|&stop| self.state = State::Stopped(stop, self.cost())).ok()
    }
}

/// Ends with the run, or at a limit. [`Run::finish`] then says which.
impl Iterator for Run {
    type Item = Step;

    fn next(&mut self) -> Option<Step> {
        Some(Step::new(self.attempt(|run, watch| run.step(watch))??, self.term.names()))
    }
}

impl std::fmt::Debug for Run {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Run").field("cost", &self.cost()).finish_non_exhaustive()
    }
}
