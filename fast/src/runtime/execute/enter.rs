//! From one block to the next: paying debts, forcing thunks, and returning values to frames.

use super::pointer::Pointer;
use super::registers::{Exit, Rare, Registers};
use crate::runtime::code::{ALIAS, EAGER_FIELDS, FIRST_FIELD, HOLE, Prologue, TOLL, ZERO};
use crate::runtime::word::{Cell, FrameLink, Header, Ref};

impl Registers {
    /// Finds the block that comes next, and starts it if it can.
    #[inline(always)]
    pub unsafe fn enter<const LAZY: bool>(
        &mut self,
        focus: Ref,
        rare: &mut Rare,
    ) -> Result<(), Exit> {
        let mut cell = self.reach::<LAZY>(focus);
        let mut header = self.header(cell);
        while !header.is_function() {
            if header.points_on() {
                cell = header.target().index();
            } else if header.0 <= TOLL.0 {
                // The cell is a toll or an alias, whose headers are the two lowest.
                cell = self.pay(cell, rare)?;
            } else {
                return self.force(cell, header, rare);
            }
            header = self.header(cell);
        }
        let mut block = self.code.offset_bytes(header.0 as isize);
        while self.base.at.wrapping_add(block.get(Prologue::ARITY) as usize) > self.sp.at {
            if self.sp.at > self.base.at {
                block = self.code.offset_bytes(block.get(Prologue::FEWER) as isize);
            } else if LAZY && FrameLink(self.sp.sub(1).get(0)).is_update() {
                self.update(cell, rare)?;
            } else {
                return self.resume(cell, rare);
            }
        }
        self.admit(block, cell, rare)?;
        self.load_slots(cell);
        Ok(())
    }

    /// Pays a reference's debt, and gives its cell.
    #[inline(always)]
    pub fn reach<const LAZY: bool>(&mut self, reference: Ref) -> usize {
        self.counter += if LAZY { i64::from(reference.debt()) } else { 0 };
        if LAZY { reference.cell().index() } else { reference.0 as usize }
    }

    /// Pays a chain of aliases and tolls, and gives the cell at its end. That is about to have a
    /// value, so under need each link can stand for it at once, with no frame.
    #[inline(always)]
    unsafe fn pay(&mut self, start: usize, rare: &mut Rare) -> Result<usize, Exit> {
        let (mut end, mut links, mut debt) = (start, 0, 0);
        while let Some((next, owed)) = self.link(end) {
            (end, links, debt) = (next, links + 1, debt + owed);
        }
        self.check_room(links, start, end, rare)?;
        rare.tolls += debt;
        let mut cell = start;
        while rare.pays_once && cell != end {
            let next = self.link(cell).map_or(end, |(next, _)| next);
            self.overwrite(cell, end, rare);
            cell = next;
        }
        Ok(end)
    }

    /// If `cell` is an alias, a toll or an indirection, gives its target and the σs owed on the
    /// way.
    #[inline(always)]
    unsafe fn link(&self, cell: usize) -> Option<(usize, u64)> {
        let (header, debtor) = (self.header(cell), Ref(self.heap.get(cell + 1)));
        match header {
            ALIAS => Some((debtor.cell().index(), debtor.debt().into())),
            _ if header.points_on() => Some((header.target().index(), 0)),
            TOLL => Some((
                debtor.cell().index(),
                u64::from(debtor.debt()) + u64::from(self.heap.get(cell + 2)),
            )),
            _ => None,
        }
    }

    /// Checks that there is room to remember `cells` old cells that will point to `target`. If
    /// there is none, the loop exits, and enters `focus` again after a collection.
    #[inline(always)]
    fn check_room(
        &self,
        cells: usize,
        focus: usize,
        target: usize,
        rare: &Rare,
    ) -> Result<(), Exit> {
        if self.hp + 2 * cells > rare.ceiling && (rare.young..rare.old).contains(&target) {
            std::hint::cold_path();
            return Err(Exit::Crowded(Ref(focus as u32)));
        }
        Ok(())
    }

