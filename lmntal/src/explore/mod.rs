//! Visits every state that a program can reach, breadth first, and checks properties of the states.
//!
//! Each state is kept in a `store` as its `code`, a string of bytes that isomorphic processes share. To
//! *expand* a state, a `worker` builds the process from its code, has the runtime's own matcher and
//! rewriter make each successor, and encodes those. Workers run in parallel. The `space` takes their
//! reports in order, and numbers the states that are new.
//!
//! A forbidden pattern or a deadlock is checked as each state is expanded. A temporal formula is
//! checked on the whole graph of states, by `ltl`. A counterexample is a path of states, which `story`
//! turns into steps that a user can read.

mod code;
mod graph;
#[cfg(feature = "serde")]
mod json;
mod ltl;
mod question;
mod space;
mod store;
mod story;
mod worker;

use std::ops::ControlFlow;
use std::sync::Arc;

use gmachine_base::{Diagnostic, Failure, Source, Stop, Watch, quoted};

use crate::compile::Program;
use crate::run::{Brancher, Function};
pub use graph::{Edge, StateGraph};
use ltl::{Formula, Lasso};
pub use question::{Options, Outcome, Property, Step, Verdict};
use space::Space;
use worker::{Report, Truths, Worker};

/// A property, ready to be checked.
enum Check {
    /// With the number of its pattern.
    Never(usize),
    NoDeadlock,
    Ltl(Formula),
}

/// Why a search ends before it has seen all states.
enum Finding {
    /// The property at this position in `Options::properties` is violated.
    Violation(usize, Lasso),
    /// A limit was met, or there is an error in the state that is next to be expanded.
    Failure(Failure),
}

impl From<Stop> for Finding {
    fn from(stop: Stop) -> Finding {
        Finding::Failure(stop.into())
    }
}

struct Explorer {
    checks: Vec<Check>,
    space: Space,
    /// Holds the first state as the program built it.
    origin: Brancher,
    workers: Vec<Worker>,
    jobs: usize,
    watch: Watch,
}

/// Searches all states. It gives an error if a property is malformed, or if the program cannot be
/// searched.
pub fn explore(
    program: &Program,
    functions: &[Function],
    options: &Options,
) -> Result<Outcome, Diagnostic> {
    let (mut explorer, warnings) = match Explorer::new(program, functions, options) {
        Ok(started) => started,
        Err(Failure::Stopped(stop)) => return Ok(Outcome::new(Err(stop))),
        Err(Failure::Invalid(error)) => return Err(error),
    };
    let mut outcome = Outcome { warnings, ..Outcome::new(Ok(Verdict::Holds)) };
    let finding = explorer.search().err();
    let marked = finding.map(|it| explorer.explain(it, options, &mut outcome)).unwrap_or_default();
    let Explorer { space, mut workers, .. } = explorer;
    (outcome.states, outcome.transitions) = (space.store.len().into(), space.transitions);
    outcome.finals = space.finals;
    outcome.graph =
        options.graph.then(|| StateGraph { space, worker: workers.swap_remove(0).into(), marked });
    Ok(outcome)
}

/// The checks, and the patterns that they refer to. Those of the propositions come first.
fn read_properties(options: &Options) -> Result<(Vec<Check>, Vec<Source>), Diagnostic> {
    let (mut names, mut patterns, mut checks) = (Vec::new(), Vec::new(), Vec::new());
    for (name, pattern) in &options.propositions {
        if names.contains(&name.as_str()) {
            return Err(Diagnostic::error(format!(
                "the proposition {} is given twice",
                quoted(name)
            )));
        }
        names.push(name.as_str());
        patterns.push(Source::new("<pattern>", pattern));
    }
    for property in &options.properties {
        checks.push(match property {
            Property::Never(pattern) => {
                patterns.push(Source::new("<pattern>", pattern));
                Check::Never(patterns.len() - 1)
            }
            Property::NoDeadlock => Check::NoDeadlock,
            Property::Ltl(formula) => {
                Check::Ltl(Formula::parse(&Source::new("<formula>", formula), &names)?)
            }
        });
    }
    match patterns.len() > Truths::BITS as usize {
        true => {
            Err(Diagnostic::error(format!("a search may have at most {} patterns", Truths::BITS)))
        }
        false => Ok((checks, patterns)),
    }
}

