//! Runs a search plan, with backtracking, to fill a [`Match`] (`found`).
//!
//! Most steps read only a word or two of the graph, and `local` runs those in a tight loop. It returns
//! here for any other step: a `choice` that uses an index or random numbers, the links of `contexts`, a
//! `ground` graph, or a `negation`.
//!
//! A step with several candidates pushes a choice and then fails on purpose. Backtracking takes the
//! first candidate just as it takes each later one, so there is only one way to resume.

mod choice;
mod contexts;
mod found;
mod ground;
mod local;
mod negation;

use fastrand::Rng;
use gmachine_base::{Stop, Watch};

use super::World;
use super::agenda::Rank;
use crate::compile::head::Mould;
use crate::compile::op::{Op, Wanted};
use crate::compile::{Rule, Slot};
use crate::graph::Node;
pub use found::{Match, Signature};
use local::Halt;

pub struct Search<'a> {
    pub world: &'a mut World,
    pub found: &'a mut Match,
    pub dice: Option<&'a mut Rng>,
    pub rule: &'a Rule,
    pub rank: Rank,
    pub watch: &'a Watch,
}

impl Search<'_> {
    /// Gives whether there is a match with this seed. If so, it is in `found`.
    #[inline]
    pub fn run(mut self, plan: &[Op], seed: Node) -> Result<bool, Stop> {
        let is_found = self.go_on(plan, seed, Some(0))?;
        if is_found {
            self.turn_rings();
        }
        Ok(is_found)
    }

    /// Finds the next match. It starts at the step `at`, or backtracks first if that is `None`.
    #[inline(always)]
    pub fn go_on(&mut self, plan: &[Op], seed: Node, mut at: Option<usize>) -> Result<bool, Stop> {
        loop {
            at = match local::run(self.world, self.found, plan, at, seed, self.dice.is_none()) {
                Halt::Matched => return Ok(true),
                Halt::Failed => return Ok(false),
                Halt::Tired => self.watch.check(self.world.bytes()).map(|()| None)?,
                Halt::Choice => self.choose(plan)?,
                Halt::Before(at) => self.holds(plan, at)?.then_some(at + 1),
            };
        }
    }

    /// Runs one of the steps that `local` leaves out, because they walk the graph, use random numbers,
    /// or store what they find. Gives whether the search may go on.
    fn holds(&mut self, plan: &[Op], at: usize) -> Result<bool, Stop> {
        let (graph, found) = (&mut self.world.graph, &mut *self.found);
        Ok(match plan[at] {
            Op::Scan { cell, to, wanted } => self.scan(at + 1, cell, to, wanted),
            Op::Lookup { cell, to, wanted, few, ref by } => {
                match self.look_up(cell, wanted, few, by)? {
                    Some(bucket) => self.offer(at + 1, bucket),
                    None => self.scan(at + 1, cell, to, wanted),
                }
            }
            Op::Pick(_) => self.offer_exits(at + 1),
            Op::Reach { from, cell, to, functor } => {
                self.reach(from, cell)?.is_some_and(|membrane| {
                    local::fill(
                        &self.world.graph,
                        &mut self.found.slots[to as usize],
                        Wanted::Cell(functor),
                        membrane,
                    )
                })
            }
            Op::Fresh(slot) => {
                let filled = plan[..at].iter().filter_map(Op::fills);
                filled.filter(|&other| found.node(other) == found.node(slot)).count() == 1
            }
            Op::Claim => {
                found.taken.clear();
                (0..found.barred.len()).for_each(|at| found.take(graph, found.barred[at]));
                plan[..at]
                    .iter()
                    .filter_map(Op::fills)
                    .for_each(|slot| found.take(graph, found.node(slot)));
                true
            }
            Op::Size { cell, nodes, .. } => {
                graph.size(found.cell(cell)) == nodes + self.ground_nodes(cell)
            }
            Op::Leaves { port, cell } => {
                !graph.leads_into(found.end(port), true, found.cell(cell), self.watch)?
            }
            Op::Enters(port) => self.enters(port)?,
            Op::Boundary(context) => self.boundary(context)?,
            Op::Ground(context) => self.ground(context)?,
            Op::Equal { a, b, wanted } => self.equal(a, b, wanted),
            Op::Ends { of, to } => {
                found.set_value(to, self.world.count_ends(found.node(of)).into());
                true
            }
            Op::Attribute { of, is } => {
                let attribute = graph.hyperlinks.attribute(graph.number(found.node(of)));
                found.datum(graph, is).is_none_or(|datum| attribute == Some(datum))
            }
            Op::Absent(number) => self.is_absent(number)?,
            Op::Unbarred(slot) => !found.barred.contains(&found.node(slot)),
            Op::Whole => self.is_whole(),
            Op::Uniq => self.uniq(),
            _ => unreachable!("the other operations are local"),
        })
    }

    fn ground_nodes(&self, cell: Slot) -> u32 {
        let grounds = self.rule.head.members(cell).filter(|&(_, mould)| mould == Mould::Ground);
        grounds.map(|(slot, _)| self.found.range(slot).len() as u32).sum()
    }
}
