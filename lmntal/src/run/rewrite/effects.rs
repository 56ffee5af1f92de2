//! The atoms of a body that act at once, when the rest of the body stands.

use super::Rewriter;
use crate::compile::body::Effect;
use crate::functor::Functor;
use crate::graph::{End, Identity, Node};

impl Rewriter<'_> {
    #[cold]
    pub(super) fn effect(&mut self, effect: Effect, atom: Node) {
        match effect {
            Effect::Fusion => self.fusion(atom),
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

    /// The hyperlink with fewer ends is the one that goes, so an end is moved only a logarithmic
    /// number of times.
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
