//! The operations of a block. [`Op`] lists the words of each.

use super::{Done, Next, Overflow, Rare, Registers};
use crate::runtime::code::{ALIAS, EAGER_FIELDS, FIRST_FIELD, NO_NOTE, Op, Prologue, STUCK, TOLL};
use crate::runtime::site::Table;
use crate::runtime::word::{Cell, FrameLink, Header, Ref};

impl Registers {
    #[inline(always)]
    pub unsafe fn build<const LAZY: bool, const N: usize>(&mut self) -> Done {
        let cell = self.heap.add(self.hp);
        for field in 0..N {
            *cell.add(1 + field) = self.operand::<LAZY>(3 + 2 * field)?;
        }
        (*cell, *self.slot(1)) = (self.word(2), self.hp as u32);
        self.hp += 1 + N;
        self.advance(3 + 2 * N)
    }

    #[inline(always)]
    pub unsafe fn build_many<const LAZY: bool>(&mut self) -> Done {
        let (cell, count) = (self.heap.add(self.hp), self.word(1) as usize);
        for field in 0..count {
            cell.add(1 + field).write_volatile(self.operand::<LAZY>(4 + 2 * field)?);
        }
        (*cell, *self.slot(2)) = (self.word(3), self.hp as u32);
        self.hp += 1 + count;
        self.advance(4 + 2 * count)
    }

    /// Without a branch, as the debt is hard to predict: the alias is written, and kept if needed.
    #[inline(always)]
    pub unsafe fn share(&mut self) -> Done {
        let shared = self.operand::<false>(2)?;
        let owes = Ref(shared).debt() > 0;
        self.heap.add(self.hp).cast::<[u32; 2]>().write([ALIAS.0, shared]);
        *self.slot(1) = std::hint::select_unpredictable(owes, self.hp as u32, shared);
        self.hp += 2 * usize::from(owes);
        self.advance(4)
    }

    #[inline(always)]
    pub unsafe fn settle(&mut self) -> Done {
        let debtor = Ref(self.operand::<false>(2)?);
        *self.slot(1) = self.reach::<true>(debtor) as u32;
        self.advance(4)
    }

    #[inline(always)]
    pub unsafe fn select(&mut self) -> Done {
        let (field, record) = (self.word(2), Ref(self.operand::<false>(3)?).cell().index());
        // The assembler cannot know what a slot will hold.
        let header = self.header(record);
        assert!(
            header.is_function()
                && field < *self.code.add(header.code() + Prologue::FIELDS) & 0xFFFF
        );
        *self.slot(1) = *self.heap.add(record + 1 + field as usize);
        self.advance(5)
    }

    #[inline(always)]
    pub unsafe fn unpack(&mut self) -> Done {
        let closure = *self.sp as usize;
        for field in EAGER_FIELDS..self.word(1) as usize {
            *self.sp.add(FIRST_FIELD + field) = self.heap.add(closure + 1 + field).read_volatile();
        }
        self.advance(3)
    }

    /// Goes to the variant for the head, if there is one and the fuel pays for it. Gives the
    /// operation to do next.
    #[inline(always)]
    pub unsafe fn case<const LAZY: bool>(&mut self, rare: &mut Rare<'_>) -> Op {
        let table = self.code.add(*self.pc.sub(1) as usize);
        let slot = self.sp.offset(*table.add(Table::HEAD) as i32 as isize);
        let (head, counted) = (Ref(*slot), self.counter);
        let first = self.reach_value::<LAZY>(head);
        // A young alias can be paid here, as it need not be remembered.
        let is_alias = LAZY && self.header(first) == ALIAS && first < rare.old;
        let cell =
            if is_alias { self.reach_value::<LAZY>(Ref(*self.heap.add(first + 1))) } else { first };
        let header = self.header(cell);
        for entry in (0..Table::MOST_ENTRIES).map(|index| table.add(Table::ENTRIES + 2 * index)) {
            if *entry == header.0 {
                let variant = self.code.add(*entry.add(1) as usize);
                self.counter += variant.cast::<i64>().read_unaligned();
                if self.counter < 0 {
                    break;
                }
                if is_alias {
                    *self.heap.add(first) = Header::indirection(Cell(cell as u32)).0;
                }
                *slot = cell as u32;
                self.copy_fields(cell, *table.add(Table::FIELDS) as usize);
                self.pc = variant.add(Table::VARIANT);
                return self.pc.cast::<Op>().read();
            }
        }
        self.counter = counted;
        let patience = table.add(Table::PATIENCE);
        *patience = (*patience).wrapping_sub(1);
        if *patience == 0 {
            std::hint::cold_path();
            // With no room, the next block does not start, and the site can be looked at.
            (rare.hot, rare.hp_limit) = (Some((table.offset_from_unsigned(self.code), header)), 0);
        }
        table.add(Table::OP).cast::<Op>().read()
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
        self.pc = self.code.add(self.word(1) as usize);
        Ok(Next::Operation)
    }

