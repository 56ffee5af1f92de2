//! Chooses which cells and atoms of the head live on in the body. Any choice gives the right result,
//! but a good one saves work at each rewrite.

use super::conditions::Origin;
use super::{BodyCompiler, Made};
use crate::compile::head::{CellMould, Mould};
use crate::compile::op::Quantity;
use crate::compile::{HOME, Port, Slot};

impl BodyCompiler<'_, '_> {
    pub(super) fn reuse(&mut self) {
        self.pair(HOME, HOME);
        // Pairing compares each item of the body with each slot of the head, which takes too long for a
        // huge rule.
        let is_small = self.head.len() * self.right.items.len() <= 1 << 16;
        self.reuse_cells_with_contexts();
        if is_small {
            self.reuse_other_cells();
            self.reuse_atoms(1);
            self.reuse_atoms(0);
            self.reuse_data();
        }
    }

    fn pair(&mut self, item: Slot, slot: Slot) {
        self.slots[item as usize] = Some(slot);
        self.is_reused[slot as usize] = true;
    }

    /// The slots of the head that an item could reuse: those in its cell that are not yet paired.
    fn spare(&self, item: Slot) -> impl Iterator<Item = (Slot, Mould)> {
        let cell = self.slots[self.right.item(item).cell as usize]
            .filter(|_| self.slots[item as usize].is_none());
        cell.into_iter()
            .flat_map(|cell| self.head.members(cell))
            .filter(|&(slot, _)| !self.is_reused(slot))
    }

    fn reuse_cells_with_contexts(&mut self) {
        for (cell, element) in self.head.slots() {
            if let Mould::Cell(CellMould { context: Some(context), .. }) = element.mould
                && let Some(&item) = self.uses.occurrences(context).first()
                && self.slots[self.right.item(item).cell as usize].is_none()
            {
                self.pair(self.right.item(item).cell, cell);
            }
        }
    }

    fn reuse_other_cells(&mut self) {
        for (item, _) in self.right.cells() {
            let is_plain = |mould| matches!(mould, Mould::Cell(CellMould { context: None, .. }));
            let spare = self.spare(item).find(|&(_, mould)| is_plain(mould));
            if let Some((cell, _)) = spare {
                self.pair(item, cell);
            }
        }
    }

    fn reuse_atoms(&mut self, least_likeness: usize) {
        for item in 0..self.made.len() as Slot {
            let Some(Made::Atom(functor)) = self.made[item as usize] else { continue };
            let alike = self.spare(item).filter(|&(_, mould)| mould == Mould::Atom(functor));
            let best = alike
                .map(|(atom, _)| (self.likeness(item, atom), atom))
                .min_by_key(|&(likeness, _)| !likeness);
            if let Some((_, atom)) = best.filter(|&(likeness, _)| likeness >= least_likeness) {
                self.pair(item, atom);
            }
        }
    }

    /// Scores how many links the head's `atom` would keep if `item` reused it. A link to data counts
    /// less, since a number can cheaply be overwritten.
    fn likeness(&self, item: Slot, atom: Slot) -> usize {
        let pairs = self.right.peers(item).iter().zip(&self.head[atom].peers);
        let worth = |(new, old): (&Port, &Port)| match self.uses.origin(new.slot) {
            Some(Origin::Head(slot)) if slot == old.slot => 2,
            Some(Origin::Datum(Quantity::Matched(slot))) if slot == old.slot => 1,
            _ => 0,
        };
        pairs.map(worth).sum()
    }

    /// Reuses the head's numbers and typed atoms. The first pass pairs those that stay on the same
    /// port, whose links then need no change.
    fn reuse_data(&mut self) {
        for is_in_place in [true, false] {
            for item in 0..self.made.len() as Slot {
                let fits = |&(slot, mould): &(Slot, Mould)| match (self.made[item as usize], mould)
                {
                    (Some(Made::Holding(functor, _)), Mould::Number(kind, _)) => functor == kind,
                    (Some(Made::Like(like)), _) => like == slot,
                    _ => false,
                };
                let stays = |slot: Slot| {
                    let (new, old) = (self.right.peers(item)[0], self.head[slot].peers[0]);
                    self.slots[new.slot as usize] == Some(old.slot) && new.index == old.index
                };
                let spare =
                    self.spare(item).filter(fits).find(|&(slot, _)| !is_in_place || stays(slot));
                if let Some((slot, _)) = spare {
                    self.pair(item, slot);
                }
            }
        }
    }
}
