//! Moving, copying and dropping contexts.

use super::Rewriter;
use crate::compile::body::Opened;
use crate::compile::head::Mould;
use crate::compile::{Rule, Slot};
use crate::functor::Functor;
use crate::graph::{CellId, End, Graph, Node};
use crate::run::World;
use crate::run::search::Match;

/// Adds to the match the nodes of each context that the body opens, each cell before its members. Gives
/// the bytes that the copies will need.
pub fn gather(world: &mut World, found: &mut Match, rule: &Rule) -> usize {
    let (graph, mut bytes) = (&mut world.graph, 0usize);
    for &Opened { context, copies, .. } in &rule.body.opened {
        let cell = found.cell(rule.head[context].cell);
        found.set_cell(context, cell);
        if rule.head[context].mould != Mould::Ground {
            let start = found.taken.len();
            let members: Vec<Node> =
                graph.members(cell).filter(|&node| !found.has(graph, node)).collect();
            found.taken.extend(members);
            let mut next = start;
            while let Some(&node) = found.taken.get(next) {
                if graph.is_membrane(node) {
                    found.taken.extend(graph.members(graph.inside(node)));
                }
                next += 1;
            }
            found.set_range(context, start);
        }
        let rules_of = |node| match graph.is_membrane(node) {
            true => size_of_val(&*world.schedule[graph.inside(node)].rules),
            false => 0,
        };
        let nodes = found.taken[found.range(context)].iter();
        let once: usize = nodes.map(|&node| graph.bytes_of(node) + rules_of(node)).sum();
        bytes = bytes.saturating_add(once.saturating_mul(copies));
    }
    bytes
}

