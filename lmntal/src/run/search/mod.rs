//! Running a plan, with backtracking.

mod choice;
mod contexts;
mod found;
mod ground;

use fastrand::Rng;
use gmachine_base::{Stop, Watch};

use super::World;
use super::agenda::Rank;
use crate::Name;
use crate::compile::head::Shape;
use crate::compile::plan::{Op, Wanted};
use crate::compile::{Rule, Slot};
use crate::graph::Node;
pub use found::Match;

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
        let mut at = 0;
        while let Some(op) = plan.get(at) {
            at += 1;
            if !self.holds(op, at, seed)? {
                let Some(after_choice) = self.backtrack(plan)? else { return Ok(false) };
                at = after_choice;
            }
        }
        self.turn_rings();
        Ok(true)
    }

    /// A choice is left for `backtrack` to make, and so does not hold yet.
    #[inline(always)]
    fn holds(&mut self, op: &Op, next: usize, seed: Node) -> Result<bool, Stop> {
        let (graph, found) = (&self.world.graph, &mut *self.found);
        Ok(match *op {
            Op::Seed { to, wanted } => self.fill(to, wanted, seed),
            Op::Follow { from, to, wanted } => {
                let partner = graph.partner(found.end(from));
                partner.port == to.index && self.fill(to.slot, wanted, partner.node)
            }
            Op::Enclose { inner, to, functor } => {
                let membrane = graph.membrane(graph.cell_of(found.node(inner)));
                membrane != crate::graph::Graph::ROOT
                    && self.fill(to, Wanted::Cell(functor), membrane)
            }
            Op::Reach { from, cell, to, functor } => self
                .reach(from, cell)?
                .is_some_and(|membrane| self.fill(to, Wanted::Cell(functor), membrane)),
            Op::Scan { cell, wanted, .. } => self.scan(next, cell, wanted),
            Op::Lookup { cell, to, wanted, key } => self.look_up(next, cell, to.index, wanted, key),
            Op::Pick(_) => self.offer_exits(next),
            Op::Within { inner, cell } => graph.cell_of(found.node(inner)) == found.cell(cell),
            Op::Linked(a, b) => graph.partner(found.end(a)) == found.end(b),
            Op::Count { cell, functor, least } => {
                graph.members_with(found.cell(cell), functor).count >= least
            }
            Op::Stable(cell) => !self.world.schedule[found.cell(cell)].is_busy(),
            Op::NoRules(cell) => self.world.schedule[found.cell(cell)].rules.is_empty(),
            Op::Size { cell, nodes, has_ground } => {
                let size = graph.size(found.cell(cell));
                size == nodes + if has_ground { self.ground_nodes(cell) } else { 0 }
            }
            Op::Leaves { port, cell } => {
                let (end, cell) = (found.end(port), found.cell(cell));
                !self.world.graph.leads_into(end, true, cell, self.watch)?
            }
            Op::Enters(port) => self.enters(port)?,
            Op::Boundary(context) => self.boundary(context)?,
            Op::Ground(context) => self.ground(context)?,
            Op::Load { to, value } => found.set_value(to, Some(value)),
            // A division by zero is an error only if all else matches, whatever the order of the tests.
            Op::Compute { operation, to, a, b } => {
                let value =
                    found.value(a).zip(found.value(b)).and_then(|(a, b)| operation.apply(a, b));
                found.set_value(to, value)
            }
            Op::Compare { relation, kind, a, b } => {
                found.value(a).zip(found.value(b)).is_none_or(|(a, b)| relation.holds(kind, a, b))
            }
            Op::Equal { a, b, wanted } => self.equal(a, b, wanted),
            Op::Uniq => self.uniq(),
            Op::Fail => false,
        })
    }

    /// Puts a node in a slot, if it fits and is in no other.
    #[inline(always)]
    fn fill(&mut self, slot: Slot, wanted: Wanted, node: Node) -> bool {
        let (graph, found) = (&mut self.world.graph, &mut *self.found);
        let functor = graph.functor(node);
        let fits = match wanted {
            Wanted::Atom(wanted) => functor == wanted,
            Wanted::Number(kind) => {
                functor == kind && found.set_value(slot, Some(graph.number(node)))
            }
            Wanted::Literal(kind, value) => {
                functor == kind && super::index::datum(graph, node).1 == value
            }
            Wanted::String => {
                graph.arity(node) == 1 && matches!(graph.functors[functor].name, Name::String(_))
            }
            Wanted::Unary => graph.arity(node) == 1,
            Wanted::Cell(wanted) => functor == wanted,
        };
        if !fits || found.has(graph, node) {
            return false;
        }
        if let Wanted::Cell(_) = wanted {
            found.set_cell(slot, graph.inside(node));
        }
        found.set_node(slot, node);
        found.take(graph, node);
        true
    }

    fn ground_nodes(&self, cell: Slot) -> u32 {
        let grounds = self
            .rule
            .head
            .slots()
            .filter(|(_, element)| element.cell == cell && element.shape == Shape::Ground);
        grounds.map(|(slot, _)| self.found.range(slot).len() as u32).sum()
    }
}
