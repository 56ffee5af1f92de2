//! The `calculus` engine: the paper's sub-machine semantics, one rule a step.
//!
//! [`rules`] has the rules, which work on a window and a stack of frames. The terms and their
//! substitutions are in the [`store`], which copies a value at each σ and collects garbage.
//! [`read_back`] turns any state into a term, for a trace or for the result.
//!
//! The rules stop at a value or an inert term. To reach a normal form, the [`normalizer`] takes
//! that answer apart and restarts the rules on each part. [`probe`] restarts them likewise, to read
//! a stream program's output. [`CalculusRun`] drives all this and counts the steps.

mod normalizer;
mod probe;
mod read_back;
mod rules;
mod store;

use gmachine_base::{Stop, Watch};

use crate::{Builder, Cost, Goal, Impasse, Label, Run, Step, Strategy, Term};
use normalizer::Normalizer;
pub use probe::CalculusProbe;
use read_back::{ReadBack, StoreSeed};
use rules::SubMachine;
use store::{Pointer, Root};

/// A run of the `calculus` engine.
pub struct CalculusRun {
    machine: SubMachine,
    /// Under [`Goal::NormalForm`], what takes each answer apart and evaluates its parts.
    normalizer: Option<Normalizer>,
    /// The terms that a probe has yet to ask about.
    kept: Vec<Pointer>,
    /// An empty term with the program's names, into which states are read back.
    blank: Term,
    beta: u64,
    sigma: u64,
    epsilon: u64,
    delta: Option<u64>,
}

impl CalculusRun {
    /// Starts at `⦇term⦈`. The term is a pure tree.
    pub fn new(term: &Term, strategy: Strategy, goal: Goal, watch: &Watch) -> Result<Self, Stop> {
        let blank = Term::new(term.names());
        Ok(CalculusRun {
            machine: SubMachine::new(term, strategy, watch)?,
            normalizer: (goal == Goal::NormalForm).then(|| Normalizer::new(blank.clone())),
            kept: Vec::new(),
            blank,
            beta: 0,
            sigma: 0,
            epsilon: 0,
            delta: term.has_primitives().then_some(0),
        })
    }

    fn bytes(&self) -> usize {
        self.machine.bytes() + self.normalizer.as_ref().map_or(0, Normalizer::bytes)
    }
}

impl Run for CalculusRun {
    fn step(&mut self, watch: &Watch) -> Result<Option<Step>, Stop> {
        watch.tick(|| self.bytes())?;
        let work = self.beta + self.sigma + self.epsilon + self.machine.store.copied;
        watch.report(self.beta, self.sigma, work)?;
        if self.machine.store.is_due_for_collection() {
            let roots = self.normalizer.iter().flat_map(Normalizer::roots);
            self.machine.collect(roots.chain(self.kept.iter().copied().map(Root::Term)), watch)?;
        }
        let step = loop {
            if let Some(step) = self.machine.step(watch)? {
                break step;
            }
            match &mut self.normalizer {
                Some(normalizer) if !normalizer.is_done => {
                    normalizer.advance(&mut self.machine, watch)?
                }
                _ => return Ok(None),
            }
        };
        match step.label {
            Label::Beta if self.beta == watch.max_steps() => return Err(Stop::StepLimit),
            Label::Beta => self.beta += 1,
            Label::Sigma => self.sigma += 1,
            Label::Epsilon => self.epsilon += 1,
            Label::Delta => *self.delta.get_or_insert(0) += 1,
        }
        Ok(Some(step))
    }

    fn cost(&self) -> Cost {
        Cost { delta: self.delta, ..Cost::new(self.beta, self.sigma, self.epsilon) }
    }

    fn impasse(&self) -> Option<Impasse> {
        self.machine.impasse.clone()
    }

    fn enriched(&self, watch: &Watch) -> Result<Option<Term>, Stop> {
        let builder = match &self.normalizer {
            Some(normalizer) => normalizer.surroundings(),
            None => Builder::new(self.blank.clone(), StoreSeed::Enriched),
        };
        ReadBack::new(&self.machine).read(builder, &watch.beside(self.bytes())).map(Some)
    }

    fn result(self: Box<Self>, watch: &Watch) -> Result<Term, Stop> {
        let watch = watch.beside(self.bytes());
        match self.normalizer {
            Some(normalizer) => Ok(normalizer.into_term()),
            None => {
                let builder = Builder::new(self.blank, StoreSeed::Term(self.machine.window));
                ReadBack::new(&self.machine).read(builder, &watch)
            }
        }
    }
}
