//! The `fast` engine: compile boxes as they are met, run them, and read closures back.

mod atom;
mod compiler;
mod evaluator;
mod normalizer;
mod primitives;
mod probe;
mod read_back;
mod runtime;

use std::sync::Arc;

use gmachine_base::{Stop, Watch};
use gmachine_calculus::{Cost, Goal, Id, Run, Step, Strategy, Term};
pub use runtime::Tuning;

use evaluator::Evaluator;
use normalizer::Normalizer;
pub use primitives::StackRun;
pub use probe::{Inert, Probe};

/// A run of the `fast` engine. The steps that it shows are the βs.
pub struct FastRun {
    evaluator: Evaluator,
    normalizer: Option<Normalizer>,
    strategy: Strategy,
    is_done: bool,
}

impl FastRun {
    /// Starts on `term`, a pure tree.
    pub fn new(
        term: Arc<Term>,
        strategy: Strategy,
        goal: Goal,
        tuning: Tuning,
        watch: &Watch,
    ) -> Result<Self, Stop> {
        let normalizer =
            (goal == Goal::NormalForm).then(|| Normalizer::new(Term::new(term.names()), strategy));
        let mut evaluator = Evaluator::new(term, strategy, goal, tuning, watch)?;
        evaluator.machine.start(&[], watch)?;
        Ok(FastRun { evaluator, normalizer, strategy, is_done: false })
    }

    /// How often the heap has been collected.
    pub fn collections(&self) -> u64 {
        self.evaluator.machine.collections()
    }

    /// After an evaluation has come to its value: starts the next, or ends the run.
    fn advance(&mut self, watch: &Watch) -> Result<(), Stop> {
        self.is_done = match &mut self.normalizer {
            Some(normalizer) => !normalizer.advance(&mut self.evaluator, watch)?,
            None => true,
        };
        Ok(())
    }
}

impl Run for FastRun {
    fn step(&mut self, watch: &Watch) -> Result<Option<Step>, Stop> {
        while !self.is_done {
            match self.evaluator.step(watch)? {
                Some(binder) => return Ok(Some(Step::beta("beta", binder))),
                None => self.advance(watch)?,
            }
        }
        Ok(None)
    }

    fn finish(&mut self, watch: &Watch) -> Result<(), Stop> {
        while !self.is_done {
            self.evaluator.finish(watch)?;
            self.advance(watch)?;
        }
        Ok(())
    }

    /// The token is not simulated: ε follows from β and σ, as each rule is a fixed run of transitions.
    fn cost(&self) -> Cost {
        let (beta, sigma) = (self.evaluator.beta, self.evaluator.machine.sigma());
        let per_beta = match self.strategy {
            Strategy::ValueLr => 9,
            Strategy::ValueRl => 7,
            _ => 5,
        };
        let passes = beta.saturating_mul(per_beta).saturating_add(sigma.saturating_mul(2));
        let epsilon = match self.strategy {
            Strategy::Name => beta,
            _ => passes.saturating_add(self.is_done.into()),
        };
        Cost::new(beta, sigma, epsilon)
    }

    fn charges(&self) -> Vec<(Id, u64)> {
        let Evaluator { machine, compiler, .. } = &self.evaluator;
        let counted = compiler.charges.as_ref().zip(machine.counts());
        counted.map_or(Vec::new(), |(charges, counts)| {
            charges.by_node(&compiler.term, counts, machine.beta())
        })
    }

    fn result(self: Box<Self>, watch: &Watch) -> Result<Term, Stop> {
        match self.normalizer {
            Some(normalizer) => Ok(normalizer.into_term()),
            None => read_back::result(&self.evaluator, &watch.beside(self.evaluator.bytes())),
        }
    }
}
