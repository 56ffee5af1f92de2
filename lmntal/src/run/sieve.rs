//! Which of the rules that have a node's functor get a seed for it.

use super::agenda::{Rank, Seed, Stock};
use super::index::neighbour;
use super::schedule::Schedule;
use crate::compile::triggers::{Companion, Cue, Event, Group, Vicinity, within};
use crate::graph::{CellId, End, Graph, Node};

/// A set of rules, and where a node is as seen from there.
#[derive(Clone, Copy)]
pub struct Vantage {
    pub cell: CellId,
    pub instance: u32,
    pub set: u32,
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
    pub vantage: Vantage,
}

impl Sower<'_> {
    /// Sows a seed for each trigger that needs this cue, and gives their number.
    #[inline(always)]
    pub fn sow(&mut self, group: &Group, cue: Cue) -> usize {
        let Sower { graph, node, event, vantage, .. } = *self;
        let mut seeds = 0;
        for (_, trigger) in within(&group.triggers, cue, |(wanted, _)| *wanted) {
            // A busy cell is announced again when it is calm.
            if trigger.heeds(event)
                && !(trigger.needs_calm && self.schedule[graph.inside(vantage.outermost)].is_busy())
            {
                let rank = Rank { instance: vantage.instance, rule: trigger.rule };
                let seed = Seed { node, stamp: graph.stamp(node), slot: trigger.slot };
                self.schedule[vantage.cell].agenda.push(rank, seed, self.stock);
                seeds += 1;
            }
        }
        seeds
    }

    /// The same for each trigger whose companion is there. One that comes later has its own seed.
    #[cold]
    pub fn sow_with(mut self, group: &Group, companion: Companion) -> usize {
        let cues = cues(self.graph, group, companion, self.node, self.vantage.cell);
        cues.into_iter().map(|cue| self.sow(group, cue)).sum()
    }
}

/// The cues of a group whose companions may be there, by whichever there are fewer of.
fn cues(
    graph: &Graph,
    group: &Group,
    Companion { vicinity, literal }: Companion,
    node: Node,
    home: CellId,
) -> Vec<Cue> {
    let cell = match vicinity {
        Vicinity::Inside => graph.inside(node),
        Vicinity::Beside => graph.cell_of(node),
        Vicinity::Home => home,
    };
    let (all, count) = (group.triggers.iter().map(|&(cue, _)| cue), group.triggers.len());
    let mut cues: Vec<Cue> = match literal {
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
    cues.sort_unstable();
    cues.dedup();
    cues
}
