//! Which of the rules that have a node's functor get a seed for it.

use super::agenda::{Rank, Seed, Stock};
use super::index::neighbour;
use super::schedule::Schedule;
use crate::compile::triggers::{Companion, Event, Group, Mark, Site, within};
use crate::graph::{CellId, End, Graph, Node};

/// A set of rules, and where a node is as seen from there.
#[derive(Clone, Copy)]
pub struct Place {
    pub cell: CellId,
    pub instance: usize,
    pub depth: u32,
    /// The member of `cell` that is the node, or holds it.
    pub outermost: Node,
}

/// A node that is offered to a set of rules.
pub struct Sower<'a> {
    pub graph: &'a Graph,
    pub schedule: &'a mut Schedule,
    pub stock: &'a mut Stock,
    pub node: Node,
    pub event: Event,
    pub place: Place,
}

impl Sower<'_> {
    /// Sows a seed for each trigger that needs this mark, and gives their number.
    #[inline(always)]
    pub fn sow(&mut self, group: &Group, mark: Mark) -> usize {
        let Sower { graph, node, event, place, .. } = *self;
        let mut seeds = 0;
        for (_, trigger) in within(&group.triggers, mark, |(wanted, _)| *wanted) {
            // A busy cell is announced again when it is calm.
            if trigger.heeds(event)
                && !(trigger.needs_calm && self.schedule[graph.inside(place.outermost)].is_busy())
            {
                let rank = Rank { instance: place.instance as u32, rule: trigger.rule };
                let seed = Seed { node, stamp: graph.stamp(node), slot: trigger.slot };
                self.schedule[place.cell].agenda.push(rank, seed, self.stock);
                seeds += 1;
            }
        }
        seeds
    }

    /// The same for each trigger whose companion is there. One that comes later has its own seed.
    #[cold]
    pub fn sow_with(mut self, group: &Group, companion: Companion) -> usize {
        let marks = marks(self.graph, group, companion, self.node, self.place.cell);
        marks.into_iter().map(|mark| self.sow(group, mark)).sum()
    }
}

/// The marks of a group whose companions may be there, by whichever there are fewer of.
fn marks(
    graph: &Graph,
    group: &Group,
    Companion { site, literal }: Companion,
    node: Node,
    home: CellId,
) -> Vec<Mark> {
    let cell = match site {
        Site::Inside => graph.inside(node),
        Site::Beside => graph.cell_of(node),
        Site::Home => home,
    };
    let (all, count) = (group.triggers.iter().map(|&(mark, _)| mark), group.triggers.len());
    let mut marks: Vec<Mark> = match literal {
        None if graph.functors_in(cell).len() <= count => {
            graph.functors_in(cell).flatten().map(|functor| (functor, 0)).collect()
        }
        None => all.filter(|&(functor, _)| graph.members_with(cell, functor).count > 0).collect(),
        Some((functor, port)) => match graph.members_with(cell, functor) {
            atoms if atoms.count as usize > count => all.collect(),
            mut atoms => std::iter::from_fn(|| atoms.next(graph))
                .map(|node| neighbour(graph, End { node, port }))
                .collect(),
        },
    };
    marks.sort_unstable();
    marks.dedup();
    marks
}
