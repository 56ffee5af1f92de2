//! The operations of a block. [`Op`](crate::runtime::code::Op) lists the words of each.

use super::pointer::Pointer;
use super::registers::{Done, Next, Rare, Registers};
use crate::runtime::code::{
    ALIAS, ATOM, EAGER_FIELDS, FIRST_FIELD, NO_NOTE, Prologue, STUCK, TOLL,
};
use crate::runtime::lookout::Table;
use crate::runtime::word::{Cell, FrameLink, Header, Ref};

impl Registers {
    #[inline(always)]
    pub unsafe fn build<const LAZY: bool, const N: usize>(&mut self) -> Done {
        let cell = self.heap.add(self.hp);
        for field in 0..N {
            cell.set(1 + field, self.operand::<LAZY>(3 + 2 * field)?);
        }
        self.finish(cell, 1, N)
    }

    #[inline(always)]
    pub unsafe fn build_many<const LAZY: bool>(&mut self) -> Done {
        let (cell, count) = (self.heap.add(self.hp), self.pc.get(1) as usize);
        for field in 0..count {
            cell.set_alone(1 + field, self.operand::<LAZY>(4 + 2 * field)?);
        }
        self.finish(cell, 2, count)
    }

    /// Completes a closure whose fields are written. Its slot is named at word `at`.
    #[inline(always)]
    unsafe fn finish(&mut self, cell: Pointer, at: usize, fields: usize) -> Done {
        let (slot, header) = (self.slot(at), self.pc.get(at + 1));
        cell.set(0, header);
        slot.set(0, self.hp as u32);
        self.hp += 1 + fields;
        self.advance(at + 2 + 2 * fields)
    }

    /// Whether there is a debt is hard to predict, so this has no branch: it always writes an
    /// alias, and keeps that only if it is needed.
    #[inline(always)]
    pub unsafe fn share(&mut self) -> Done {
        let shared = self.plain(2);
        let owes = Ref(shared).debt() > 0;
        self.heap.write(self.hp, [ALIAS.0, shared]);
        self.slot(1).set(0, std::hint::select_unpredictable(owes, self.hp as u32, shared));
        self.hp += 2 * usize::from(owes);
        self.advance(4)
    }

    #[inline(always)]
    pub unsafe fn settle(&mut self) -> Done {
        let cell = self.reach::<true>(Ref(self.plain(2)));
        self.slot(1).set(0, cell as u32);
        self.advance(4)
    }

    #[inline(always)]
    pub unsafe fn select(&mut self) -> Done {
        let (field, record) = (self.pc.get(2) as usize, Ref(self.plain(3)).cell().index());
        // The assembler cannot know what a slot will hold.
        let header = self.header(record);
        assert!(
            header.is_function()
                && field < Prologue::references(self.code.get(header.code() + Prologue::FIELDS))
        );
        self.slot(1).set(0, self.heap.get(record + 1 + field));
        self.advance(5)
    }

    #[inline(always)]
    pub unsafe fn tag(&mut self) -> Done {
        let mut function = Ref(self.plain(2)).cell();
        if matches!(self.header(function.index()), ATOM | STUCK) {
            function = self.allocate([STUCK.0, function.0, self.plain(4), NO_NOTE]);
        }
        self.slot(1).set(0, function.0);
        self.advance(6)
    }

    #[inline(always)]
    pub unsafe fn unpack(&mut self) -> Done {
        let closure = self.sp.get(0) as usize;
        for field in EAGER_FIELDS..self.pc.get(1) as usize {
            self.sp.set_alone(FIRST_FIELD + field, self.heap.get(closure + 1 + field));
        }
        self.advance(3)
    }

