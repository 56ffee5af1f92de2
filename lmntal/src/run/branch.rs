//! Finds every rewrite that a process allows, and makes each on a copy of the process.
//!
//! This is what `explore` needs of the runtime. No agendas are kept: each rule is searched for from
//! scratch in each cell, and the search resumes after each match to find the next.

use std::ops::ControlFlow;
use std::sync::Arc;

use gmachine_base::{Diagnostic, Failure, Stop, Watch};

use super::agenda::Rank;
use super::builtin::Builtin;
use super::index::Index;
use super::interest::Interest;
use super::search::Search;
use super::{Function, Runtime, World};
use crate::compile::op::Op;
use crate::compile::plan::{Aim, plan};
use crate::compile::{HOME, Program, Rule};
use crate::functor::{Functor, Functors};
use crate::graph::{CellId, Graph};

/// What made a transition: the number of a rule, or of a built-in. The built-ins are numbered after all
/// the rules.
pub type Cause = u32;

/// A callback that is shown the process after each transition, and says whether to go on.
pub trait Visitor: FnMut(&World, Cause) -> Result<ControlFlow<()>, Stop> {}

impl<F: FnMut(&World, Cause) -> Result<ControlFlow<()>, Stop>> Visitor for F {}

pub struct Brancher {
    /// Holds the process that is searched. It is never rewritten.
    parent: Runtime,
    /// Holds the copy on which a match is rewritten.
    child: Runtime,
    /// The plan for each rule and then for each pattern, once it has been needed.
    plans: Vec<Option<Box<[Op]>>>,
    builtins: Vec<(Functor, Builtin)>,
}

impl Brancher {
    /// Starts at the program's first state, which is the one after its initial rules.
    pub fn new(
        program: &Arc<Program>,
        functions: &[Function],
        watch: &Watch,
    ) -> Result<Self, Failure> {
        let mut runtime = Runtime::new(Arc::clone(program), functions, None, watch)?;
        while runtime.world.is_starting && runtime.step_in_phase(watch)?.is_some() {}
        let mut brancher = Brancher::like(&runtime);
        brancher.parent.world.copy_from(&runtime.world);
        Ok(brancher)
    }

    /// Makes another brancher for the same program, with no process yet.
    pub fn twin(&self) -> Self {
        Brancher::like(&self.parent)
    }

    fn like(model: &Runtime) -> Self {
        let (program, functors) = (&model.program, &model.world.graph.functors);
        let [parent, child] = [(); 2].map(|()| {
            let mut runtime = Runtime::empty(Arc::clone(program), &model.functions, None);
            (runtime.world.is_starting, runtime.world.is_scheduled) = (false, false);
            runtime.world.take_functors(functors);
            runtime
        });
        let mut builtins = Builtin::all(&program.functors, &model.functions);
        // If a functor has several built-ins, the last one wins, as it does in a run.
        builtins.reverse();
        builtins.sort_by_key(|&(functor, _)| functor);
        builtins.dedup_by_key(|&mut (functor, _)| functor);
        let mut plans = vec![None; program.rules.len() + program.patterns.len()];
        for rule in program.rules_replaced(|functor| builtins.iter().any(|&(it, _)| it == functor))
        {
            plans[rule] = Some([Op::Fail].into());
        }
        Brancher { parent, child, plans, builtins }
    }

    /// The process whose transitions are found.
    pub fn world(&self) -> &World {
        &self.parent.world
    }

    /// Empties the world and gives it, so that the next process can be built in it.
    pub fn cleared(&mut self) -> &mut World {
        let world = &mut self.parent.world;
        world.graph.clear();
        world.schedule.clear(&world.graph);
        world.systemic.iter_mut().for_each(super::Instance::forget);
        world.forget_searches();
        world
    }

    /// Replaces the process by a copy of another brancher's.
    pub fn go_to(&mut self, other: &Brancher) {
        self.parent.world.copy_from(other.world());
    }

    /// Replaces the process by the successor that `branch` showed last.
    pub fn advance(&mut self) {
        self.keep_new_functors();
        self.parent.world.copy_from(&self.child.world);
    }

    /// Whether a transition has made a name that the program does not have, as a function may.
    pub fn has_new_functors(&self) -> bool {
        self.child.world.graph.functors.len() > self.parent.world.graph.functors.len()
    }

    pub fn keep_new_functors(&mut self) {
        if self.has_new_functors() {
            self.parent.world.take_functors(&self.child.world.graph.functors);
        }
    }

    /// The name of a cause, and the line of its rule.
    pub fn describe(&self, cause: Cause) -> (Option<&str>, Option<usize>) {
        let program = &self.parent.program;
        match program.rules.get(cause as usize) {
            Some(rule) => (rule.name.as_deref(), rule.line),
            None => {
                let (functor, _) = self.builtins[cause as usize - program.rules.len()];
                (program.functors[functor].name.as_symbol(), None)
            }
        }
    }

