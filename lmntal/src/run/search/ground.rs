//! Finds ground graphs and compares them, also for `uniq`.
//!
//! A test that fails marks the atoms that it looked at as *watched*, so that a change to one of them
//! leads to a new search. See `World::release`.

use gmachine_base::Stop;

use super::Search;
use super::found::Signature;
use crate::compile::head::Mould;
use crate::compile::op::Quantity;
use crate::compile::{HOME, Slot};
use crate::functor::Functor;
use crate::graph::End;
use crate::run::index::datum;

impl Search<'_> {
    /// Takes all that the context's first link leads to, breadth first. That order depends only on
    /// the shape, so equal graphs have their atoms in the same places.
    pub(super) fn ground(&mut self, context: Slot) -> Result<bool, Stop> {
        let element = &self.rule.head[context];
        let (graph, found) = (&mut self.world.graph, &mut *self.found);
        let (start, cell) = (found.taken.len(), found.cell(element.cell));
        let (mut next, mut ends_met) = (start, 1);
        let mut ends =
            (found.end(element.peers[0]).node, element.peers[0].index..element.peers[0].index + 1);
        let obstacle = 'walk: loop {
            for port in ends.1.clone() {
                let partner = graph.partner(End { node: ends.0, port });
                if !found.has(graph, partner.node) && graph.cell_of(partner.node) == cell {
                    found.take(graph, partner.node);
                } else if let Some(at) =
                    element.peers.iter().position(|&peer| found.end(peer) == partner)
                {
                    ends_met += usize::from(at > 0);
                } else if !found.has_since(graph, partner.node, start) {
                    break 'walk Some(partner.node);
                }
            }
            let Some(&atom) = found.taken.get(next) else { break None };
            self.watch.tick(|| graph.bytes())?;
            (ends, next) = ((atom, 0..graph.arity(atom)), next + 1);
        };
        found.set_range(context, start);
        let is_ground = obstacle.is_none() && ends_met == element.peers.len();
        if !is_ground {
            self.watch_over(Quantity::Matched(context));
            obstacle.inspect(|&atom| self.world.graph.set_watched(atom, true));
        }
        Ok(is_ground)
    }

    fn watch_over(&mut self, quantity: Quantity) {
        let Quantity::Matched(slot) = quantity else { return };
        let element = &self.rule.head[slot];
        if element.mould == Mould::Ground {
            let owners = element.peers.iter().map(|peer| self.found.node(peer.slot));
            for atom in owners.chain(self.found.taken[self.found.range(slot)].iter().copied()) {
                self.world.graph.set_watched(atom, true);
            }
        }
    }

    pub(super) fn equal(&mut self, a: Quantity, b: Quantity, wanted: bool) -> bool {
        self.found.signature.clear();
        let is_known = self.sign(a);
        let middle = (self.found.signature.words.len(), self.found.signature.hyperlinks.len());
        if !(is_known && self.sign(b)) {
            return true;
        }
        let Signature { words, hyperlinks } = &self.found.signature;
        let (words, hyperlinks) = (words.split_at(middle.0), hyperlinks.split_at(middle.1));
        let holds = (words.0 == words.1 && hyperlinks.0 == hyperlinks.1) == wanted;
        if !holds {
            self.watch_over(a);
            self.watch_over(b);
        }
        holds
    }

    pub(super) fn uniq(&mut self) -> bool {
        let quantities = self.rule.guard.uniq.as_deref().unwrap_or_default();
        self.found.signature.clear();
        self.found.signature.words.push(self.rank.rule.into());
        let is_known = quantities.iter().all(|&quantity| self.sign(quantity));
        self.found.signature.seal();
        let rules = self.world.instance(self.found.cell(HOME), self.rank.instance);
        let holds = !is_known || !rules.has_fired_on(&self.found.signature.words);
        if !holds {
            quantities.iter().for_each(|&quantity| self.watch_over(quantity));
        }
        holds
    }

    /// Adds a quantity to the signature. Gives `false` if a division by zero has left it without a
    /// value.
    fn sign(&mut self, quantity: Quantity) -> bool {
        let graph = &self.world.graph;
        let datum = match quantity {
            Quantity::Matched(slot) if self.rule.head[slot].mould == Mould::Ground => {
                match self.found.taken[self.found.range(slot)] {
                    [atom] if graph.arity(atom) == 1 => Some(datum(graph, atom)),
                    _ => {
                        self.sign_graph(slot);
                        return true;
                    }
                }
            }
            _ => self.found.datum(graph, quantity),
        };
        datum.map(|datum| self.found.signature.push(datum)).is_some()
    }

    fn sign_graph(&mut self, context: Slot) {
        let mut signature = std::mem::take(&mut self.found.signature);
        let (graph, found, owners) =
            (&self.world.graph, &*self.found, &self.rule.head[context].peers);
        let range = found.range(context);
        let word = |high: u32, low: usize| u64::from(high) << 32 | low as u64;
        let link = |end: End| {
            let partner = graph.partner(end);
            match owners.iter().position(|&owner| found.end(owner) == partner) {
                Some(owner) => word(u32::MAX, owner),
                None => word(partner.port, graph.claim(partner.node) - range.start),
            }
        };
        signature.words.extend([Functor::FREE.0.into(), word(owners.len() as u32, range.len())]);
        signature.words.extend(owners.iter().map(|&owner| link(found.end(owner))));
        for &atom in &found.taken[range.clone()] {
            signature.push((graph.functor(atom), datum(graph, atom).1));
            signature.words.extend(graph.ends(atom).map(link));
        }
        self.found.signature = signature;
    }
}
