//! Decides which cell runs next, and knows which cells are stable.
//!
//! A cell becomes *busy* when it gets a seed or a cell in it becomes busy. It is *calm* again once the
//! scheduler finds neither in it. Unless the run is random, inner cells go first, so when a cell's
//! rules are tried, all the cells in it are stable.

use std::ops::{Index, IndexMut};

use fastrand::Rng;
use gmachine_base::Watch;

use super::World;
use super::agenda::{Agenda, Rank, Seed, Stock};
use super::rules::Instance;
use crate::compile::triggers::Event;
use crate::functor::Functor;
use crate::graph::{CellId, Graph, Node};

/// What the runtime keeps for a cell besides its members.
#[derive(Default)]
pub struct Activity {
    pub rules: Vec<Instance>,
    pub agenda: Agenda,
    /// If the cell is busy, its position in its parent's `busy_cells`.
    place: Option<u32>,
    busy_cells: Vec<Node>,
}

impl Activity {
    #[inline]
    pub fn is_busy(&self) -> bool {
        self.place.is_some()
    }
}

pub struct Schedule {
    /// By cell.
    activities: Vec<Activity>,
    /// The busy cell from which to look for the next.
    focus: Node,
}

impl Schedule {
    pub fn new(graph: &Graph) -> Schedule {
        let mut schedule = Schedule { activities: Vec::new(), focus: Graph::ROOT };
        schedule.add(graph.inside(Graph::ROOT));
        schedule.activities[0].place = Some(0);
        schedule
    }

    pub fn len(&self) -> usize {
        self.activities.len()
    }

    fn add(&mut self, cell: CellId) {
        if cell.index() == self.activities.len() {
            self.activities.push(Activity::default());
        }
    }

    /// Takes the rules from all cells. This and `copy_rules` are only for a world that keeps no
    /// agendas.
    pub fn clear(&mut self, graph: &Graph) {
        self.activities.iter_mut().for_each(|activity| activity.rules.clear());
        self.calm(graph);
    }

    pub fn copy_rules(&mut self, other: &Schedule, graph: &Graph) {
        self.activities.resize_with(other.len(), Activity::default);
        for (activity, model) in self.activities.iter_mut().zip(&other.activities) {
            activity.rules.clone_from(&model.rules);
        }
        self.calm(graph);
    }

    fn calm(&mut self, graph: &Graph) {
        for activity in &mut self.activities {
            activity.place = None;
            activity.busy_cells.clear();
        }
        self[graph.inside(Graph::ROOT)].place = Some(0);
    }

    /// Drops what is stale, and gives the bytes that are left.
    pub fn tidy(&mut self, graph: &Graph, stock: &mut Stock) -> usize {
        let bytes = |activity: &mut Activity| {
            activity.rules.shrink_to(2 * activity.rules.len() + 4);
            activity.busy_cells.shrink_to(2 * activity.busy_cells.len() + 4);
            activity.agenda.tidy(graph, stock)
                + activity.rules.iter().map(Instance::bytes).sum::<usize>()
        };
        self.activities.iter_mut().map(bytes).sum()
    }
}

impl Index<CellId> for Schedule {
    type Output = Activity;

    #[inline]
    fn index(&self, cell: CellId) -> &Activity {
        &self.activities[cell.index()]
    }
}

impl IndexMut<CellId> for Schedule {
    #[inline]
    fn index_mut(&mut self, cell: CellId) -> &mut Activity {
        &mut self.activities[cell.index()]
    }
}

