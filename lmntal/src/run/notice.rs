//! From a change to the seeds that it calls for.

use super::World;
use super::agenda::{Rank, Seed};
use super::role::Ports;
use crate::compile::HOME;
use crate::compile::triggers::{Event, within};
use crate::functor::Functor;
use crate::graph::{CellId, End, Graph, Node};

impl World {
    /// A node is new where it is, or has a new link or datum. Its earlier seeds become stale.
    #[inline(always)]
    pub fn touch(&mut self, node: Node) {
        if self.roles[self.graph.functor(node).index()].matters() {
            self.renew(node);
        }
    }

    fn renew(&mut self, node: Node) {
        let role = &self.roles[self.graph.functor(node).index()];
        self.graph.restamp(node);
        if role.indexed != Ports::default() {
            for end in self.graph.ends(node).filter(|end| role.indexed.has(end.port)) {
                self.added_bytes += self.index.add(&self.graph, end);
            }
        }
        if role.builtin.is_some_and(|builtin| builtin.is_ready(&self.graph, node)) {
            let seed = Seed { node, stamp: self.graph.stamp(node), slot: 0 };
            self.sow(self.graph.cell_of(node), Rank::BUILTIN, seed);
        }
        self.announce(node, Event::Arrived);
    }

    /// Gives a node to the rules of its cell, and to those further out that can see that deep.
    #[inline(always)]
    pub fn announce(&mut self, node: Node, event: Event) {
        let (always, if_calm) = self.roles[self.graph.functor(node).index()].depths(event);
        let mut outermost = node;
        for depth in 0..if_calm {
            if outermost == Graph::ROOT
                || depth >= always && self.schedule[self.graph.inside(outermost)].is_busy()
            {
                return;
            }
            let cell = self.graph.cell_of(outermost);
            for instance in 0..self.schedule[cell].rules.len() {
                self.offer(node, event, Place { cell, instance, depth, outermost });
            }
            outermost = self.graph.membrane(cell);
        }
    }

    #[inline(always)]
    fn offer(
        &mut self,
        node: Node,
        event: Event,
        Place { cell, instance, depth, outermost }: Place,
    ) {
        let World { program, graph, schedule, .. } = self;
        let (stamp, set, mut seeds) = (graph.stamp(node), schedule[cell].rules[instance].set, 0);
        for group in program.triggers.of(graph.functor(node), depth, set) {
            let neighbour = group.port.map_or(Functor::FREE, |port| {
                graph.functor(graph.partner(End { node, port }).node)
            });
            for (_, trigger) in within(&group.triggers, neighbour, |(wanted, _)| *wanted) {
                // A busy cell is announced again when it is calm.
                if trigger.heeds(event)
                    && !(trigger.needs_calm && schedule[graph.inside(outermost)].is_busy())
                {
                    let rank = Rank { instance: instance as u32, rule: trigger.rule };
                    schedule[cell].agenda.push(rank, Seed { node, stamp, slot: trigger.slot });
                    seeds += 1;
                }
            }
        }
        if seeds > 0 {
            self.added_bytes += seeds * size_of::<Seed>();
            self.wake(cell);
        }
    }

    /// Brings what a cell holds before one of its sets of rules, by whichever there are fewer of.
    /// Every match has a node at the cell's own level, so nothing deeper is looked at.
    pub fn survey(&mut self, cell: CellId, instance: usize) {
        let rules =
            self.program.sets[self.schedule[cell].rules[instance].set as usize].rules.clone();
        if self.graph.size(cell) as usize <= rules.len() {
            for node in self.graph.members(cell).collect::<Vec<_>>() {
                self.offer(
                    node,
                    Event::Arrived,
                    Place { cell, instance, depth: 0, outermost: node },
                );
            }
            return;
        }
        for rule in rules {
            let head = &self.program.rules[rule].head;
            let outermost = head.triggers().filter(|&(slot, _)| head[slot].cell == HOME);
            let rings =
                outermost.map(|(slot, functor)| (slot, self.graph.members_with(cell, functor)));
            let (slot, mut rarest) =
                rings.min_by_key(|(_, ring)| ring.count).expect("a head has a trigger");
            while let Some(node) = rarest.next(&self.graph) {
                let rank = Rank { instance: instance as u32, rule: rule as u32 };
                self.sow(
                    cell,
                    rank,
                    Seed { node, stamp: self.graph.stamp(node), slot: slot as u16 },
                );
            }
        }
    }

    /// Atoms or links changed in a cell. Where its exits were known, heads further out may care too.
    #[inline]
    pub fn disturb(&mut self, mut cell: CellId) {
        loop {
            self.announce(self.graph.membrane(cell), Event::Changed);
            match (self.graph.forget_exits(cell), self.graph.parent(cell)) {
                (true, Some(parent)) => cell = parent,
                _ => return,
            }
        }
    }

    /// An atom is about to change. A failed test of a ground graph may have rested on it, however
    /// far from the head's atoms it is. The marks that the test left lead back to them.
    #[inline(always)]
    pub fn release(&mut self, atom: Node) {
        if self.graph.is_watched(atom) {
            self.flood(atom);
        }
    }

    #[cold]
    fn flood(&mut self, atom: Node) {
        let mut next = self.touched.len();
        self.touched.push(atom);
        self.graph.set_watched(atom, false);
        while let Some(&atom) = self.touched.get(next) {
            for end in self.graph.ends(atom) {
                let neighbour = self.graph.partner(end).node;
                if self.graph.is_watched(neighbour) {
                    self.graph.set_watched(neighbour, false);
                    self.touched.push(neighbour);
                }
            }
            next += 1;
        }
    }

    /// This end has a new partner, which is itself touched. So only a head that takes the partner
    /// as data needs to hear.
    #[inline]
    pub fn nudge(&mut self, end: End) {
        if self.roles[self.graph.functor(end.node).index()].guarded.has(end.port) {
            self.touched.push(end.node);
        }
    }

    /// Touches what a rewrite has left to be touched.
    #[inline]
    pub fn settle(&mut self) {
        for at in 0..self.touched.len() {
            self.touch(self.touched[at]);
        }
        self.touched.clear();
    }
}

/// A set of rules, and where a node is as seen from there.
#[derive(Clone, Copy)]
struct Place {
    cell: CellId,
    instance: usize,
    depth: u32,
    /// The member of `cell` that is the node, or holds it.
    outermost: Node,
}
