//! The links of a body: which stay as they are, and how the others find their ends.

use super::conditions::{Origin, is_graph};
use super::{Action, BodyCompiler, Opened};
use crate::compile::head::Mould;
use crate::compile::{Port, Slot};

/// One end of a link of the body.
#[derive(Clone, Copy)]
enum Endpoint {
    /// A port of an atom, and the cell that the atom is in.
    Port(Port, Slot),
    /// Whatever this port of the head leads to.
    Beyond(Port),
    Stub(Slot),
}

impl BodyCompiler<'_, '_> {
    pub(super) fn open_contexts(&mut self) {
        let head = self.head;
        for (pick, &port) in (0..).zip(&head.picks) {
            if !self.stubs.contains_key(&port) {
                let inner = self.new_slots(2);
                self.stubs.extend([(port, inner), (head.peer(port), inner + 1)]);
                self.holds.push(Action::Split { pick, inner, outer: inner + 1 });
            }
        }
        for (context, element) in head.slots().filter(|(_, element)| is_graph(element.mould)) {
            let occurrences = self.uses.occurrences(context);
            let outer = self.uses.bundle_of_context(context);
            let inner = occurrences.first().and_then(|&item| self.uses.bundle_of_occurrence(item));
            let through =
                self.uses.bundle_pairs.iter().position(|&pair| Some(pair) == outer.zip(inner));
            let copies = occurrences.len().saturating_sub(1);
            if occurrences.len() == 1 && (outer.is_none() || through.is_some()) {
                through.map(|at| self.uses.bundle_pairs.remove(at));
                continue;
            }
            let bundles = outer.map(|outer| (inner.unwrap_or_else(|| self.new_bundle()), outer));
            let stubs = (0..).zip(&element.peers).map(|(index, &peer)| {
                let port = Port { slot: context, index };
                let stub = self.stubs.get(&port).copied().unwrap_or_else(|| self.hold(peer));
                *self.stubs.entry(port).or_insert(stub)
            });
            let stubs = stubs.collect();
            self.body.opened.push(Opened { context, stubs, bundles, copies });
        }
    }

    fn hold(&mut self, port: Port) -> Slot {
        let stub = self.new_slots(1);
        self.holds.push(Action::Hold { port, stub });
        stub
    }

    fn end(&self, Port { slot: item, index }: Port) -> Endpoint {
        if let Some(stubs) = self.copies.get(&item) {
            return Endpoint::Stub(stubs + index);
        }
        match self.uses.origin(item) {
            Some(Origin::Head(slot)) => match self.stubs.get(&Port { slot, index }) {
                Some(&stub) => Endpoint::Stub(stub),
                None => Endpoint::Beyond(self.head.peer(Port { slot, index })),
            },
            _ => Endpoint::Port(Port { slot: self.slot(item), index }, self.cell_of(item)),
        }
    }

    /// Gives a handle on an end's link. A port of a reused atom will get another link, so a stub takes
    /// its old link over first.
    fn handle(&mut self, end: Endpoint) -> Port {
        match end {
            Endpoint::Beyond(port) if self.is_reused(port.slot) => {
                Port { slot: self.hold(port), index: 0 }
            }
            Endpoint::Beyond(port) | Endpoint::Port(port, _) => port,
            Endpoint::Stub(slot) => Port { slot, index: 0 },
        }
    }

    pub(super) fn make_links(&mut self) {
        let mut is_set = vec![false; self.head.len()];
        self.body.changed.iter().for_each(|&atom| is_set[atom as usize] = true);
        let is_set = |port: Port| is_set.get(port.slot as usize) == Some(&true);
        for (item, _) in self.right.slots() {
            let links = (0..)
                .zip(self.right.peers(item))
                .filter(|&(index, peer)| (item, index) < (peer.slot, peer.index));
            for (index, &peer) in links {
                match (self.end(Port { slot: item, index }), self.end(peer)) {
                    (Endpoint::Port(a, _), Endpoint::Port(b, _)) => {
                        let stays = self.is_reused(a.slot) && self.head.peer(a) == b;
                        if !stays {
                            self.act(Action::Join(a, b));
                        }
                        if !stays || is_set(a) || is_set(b) {
                            self.relink(a, b);
                            self.relink(b, a);
                        }
                    }
                    (Endpoint::Port(port, _), Endpoint::Beyond(old))
                    | (Endpoint::Beyond(old), Endpoint::Port(port, _))
                        if port == old =>
                    {
                        if is_set(port) {
                            self.act(Action::Nudge(port));
                            self.change(port.slot);
                        }
                    }
                    (Endpoint::Port(port, cell), other) | (other, Endpoint::Port(port, cell)) => {
                        let is_far = !matches!(other, Endpoint::Beyond(old) if self.head[old.slot].cell == cell);
                        let handle = self.handle(other);
                        self.act(Action::Attach { port, handle, is_far });
                        self.change(port.slot);
                    }
                    (a, b) => {
                        let (a, b) = (self.handle(a), self.handle(b));
                        self.act(Action::Fuse(a, b));
                    }
                }
            }
        }
        for (a, b) in std::mem::take(&mut self.uses.bundle_pairs) {
            self.act(Action::FuseBundles(a, b));
        }
    }

    /// Notes that a port has a new link. If the link was free in the head and now leads to a new atom,
    /// any new match over it includes that atom, which gets its own seeds. The old atom is then
    /// searched from only if a head reads the new one as data, since a search can be slow in a large
    /// cell.
    fn relink(&mut self, port: Port, new_peer: Port) {
        let was_free =
            self.is_reused(port.slot) && self.head[self.head.peer(port).slot].mould == Mould::Free;
        if was_free
            && !self.is_reused(new_peer.slot)
            && matches!(self.head[port.slot].mould, Mould::Atom(_))
        {
            self.body.changed.push(port.slot);
            self.act(Action::Nudge(new_peer));
        } else {
            self.change(port.slot);
        }
    }

    fn change(&mut self, atom: Slot) {
        if self.is_reused(atom) {
            self.body.changed.push(atom);
            self.body.touched.push(atom);
        }
    }
}
