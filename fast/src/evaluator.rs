//! The runtime with its compiler, held to the limits.
//!
//! The runtime runs until it needs something, and says what with a [`Pause`]. [`Evaluator`] serves
//! each pause: it has a block or a variant compiled, reports a fault, or checks the limits. It also
//! turns the runtime's counts into the program's [`Cost`]. The two differ, because a block counts
//! all its steps as it starts, and because the runtime counts going under a λ as a β.

use std::collections::VecDeque;

use gmachine_base::{Stop, Watch};
use gmachine_calculus::{
    Constant, Cost, Event, Fault, Id, Impasse, Label, Name, Node, Primitive, Step, Strategy, Survey,
};

use crate::compiler::Compiler;
use crate::compiler::catalogue::Catalogue;
use crate::compiler::steps::{Rule, law};
use crate::compiler::versions::Purpose;
use crate::runtime::{Block, Cell, Counts, Pause, Runtime, Tuning, View};
use crate::surveyor::Surveyor;

/// This many steps count as one unit of work, so that a bound on work gives this engine about as
/// much time as it gives `graph` and `calculus`.
const STEPS_PER_WORK: u64 = 16;

pub(crate) struct Evaluator {
    pub runtime: Runtime,
    pub compiler: Compiler,
    /// The bytes that the caller holds, which count against the memory limit too.
    pub held: usize,
    /// This evaluator's part of the step limit, if it shares the limit with another.
    pub most_betas: Option<u64>,
    /// The βs and σs of another evaluator, which are added to this one's in reports of progress.
    pub elsewhere: [u64; 2],
    /// The compiler's memory, as of its last work.
    compiled: usize,
    /// The run-time error that has ended the run.
    pub impasse: Option<Impasse>,
    /// `besides` has the steps that were taken outside the runtime. `untaken` has the steps that
    /// the runtime counted but never took, because a fault came first.
    besides: Counts,
    untaken: Counts,
    /// The runtime's βs that only went under a λ, and are not the program's.
    uncounted: u64,
    /// Whether the last of the `uncounted` βs is still to be taken.
    is_opening: bool,
    /// The program's βs that were reported, when stepping; otherwise all that were taken.
    beta: u64,
    /// When stepping, the variables of the βs not yet reported. A block takes several at once.
    unreported: VecDeque<Name>,
    /// When stepping, the block that the `unreported` βs belong to, and the fuel for it.
    granted: (Block, u64),
    surveyor: Option<Box<Surveyor>>,
}

impl Evaluator {
    /// Leaves the whole term, not yet evaluated, on the runtime's stack.
    pub fn new(
        (catalogue, mut runtime): (Catalogue, Runtime),
        watch: &Watch,
    ) -> Result<Self, Stop> {
        let mut compiler = Compiler::new(catalogue, runtime.usage().is_some());
        let root = compiler.root(&mut runtime);
        runtime.push_closure(root, watch)?;
        Ok(Evaluator {
            runtime,
            compiled: compiler.bytes(),
            surveyor: (compiler.catalogue.tuning == Tuning::Space).then(Box::default),
            compiler,
            held: 0,
            most_betas: None,
            elsewhere: [0; 2],
            impasse: None,
            besides: Counts::default(),
            untaken: Counts::default(),
            uncounted: 0,
            is_opening: false,
            beta: 0,
            unreported: VecDeque::new(),
            granted: (root, 0),
        })
    }

    /// Starts to evaluate the body of the λ on top of the stack, with `atom` for its variable.
    pub fn open(&mut self, lambda: Id, atom: u32, watch: &Watch) -> Result<(), Stop> {
        if let Some(charges) = &mut self.compiler.charges {
            charges.open(lambda, self.runtime.counts().beta);
        }
        (self.uncounted, self.is_opening) = (self.uncounted + 1, true);
        self.runtime.start(None, &[atom], watch)
    }

    /// Goes on with the evaluation under way. Its answer is a value, or an impasse.
    pub fn advance(&mut self, shows_steps: bool, watch: &Watch) -> Result<Event, Stop> {
        if shows_steps {
            return self.step(watch);
        }
        self.unreported.clear();
        (self.granted.1, self.is_opening) = (0, false);
        let pause = self.run(self.fuel(watch), watch);
        self.beta = self.beta.max(self.betas_run().saturating_sub(self.uncounted()));
        pause?.map_err(|block| self.stop_in(block, watch))
    }

