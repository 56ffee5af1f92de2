//! Matches the links of untyped process contexts. Such a context is all of its cell that the rest of
//! the head has not taken.

use gmachine_base::Stop;

use super::Search;
use crate::compile::head::Mould;
use crate::compile::{Port, Slot};
use crate::graph::{End, Graph, Node};

impl Search<'_> {
    /// The membrane in `cell` that the link from a port leads into.
    pub(super) fn reach(&self, from: Port, cell: Slot) -> Result<Option<Node>, Stop> {
        let graph = &self.world.graph;
        let mut around = graph.cell_of(graph.partner(self.found.end(from)).node);
        while let Some(parent) = graph.parent(around).filter(|_| around != self.found.cell(cell)) {
            if parent == self.found.cell(cell) {
                return Ok(Some(graph.membrane(around)));
            }
            self.watch.tick(|| 0)?;
            around = parent;
        }
        Ok(None)
    }

    /// The slot directly in `cell` that is either `atom` itself or a cell around it.
    fn member_for(&self, atom: Slot, cell: Slot) -> Option<Slot> {
        let head = &self.rule.head;
        std::iter::once(atom).chain(head.cells_around(atom)).find(|&slot| head[slot].cell == cell)
    }

    /// The ports of atoms that the head links to a context.
    fn anchors(&self, context: Slot) -> impl Iterator<Item = Port> {
        let head = &self.rule.head;
        head[context].peers.iter().copied().filter(|peer| head[peer.slot].mould.is_atom())
    }

    pub(super) fn enters(&mut self, port: Port) -> Result<bool, Stop> {
        let head = &self.rule.head;
        let (anchor, cell) = (head.peer(port), head[port.slot].cell);
        let (end, member) = (self.found.end(anchor), self.member_for(anchor.slot, cell));
        let partner = self.world.graph.partner(end);
        // The link may run straight to another atom of the head. The context then matches just that
        // piece of link, provided that the link passes through the context's cell.
        if let Some(other) = self.anchors(port.slot).find(|&other| self.found.end(other) == partner)
        {
            return Ok(member == Some(anchor.slot) || member != self.member_for(other.slot, cell));
        }
        let graph = &mut self.world.graph;
        if graph.cell_of(partner.node) == self.found.cell(cell) {
            return Ok(!self.found.has(graph, partner.node));
        }
        for (inner, _) in head.members(cell).filter(|(_, mould)| matches!(mould, Mould::Cell(_))) {
            if graph.leads_into(end, member == Some(inner), self.found.cell(inner), self.watch)? {
                return Ok(false);
            }
        }
        // A context with a bundle may also pass the link straight on to the outside.
        let passes =
            member.is_some() && head[port.slot].mould == Mould::Context { has_bundle: true };
        Ok(passes || graph.leads_into(end, member.is_some(), self.found.cell(cell), self.watch)?)
    }

    /// Finds the links that leave a context and that no atom of the head holds.
    pub(super) fn boundary(&mut self, context: Slot) -> Result<bool, Stop> {
        let element = &self.rule.head[context];
        let (cell, is_left) =
            (self.found.cell(element.cell), |graph: &Graph, node| !self.found.has(graph, node));
        if element.mould == (Mould::Context { has_bundle: false })
            && self.world.graph.plainly_has_more_exits(cell, is_left, element.peers.len())
        {
            return Ok(false);
        }
        self.found
            .boundaries
            .resize(self.found.boundaries.len().max(context as usize + 1), Vec::new());
        let mut ends = std::mem::take(&mut self.found.boundaries[context as usize]);
        let is_left = |graph: &Graph, node| !self.found.has(graph, node);
        self.world.graph.boundary(cell, is_left, &mut ends, self.watch)?;
        let mut picks = element.peers.len();
        for anchor in self.anchors(context) {
            if let Ok(at) = ends.binary_search(&self.world.graph.partner(self.found.end(anchor))) {
                ends.remove(at);
            }
            picks -= 1;
        }
        let fits = ends.len() == picks
            || ends.len() > picks && element.mould == Mould::Context { has_bundle: true };
        self.found.boundaries[context as usize] = ends;
        Ok(fits)
    }

    /// Tries one link of a context's boundary for a pick, or gives `None` if all have been tried.
    pub(super) fn pick(
        &mut self,
        pick: u32,
        first: usize,
        tried: usize,
    ) -> Result<Option<bool>, Stop> {
        let (head, pick) = (&self.rule.head, pick as usize);
        let port = head.picks[pick];
        let boundary = &self.found.boundaries[port.slot as usize];
        if tried >= boundary.len() {
            return Ok(None);
        }
        let end: End = boundary[(first + tried) % boundary.len()];
        self.found.picks.truncate(pick);
        let (graph, peer) = (&mut self.world.graph, head.peer(port));
        let fits = match head.picks[..pick].iter().position(|&earlier| earlier == peer) {
            _ if self.found.picks.contains(&end) => false,
            Some(earlier) => graph.partner(end) == self.found.picks[earlier],
            None if head[peer.slot].mould != Mould::Free => true,
            None => {
                let outermost =
                    head.cells_around(port.slot).last().expect("a context is in a cell");
                !graph.leads_into(end, true, self.found.cell(outermost), self.watch)?
            }
        };
        self.found.picks.push(end);
        Ok(Some(fits))
    }
}