    /// Shows each transition. Inner cells go first, so that a head knows which of them are stable.
    pub fn branch(&mut self, watch: &Watch, mut visit: impl Visitor) -> Result<(), Failure> {
        let graph = &self.parent.world.graph;
        for cell in graph.cells_from(graph.inside(Graph::ROOT)).into_iter().rev() {
            let world = &self.parent.world;
            let own = 0..world.schedule[cell].rules.len() as u32;
            for instance in own.chain(world.systemic_in(cell)) {
                let set = self.parent.world.instance(cell, instance).set;
                for rule in self.parent.program.sets[set as usize].rules.clone() {
                    let rank = Rank { instance, rule: rule as u32 };
                    if self.apply_rule(cell, rank, watch, &mut visit)?.is_break() {
                        return Ok(());
                    }
                }
            }
            if self.apply_builtins(cell, watch, &mut visit)?.is_break() {
                return Ok(());
            }
        }
        Ok(())
    }

    /// Whether a pattern matches at the top level. Call `branch` first, since that is what finds out
    /// which cells are stable.
    pub fn matches(&mut self, pattern: usize, watch: &Watch) -> Result<bool, Failure> {
        let Runtime { program, world, found, .. } = &mut self.parent;
        let rule = &program.patterns[pattern];
        let plan = planned(&mut self.plans[program.rules.len() + pattern], rule, Aim::Any);
        found.start(&world.graph, world.graph.inside(Graph::ROOT), rule.body.slots);
        let mut search = Search { world, found, dice: None, rule, rank: Rank::BUILTIN, watch };
        let is_found = search.go_on(plan, Graph::ROOT, Some(0))?;
        match is_found && rule.guard.divisions.iter().any(|&(slot, _)| found.value(slot).is_none())
        {
            true => Err(Diagnostic::error("division by zero in a pattern").into()),
            false => Ok(is_found),
        }
    }

    pub fn bytes(&self) -> usize {
        self.parent.world.bytes() + self.child.world.bytes()
    }

    fn apply_rule(
        &mut self,
        cell: CellId,
        rank: Rank,
        watch: &Watch,
        visit: &mut impl Visitor,
    ) -> Result<ControlFlow<()>, Failure> {
        let Brancher { parent: Runtime { program, world, found, .. }, child, plans, .. } = self;
        let rule = &program.rules[rank.rule as usize];
        let plan = planned(&mut plans[rank.rule as usize], rule, Aim::All);
        watch.tick(|| world.bytes())?;
        found.start(&world.graph, cell, rule.body.slots);
        let mut search = Search { world, found, dice: None, rule, rank, watch };
        let mut from = Some(0);
        while search.go_on(plan, Graph::ROOT, from.take())? {
            search.world.wake(cell);
            child.world.copy_from(search.world);
            child.found.copy_from(search.found);
            child.fire(cell, rank, watch)?;
            child.world.stop.map_or(Ok(()), Err)?;
            if visit(&child.world, rank.rule)?.is_break() {
                return Ok(ControlFlow::Break(()));
            }
        }
        Ok(ControlFlow::Continue(()))
    }

    fn apply_builtins(
        &mut self,
        cell: CellId,
        watch: &Watch,
        visit: &mut impl Visitor,
    ) -> Result<ControlFlow<()>, Failure> {
        let Brancher { parent: Runtime { program, world, .. }, child, builtins, .. } = self;
        for (cause, &(functor, builtin)) in (program.rules.len() as Cause..).zip(&*builtins) {
            let mut atoms = world.graph.members_with(cell, functor);
            while let Some(atom) = atoms.next(&world.graph) {
                if builtin.is_ready(&world.graph, atom) {
                    world.wake(cell);
                    child.world.copy_from(world);
                    child.compute(builtin, atom, watch)?;
                    if visit(&child.world, cause)?.is_break() {
                        return Ok(ControlFlow::Break(()));
                    }
                }
            }
        }
        Ok(ControlFlow::Continue(()))
    }
}

fn planned<'a>(kept: &'a mut Option<Box<[Op]>>, rule: &Rule, aim: Aim) -> &'a [Op] {
    kept.get_or_insert_with(|| plan(rule, HOME, aim))
}

impl World {
    /// Copies the process of another world, with its rules.
    fn copy_from(&mut self, other: &World) {
        self.graph.copy_from(&other.graph);
        self.schedule.copy_rules(&other.schedule, &self.graph);
        self.systemic.clone_from(&other.systemic);
        self.forget_searches();
    }

    fn forget_searches(&mut self) {
        if !self.index.is_empty() || !self.counted_by.is_empty() {
            (self.index, self.counted_by) = (Index::default(), Default::default());
        }
        self.added_bytes = 0;
    }

    /// Copies a table of functors. It clears the interest in each, so that a rewrite sows no seeds.
    fn take_functors(&mut self, functors: &Functors) {
        self.graph.functors = functors.clone();
        self.interests = vec![Interest::default(); functors.len()];
    }
}
