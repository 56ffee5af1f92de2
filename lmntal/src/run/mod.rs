//! Applies rules until none applies.
//!
//! The runtime never searches the whole process, because a new match must involve something that has
//! changed. Each cell has an `agenda` of *seeds*. A seed is a node that changed, with a slot of a
//! rule's head that it might now fill. To *sow* a seed is to put it on an agenda.
//!
//! One invariant holds the design together: *for every match, one of its nodes has a seed for that
//! rule.* So a cell is stable if no seed is left in it, at any depth. A step goes as follows:
//!
//! - `schedule` picks a cell that has seeds, and its agenda gives a seed of the earliest rule.
//! - `search` tries to complete a match from the seed, perhaps with the help of an `index`. If that
//!   fails, the seed is dropped and the step starts again.
//! - `rewrite` applies the rule's body to the match.
//! - `notice` restores the invariant by sowing seeds for all that changed. `interest` and `sieve` spare
//!   it the rules that cannot match.
//!
//! `rules` tracks which rules act in which cell, and `builtin` does arithmetic and calls Rust
//! functions. `branch` uses the same search and rewrite, without agendas, to find every successor of a
//! process.

mod agenda;
mod branch;
mod builtin;
mod index;
mod interest;
mod notice;
mod rewrite;
mod rules;
mod schedule;
mod search;
mod sieve;

use std::sync::Arc;

use fastrand::Rng;
use gmachine_base::{Diagnostic, Failure, Instant, Span, Stop, Watch};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::Name;
use crate::compile::op::Op;
use crate::compile::plan::{Aim, plan};
use crate::compile::systemic::Scope;
use crate::compile::{Program, Slot};
use crate::functor::{Datum, Functor};
use crate::graph::{CellId, Graph, Identity, Node};
use crate::view::Cell;
use agenda::{Rank, Seed, Stock};
pub use branch::{Brancher, Cause};
pub use builtin::Function;
use index::Index;
use interest::Interest;
use rewrite::Scratch;
pub use rules::Instance;
use schedule::Schedule;
use search::Match;
pub use search::Signature;

/// The process, and all that is kept up to date with it.
pub struct World {
    pub program: Arc<Program>,
    pub graph: Graph,
    pub schedule: Schedule,
    /// Whether agendas are kept. A search of all states does without them.
    is_scheduled: bool,
    /// The sets of rules that belong to no cell. Each has one `uniq` history for all cells.
    pub systemic: Vec<Instance>,
    /// Whether the initial rules are running, and so no others may.
    is_starting: bool,
    started: Instant,
    stock: Stock,
    index: Index,
    /// By functor.
    interests: Vec<Interest>,
    /// Atoms that the rewrite under way has changed, or given new neighbours.
    touched: Vec<Node>,
    /// For a hyperlink, the ends by which a guard has counted it since its count last changed.
    counted_by: FxHashMap<Identity, FxHashSet<Node>>,
    /// The bytes that agendas, indices and rules took when they were last tidied.
    tidy_bytes: usize,
    /// The bytes that indices and rules have added since then. `stock` counts those of the agendas.
    added_bytes: usize,
    /// The work done on agendas since `may_spend` last checked the limits.
    effort: usize,
    /// The limit that was met while seeds were being sown, if any. Seeds are then missing, so the run
    /// cannot go on.
    stop: Option<Stop>,
}

/// A program under way.
pub struct Runtime {
    program: Arc<Program>,
    world: World,
    found: Match,
    scratch: Scratch,
    functions: Vec<Function>,
    /// The atom of a requested function that waits for its reply.
    requested: Option<Node>,
    /// For each rule and slot, the plan of a search from that slot, once it has been needed.
    plans: Vec<Vec<Option<Box<[Op]>>>>,
    plan_bytes: usize,
    /// If this is set, the run is random: it decides each choice of cell, rule and match.
    dice: Option<Rng>,
    rewrites: u64,
    most_rewrites: u64,
    /// The memory in use when the limits were last checked.
    checked_bytes: usize,
}

/// A rewrite that was made.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rewrite {
    /// By the rule of this number, counted in the order of compiling.
    Rule(usize),
    /// By the function at this place among those given.
    Function(usize),
}

impl Runtime {
    /// Builds the starting process. A `seed` shuffles the choice of cell, rule and match.
    pub fn new(
        program: Arc<Program>,
        functions: &[Function],
        seed: Option<u64>,
        watch: &Watch,
    ) -> Result<Runtime, Failure> {
        let mut runtime = Runtime::empty(program, functions, seed);
        let Runtime { program, world, found, scratch, .. } = &mut runtime;
        let is_missing =
            |(functor, _): &&(Functor, _)| world.interests[functor.index()].builtin.is_none();
        if let Some(&(functor, place)) = program.library_atoms.iter().find(is_missing) {
            return Err(program.missing_library(functor, place).into());
        }
        found.start(&world.graph, world.graph.inside(Graph::ROOT), program.start.slots);
        rewrite::apply(world, found, scratch, &program.start, watch);
        world.begin_phase();
        world.stop.map_or(Ok(()), Err)?;
        (*found, *scratch) = Default::default();
        runtime.check_limits(watch)?;
        Ok(runtime)
    }

