//! The tuned machine for CCFL programs.
//!
//! Such a program has no λ but its definitions' parameters, `let`s and patterns, so most calls are
//! known, and its time goes to primitives. It therefore gets a plain stack machine of its own, in
//! safe code, and the loop for pure terms stays as it is. The two count σ alike, by debts.

mod code;
mod execute;
mod heap;
mod values;

use gmachine_base::{Stop, Watch};
use gmachine_calculus::{Constant, Cost, Impasse, Name, Strategy};

pub use code::{Code, Definition, Instruction, Use};
pub use heap::Word;

use super::Tuning;
use heap::Heap;

/// A program under evaluation.
pub struct StackMachine {
    code: Code,
    strategy: Strategy,
    tuning: Tuning,
    heap: Heap,
    /// The size of the heap at which it is next collected.
    collect_at: usize,
    /// At the bottom, the fields of the result that are still to come.
    stack: Vec<Word>,
    frames: Vec<Frame>,
    here: Frame,
    counts: Counts,
    /// The βs after which the machine pauses, and the variable of the last one.
    most_betas: u64,
    binder: Name,
    /// Under [`Tuning::Profile`], by definition.
    shares: Vec<Cost>,
    /// The result so far, each constructor before its fields.
    result: Vec<Constant>,
    end: Option<Result<(), Impasse>>,
}

/// The next instruction, and where the slots of its call start.
#[derive(Clone, Copy)]
struct Frame {
    next: u32,
    base: u32,
}

#[derive(Clone, Copy, Default)]
struct Counts {
    beta: u64,
    sigma: u64,
    /// The three kinds of δ.
    constructs: u64,
    operations: u64,
    matches: u64,
    /// The βs and the σs that unfold a name.
    calls: u64,
    unfoldings: u64,
    /// The fields of the result that were evaluated after the rest.
    parts: u64,
}

impl Counts {
    fn delta(&self) -> u64 {
        self.constructs + self.operations + self.matches
    }
}

impl StackMachine {
    /// Starts at `main`.
    pub fn new(code: Code, strategy: Strategy, tuning: Tuning) -> Self {
        let main = code.definitions.last().expect("there is a main").start;
        let profiled = if tuning == Tuning::Profile { code.definitions.len() } else { 0 };
        StackMachine {
            code,
            strategy,
            tuning,
            heap: Heap::default(),
            collect_at: 0,
            stack: Vec::new(),
            frames: vec![Frame { next: code::OUTPUT, base: 0 }],
            here: Frame { next: main, base: 0 },
            counts: Counts::default(),
            most_betas: 0,
            binder: Name::ANONYMOUS,
            shares: vec![Cost::new(0, 0, 0); profiled],
            result: Vec::new(),
            end: None,
        }
    }

    /// Goes on to the end, or until one β more would make more than `most_betas`. Gives the
    /// variable that the last β bound.
    pub fn run(&mut self, most_betas: u64, watch: &Watch) -> Result<Name, Stop> {
        /// As for a pure term, this many steps take about as long as a transition of the graph.
        const STEPS_OF_WORK: u64 = 16;
        self.most_betas = most_betas;
        while self.end.is_none() {
            self.make_room(watch)?;
            let Counts { beta, sigma, .. } = self.counts;
            let steps = beta + sigma + self.counts.delta() + self.result.len() as u64;
            watch.report(beta, sigma, steps / STEPS_OF_WORK)?;
            let goes_on = match self.tuning {
                Tuning::Speed => self.execute::<false>(1 << 12),
                Tuning::Stress => self.execute::<false>(1),
                Tuning::Profile => self.execute::<true>(1 << 12),
            };
            if !goes_on {
                break;
            }
        }
        Ok(self.binder)
    }

    fn make_room(&mut self, watch: &Watch) -> Result<(), Stop> {
        /// The words that are worth a collection, and fit the cache.
        const NURSERY: usize = 1 << 15;
        if self.heap.size() >= self.collect_at {
            let watch = watch.beside(self.bytes() - self.heap.bytes());
            self.heap.collect(&mut self.stack, &watch)?;
            // Twice as much may be added as was looked at, but less as the limit comes near.
            let (live, work) = (self.heap.size(), self.heap.size() + self.stack.len());
            let spare = (watch.max_bytes() / size_of::<Word>() / 2).saturating_sub(live) / 2;
            let room = (2 * work + NURSERY).min(spare).max(work / 8);
            self.collect_at = live + if self.tuning == Tuning::Stress { work / 64 } else { room };
        }
        watch.check(self.bytes())
    }

    /// How the run has ended, if it has.
    pub fn end(&self) -> Option<&Result<(), Impasse>> {
        self.end.as_ref()
    }

    /// The result, each constructor before its fields.
    pub fn data(&self) -> &[Constant] {
        &self.result
    }

    /// The counters so far. ε follows from the others, as each rule is a fixed run of transitions.
    pub fn cost(&self) -> Cost {
        let Counts { beta, sigma, constructs, operations, matches, calls, unfoldings, parts } =
            self.counts;
        let per_application = match self.strategy {
            Strategy::ValueLr => 9,
            Strategy::ValueRl => 7,
            _ => 5,
        };
        let epsilon = per_application * (beta - calls + constructs)
            + 2 * (sigma - unfoldings + parts)
            + (calls + unfoldings + 5 * operations + 3 * matches)
            + u64::from(self.end.is_some());
        let mut cost = Cost::new(beta, sigma, epsilon);
        cost.delta = Some(self.counts.delta());
        cost
    }

    /// Under [`Tuning::Profile`], the β, σ and δ of each definition, and then of `main`.
    pub fn shares(&self) -> &[Cost] {
        &self.shares
    }

    /// The memory in use.
    pub fn bytes(&self) -> usize {
        self.code.instructions.len() * (size_of::<Instruction>() + size_of::<u32>())
            + self.heap.bytes()
            + size_of_val(&*self.stack)
            + size_of_val(&*self.frames)
            + size_of_val(&*self.result)
    }
}
