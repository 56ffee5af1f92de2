//! The `fast` engine for CCFL programs.

mod compiler;
mod unit;

use crate::runtime::Tuning;
use crate::runtime::primitives::StackMachine;
use gmachine_base::{Stop, Watch};
use gmachine_calculus::{Cost, Impasse, Run, Step, Strategy, Term};

/// A run of a CCFL program on the `fast` engine. The steps that it shows are the βs.
pub struct StackRun {
    machine: StackMachine,
    /// No nodes, but the program's names.
    blank: Term,
}

impl StackRun {
    /// Compiles a program of the functional subset.
    pub fn new(
        term: &Term,
        strategy: Strategy,
        tuning: Tuning,
        watch: &Watch,
    ) -> Result<Self, Stop> {
        let machine =
            StackMachine::new(compiler::compile(term, strategy, watch)?, strategy, tuning);
        Ok(StackRun { machine, blank: Term::new(term.names()) })
    }
}

impl Run for StackRun {
    fn step(&mut self, watch: &Watch) -> Result<Option<Step>, Stop> {
        let before = self.cost().beta;
        let binder = self.machine.run(watch.max_steps().min(before + 1), watch)?;
        match self.cost().beta > before {
            true => Ok(Some(Step::beta("beta", binder))),
            false => self.machine.end().map(|_| None).ok_or(Stop::StepLimit),
        }
    }

    fn finish(&mut self, watch: &Watch) -> Result<(), Stop> {
        self.machine.run(watch.max_steps(), watch)?;
        self.machine.end().map(|_| ()).ok_or(Stop::StepLimit)
    }

    fn cost(&self) -> Cost {
        self.machine.cost()
    }

    fn shares(&self) -> Vec<Cost> {
        self.machine.shares().to_vec()
    }

    fn impasse(&self) -> Option<Impasse> {
        self.machine.end()?.clone().err()
    }

    fn result(self: Box<Self>, watch: &Watch) -> Result<Term, Stop> {
        let data = self.machine.data().to_vec();
        drop(self.machine);
        self.blank.with_data(&data, &watch.beside(size_of_val(&*data)))
    }
}
