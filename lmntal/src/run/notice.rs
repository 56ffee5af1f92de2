//! Sows the seeds that a change calls for, which keeps the agendas complete.
//!
//! A rewrite *touches* each node that it makes or changes. A touched node is *announced* to the rules
//! of its own cell, and to those of outer cells whose heads reach that deep. The rest of this module
//! finds the nodes to touch when a change is far from any node that a head names: deep in a ground
//! graph, in the links that cross a membrane, or in the number of a hyperlink's ends.

use gmachine_base::Watch;

use super::World;
use super::agenda::{Rank, Seed};
use super::index::neighbour;
use super::sieve::{Sower, Vantage};
use crate::compile::HOME;
use crate::compile::triggers::{Event, NO_CUE, Sieve};
use crate::functor::Functor;
use crate::graph::{CellId, End, Graph, Identity, Node};

/// How many seeds are sown, or sets of rules visited, between two looks at the limits.
const STINT: usize = 1 << 12;

impl World {
    /// Counts work on the agendas, and gives whether the limits allow more. One rewrite may need a seed
    /// for each pair of an atom and a rule, so a limit can be met half way. The rewrite still finishes
    /// the graph, but the agendas stay incomplete.
    #[inline(always)]
    pub fn may_spend(&mut self, effort: usize, watch: &Watch) -> bool {
        self.effort += effort;
        self.effort < STINT || self.check_limits(watch)
    }

    #[cold]
    fn check_limits(&mut self, watch: &Watch) -> bool {
        self.stop = self.stop.or_else(|| watch.check(self.program.bytes + self.bytes()).err());
        self.effort = if self.stop.is_some() { STINT } else { 0 };
        self.stop.is_none()
    }

    /// Sows seeds for a node that is new in its cell, or has a new link or value. Its earlier seeds
    /// become stale.
    #[inline(always)]
    pub fn touch(&mut self, node: Node, watch: &Watch) {
        if self.interests[self.graph.functor(node).index()].matters() {
            self.renew(node, watch);
        }
    }

    fn renew(&mut self, node: Node, watch: &Watch) {
        let interest = &self.interests[self.graph.functor(node).index()];
        self.graph.restamp(node);
        if interest.is_indexed && self.stop.is_none() {
            let bytes = self.index.add(&mut self.graph, node);
            self.added_bytes += bytes;
            self.effort += bytes / 8;
        }
        if interest.builtin.is_some_and(|builtin| builtin.is_ready(&self.graph, node)) {
            let seed = Seed { node, stamp: self.graph.stamp(node), slot: 0 };
            self.sow(self.graph.cell_of(node), Rank::BUILTIN, seed);
        }
        self.announce(node, Event::Arrived, watch);
    }

    /// Offers a node to the rules of its cell, and to the rules of outer cells whose heads reach that
    /// deep.
    #[inline(always)]
    pub fn announce(&mut self, node: Node, event: Event, watch: &Watch) {
        let (always, if_calm) = self.interests[self.graph.functor(node).index()].depths(event);
        let mut outermost = node;
        for depth in 0..if_calm {
            if outermost == Graph::ROOT
                || depth >= always && self.schedule[self.graph.inside(outermost)].is_busy()
                || depth > 0 && !self.may_spend(1, watch)
            {
                return;
            }
            let cell = self.graph.cell_of(outermost);
            for instance in 0..self.schedule[cell].rules.len() {
                if !self.may_spend(1, watch) {
                    return;
                }
                let (set, instance) = (self.schedule[cell].rules[instance].set, instance as u32);
                self.offer(node, event, Vantage { cell, instance, set, depth, outermost });
            }
            if !self.systemic.is_empty() {
                self.offer_to_systemic(node, event, depth, outermost, watch);
            }
            outermost = self.graph.membrane(cell);
        }
    }

    #[inline(never)]
    fn offer_to_systemic(
        &mut self,
        node: Node,
        event: Event,
        depth: u32,
        outermost: Node,
        watch: &Watch,
    ) {
        let cell = self.graph.cell_of(outermost);
        for instance in self.systemic_in(cell) {
            if self.may_spend(1, watch) {
                let set = self.instance(cell, instance).set;
                self.offer(node, event, Vantage { cell, instance, set, depth, outermost });
            }
        }
    }

    #[inline(always)]
    fn offer(&mut self, node: Node, event: Event, vantage: Vantage) {
        let World { program, graph, schedule, stock, effort, .. } = self;
        let mut seeds = 0;
        for group in program.triggers.of(graph.functor(node), vantage.depth, vantage.set) {
            let cue = match group.sieve {
                Sieve::None => NO_CUE,
                Sieve::Neighbour(port) => {
                    (graph.functor(graph.partner(End { node, port }).node), 0)
                }
                Sieve::Literal(port) => neighbour(graph, End { node, port }),
                Sieve::Companion(_) if event != Event::Arrived && !group.is_watchful => continue,
                Sieve::Companion(companion) => {
                    *effort += group.triggers.len();
                    seeds += Sower { graph, schedule, stock, node, event, vantage }
                        .sow_with(group, companion);
                    continue;
                }
            };
            seeds += Sower { graph, schedule, stock, node, event, vantage }.sow(group, cue);
        }
        if seeds > 0 {
            self.effort += seeds;
            self.wake(vantage.cell);
        }
    }