    /// Takes the evaluation under way to its value. The term must be pure, and have no input. Most
    /// such evaluations take only a few steps, so the bookkeeping waits until the runtime pauses
    /// for something else.
    #[inline]
    pub fn finish(&mut self, watch: &Watch) -> Result<(), Stop> {
        loop {
            self.runtime.hold_beside(self.compiled + self.held);
            let pause = self.runtime.run(self.fuel(watch), watch);
            self.beta = self.beta.max(self.betas_run().saturating_sub(self.uncounted()));
            let pause = pause?;
            if pause == Pause::Halted {
                return Ok(());
            }
            self.serve(pause, watch)?.map_err(|block| self.stop_in(block, watch))?;
            self.compiled = self.compiler.bytes();
            self.report(0, watch)?;
        }
    }

    /// The program's βs so far.
    pub fn beta(&self) -> u64 {
        self.beta
    }

    fn max_steps(&self, watch: &Watch) -> u64 {
        self.most_betas.unwrap_or(watch.max_steps())
    }

    /// Goes on no further than the next β.
    fn step(&mut self, watch: &Watch) -> Result<Event, Stop> {
        while self.unreported.is_empty() {
            let before = self.betas_run();
            let pause = self.run(self.granted.1, watch)?;
            self.granted.1 -= self.betas_run() - before;
            let block = match pause {
                Ok(event) => return Ok(event),
                Err(block) => block,
            };
            let binders = self.compiler.binders(block);
            // The collector may have dropped an update frame, so that the λ finds more arguments and
            // needs a longer block. The βs of the fuel that is left have been reported.
            let skipped =
                self.granted.1 as usize + usize::from(std::mem::take(&mut self.is_opening));
            self.granted = (block, binders.len() as u64);
            self.unreported.extend(&binders[skipped..]);
        }
        if self.beta == self.max_steps(watch) {
            return Err(self.stop_in(self.granted.0, watch));
        }
        self.beta += 1;
        Ok(self
            .unreported
            .pop_front()
            .map_or(Event::Breather, |x| Event::Step(Step::beta("beta", x))))
    }

    fn uncounted(&self) -> u64 {
        self.uncounted + self.runtime.listing.opened
    }

    fn betas_run(&self) -> u64 {
        self.runtime.counts().beta - self.untaken.beta
    }

    fn fuel(&self, watch: &Watch) -> u64 {
        self.max_steps(watch).saturating_add(self.uncounted()) - self.betas_run()
    }

    /// Stops at the step limit, which falls among the βs of `block`. The block never runs, so its
    /// steps up to the limit are counted here.
    fn stop_in(&mut self, block: Block, watch: &Watch) -> Stop {
        self.besides = self.besides + self.compiler.begin(block, self.fuel(watch) as usize);
        self.beta = self.max_steps(watch);
        Stop::StepLimit
    }

    /// Runs to the next pause, and does what that asks of the compiler. Gives the event, or
    /// else the block that the fuel does not pay for.
    fn run(&mut self, fuel: u64, watch: &Watch) -> Result<Result<Event, Block>, Stop> {
        self.report(0, watch)?;
        self.runtime.hold_beside(self.compiler.bytes() + self.held);
        if let Some(surveyor) = &mut self.surveyor {
            surveyor.look(self.beta, &mut self.runtime, &self.compiler, watch)?;
        }
        let pause = self.runtime.run(fuel, watch)?;
        self.serve(pause, watch)
    }