    /// Goes to the variant for the head, if there is one and the fuel pays for it. Gives the
    /// operation to do next.
    #[inline(always)]
    pub unsafe fn look<const LAZY: bool>(&mut self, rare: &mut Rare) -> u32 {
        let table = self.code.add(self.pc.sub(1).get(0) as usize);
        let slot = self.sp.offset(table.get(Table::HEAD) as i32 as isize);
        let (head, counted) = (Ref(slot.get(0)), self.counter);
        let first = self.reach_value::<LAZY>(head);
        // An alias in the nursery can be paid here, because overwriting it needs no entry in the
        // remembered list.
        let is_alias = LAZY && self.header(first) == ALIAS && first < rare.old;
        let cell =
            if is_alias { self.reach_value::<LAZY>(Ref(self.heap.get(first + 1))) } else { first };
        let header = self.header(cell);
        for entry in (0..Table::MOST_ENTRIES).map(|index| table.add(Table::ENTRIES + 2 * index)) {
            if entry.get(0) == header.0 {
                let variant = self.code.add(entry.get(1) as usize);
                self.counter += variant.read::<i64>(0);
                if self.counter < 0 {
                    break;
                }
                if is_alias {
                    self.heap.set(first, Header::indirection(Cell(cell as u32)).0);
                }
                slot.set(0, cell as u32);
                self.copy_fields(cell, table.get(Table::FIELDS) as usize);
                self.pc = variant.add(Table::VARIANT);
                return self.pc.get(0);
            }
        }
        self.counter = counted;
        let patience = table.get(Table::PATIENCE).wrapping_sub(1);
        table.set(Table::PATIENCE, patience);
        if patience == 0 {
            std::hint::cold_path();
            // A negative limit ends the slice before the next block, so that the lookout can be
            // reviewed.
            (rare.news.lookout, rare.hp_limit) = ([table.past(self.code) as u32, header.0], -1);
        }
        table.get(Table::OP)
    }

    /// Pays a reference's debt, and gives its cell past any indirections.
    #[inline(always)]
    unsafe fn reach_value<const LAZY: bool>(&mut self, reference: Ref) -> usize {
        let mut cell = self.reach::<LAZY>(reference);
        while self.header(cell).points_on() {
            cell = self.header(cell).target().index();
        }
        cell
    }

    #[inline(always)]
    pub unsafe fn jump(&mut self) -> Done {
        self.pc = self.code.add(self.pc.get(1) as usize);
        Ok(Next::Operation)
    }

    #[inline(always)]
    pub unsafe fn call<const LAZY: bool, const N: usize>(
        &mut self,
        head: &mut Ref,
        rare: &mut Rare,
    ) -> Done {
        self.replace_arguments::<LAZY, N>(head, 1, rare)
    }

    #[inline(always)]
    pub unsafe fn nest<const LAZY: bool, const N: usize>(
        &mut self,
        head: &mut Ref,
        rare: &mut Rare,
    ) -> Done {
        self.replace_arguments::<LAZY, N>(head, 3, rare)?;
        self.link_frames(self.sp.sub(N), 1);
        Ok(Next::Block)
    }

    /// All operands are read before any is pushed, as the new words overwrite the slots.
    #[inline(always)]
    unsafe fn replace_arguments<const LAZY: bool, const N: usize>(
        &mut self,
        head: &mut Ref,
        at: usize,
        rare: &mut Rare,
    ) -> Done {
        *head = Ref(self.operand::<LAZY>(at + 1)?);
        let mut words = [0; N];
        for (index, word) in words.iter_mut().enumerate() {
            *word = self.operand::<LAZY>(at + 3 + 2 * index)?;
        }
        self.pop(self.pc.get(at), rare);
        for (index, word) in words.into_iter().enumerate() {
            self.sp.set_alone(index, word);
        }
        self.sp = self.sp.add(N);
        Ok(Next::Block)
    }