    fn empty(program: Arc<Program>, functions: &[Function], seed: Option<u64>) -> Runtime {
        let graph = Graph::new(program.functors.clone());
        let interests = interest::interests(&program, &graph.functors, functions);
        let mut plans: Vec<Vec<_>> = program.rules.iter().map(|_| Vec::new()).collect();
        for rule in program.rules_replaced(|functor| interests[functor.index()].builtin.is_some()) {
            plans[rule] = vec![Some([Op::Fail].into()); program.rules[rule].head.len()];
        }
        let world = World {
            program: Arc::clone(&program),
            schedule: Schedule::new(&graph),
            graph,
            is_scheduled: true,
            systemic: program.systemic.iter().map(|&(_, set)| Instance::new(set)).collect(),
            is_starting: program.systemic.iter().any(|&(scope, _)| scope != Scope::Everywhere),
            started: Instant::now(),
            stock: Stock::default(),
            index: Index::default(),
            interests,
            touched: Vec::new(),
            counted_by: FxHashMap::default(),
            tidy_bytes: 0,
            added_bytes: 0,
            effort: 0,
            stop: None,
        };
        Runtime {
            world,
            found: Match::default(),
            scratch: Scratch::default(),
            functions: functions.to_vec(),
            requested: None,
            plans,
            plan_bytes: 0,
            dice: seed.map(Rng::with_seed),
            rewrites: 0,
            most_rewrites: u64::MAX,
            checked_bytes: 0,
            program,
        }
    }

    /// Makes the run stop rather than exceed this many rewrites. The watch's own step limit is not
    /// used, since the caller may count something else as a step.
    pub fn with_limit(self, most_rewrites: u64) -> Runtime {
        Runtime { most_rewrites, ..self }
    }

    /// Makes the next rewrite, after any arithmetic that comes first, or gives `None` at the end.
    /// After a failure the process is whole, and is as it was before the rewrite that failed.
    /// A run that has met the memory or time limit, or an interrupt, may give that failure for good.
    pub fn step(&mut self, watch: &Watch) -> Result<Option<Rewrite>, Failure> {
        loop {
            match self.step_in_phase(watch)? {
                None if self.world.is_starting => self.world.end_start(watch),
                rewrite => return Ok(rewrite),
            }
        }
    }

    /// Like `step`, but it also gives `None` when the initial rules have ended.
    #[inline]
    fn step_in_phase(&mut self, watch: &Watch) -> Result<Option<Rewrite>, Failure> {
        self.keep_to_limits(watch)?;
        loop {
            let home = self.world.next_cell(self.dice.as_mut(), watch);
            self.world.stop.map_or(Ok(()), Err)?;
            let Some(home) = home else { return Ok(None) };
            let World { schedule, graph, stock, .. } = &mut self.world;
            let Some((rank, seed)) = schedule[home].agenda.first(graph, self.dice.as_mut(), stock)
            else {
                continue;
            };
            let rewrite = match rank {
                _ if self.world.is_starting
                    && !self.world.systemic_in(home).contains(&rank.instance) =>
                {
                    None
                }
                Rank::BUILTIN => self.builtin(seed.node, watch)?,
                _ => self.try_rule(home, rank, seed, watch)?,
            };
            if rewrite.is_some() {
                self.rewrites += 1;
                return Ok(rewrite);
            }
            self.world.schedule[home].agenda.discard(
                rank,
                self.found.was_long(),
                &mut self.world.stock,
            );
            watch.tick(|| self.bytes())?;
        }
    }

    /// Makes all the rewrites that remain.
    pub fn finish(&mut self, watch: &Watch) -> Result<(), Failure> {
        while self.step(watch)?.is_some() {
            watch.report(self.rewrites, 0, self.rewrites)?;
        }
        Ok(())
    }

    /// The rewrites so far. Arithmetic is not counted.
    pub fn rewrites(&self) -> u64 {
        self.rewrites
    }