    #[inline]
    fn serve(&mut self, pause: Pause, watch: &Watch) -> Result<Result<Event, Block>, Stop> {
        let Catalogue { forest, versions, .. } = &self.compiler.catalogue;
        match pause {
            Pause::Breather => watch.check(self.bytes())?,
            Pause::Undefined(block, subject)
                if let Purpose::Mismatch(case) = versions.purpose(block)
                    && let Node::Prim(Primitive::Case(site), ..) = forest.get(case) =>
            {
                let head = self.head(subject).expect("the subject is evaluated");
                self.impasse = Some(Impasse::Fault(Fault::NoBranch(head), site));
            }
            Pause::Undefined(block, _) if let Purpose::Unread = versions.purpose(block) => {
                return Ok(Ok(Event::Hunger));
            }
            Pause::Undefined(block, _) => {
                watch.check(self.bytes())?;
                self.compiler.compile(block, &mut self.runtime, watch)?;
            }
            Pause::Hot(lookout, head) => {
                self.compiler.specialise(lookout, head, &mut self.runtime, watch)?
            }
            Pause::Fault(fault, number) => {
                let (site, untaken) = self.compiler.abandon(number);
                (self.impasse, self.untaken) = (Some(Impasse::Fault(fault, site)), untaken);
            }
            Pause::Halted | Pause::OutOfFuel(_) => watch.tick(|| self.bytes())?,
        }
        Ok(match pause {
            Pause::OutOfFuel(block) => Err(block),
            _ if pause == Pause::Halted || self.impasse.is_some() => Ok(Event::Answer),
            _ => Ok(Event::Breather),
        })
    }

    /// Reports progress, and checks the bound on work. `chores` is work that the counters do not
    /// show.
    pub fn report(&self, chores: u64, watch: &Watch) -> Result<(), Stop> {
        let Counts { beta, sigma, delta, .. } = self.runtime.counts();
        watch.report(
            self.beta + self.elsewhere[0],
            sigma.saturating_add(self.elsewhere[1]),
            (beta + delta + chores).saturating_add(sigma) / STEPS_PER_WORK,
        )
    }

    /// The literal or the constructor in a cell of a CCFL program, if the cell is evaluated.
    pub fn head(&self, cell: Cell) -> Option<Constant> {
        let catalogue = &self.compiler.catalogue;
        let version = match self.runtime.view(cell) {
            View::Literal(constant) => return Some(constant),
            View::Closure(block) => catalogue.versions.of_closure(block),
            _ => return None,
        };
        let (node, fields) =
            (catalogue.versions.get(version).node, catalogue.versions.shapes(version));
        match catalogue.forest.get(node) {
            Node::Const(it @ Constant::Constructor(..)) if it.arity() == fields.len() => Some(it),
            Node::Const(Constant::Constructor(..)) | Node::Lam(..) => Some(Constant::Function),
            _ => None,
        }
    }

    /// Counts a step that is taken outside the runtime.
    pub fn count(&mut self, rule: Rule) {
        self.besides = self.besides + rule.counts(self.compiler.catalogue.strategy);
    }

    /// The counters so far. There is no token, so ε is worked out from the rules that were taken. A
    /// run that `has_ended` has one more ε, for the token's last bounce.
    pub fn cost(&self, has_ended: bool) -> Cost {
        let strategy = self.compiler.catalogue.strategy;
        let Counts { sigma, delta, epsilon, .. } =
            self.runtime.counts() + self.besides - self.untaken;
        let [per_beta, per_sigma] = law(strategy);
        let epsilon = (self.beta.saturating_mul(per_beta))
            .saturating_add(sigma.saturating_mul(per_sigma))
            .saturating_add_signed(epsilon + i64::from(has_ended && strategy != Strategy::Name));
        let mut cost = Cost::new(self.beta, sigma, epsilon);
        cost.delta = self.compiler.catalogue.has_primitives.then_some(delta);
        cost
    }

    /// For a profile, the steps of each label that each node has had.
    pub fn charges(&self) -> Vec<(Id, Label, u64)> {
        let Evaluator { runtime, compiler, .. } = self;
        compiler.charges.as_ref().zip(runtime.usage()).map_or(Vec::new(), |(charges, usage)| {
            charges.by_node(&compiler.catalogue.forest.term, usage, runtime.counts().beta)
        })
    }

    pub fn survey(&self) -> Option<Survey> {
        Some(self.surveyor.as_ref()?.survey(&self.compiler))
    }

    /// The memory in use, without `held`. It is exact only between calls of
    /// [`finish`](Self::finish).
    #[inline]
    pub fn own_bytes(&self) -> usize {
        self.runtime.bytes() + self.compiled
    }

    pub fn bytes(&self) -> usize {
        self.runtime.bytes() + self.compiler.bytes() + self.held
    }
}
