//! A state to its facts.

use std::cmp::Ordering;
use std::ops::Range;

use gmachine_base::{Stop, Watch};
use rustc_hash::FxHashMap;

use super::facts::*;
use crate::functor::{Functor, Payload};
use crate::graph::{CellId, End, Graph, Identity, Members, Node};
use crate::run::{Instance, World};

#[derive(Default)]
pub struct Describer {
    cells: Vec<CellId>,
    /// By cell.
    cell_points: Vec<Point>,
    hyperlink_points: FxHashMap<Identity, Point>,
    rings: Vec<(Functor, Members)>,
    /// For each atom, the value of `now` when a walk last met it. `now` only grows, so this never has
    /// to be cleared.
    times: Vec<u64>,
    now: u64,
    /// The atoms of the last walk, in its order.
    walked: Vec<Node>,
    rivals: Vec<Node>,
}

/// A node's position in `times`. Nodes are more than four words apart, so no two share one.
fn slot(node: Node) -> usize {
    node.index() / 4
}

impl Describer {
    pub fn describe(
        &mut self,
        world: &World,
        facts: &mut Facts,
        watch: &Watch,
    ) -> Result<(), Stop> {
        let graph = &world.graph;
        facts.clear();
        self.hyperlink_points.clear();
        self.describe_cells(world, facts);
        for (number, instance) in (0..).zip(&world.systemic) {
            self.describe_history(instance, [SYSTEMIC_FIRED, number], &[], graph, facts);
        }
        // A walk starts from the rarest kind of atom, which leaves the fewest other starts to try.
        self.rings.sort_unstable_by_key(|&(functor, members)| (members.count, functor));
        self.times.resize(self.times.len().max(graph.extent() / 4), 0);
        self.now += 1;
        let began = self.now;
        for at in 0..self.rings.len() {
            let (_, mut members) = self.rings[at];
            while let Some(atom) = members.next(graph) {
                if self.times[slot(atom)] < began {
                    self.describe_molecule(graph, atom, facts, watch)?;
                }
            }
        }
        Ok(())
    }

    fn describe_cells(&mut self, world: &World, facts: &mut Facts) {
        let (graph, mut next) = (&world.graph, 0);
        self.cell_points.resize(world.schedule.len(), TOP);
        self.rings.clear();
        self.cells.clear();
        self.cells.push(graph.inside(Graph::ROOT));
        self.cell_points[self.cells[0].index()] = TOP;
        while let Some(&cell) = self.cells.get(next) {
            next += 1;
            let point = self.cell_points[cell.index()];
            for (functor, mut members) in graph.rings(cell) {
                if graph.functors[functor].payload != Payload::Cell {
                    self.rings.push((functor, members));
                    continue;
                }
                while let Some(membrane) = members.next(graph) {
                    let (inner, inner_point) = (graph.inside(membrane), facts.new_point());
                    self.cells.push(inner);
                    self.cell_points[inner.index()] = inner_point;
                    facts.add([CELL, functor.0.into()], [inner_point, point]);
                }
            }
            for instance in &world.schedule[cell].rules {
                let set = u64::from(instance.set);
                if world.program.sets[instance.set as usize].has_history {
                    let points = [point, facts.new_point()];
                    facts.add([RULES, set], points);
                    self.describe_history(instance, [FIRED, set], &points, graph, facts);
                } else {
                    facts.add([RULES, set], [point]);
                }
            }
        }
    }

    /// Adds a fact for each signature that a set of rules has fired on. A signature with a hyperlink
    /// that is gone can never match again, so it is left out.
    fn describe_history(
        &mut self,
        instance: &Instance,
        start: [u64; 2],
        owners: &[Point],
        graph: &Graph,
        facts: &mut Facts,
    ) {
        for (words, hyperlinks) in instance.history() {
            if hyperlinks.clone().all(|hyperlink| graph.hyperlinks.ends(hyperlink) > 0) {
                let points: Vec<Point> =
                    hyperlinks.map(|it| self.hyperlink_point(it, facts)).collect();
                let shape =
                    start.into_iter().chain([words.len() as u64]).chain(words.iter().copied());
                facts.add(shape, owners.iter().copied().chain(points));
            }
        }
    }

    fn hyperlink_point(&mut self, hyperlink: Identity, facts: &mut Facts) -> Point {
        *self.hyperlink_points.entry(hyperlink).or_insert_with(|| facts.new_point())
    }