    #[inline(always)]
    pub unsafe fn call_many<const LAZY: bool>(&mut self, head: &mut Ref, rare: &mut Rare) -> Done {
        let (count, gathered) = (self.pc.get(1) as usize, self.slot(2));
        *head = Ref(self.operand::<LAZY>(6)?);
        for index in 0..count {
            gathered.set_alone(index, self.operand::<LAZY>(8 + 2 * index)?);
        }
        self.pop(self.pc.get(5), rare);
        for index in 0..count {
            self.sp.set_alone(index, gathered.get(index));
        }
        if self.pc.get(4) > 0 {
            self.link_frames(self.sp, 3);
        }
        self.sp = self.sp.add(count);
        Ok(Next::Block)
    }

    /// Links the new frames to the old ones. The first new link reaches only down to `pushed`, so
    /// it is lengthened to reach the frame below.
    #[inline(always)]
    unsafe fn link_frames(&mut self, pushed: Pointer, at: usize) {
        let link = pushed.add(self.pc.get(at) as usize);
        link.set(0, link.get(0) + FrameLink::update(pushed.past(self.base)).0);
        self.base = pushed.add(self.pc.get(at + 1) as usize);
    }

    #[inline(always)]
    pub unsafe fn stick(&mut self, head: &mut Ref, rare: &mut Rare) -> Done {
        let stuck = self.allocate([STUCK.0, self.sp.get(0), self.sp.sub(1).get(0), NO_NOTE]);
        self.pop(1, rare);
        *head = Ref::new(stuck, 0);
        Ok(Next::Block)
    }

    #[inline(always)]
    pub unsafe fn owe(&mut self) -> Done {
        let debtor = self.toll(Ref(self.plain(3)), self.pc.get(2));
        self.slot(1).set(0, debtor.0);
        self.advance(5)
    }

    /// A reference with `more` debt, of which all but one σ is in a toll.
    ///
    /// The σ that stays in the reference shows that the toll has no other holder, since a reference
    /// with a debt is never shared under need. So a new toll can absorb it, and a variable that a
    /// loop only passes on takes constant space.
    #[inline(always)]
    pub unsafe fn toll(&mut self, debtor: Ref, more: u32) -> Ref {
        let (cell, owed) = (debtor.cell(), debtor.debt() + more - 1);
        let [header, inner, earlier] = self.heap.read::<[u32; 3]>(cell.index());
        let toll = match earlier.checked_add(owed) {
            Some(sum) if Header(header) == TOLL && debtor.debt() > 0 => [TOLL.0, inner, sum],
            _ => [TOLL.0, cell.0, owed],
        };
        Ref::new(self.allocate(toll), 1)
    }

    #[inline(always)]
    pub unsafe fn pop(&mut self, words: u32, rare: &mut Rare) {
        self.sp = self.sp.sub(words as usize);
        if self.sp.at < (&raw const rare.low).read_volatile() {
            std::hint::cold_path();
            (&raw mut rare.low).write_volatile(self.sp.at);
        }
    }

    #[inline(always)]
    pub unsafe fn allocate<const N: usize>(&mut self, words: [u32; N]) -> Cell {
        self.heap.write(self.hp, words);
        self.hp += N;
        Cell((self.hp - N) as u32)
    }

    #[inline(always)]
    unsafe fn operand<const LAZY: bool>(&self, at: usize) -> Result<u32, Pointer> {
        match self.slot(at).get(0).overflowing_add(self.pc.get(at + 1)) {
            (_, true) if LAZY => {
                std::hint::cold_path();
                Err(self.slot(at))
            }
            (sum, _) => Ok(sum),
        }
    }

    /// An operand that adds no debt.
    #[inline(always)]
    pub unsafe fn plain(&self, at: usize) -> u32 {
        self.slot(at).get(0) + self.pc.get(at + 1)
    }

    #[inline(always)]
    pub unsafe fn slot(&self, at: usize) -> Pointer {
        self.sp.offset(self.pc.get(at) as i32 as isize)
    }

    #[inline(always)]
    pub unsafe fn advance(&mut self, words: usize) -> Done {
        self.pc = self.pc.add(words);
        Ok(Next::Operation)
    }
}