    #[inline(always)]
    pub unsafe fn call<const LAZY: bool, const N: usize>(
        &mut self,
        head: &mut Ref,
        rare: &mut Rare<'_>,
    ) -> Done {
        self.replace_arguments::<LAZY, N>(head, 1, rare)
    }

    #[inline(always)]
    pub unsafe fn nest<const LAZY: bool, const N: usize>(
        &mut self,
        head: &mut Ref,
        rare: &mut Rare<'_>,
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
        rare: &mut Rare<'_>,
    ) -> Done {
        *head = Ref(self.operand::<LAZY>(at + 1)?);
        let mut words = [0; N];
        for (index, word) in words.iter_mut().enumerate() {
            *word = self.operand::<LAZY>(at + 3 + 2 * index)?;
        }
        self.pop(self.word(at), rare);
        for (index, word) in words.into_iter().enumerate() {
            self.sp.add(index).write_volatile(word);
        }
        self.sp = self.sp.add(N);
        Ok(Next::Block)
    }

    #[inline(always)]
    pub unsafe fn call_many<const LAZY: bool>(
        &mut self,
        head: &mut Ref,
        rare: &mut Rare<'_>,
    ) -> Done {
        let (count, gathered) = (self.word(1) as usize, self.slot(2));
        *head = Ref(self.operand::<LAZY>(6)?);
        for index in 0..count {
            gathered.add(index).write_volatile(self.operand::<LAZY>(8 + 2 * index)?);
        }
        self.pop(self.word(5), rare);
        for index in 0..count {
            *self.sp.add(index) = gathered.add(index).read_volatile();
        }
        if self.word(4) > 0 {
            self.link_frames(self.sp, 3);
        }
        self.sp = self.sp.add(count);
        Ok(Next::Block)
    }

    /// The first new frame's link reaches as far as `pushed`; lengthen it to the frame below.
    #[inline(always)]
    unsafe fn link_frames(&mut self, pushed: *mut u32, at: usize) {
        *pushed.add(self.word(at) as usize) +=
            FrameLink::update(pushed.offset_from_unsigned(self.base)).0;
        self.base = pushed.add(self.word(at + 1) as usize);
    }

    #[inline(always)]
    pub unsafe fn stick(&mut self, head: &mut Ref, rare: &mut Rare<'_>) -> Done {
        let function = *self.sp;
        let stuck = self.allocate([STUCK.0, function, *self.sp.sub(1), NO_NOTE]);
        self.pop(1, rare);
        *head = Ref::new(stuck, 0);
        Ok(Next::Block)
    }

    #[inline(always)]
    pub unsafe fn owe(&mut self) -> Done {
        let debtor = Ref(self.operand::<false>(3)?);
        *self.slot(1) = self.toll(debtor, self.word(2)).0;
        self.advance(5)
    }

    /// A reference with `more` debt, of which all but one σ is in a toll.
    ///
    /// With that one, a toll has no other holder. So a toll on it can replace it,
    /// and a variable that a loop only passes on takes constant space.
    #[inline(always)]
    pub unsafe fn toll(&mut self, debtor: Ref, more: u32) -> Ref {
        let (cell, owed) = (debtor.cell(), debtor.debt() + more - 1);
        let [header, inner, earlier] = self.heap.add(cell.index()).cast::<[u32; 3]>().read();
        let toll = match earlier.checked_add(owed) {
            Some(sum) if Header(header) == TOLL && debtor.debt() > 0 => [TOLL.0, inner, sum],
            _ => [TOLL.0, cell.0, owed],
        };
        Ref::new(self.allocate(toll), 1)
    }

    #[inline(always)]
    unsafe fn pop(&mut self, words: u32, rare: &mut Rare<'_>) {
        self.sp = self.sp.sub(words as usize);
        if self.sp < (&raw const rare.low).read_volatile() {
            std::hint::cold_path();
            (&raw mut rare.low).write_volatile(self.sp);
        }
    }

    #[inline(always)]
    unsafe fn allocate<const N: usize>(&mut self, words: [u32; N]) -> Cell {
        self.heap.add(self.hp).cast::<[u32; N]>().write(words);
        self.hp += N;
        Cell((self.hp - N) as u32)
    }

    #[inline(always)]
    unsafe fn operand<const LAZY: bool>(&self, at: usize) -> Result<u32, Overflow> {
        match (*self.slot(at)).overflowing_add(self.word(at + 1)) {
            (_, true) if LAZY => {
                std::hint::cold_path();
                Err(Overflow(self.slot(at)))
            }
            (sum, _) => Ok(sum),
        }
    }

    #[inline(always)]
    unsafe fn slot(&self, at: usize) -> *mut u32 {
        self.sp.offset(self.word(at) as i32 as isize)
    }

    #[inline(always)]
    unsafe fn word(&self, at: usize) -> u32 {
        *self.pc.add(at)
    }

    #[inline(always)]
    unsafe fn advance(&mut self, words: usize) -> Done {
        self.pc = self.pc.add(words);
        Ok(Next::Operation)
    }
}