    /// Walks from each atom of the molecule that is like `start`, and keeps the least shape.
    fn describe_molecule(
        &mut self,
        graph: &Graph,
        start: Node,
        facts: &mut Facts,
        watch: &Watch,
    ) -> Result<(), Stop> {
        let (first_byte, first_point) = (facts.shapes.len(), facts.lists.len());
        self.rivals.clear();
        self.walk::<true>(graph, start, 0..0, facts);
        let mut width = facts.lists.len() - first_point;
        watch.tick(|| 0)?;
        while let Some(rival) = self.rivals.pop() {
            let (best, listed) = (first_byte..facts.shapes.len(), facts.lists.len());
            match self.walk::<false>(graph, rival, best.clone(), facts) {
                Ordering::Less => {
                    width = facts.lists.len() - listed;
                    facts.shapes.drain(best);
                    facts.lists.drain(first_point..listed);
                }
                Ordering::Equal => facts.shapes.truncate(best.end),
                Ordering::Greater => {
                    facts.shapes.truncate(best.end);
                    facts.lists.truncate(listed);
                }
            }
            watch.tick(|| size_of_val(&*facts.lists))?;
        }
        let (shape, lists) = (first_byte..facts.shapes.len(), first_point..facts.lists.len());
        facts.all.push(Fact { shape, lists, width });
        Ok(())
    }

    /// Adds the shape and the points of a molecule, breadth first. The first walk also collects its
    /// *rivals*, the other atoms with the start's functor. A later walk compares its shape with the
    /// `best` so far, and gives up as soon as it is greater.
    #[inline(always)]
    fn walk<const IS_FIRST: bool>(
        &mut self,
        graph: &Graph,
        start: Node,
        best: Range<usize>,
        facts: &mut Facts,
    ) -> Ordering {
        let (began, kind, mut order) = (self.now, graph.functor(start), Ordering::Equal);
        let (mut next, mut compared) = (0, 0);
        self.walked.clear();
        let last = End { node: start, port: graph.arity(start).wrapping_sub(1) };
        self.meet(graph, last, self.cells[0], facts);
        while let Some(&atom) = self.walked.get(next) {
            let (time, cell) = (began + next as u64, graph.cell_of(atom));
            next += 1;
            for end in graph.ends(atom) {
                let other = graph.partner(end);
                let other_time = self.times[slot(other.node)];
                if other_time < began {
                    if IS_FIRST && graph.functor(other.node) == kind {
                        self.rivals.push(other.node);
                    }
                    self.meet(graph, other, cell, facts);
                } else if (other_time, other.port) > (time, end.port) {
                    put(&mut facts.shapes, (other_time - time) << 2 | MET);
                    put(&mut facts.shapes, other.port.into());
                }
            }
            if !IS_FIRST && order == Ordering::Equal {
                let length = best.len().min(facts.shapes.len() - best.end);
                let part = |from: usize| &facts.shapes[from + compared..from + length];
                (order, compared) = (part(best.end).cmp(part(best.start)), length);
                if order == Ordering::Greater {
                    break;
                }
            }
        }
        order
    }

    /// Adds an atom that the walk reaches from an atom in `cell`.
    #[inline(always)]
    fn meet(&mut self, graph: &Graph, End { node, port }: End, cell: CellId, facts: &mut Facts) {
        self.times[slot(node)] = self.now;
        self.now += 1;
        self.walked.push(node);
        let functor = graph.functor(node);
        let token = u64::from(functor.0) << 2;
        if graph.cell_of(node) != cell {
            facts.lists.push(self.cell_points[graph.cell_of(node).index()]);
            put(&mut facts.shapes, token | ATOM_ELSEWHERE);
            put(&mut facts.shapes, port.wrapping_add(1).into());
        } else if port.wrapping_add(1) == graph.arity(node) {
            put(&mut facts.shapes, token | ATOM);
        } else {
            put(&mut facts.shapes, token | ATOM_BY_PORT);
            put(&mut facts.shapes, u64::from(port) + 1);
        }
        if functor == Functor::END {
            self.meet_end(graph, graph.number(node), facts);
        } else if functor.is_number() {
            put_value(&mut facts.shapes, graph.number(node));
        }
    }

    fn meet_end(&mut self, graph: &Graph, hyperlink: Identity, facts: &mut Facts) {
        let point = self.hyperlink_point(hyperlink, facts);
        facts.lists.push(point);
        match graph.hyperlinks.attribute(hyperlink) {
            None => put(&mut facts.shapes, 0),
            Some((functor, value)) => {
                put(&mut facts.shapes, u64::from(functor.0) + 1);
                put_value(&mut facts.shapes, value);
            }
        }
    }
}