impl Explorer {
    fn new(
        program: &Program,
        functions: &[Function],
        options: &Options,
    ) -> Result<(Explorer, Vec<Diagnostic>), Failure> {
        let (watch, (checks, patterns)) =
            (Watch::start(&options.limits), read_properties(options)?);
        if let Some(place) = program.clock {
            let error =
                Diagnostic::error("a program that reads the clock has no fixed set of states");
            return Err(error.at(&program.source, place).into());
        }
        let (program, mut warnings) = program.for_exploring(&patterns, &watch)?;
        // A function may make any name, so a pattern may match even if the program never writes its
        // atoms.
        warnings.retain(|_| functions.is_empty());
        let (watch, program) = (watch.beside(program.bytes), Arc::new(program));
        let origin = Brancher::new(&program, functions, &watch)?;
        let (mut worker, mut space) = (Worker::new(origin.twin()), Space::default());
        if watch.max_steps() == 0 {
            return Err(Stop::StepLimit.into());
        }
        space.keeps_edges =
            options.graph || checks.iter().any(|check| matches!(check, Check::Ltl(_)));
        space.start(worker.encoder.encode(origin.world(), &watch)?);
        let jobs = match options.jobs {
            0 => std::thread::available_parallelism().map_or(1, usize::from),
            jobs => jobs,
        };
        Ok((Explorer { checks, space, origin, workers: vec![worker], jobs, watch }, warnings))
    }

    /// A model may be too large to finish, so formulas are also checked each time that it has grown fourfold.
    fn search(&mut self) -> Result<(), Finding> {
        let mut checked = 256;
        while self.space.expanded < self.space.store.len() {
            let watch = self.watch.beside(self.space.bytes());
            let (states, batch) = (self.space.store.len().into(), self.space.batch());
            self.watch.check(self.space.bytes())?;
            watch.report(states, self.space.transitions, states)?;
            let reports =
                worker::expand(&mut self.workers, self.jobs, &self.space.store, batch, &watch);
            match reports.into_iter().try_for_each(|report| self.take(report)) {
                Err(finding @ Finding::Failure(Failure::Stopped(Stop::StepLimit))) => {
                    return self.check_formulas().and(Err(finding));
                }
                taken => taken?,
            }
            if self.space.expanded / 4 > checked && self.space.expanded < self.space.store.len() {
                checked = self.space.expanded;
                self.check_formulas()?;
            }
        }
        self.check_formulas()
    }

    fn take(&mut self, report: Report) -> Result<(), Finding> {
        let mut rest = &report.edges[..];
        for &(truths, count) in &report.states {
            let (state, edges) = (self.space.expanded, rest.split_off(..count).unwrap_or_default());
            let violated = self.checks.iter().position(|check| match *check {
                Check::Never(pattern) => truths >> pattern & 1 == 1,
                Check::NoDeadlock => edges.is_empty(),
                Check::Ltl(_) => false,
            });
            let expanded = self.space.expand(truths, edges, &report.fresh, &self.watch);
            if let Some(check) = violated {
                return Err(Finding::Violation(
                    check,
                    Lasso { path: self.space.path_to(state), cycle: Vec::new() },
                ));
            }
            expanded?;
        }
        report.failure.map_or(Ok(()), |failure| Err(Finding::Failure(failure)))
    }

    fn check_formulas(&self) -> Result<(), Finding> {
        let watch = self.watch.beside(self.space.bytes());
        for (at, check) in self.checks.iter().enumerate() {
            if let Check::Ltl(formula) = check
                && let Some(lasso) = ltl::find_violation(formula, &self.space, &watch)?
            {
                return Err(Finding::Violation(at, lasso));
            }
        }
        Ok(())
    }

    /// Puts a finding into the outcome, and gives the states that lead to it.
    fn explain(
        &mut self,
        finding: Finding,
        options: &Options,
        outcome: &mut Outcome,
    ) -> Vec<store::State> {
        let Lasso { path, cycle } = match finding {
            Finding::Failure(Failure::Stopped(stop)) => {
                outcome.result = Err(stop);
                return Vec::new();
            }
            Finding::Failure(Failure::Invalid(cause)) => {
                (outcome.result, outcome.causes) = (Err(Stop::Fault), vec![cause]);
                Lasso { path: self.space.path_to(self.space.expanded), cycle: Vec::new() }
            }
            Finding::Violation(at, lasso) => {
                outcome.result = Ok(Verdict::Violated(options.properties[at].clone()));
                lasso
            }
        };
        let (worker, states) = (&mut self.workers[0], [&*path, &cycle].concat());
        let watch = self.watch.beside(self.space.bytes());
        worker.brancher.go_to(&self.origin);
        match story::tell(worker, &self.space.store, &states, &watch) {
            Ok(mut steps) => (outcome.cycle, outcome.path) = (steps.split_off(path.len()), steps),
            Err(Failure::Stopped(stop)) => outcome.result = Err(stop),
            Err(Failure::Invalid(cause)) => {
                (outcome.result, outcome.causes) = (Err(Stop::Fault), vec![cause])
            }
        }
        // Raise the error again in the replayed process. Unlike a decoded one, it knows where in the
        // source each division was written.
        if outcome.result == Err(Stop::Fault)
            && let Err(Failure::Invalid(cause)) =
                worker.brancher.branch(&watch, |_, _| Ok(ControlFlow::Continue(())))
        {
            outcome.causes = vec![cause];
        }
        states
    }
}