    /// The process as it stands.
    pub fn process(&self) -> Cell<'_> {
        Cell::root(&self.world.graph)
    }

    /// The name of a rule or a function, if it has one.
    pub fn name(&self, rewrite: Rewrite) -> Option<&str> {
        match rewrite {
            Rewrite::Rule(rule) => self.program.rules[rule].name.as_deref(),
            Rewrite::Function(function) => Some(&self.functions[function].name),
        }
    }

    /// The line on which a rule starts.
    pub fn line(&self, rewrite: Rewrite) -> Option<usize> {
        match rewrite {
            Rewrite::Rule(rule) => self.program.rules[rule].line,
            Rewrite::Function(_) => None,
        }
    }

    /// About the memory in use, with the program.
    pub fn bytes(&self) -> usize {
        self.program.bytes + self.world.bytes() + self.plan_bytes + self.found.bytes()
    }

    /// Checks that every link has two ends, and that no node is lost.
    pub fn check(&self) -> Result<(), String> {
        self.world.graph.check()
    }

    /// A rewrite may allocate any amount, so the memory is looked at more often than the clock.
    #[inline]
    fn keep_to_limits(&mut self, watch: &Watch) -> Result<(), Stop> {
        match self.world.bytes().abs_diff(self.checked_bytes) > 1 << 16 {
            true => self.check_limits(watch),
            false => watch.tick(|| self.bytes()),
        }
    }

    fn check_limits(&mut self, watch: &Watch) -> Result<(), Stop> {
        self.world.tidy_if_due();
        self.make_room(0, watch)?;
        self.checked_bytes = self.world.bytes();
        Ok(())
    }

    fn make_room(&self, bytes: usize, watch: &Watch) -> Result<(), Stop> {
        match self.world.graph.bytes().saturating_add(bytes) > Graph::CAPACITY {
            true => Err(Stop::MemoryLimit),
            false => watch.check(self.bytes().saturating_add(bytes)),
        }
    }

    fn may_rewrite(&self) -> Result<(), Stop> {
        if self.rewrites < self.most_rewrites { Ok(()) } else { Err(Stop::StepLimit) }
    }

    /// Searches from a seed, and rewrites the match if there is one. The seed stays on the agenda after
    /// a rewrite, because its node may be unchanged and match again.
    #[inline]
    fn try_rule(
        &mut self,
        home: CellId,
        rank: Rank,
        seed: Seed,
        watch: &Watch,
    ) -> Result<Option<Rewrite>, Failure> {
        let number = rank.rule as usize;
        if !matches!(self.plans[number].get(usize::from(seed.slot)), Some(Some(_))) {
            self.make_plan(number, seed.slot.into(), watch)?;
        }
        let Runtime { program, world, found, plans, dice, .. } = self;
        let (rule, plan) = (
            &program.rules[number],
            plans[number][usize::from(seed.slot)].as_deref().unwrap_or_default(),
        );
        found.start(&world.graph, home, rule.body.slots);
        let search = search::Search { world, found, dice: dice.as_mut(), rule, rank, watch };
        if !search.run(plan, seed.node)? {
            return Ok(None);
        }
        self.fire(home, rank, watch)?;
        Ok(Some(Rewrite::Rule(number)))
    }

    /// Rewrites the match that has been found.
    #[inline(always)]
    fn fire(&mut self, home: CellId, rank: Rank, watch: &Watch) -> Result<(), Failure> {
        let (rule, found) = (&self.program.rules[rank.rule as usize], &self.found);
        if let Some(&(_, place)) =
            rule.guard.divisions.iter().find(|&&(slot, _)| found.value(slot).is_none())
        {
            return Err(self.error("division by zero", place));
        }
        self.may_rewrite()?;
        if !rule.body.opened.is_empty() {
            let bytes = rewrite::gather(&mut self.world, &mut self.found, rule);
            self.make_room(bytes, watch)?;
        }
        if rule.guard.has_uniq() {
            self.world.added_bytes +=
                self.world.instance(home, rank.instance).record(self.found.signature());
        }
        rewrite::apply(&mut self.world, &mut self.found, &mut self.scratch, &rule.body, watch);
        Ok(())
    }

    #[cold]
    fn make_plan(&mut self, number: usize, slot: Slot, watch: &Watch) -> Result<(), Stop> {
        let rule = &self.program.rules[number];
        let plan = plan(rule, slot, Aim::Any);
        self.plan_bytes += size_of_val(&*plan);
        self.plans[number].resize(rule.head.len(), None);
        self.plans[number][slot as usize] = Some(plan);
        self.make_room(0, watch)
    }

    fn error(&self, message: &str, place: usize) -> Failure {
        let (error, source) = (Diagnostic::error(message), &self.program.source);
        // An atom that was decoded from a stored state has no position in the source.
        match place < source.text().len() {
            true => error.at(source, Span { start: place, end: place + 1 }).into(),
            false => error.into(),
        }
    }
}

impl World {
    #[inline]
    fn bytes(&self) -> usize {
        self.graph.bytes() + self.tidy_bytes + self.added_bytes + self.stock.bytes
    }

    fn intern(&mut self, name: &Name, arity: u32) -> Datum {
        let found = self.graph.functors.atom(name, arity);
        self.interests.resize(self.graph.functors.len(), Interest::default());
        found
    }

    /// Drops stale seeds and index entries, once enough have been added to pay for the pass.
    /// Without that, a rule that never gets its turn would keep a seed for every rewrite.
    fn tidy_if_due(&mut self) {
        if self.added_bytes + self.stock.bytes
            > (1 << 17) + self.tidy_bytes + 16 * self.schedule.len()
        {
            self.tidy_bytes = self.schedule.tidy(&self.graph, &mut self.stock)
                + self.index.tidy(&self.graph)
                + self.systemic.iter().map(Instance::bytes).sum::<usize>();
            self.added_bytes = 0;
            self.stock.tidy();
        }
    }
}
