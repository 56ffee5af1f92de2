//! Finds a cell's *exits*, the links that cross its membrane. They are worked out only when a head asks
//! for them, and then kept until the cell changes.

use gmachine_base::{Stop, Watch};

use super::{CellId, End, Graph, Node};

/// Up to this many membranes, climbing from an atom is faster than knowing a cell's exits.
const CLIMB: usize = 24;

/// Up to this many members, finding all of a cell's exits is fast enough.
const SMALL: usize = 16;

impl Graph {
    /// Whether the link from `end` leads to an atom inside `cell`, at any depth.
    pub fn leads_into(
        &mut self,
        end: End,
        starts_inside: bool,
        cell: CellId,
        watch: &Watch,
    ) -> Result<bool, Stop> {
        let partner = self.partner(end);
        let (mut around, parent) = (Some(self.cell_of(partner.node)), self.parent(cell));
        for _ in 0..CLIMB {
            match around {
                Some(here) if here == cell => return Ok(true),
                Some(here) if around != parent && self.cells[cell.index()].inner_cells > 0 => {
                    around = self.parent(here)
                }
                _ => return Ok(false),
            }
        }
        self.learn_exits(cell, watch)?;
        let exits = self.exits(cell);
        Ok(if starts_inside {
            exits.binary_search(&end).is_err()
        } else {
            exits.binary_search(&partner).is_ok()
        })
    }

    /// The inner ends, sorted, of the links that leave the members of `cell` that are `wanted`.
    pub fn boundary(
        &mut self,
        cell: CellId,
        wanted: impl Fn(&Graph, Node) -> bool,
        ends: &mut Vec<End>,
        watch: &Watch,
    ) -> Result<(), Stop> {
        let inner: Vec<CellId> =
            self.inner_cells(cell).filter(|&inner| wanted(self, self.membrane(inner))).collect();
        for inner in inner {
            self.learn_exits(inner, watch)?;
        }
        self.leaving(cell, wanted, ends);
        Ok(())
    }

    /// Whether more than `most` links clearly leave the `wanted` members of a large cell. It stops as
    /// soon as it has seen that many. It may miss links that cross several membranes, so `false` proves
    /// nothing.
    pub fn plainly_has_more_exits(
        &self,
        cell: CellId,
        wanted: impl Fn(&Graph, Node) -> bool,
        most: usize,
    ) -> bool {
        let (parent, is_flat) = (self.parent(cell), self.cells[cell.index()].inner_cells == 0);
        let leaves = |end: &End| {
            let other = self.partner(*end).node;
            match self.cell_of(other) {
                there if there == cell => !wanted(self, other),
                there => is_flat || Some(there) == parent || self.parent(there) == parent,
            }
        };
        let atoms = self.members(cell).filter(|&node| wanted(self, node));
        self.size(cell) as usize > SMALL
            && atoms.flat_map(|atom| self.ends(atom)).filter(leaves).nth(most).is_some()
    }

    /// Discards a cell's stored exits, and gives whether there were any stored.
    #[inline]
    pub fn forget_exits(&mut self, cell: CellId) -> bool {
        let Some(exits) = self.cells[cell.index()].exits.take() else { return false };
        self.known_exits -= exits.len();
        true
    }

    fn exits(&self, cell: CellId) -> &[End] {
        self.cells[cell.index()].exits.as_deref().expect("they have been learnt")
    }

    pub fn learn_exits(&mut self, cell: CellId, watch: &Watch) -> Result<(), Stop> {
        let is_unknown = |cell: &CellId| self.cells[cell.index()].exits.is_none();
        let (mut unknown, mut next): (Vec<CellId>, _) =
            (Some(cell).filter(is_unknown).into_iter().collect(), 0);
        while let Some(&cell) = unknown.get(next) {
            unknown.extend(self.inner_cells(cell).filter(is_unknown));
            next += 1;
        }
        let mut ends = Vec::new();
        for &cell in unknown.iter().rev() {
            self.leaving(cell, |_, _| true, &mut ends);
            self.known_exits += ends.len();
            self.cells[cell.index()].exits = Some(ends.as_slice().into());
            if ends.len() > CLIMB {
                watch.check(self.bytes())?
            } else {
                watch.tick(|| self.bytes())?
            }
        }
        Ok(())
    }

    fn leaving(&self, cell: CellId, wanted: impl Fn(&Graph, Node) -> bool, ends: &mut Vec<End>) {
        ends.clear();
        for node in self.members(cell).filter(|&node| wanted(self, node)) {
            if self.is_membrane(node) {
                ends.extend(self.exits(self.inside(node)));
            }
            let stays = |other: Node| self.cell_of(other) == cell && wanted(self, other);
            ends.extend(self.ends(node).filter(|&end| !stays(self.partner(end).node)));
        }
        ends.sort_unstable();
        if self.cells[cell.index()].inner_cells > 0 {
            let all = ends.clone();
            ends.retain(|&end| all.binary_search(&self.partner(end)).is_err());
        }
    }
}