    /// Sows seeds for a set of rules that has not yet seen what its cell holds. It goes through the
    /// cell's members or through the rules, whichever are fewer. Every match has a node directly in the
    /// cell, so inner cells need not be visited.
    pub fn survey(&mut self, cell: CellId, instance: u32, watch: &Watch) {
        if !self.is_scheduled || !self.may_spend(1, watch) {
            return;
        }
        let set = self.instance(cell, instance).set;
        let rules = self.program.sets[set as usize].rules.clone();
        if self.graph.size(cell) as usize <= rules.len() {
            for node in self.graph.members(cell).collect::<Vec<_>>() {
                if !self.may_spend(1, watch) {
                    return;
                }
                self.offer(
                    node,
                    Event::Arrived,
                    Vantage { cell, instance, set, depth: 0, outermost: node },
                );
            }
            return;
        }
        for rule in rules {
            let head = &self.program.rules[rule].head;
            let outermost = head.triggers().filter(|&(slot, _)| head[slot].cell == HOME);
            let rings =
                outermost.map(|(slot, functor)| (slot, self.graph.members_with(cell, functor)));
            let Some((slot, mut rarest)) = rings.min_by_key(|(_, ring)| ring.count) else {
                continue;
            };
            if !self.may_spend(1 + rarest.count as usize, watch) {
                return;
            }
            while let Some(node) = rarest.next(&self.graph) {
                let rank = Rank { instance, rule: rule as u32 };
                self.sow(
                    cell,
                    rank,
                    Seed { node, stamp: self.graph.stamp(node), slot: slot as u16 },
                );
            }
        }
    }

    /// Sows a seed for each rule with an empty head. Such a rule has no node to start from, so its seed
    /// is the root, which never becomes stale.
    pub fn sow_headless(&mut self, cell: CellId, instance: u32) {
        if !self.is_scheduled {
            return;
        }
        let set = self.instance(cell, instance).set as usize;
        for at in 0..self.program.sets[set].headless.len() {
            let rank = Rank { instance, rule: self.program.sets[set].headless[at] as u32 };
            self.sow(cell, rank, Seed { node: Graph::ROOT, stamp: 0, slot: HOME as u16 });
        }
    }

    /// Tells the rules that atoms or links changed in a cell. If some head had asked for the cell's
    /// exits, the change may matter to the cells around it too.
    #[inline]
    pub fn disturb(&mut self, mut cell: CellId, watch: &Watch) {
        loop {
            self.announce(self.graph.membrane(cell), Event::Changed, watch);
            match (self.graph.forget_exits(cell), self.graph.parent(cell)) {
                (true, Some(parent)) => cell = parent,
                _ => return,
            }
        }
    }

    /// Must be called before an atom changes. A failed test of a ground graph may have depended on the
    /// atom, however far it is from the head's atoms. That test marked a trail of watched atoms, and
    /// touching them all reaches the head's atoms again.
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

    /// Notes that the link at `end` leads to a new atom. That atom gets its own seeds, so the atom at
    /// `end` is touched only if a head or an index reads this port as data.
    #[inline]
    pub fn nudge(&mut self, end: End) {
        if self.interests[self.graph.functor(end.node).index()].guarded.has(end.port) {
            self.touched.push(end.node);
        }
    }

    /// Gives the number of ends of the hyperlink that `end` belongs to. When that number next changes,
    /// the atom that holds `end` is touched.
    pub fn count_ends(&mut self, end: Node) -> u32 {
        let hyperlink = self.graph.number(end);
        self.graph.hyperlinks.watch_count(hyperlink);
        self.counted_by.entry(hyperlink).or_default().insert(end);
        self.graph.hyperlinks.ends(hyperlink)
    }

    #[cold]
    fn recounted(&mut self, hyperlink: Identity) {
        for end in self.counted_by.remove(&hyperlink).unwrap_or_default() {
            if self.graph.functor(end) == Functor::END {
                self.nudge(self.graph.partner(End { node: end, port: 0 }));
            }
        }
    }

    /// Sows seeds for the nodes that a rewrite has listed in `touched`, and for the hyperlinks whose
    /// counts it changed.
    #[inline]
    pub fn settle(&mut self, watch: &Watch) {
        while let Some(hyperlink) = self.graph.hyperlinks.next_changed() {
            self.recounted(hyperlink);
        }
        for at in 0..self.touched.len() {
            self.touch(self.touched[at], watch);
        }
        self.touched.clear();
    }
}