impl Rewriter<'_> {
    /// Cuts a context loose, so that it can be copied or dropped. Afterwards each link that left it
    /// ends in a stub, and its range in `taken` has those stubs as well as its nodes.
    pub(super) fn open(&mut self, opened: u32) {
        let Opened { context, ref stubs, bundles, .. } = self.body.opened[opened as usize];
        let start = self.found.taken.len();
        for &stub in stubs {
            self.found.take(&mut self.world.graph, self.found.node(stub));
        }
        for at in self.found.range(context) {
            self.found.take(&mut self.world.graph, self.found.taken[at]);
        }
        if let Some((inner, outer)) = bundles {
            for at in start..self.found.taken.len() {
                for end in self.world.graph.ends(self.found.taken[at]) {
                    if !self.found.has_since(
                        &self.world.graph,
                        self.world.graph.partner(end).node,
                        start,
                    ) {
                        let stubs = self.split(end);
                        self.found.take(&mut self.world.graph, stubs.0);
                        self.scratch.bundles[inner as usize].push(stubs.0);
                        self.scratch.bundles[outer as usize].push(stubs.1);
                    }
                }
            }
        }
        self.found.set_range(context, start);
    }

    pub(super) fn copy(&mut self, opened: u32, stubs: Slot, bundle: Option<u32>, within: Slot) {
        let Rewriter { world, found, scratch, body, .. } = self;
        let opened = &body.opened[opened as usize];
        let (range, source) = (found.range(opened.context), found.cell(opened.context));
        let (originals, copies) = (&found.taken[range.clone()], &mut scratch.copies);
        copies.clear();
        for &node in originals {
            let graph = &mut world.graph;
            if graph.functor(node) == Functor::STUB {
                copies.push(graph.allocate(Functor::STUB));
                scratch.stubs.extend(copies.last());
                continue;
            }
            let cell = match graph.cell_of(node) {
                cell if cell == source => found.cell(within),
                cell => graph.inside(copies[graph.claim(graph.membrane(cell)) - range.start]),
            };
            let copy = if graph.is_membrane(node) {
                copy_membrane(world, node, cell)
            } else {
                let copy = graph.duplicate(node);
                graph.insert(copy, cell);
                copy
            };
            copies.push(copy);
            world.touched.push(copy);
        }
        let graph = &mut world.graph;
        for (&node, &copy) in originals.iter().zip(copies.iter()) {
            for end in graph.ends(node) {
                let partner = graph.partner(end);
                let other = copies[graph.claim(partner.node) - range.start];
                graph.join(End { node: copy, ..end }, End { node: other, ..partner });
            }
        }
        for (slot, &stub) in (stubs..).zip(&copies[..opened.stubs.len()]) {
            found.set_node(slot, stub);
        }
        if let (Some(bundle), Some((inner, _))) = (bundle, opened.bundles) {
            let width = scratch.bundles[inner as usize].len();
            scratch.bundles[bundle as usize].extend(&copies[copies.len() - width..]);
        }
    }

    pub(super) fn drop_context(&mut self, opened: u32) {
        let world = &mut *self.world;
        for &node in self.found.taken[self.found.range(self.body.opened[opened as usize].context)]
            .iter()
            .rev()
        {
            if world.graph.is_membrane(node) {
                world.take_out(node);
                world.free_cell(node);
            } else if world.graph.functor(node) != Functor::STUB {
                world.graph.remove(node);
                world.graph.free(node);
            }
        }
    }

    pub(super) fn move_ground(&mut self, context: Slot, within: Slot) {
        for at in self.found.range(context) {
            let node = self.found.taken[at];
            if self.world.graph.functor(node) != Functor::STUB {
                move_node(self.world, node, self.found.cell(within));
            }
        }
    }

    pub(super) fn aggregate(&mut self, functor: Functor, like: u32, bundles: u32, within: Slot) {
        for _ in 0..self.scratch.bundles[like as usize].len() {
            let atom = self.world.graph.allocate(functor);
            self.world.graph.insert(atom, self.found.cell(within));
            self.world.touched.push(atom);
            for end in self.world.graph.ends(atom) {
                let stub = self.stub_on(end);
                self.scratch.bundles[(bundles + end.port) as usize].push(stub);
            }
        }
    }

    /// Dissolves one cell into another. If the dissolved cell is the larger, the two swap contents
    /// first, so that only the fewer members move. A large context then costs nothing here, and a node
    /// is moved only a logarithmic number of times.
    pub(super) fn merge(&mut self, cell: Slot, into: Slot) {
        let (world, gone, kept) = (&mut *self.world, self.found.node(cell), self.found.node(into));
        world.take_out(gone);
        let [from, to] = [gone, kept].map(|membrane| world.graph.inside(membrane));
        let swaps = world.graph.size(from) > world.graph.size(to) + 2;
        if swaps {
            if world.graph.forget_exits(to) {
                world.graph.parent(to).inspect(|&parent| world.disturb(parent, self.watch));
            }
            world.graph.forget_exits(from);
            world.swap_contents(kept, gone);
            self.found.set_cell(into, from);
        }
        let [from, to] = [gone, kept].map(|membrane| world.graph.inside(membrane));
        if swaps {
            (0..world.schedule[to].rules.len() as u32)
                .for_each(|instance| world.survey(to, instance, self.watch));
            if world.is_starting {
                world.systemic_in(to).for_each(|instance| world.survey(to, instance, self.watch));
            }
            world.touched.extend((kept != Graph::ROOT).then_some(kept));
        }
        self.scratch.copies.clear();
        self.scratch.copies.extend(world.graph.members(from));
        for &node in &self.scratch.copies {
            move_node(world, node, to);
        }
        world.free_cell(gone);
    }
}

fn copy_membrane(world: &mut World, membrane: Node, within: CellId) -> Node {
    let copy = world.new_cell(world.graph.functor(membrane), within);
    let rules = world.schedule[world.graph.inside(membrane)].rules.clone();
    world.added_bytes += size_of_val(&*rules);
    let (cell, count) = (world.graph.inside(copy), rules.len() as u32);
    world.schedule[cell].rules = rules;
    (0..count).for_each(|instance| world.sow_headless(cell, instance));
    copy
}

fn move_node(world: &mut World, node: Node, to: CellId) {
    if world.graph.is_membrane(node) {
        let is_busy = world.take_out(node);
        world.put_in(node, to, is_busy);
    } else {
        world.release(node);
        world.graph.remove(node);
        world.graph.insert(node, to);
    }
    world.touched.push(node);
    for end in world.graph.ends(node) {
        world.touched.push(world.graph.partner(end).node);
    }
}