    /// Makes `cell` an indirection to `target`. The caller must have checked that there is room to
    /// remember the cell.
    #[inline(always)]
    unsafe fn overwrite(&mut self, cell: usize, target: usize, rare: &mut Rare) {
        self.heap.set(cell, Header::indirection(Cell(target as u32)).0);
        if cell >= rare.old && (rare.young..rare.old).contains(&target) {
            debug_assert!(self.hp + 2 <= rare.ceiling, "unsound: no room");
            rare.remembered = self.allocate([cell as u32, rare.remembered]).0;
        }
    }

    /// Starts a thunk, under a frame that will overwrite it. Meanwhile it holds on to nothing.
    #[inline(always)]
    unsafe fn force(&mut self, thunk: usize, header: Header, rare: &mut Rare) -> Result<(), Exit> {
        self.admit(self.code.offset_bytes(header.0 as isize - 1), thunk, rare)?;
        self.sp = self.sp.add(2);
        self.sp.sub(2).set(0, thunk as u32);
        self.sp.sub(1).set(0, FrameLink::update(self.sp.past(self.base)).0);
        self.base = self.sp;
        self.load_slots(thunk);
        self.heap.set(thunk, HOLE.0);
        Ok(())
    }

    /// Overwrites the top frame's thunk by `value`.
    #[inline(always)]
    unsafe fn update(&mut self, value: usize, rare: &mut Rare) -> Result<(), Exit> {
        let (thunk, link) = (self.sp.sub(2).get(0) as usize, FrameLink(self.sp.sub(1).get(0)));
        if thunk >= rare.old {
            self.check_room(1, value, value, rare)?;
        }
        self.overwrite(thunk, value, rare);
        (self.sp, self.base) = (self.sp.sub(2), self.sp.sub(link.distance()));
        Ok(())
    }

    /// Starts the top frame's block, with `value` as its first argument.
    #[inline(always)]
    unsafe fn resume(&mut self, value: usize, rare: &Rare) -> Result<(), Exit> {
        self.admit(self.code.offset_bytes(self.sp.sub(2).get(0) as isize), value, rare)?;
        self.base = self.sp.sub(FrameLink(self.sp.sub(1).get(0)).distance());
        self.sp = self.sp.sub(1);
        self.sp.sub(1).set(0, value as u32);
        self.sp.set(ZERO, 0);
        Ok(())
    }

    /// Counts a block and goes to its operations, if there is fuel and room for it.
    #[inline(always)]
    unsafe fn admit(&mut self, block: Pointer, focus: usize, rare: &Rare) -> Result<(), Exit> {
        let counter = self.counter + block.read::<i64>(Prologue::COST);
        // The reads are volatile so that the tests stay separate branches, which are almost never
        // taken. The optimiser would otherwise combine their flags.
        if counter < 0
            || (counter as i32) < 0
            || self.hp as isize > (&raw const rare.hp_limit).read_volatile()
            || self.sp.at > (&raw const rare.sp_limit).read_volatile()
        {
            std::hint::cold_path();
            return Err(Exit::Before {
                focus: Ref(focus as u32),
                header: Header(block.get(Prologue::CURRENT)),
            });
        }
        (self.counter, self.pc) = (counter, block.add(Prologue::LENGTH));
        Ok(())
    }

    #[inline(always)]
    unsafe fn load_slots(&mut self, closure: usize) {
        self.sp.write(0, [closure as u32, 0]);
        self.copy_fields(closure, FIRST_FIELD);
    }

    #[inline(always)]
    pub unsafe fn copy_fields(&mut self, closure: usize, slot: usize) {
        self.sp.write(slot, self.heap.read::<[u32; EAGER_FIELDS]>(closure + 1));
    }

    #[inline(always)]
    pub unsafe fn header(&self, cell: usize) -> Header {
        Header(self.heap.get(cell))
    }
}