impl World {
    /// Finds a cell that has a seed, and marks the cells that it finds finished as calm. A random run
    /// may pick any such cell, even one with busy cells in it.
    #[inline]
    pub fn next_cell(&mut self, mut dice: Option<&mut Rng>, watch: &Watch) -> Option<CellId> {
        let mut cell = self.graph.inside(self.schedule.focus);
        while let Some(dice) = &mut dice
            && let Some(parent) = self.graph.parent(cell).filter(|_| dice.u8(..4) > 0)
        {
            cell = parent;
        }
        loop {
            let Activity { agenda, busy_cells, .. } = &self.schedule[cell];
            let inner = match &mut dice {
                Some(dice) if !busy_cells.is_empty() => busy_cells
                    .get(dice.u32(..busy_cells.len() as u32 + u32::from(!agenda.is_empty()))
                        as usize),
                _ => busy_cells.last(),
            };
            if let Some(&inner) = inner {
                cell = self.graph.inside(inner);
            } else if agenda.is_empty() {
                let membrane = self.graph.membrane(cell);
                self.schedule.focus = membrane;
                let parent = self.graph.parent(cell)?;
                self.schedule[cell].agenda.rest(&mut self.stock);
                self.rest(cell, parent);
                self.announce(membrane, Event::Calmed, watch);
                cell = parent;
            } else {
                self.schedule.focus = self.graph.membrane(cell);
                return Some(cell);
            }
        }
    }

    #[inline]
    pub fn sow(&mut self, cell: CellId, rank: Rank, seed: Seed) {
        self.schedule[cell].agenda.push(rank, seed, &mut self.stock);
        self.wake(cell);
    }

    #[inline(always)]
    pub fn wake(&mut self, cell: CellId) {
        if !self.schedule[cell].is_busy() {
            self.wake_outwards(cell);
        }
    }

    fn wake_outwards(&mut self, mut cell: CellId) {
        while !self.schedule[cell].is_busy() {
            let membrane = self.graph.membrane(cell);
            let parent = self.graph.cell_of(membrane);
            self.schedule[cell].place = Some(self.schedule[parent].busy_cells.len() as u32);
            self.schedule[parent].busy_cells.push(membrane);
            cell = parent;
        }
    }

    /// Takes a cell off its parent's list, and gives whether it was busy.
    fn rest(&mut self, cell: CellId, parent: CellId) -> bool {
        let Some(place) = self.schedule[cell].place.take() else { return false };
        let busy_cells = &mut self.schedule[parent].busy_cells;
        busy_cells.swap_remove(place as usize);
        if let Some(&moved) = busy_cells.get(place as usize) {
            self.schedule[self.graph.inside(moved)].place = Some(place);
        }
        true
    }

    /// An empty cell that is in no other yet.
    pub fn loose_cell(&mut self, functor: Functor) -> Node {
        let membrane = self.graph.new_membrane(functor);
        self.schedule.add(self.graph.inside(membrane));
        membrane
    }

    pub fn new_cell(&mut self, functor: Functor, within: CellId) -> Node {
        let membrane = self.loose_cell(functor);
        self.graph.insert(membrane, within);
        membrane
    }

    /// Takes a cell out of its parent, and gives whether it was busy.
    pub fn take_out(&mut self, membrane: Node) -> bool {
        self.graph.remove(membrane);
        self.rest(self.graph.inside(membrane), self.graph.cell_of(membrane))
    }

    pub fn put_in(&mut self, membrane: Node, within: CellId, is_busy: bool) {
        self.graph.insert(membrane, within);
        if is_busy {
            self.wake(self.graph.inside(membrane));
        }
    }

    /// Frees an empty cell that is in no other.
    pub fn free_cell(&mut self, membrane: Node) {
        let activity = &mut self.schedule[self.graph.inside(membrane)];
        activity.rules.clear();
        activity.agenda.drain().for_each(drop);
        self.graph.free_membrane(membrane);
    }

    /// Swaps the atoms and cells of two membranes, while `kept` keeps its rules. `spare` must be in no
    /// cell and have no rules.
    pub fn swap_contents(&mut self, kept: Node, spare: Node) {
        let (old, new) = (self.graph.inside(kept), self.graph.inside(spare));
        let seeds: Vec<(Rank, Seed)> = self.schedule[new].agenda.drain().collect();
        self.graph.swap_contents(kept, spare);
        let Ok([a, b]) = self.schedule.activities.get_disjoint_mut([old.index(), new.index()])
        else {
            unreachable!("the cells differ")
        };
        std::mem::swap(a, b);
        std::mem::swap(&mut a.busy_cells, &mut b.busy_cells);
        if !b.busy_cells.is_empty() {
            self.wake(new);
        }
        seeds.into_iter().for_each(|(rank, seed)| self.sow(new, rank, seed));
    }
}
