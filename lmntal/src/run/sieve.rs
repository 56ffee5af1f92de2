//! Sows a node's seeds for just those rules whose cue is present. `compile::triggers` explains cues.

use super::agenda::{Rank, Seed, Stock};
use super::index::neighbour;
use super::schedule::Schedule;
use crate::compile::triggers::{Companion, Cue, Event, Group, Vicinity, within};
use crate::graph::{CellId, End, Graph, Node};

/// A set of rules in a cell, and how deep below that cell a node lies.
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
            // A head that needs a stable cell can skip a busy one, which is announced again when it
            // becomes stable.
            if trigger.heeds(event)
                && !(trigger.needs_calm && self.schedule[graph.inside(vantage.outermost)].is_busy())
                && trigger.probe.passes(graph, node)
            {
                let rank = Rank { instance: vantage.instance, rule: trigger.rule };
                let seed = Seed { node, stamp: graph.stamp(node), slot: trigger.slot };
                self.schedule[vantage.cell].agenda.push(rank, seed, self.stock);
                seeds += 1;
            }
        }
        seeds
    }

    /// Sows a seed for each trigger whose companion is present. A companion that arrives later gets its
    /// own seed. This goes through the triggers or through the cell, whichever is smaller.
    #[inline(never)]
    pub fn sow_with(mut self, group: &Group, Companion { vicinity, literal }: Companion) -> usize {
        let (graph, count) = (self.graph, group.triggers.len());
        let cell = match vicinity {
            Vicinity::Inside => graph.inside(self.node),
            Vicinity::Beside => graph.cell_of(self.node),
            Vicinity::Home => self.vantage.cell,
        };
        let all = group.triggers.chunk_by(|a, b| a.0 == b.0).map(|alike| alike[0].0);
        let sow = |cue: Cue| self.sow(group, cue);
        match literal {
            None if graph.functors_in(cell).len() <= count => {
                graph.functors_in(cell).flatten().map(|functor| (functor, 0)).map(sow).sum()
            }
            None => all.filter(|it| graph.members_with(cell, it.0).count > 0).map(sow).sum(),
            Some((functor, port)) => match graph.members_with(cell, functor) {
                atoms if atoms.count as usize > count => all.map(sow).sum(),
                mut atoms => {
                    let atoms = std::iter::from_fn(|| atoms.next(graph));
                    let mut cues: Vec<Cue> =
                        atoms.map(|node| neighbour(graph, End { node, port })).collect();
                    cues.sort_unstable();
                    cues.dedup();
                    cues.into_iter().map(sow).sum()
                }
            },
        }
    }
}
