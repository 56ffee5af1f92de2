//! The machine with its compiler, held to the limits.

use std::collections::VecDeque;
use std::sync::Arc;

use crate::runtime::{Discipline, Machine, Pause, Tuning};
use gmachine_base::{Stop, Watch};
use gmachine_calculus::{Goal, Id, Name, Strategy, Term};

use super::compiler::Compiler;

/// So that a bound on work gives this engine about as much time as it gives the literal ones.
const STEPS_PER_WORK: u64 = 16;

pub(super) struct Evaluator {
    pub machine: Machine,
    pub compiler: Compiler,
    /// The memory that its user holds meanwhile.
    pub held: usize,
    /// The machine's βs that only went under a λ, and are not the program's.
    uncounted: u64,
    /// Whether the last of those is still to be taken.
    is_opening: bool,
    /// The program's βs that were reported, when stepping; otherwise all that were taken.
    pub beta: u64,
    /// When stepping, the variables of the βs not yet reported. A block takes several at once.
    unreported: VecDeque<Name>,
    /// When stepping, the fuel for the block that they belong to.
    granted: u64,
}

impl Evaluator {
    /// Leaves the whole term, not yet evaluated, on the machine's stack.
    pub fn new(
        term: Arc<Term>,
        strategy: Strategy,
        goal: Goal,
        tuning: Tuning,
        watch: &Watch,
    ) -> Result<Self, Stop> {
        let discipline = match strategy {
            Strategy::Need => Discipline::Need,
            Strategy::Name => Discipline::Name,
            _ => Discipline::Value,
        };
        let mut machine = Machine::new(discipline, tuning);
        let mut compiler = Compiler::new(term, strategy, goal, &mut machine, watch)?;
        let root = compiler.root(&mut machine);
        machine.push_closure(root, watch)?;
        Ok(Evaluator {
            machine,
            compiler,
            held: 0,
            uncounted: 0,
            is_opening: false,
            beta: 0,
            unreported: VecDeque::new(),
            granted: 0,
        })
    }

    /// Starts to evaluate the body of the λ on top of the stack, with `atom` for its variable.
    pub fn open(&mut self, lambda: Id, atom: u32, watch: &Watch) -> Result<(), Stop> {
        if let Some(charges) = &mut self.compiler.charges {
            charges.open(lambda, self.machine.beta());
        }
        (self.uncounted, self.is_opening) = (self.uncounted + 1, true);
        self.machine.start(&[atom], watch)
    }

    /// Runs the evaluation under way to its value.
    pub fn finish(&mut self, watch: &Watch) -> Result<(), Stop> {
        self.unreported.clear();
        (self.granted, self.is_opening) = (0, false);
        loop {
            let fuel = watch.max_steps().saturating_add(self.uncounted) - self.machine.beta();
            let pause = self.run(fuel, watch);
            self.beta = self.beta.max(self.machine.beta().saturating_sub(self.uncounted));
            match pause? {
                Pause::Halted => return Ok(()),
                // The block's βs come one after another, so the limit is met among them.
                Pause::OutOfFuel(block) => {
                    self.beta = watch.max_steps();
                    if let Some(charges) = &mut self.compiler.charges {
                        charges.unfinished = Some((
                            block,
                            (self.beta + self.uncounted - self.machine.beta()) as usize,
                        ));
                    }
                    return Err(Stop::StepLimit);
                }
                Pause::Undefined(_) | Pause::Hot(..) | Pause::Breather => {}
            }
        }
    }

    /// Runs it as far as its next β, and gives that one's variable.
    pub fn step(&mut self, watch: &Watch) -> Result<Option<Name>, Stop> {
        while self.unreported.is_empty() {
            let before = self.machine.beta();
            let pause = self.run(self.granted, watch)?;
            self.granted -= self.machine.beta() - before;
            match pause {
                Pause::Halted => return Ok(None),
                Pause::OutOfFuel(block) => {
                    let binders = self.compiler.binders(block);
                    self.granted = binders.len() as u64;
                    self.unreported
                        .extend(&binders[usize::from(std::mem::take(&mut self.is_opening))..]);
                }
                Pause::Undefined(_) | Pause::Hot(..) | Pause::Breather => {}
            }
        }
        if self.beta == watch.max_steps() {
            return Err(Stop::StepLimit);
        }
        self.beta += 1;
        Ok(self.unreported.pop_front())
    }

    fn run(&mut self, fuel: u64, watch: &Watch) -> Result<Pause, Stop> {
        let sigma = self.machine.sigma();
        watch.report(
            self.beta,
            sigma,
            self.machine.beta().saturating_add(sigma) / STEPS_PER_WORK,
        )?;
        self.machine.hold_beside(self.compiler.bytes() + self.held);
        let pause = self.machine.run(fuel, watch)?;
        match pause {
            Pause::Breather => watch.check(self.bytes())?,
            Pause::Undefined(block) => {
                watch.check(self.bytes())?;
                self.compiler.compile(block, &mut self.machine, watch)?;
            }
            Pause::Hot(site, head) => {
                self.compiler.specialise(site, head, &mut self.machine, watch)?
            }
            Pause::Halted | Pause::OutOfFuel(_) => watch.tick(|| self.bytes())?,
        }
        Ok(pause)
    }

    pub fn bytes(&self) -> usize {
        self.machine.bytes() + self.compiler.bytes() + self.held
    }
}
