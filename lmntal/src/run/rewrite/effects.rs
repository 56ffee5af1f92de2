//! Runs the atoms of a body that act at once, after the rest of the body has been built.

use gmachine_base::Stop;

use super::Rewriter;
use crate::Name;
use crate::compile::body::Effect;
use crate::functor::Functor;
use crate::graph::{CellId, End, Graph, Identity, Node};
use crate::syntax::float_bits;

impl Rewriter<'_> {
    #[cold]
    pub(super) fn effect(&mut self, effect: Effect, atom: Node) {
        match effect {
            Effect::Fusion => self.fusion(atom),
            Effect::Clock => self.clock(atom),
            Effect::Set => self.set(atom),
            Effect::Name(unnamed) => self.name(atom, unnamed),
        }
    }

    fn argument(&self, node: Node, port: u32) -> Node {
        self.world.graph.partner(End { node, port }).node
    }

    fn discard(&mut self, atoms: &[Node]) {
        for &atom in atoms {
            self.world.graph.remove(atom);
            self.world.graph.free(atom);
        }
    }

    /// Puts a number at the end of a link.
    fn give(&mut self, user: End, kind: Functor, value: i64, cell: CellId) {
        let node = self.world.graph.allocate_holding(kind, value);
        self.world.graph.insert(node, cell);
        self.world.graph.join(End { node, port: 0 }, user);
        self.world.touched.extend([node, user.node]);
    }

    fn clock(&mut self, atom: Node) {
        let (graph, name) = (&self.world.graph, self.argument(atom, 0));
        let seconds = float_bits(self.world.started.elapsed().as_secs_f64());
        self.give(
            graph.partner(End { node: atom, port: 1 }),
            Functor::FLOAT,
            seconds,
            graph.cell_of(atom),
        );
        self.discard(&[atom, name]);
    }

    fn set(&mut self, atom: Node) {
        let [from, to] = [0, 1].map(|port| self.argument(atom, port));
        let graph = &mut self.world.graph;
        let (root, cell) = (graph.partner(End { node: atom, port: 2 }), graph.cell_of(atom));
        self.found.taken.clear();
        self.found.take(graph, root.node);
        let mut next = 0;
        while let Some(&node) = self.found.taken.get(next) {
            for end in graph.ends(node).filter(|&end| end != root) {
                let other = graph.partner(end).node;
                if !self.found.has(graph, other) {
                    self.found.take(graph, other);
                }
            }
            next += 1;
        }
        let originals = std::mem::take(&mut self.found.taken);
        let numbers = graph.number(from)..=graph.number(to);
        let once: usize = originals.iter().chain([&from]).map(|&node| graph.bytes_of(node)).sum();
        let bytes = once.saturating_mul(numbers.size_hint().0).saturating_add(graph.bytes());
        if bytes > Graph::CAPACITY.min(self.watch.max_bytes()) {
            self.world.stop = Some(Stop::MemoryLimit);
            return;
        }
        for number in numbers {
            if !self.world.may_spend(originals.len(), self.watch) {
                return;
            }
            let (graph, first) = (&mut self.world.graph, self.world.touched.len());
            self.world.touched.extend(originals.iter().map(|&node| graph.duplicate(node)));
            let copies = &self.world.touched[first..];
            for (&node, &copy) in originals.iter().zip(copies) {
                graph.insert(copy, cell);
                for end in graph.ends(node).filter(|&end| end != root) {
                    let partner = graph.partner(end);
                    let other = End { node: copies[graph.claim(partner.node)], ..partner };
                    graph.join(End { node: copy, ..end }, other);
                }
            }
            self.give(End { node: copies[0], ..root }, Functor::INT, number, cell);
        }
        self.discard(&originals);
        self.discard(&[atom, from, to]);
    }

    fn name(&mut self, atom: Node, unnamed: Functor) {
        let (name, graph) = (self.argument(atom, 0), &self.world.graph);
        let (cell, arity) = (graph.cell_of(atom), graph.functors[unnamed].arity);
        let (functor, value) = match graph.name(name) {
            Name::Hyperlink(_) => self.world.intern(&Name::Symbol("!".into()), arity),
            name => self.world.intern(&name, arity),
        };
        let graph = &mut self.world.graph;
        while let Some(old) =
            graph.members_with(cell, unnamed).next(graph).filter(|_| functor != unnamed)
        {
            let new = graph.allocate_like((functor, value));
            graph.insert(new, cell);
            for end in graph.ends(old) {
                let partner = graph.partner(end);
                graph.join(End { node: new, ..end }, partner);
                self.world.touched.extend([new, partner.node]);
            }
            graph.remove(old);
            graph.free(old);
        }
        self.discard(&[atom, name]);
    }

    /// Fuses the hyperlinks of the two ends on a `><`. The one with fewer ends gives them to the other,
    /// so an end is moved only a logarithmic number of times.
    fn fusion(&mut self, atom: Node) {
        let (ends, graph) = ([0, 1].map(|port| self.argument(atom, port)), &self.world.graph);
        let is_end = |&end: &Node| {
            graph.functor(end) == Functor::END && graph.cell_of(end) == graph.cell_of(atom)
        };
        if !ends.iter().all(is_end) {
            return;
        }
        let [left, right] = ends.map(|end| graph.number(end));
        self.discard(&[atom, ends[0], ends[1]]);
        let hyperlinks = &mut self.world.graph.hyperlinks;
        let is_left_larger = hyperlinks.ends(left) >= hyperlinks.ends(right);
        let (kept, gone) = if is_left_larger { (left, right) } else { (right, left) };
        if hyperlinks.attribute(kept) != hyperlinks.attribute(left) {
            hyperlinks.set_attribute(kept, hyperlinks.attribute(left));
            self.move_ends(kept, kept);
        }
        if gone != kept {
            self.move_ends(gone, kept);
        }
    }

    /// Gives all ends of one hyperlink to another, and tells the heads that may look at them.
    fn move_ends(&mut self, from: Identity, to: Identity) {
        self.scratch.copies.clear();
        self.scratch.copies.extend(self.world.graph.ends_of(from));
        for &end in &self.scratch.copies {
            self.world.release(end);
            self.world.graph.set_number(end, to);
            self.world.nudge(self.world.graph.partner(End { node: end, port: 0 }));
        }
    }
}
