//! The hot loop, and the only `unsafe` code.
//!
//! It reads and writes through raw pointers with no bounds checks. These invariants make that sound.
//!
//! 1. **Code.** Every header in a closure, a frame or the code is that of a prologue, which valid
//!    operations follow, the last of them a call. A slot that is read is an argument, a field or was
//!    written before. The assembler asserts this.
//! 2. **Heap.** Every reference in a closure, between frames or in a slot names a cell that holds a
//!    header and that block's fields, or an indirection to such a cell. [`EAGER_FIELDS`] words can be
//!    read past any header. Only a lazy machine has debts.
//! 3. **Stack.** `base` is just past a frame, and each frame's link leads to the one below. The
//!    lowest frame halts. A frame that resumes has its block's other arguments under it.
//! 4. **Room.** A block starts only if `hp` and `sp` are within their limits, which lie
//!    `headroom` words short of the ends. No block takes more than that.

use super::code::{
    ALIAS, Code, Discipline, EAGER_FIELDS, HOLE, NO_NOTE, Op, Prologue, STUCK, TOLL,
};
use super::memory::Memory;
use super::word::{Cell, FrameLink, Header, Ref};

/// The most that the stack grows between two exits, which keeps σ within its half of the counter.
const STACK_SLICE: usize = 1 << 20;

pub(super) enum Exit {
    Halted,
    /// The block of `header` is next, but lacks fuel or room. To go on is to enter `focus` again.
    Before {
        focus: Ref,
        header: Header,
    },
}

pub(super) struct Spent {
    pub exit: Exit,
    pub beta: u64,
    pub sigma: u64,
}

/// Enters `focus`, and goes on until a block cannot start.
pub(super) fn execute(code: &Code, memory: &mut Memory, focus: Ref, fuel: u32) -> Spent {
    assert!(memory.has_room(code.headroom));
    let stack_limit = (memory.stack.len() - code.headroom).min(memory.top + STACK_SLICE);
    let stack = memory.stack.as_mut_ptr();
    let mut rare = Rare {
        low: stack.wrapping_add(memory.low),
        entered: 0,
        hp_limit: memory.nursery.end - code.headroom,
        old: memory.nursery.end,
        sp_limit: stack.wrapping_add(stack_limit),
        remembered: &mut memory.remembered,
        tolls: 0,
        pays_once: code.discipline == Discipline::Need,
    };
    let mut registers = Registers {
        code: code.words.as_ptr(),
        heap: memory.heap.as_mut_ptr(),
        hp: memory.next,
        sp: stack.wrapping_add(memory.top),
        base: stack.wrapping_add(memory.base),
        counter: i64::from(fuel) << 32,
        pc: std::ptr::null(),
    };
    // SAFETY: `Code` and `Memory` keep invariants 1 to 3, and the limits above are those of 4.
    let exit = unsafe {
        match code.discipline {
            Discipline::Value => run::<false>(&mut registers, &mut rare, focus),
            Discipline::Need | Discipline::Name => run::<true>(&mut registers, &mut rare, focus),
        }
    };
    let index = |pointer: *mut u32| (pointer.addr() - stack.addr()) / size_of::<u32>();
    let Registers { hp, sp, base, counter, .. } = registers;
    (memory.next, memory.top, memory.base) = (hp, index(sp), index(base));
    // A halt leaves its value in the top word.
    memory.low = index(rare.low).min(memory.top - usize::from(matches!(exit, Exit::Halted)));
    let beta = u64::from(fuel) - (counter >> 32) as u64;
    Spent { exit, beta, sigma: rare.tolls.saturating_add(u64::from(counter as u32)) }
}

/// What the loop seldom needs, and so can leave in memory.
struct Rare<'m> {
    hp_limit: usize,
    sp_limit: *mut u32,
    /// The stack below this is as the last collection left it.
    low: *mut u32,
    /// Where the old generation starts.
    old: usize,
    remembered: &'m mut Vec<Cell>,
    /// The closure of the block that is running.
    entered: usize,
    tolls: u64,
    pays_once: bool,
}

#[derive(Clone, Copy)]
struct Registers {
    code: *const u32,
    heap: *mut u32,
    /// The next free word of the nursery.
    hp: usize,
    /// Just past the top of the stack. While a block runs, this is its slot 0.
    sp: *mut u32,
    /// Just past the top frame. The words from here up are arguments.
    base: *mut u32,
    /// The fuel in the high half and σ in the low, so that one addition counts a block.
    counter: i64,
    /// The operation in hand.
    pc: *const u32,
}

/// The slot of an operand whose debt would not fit. The operation has had no effect.
struct Overflow(*mut u32);

/// # Safety
/// The registers and `focus` must meet the invariants of this module. So it is for all that follows.
#[inline(never)]
unsafe fn run<const LAZY: bool>(
    registers: &mut Registers,
    rare: &mut Rare<'_>,
    mut focus: Ref,
) -> Exit {
    // A copy, which the compiler is free to keep in the processor's registers.
    let mut r = *registers;
    // SAFETY: each operation keeps the invariants, and is followed by the words that it reads (1).
    let exit = unsafe {
        'blocks: loop {
            if let Err(exit) = r.enter::<LAZY>(focus, rare) {
                break exit;
            }
            focus = loop {
                let done = match r.pc.cast::<Op>().read() {
                    Op::Build0 => r.build::<LAZY, 0>(),
                    Op::Build1 => r.build::<LAZY, 1>(),
                    Op::Build2 => r.build::<LAZY, 2>(),
                    Op::Build3 => r.build::<LAZY, 3>(),
                    Op::Build4 => r.build::<LAZY, 4>(),
                    Op::Build5 => r.build::<LAZY, 5>(),
                    Op::BuildMany => r.build_many::<LAZY>(),
                    Op::Share => r.share(),
                    Op::Settle => r.settle(),
                    Op::Select => r.select(),
                    Op::Unpack => r.unpack(rare),
                    Op::Jump => r.jump(),
                    Op::Call0 => r.call::<LAZY, 0>(rare),
                    Op::Call1 => r.call::<LAZY, 1>(rare),
                    Op::Call2 => r.call::<LAZY, 2>(rare),
                    Op::Call3 => r.call::<LAZY, 3>(rare),
                    Op::Call4 => r.call::<LAZY, 4>(rare),
                    Op::Call5 => r.call::<LAZY, 5>(rare),
                    Op::Nest2 => r.nest::<LAZY, 2>(rare),
                    Op::Nest3 => r.nest::<LAZY, 3>(rare),
                    Op::Nest4 => r.nest::<LAZY, 4>(rare),
                    Op::Nest5 => r.nest::<LAZY, 5>(rare),
                    Op::Nest6 => r.nest::<LAZY, 6>(rare),
                    Op::Nest7 => r.nest::<LAZY, 7>(rare),
                    Op::Nest8 => r.nest::<LAZY, 8>(rare),
                    Op::CallMany => r.call_many::<LAZY>(rare),
                    Op::Stick => r.stick(rare),
                    Op::Halt => break 'blocks Exit::Halted,
                };
                match done {
                    Ok(None) => {}
                    Ok(Some(head)) => break head,
                    Err(Overflow(slot)) => r.make_toll(slot),
                }
            };
        }
    };
    *registers = r;
    exit
}

/// An operation that ends its block gives the head to enter.
type Done = Result<Option<Ref>, Overflow>;

/// From one block to the next.
#[allow(unsafe_op_in_unsafe_fn)]
impl Registers {
    /// Finds the block that comes next, and starts it if it can.
    #[inline(always)]
    unsafe fn enter<const LAZY: bool>(
        &mut self,
        focus: Ref,
        rare: &mut Rare<'_>,
    ) -> Result<(), Exit> {
        let mut cell = self.reach::<LAZY>(focus);
        let mut header = self.header(cell);
        while !header.is_function() {
            if header.points_on() {
                cell = header.target().index();
            } else if header.0 <= TOLL.0 {
                // It is that, or an alias.
                cell = self.pay(cell, header, rare);
            } else {
                return self.force(cell, header, rare);
            }
            header = self.header(cell);
        }
        let mut block = self.code.byte_add(header.0 as usize);
        while self.base.wrapping_add(*block.add(Prologue::ARITY) as usize) > self.sp {
            if self.sp > self.base {
                block = self.code.byte_add(*block.add(Prologue::FEWER) as usize);
            } else if LAZY && FrameLink(*self.sp.sub(1)).is_update() {
                self.update(cell, rare);
            } else {
                return self.resume(cell, rare);
            }
        }
        self.admit(block, cell, rare)?;
        self.load_slots(cell, rare);
        Ok(())
    }

    /// Pays a reference's debt, and gives its cell.
    #[inline(always)]
    fn reach<const LAZY: bool>(&mut self, reference: Ref) -> usize {
        self.counter += if LAZY { i64::from(reference.debt()) } else { 0 };
        if LAZY { reference.cell().index() } else { reference.0 as usize }
    }

    /// Pays an alias or a toll, and gives the cell that it leads to. That is about to have a value,
    /// so the alias can stand for it at once, with no frame.
    #[inline(always)]
    unsafe fn pay(&mut self, alias: usize, header: Header, rare: &mut Rare<'_>) -> usize {
        let debtor = Ref(*self.heap.add(alias + 1));
        let mut cell = debtor.cell().index();
        let mut target = self.header(cell);
        if target.points_on() {
            cell = target.target().index();
            target = self.header(cell);
        }
        let is_last = target.is_function() || !target.points_on() && target.0 > TOLL.0;
        if header == ALIAS && alias < rare.old && is_last {
            self.counter += i64::from(debtor.debt());
            *self.heap.add(alias) = Header::indirection(Cell(cell as u32)).0;
            return cell;
        }
        pay_chain(self.heap, alias, rare)
    }

    /// Starts a thunk, under a frame that will overwrite it. Meanwhile it holds on to nothing.
    #[inline(always)]
    unsafe fn force(
        &mut self,
        thunk: usize,
        header: Header,
        rare: &mut Rare<'_>,
    ) -> Result<(), Exit> {
        self.admit(self.code.byte_add(header.0 as usize - 1), thunk, rare)?;
        self.sp = self.sp.add(2);
        *self.sp.sub(2) = thunk as u32;
        *self.sp.sub(1) = FrameLink::update(self.sp.offset_from_unsigned(self.base)).0;
        self.base = self.sp;
        self.load_slots(thunk, rare);
        *self.heap.add(thunk) = HOLE.0;
        Ok(())
    }

    /// Overwrites the top frame's thunk by `value`.
    #[inline(always)]
    unsafe fn update(&mut self, value: usize, rare: &mut Rare<'_>) {
        overwrite(self.heap, *self.sp.sub(2) as usize, value, rare);
        self.base = self.sp.sub(FrameLink(*self.sp.sub(1)).distance());
        self.sp = self.sp.sub(2);
    }

    /// Starts the top frame's block, with `value` as its first argument.
    #[inline(always)]
    unsafe fn resume(&mut self, value: usize, rare: &Rare<'_>) -> Result<(), Exit> {
        self.admit(self.code.byte_add(*self.sp.sub(2) as usize), value, rare)?;
        self.base = self.sp.sub(FrameLink(*self.sp.sub(1)).distance());
        self.sp = self.sp.sub(1);
        *self.sp.sub(1) = value as u32;
        *self.sp = 0;
        Ok(())
    }

    /// Counts a block and goes to its operations, if there is fuel and room for it.
    #[inline(always)]
    unsafe fn admit(
        &mut self,
        block: *const u32,
        focus: usize,
        rare: &Rare<'_>,
    ) -> Result<(), Exit> {
        let counter = self.counter + block.add(Prologue::COST).cast::<i64>().read_unaligned();
        // Volatile, so that these stay three branches that are never taken, and no sum of flags.
        if counter < 0
            || self.hp > (&raw const rare.hp_limit).read_volatile()
            || self.sp > (&raw const rare.sp_limit).read_volatile()
        {
            std::hint::cold_path();
            return Err(Exit::Before {
                focus: Ref(focus as u32),
                header: Header(*block.add(Prologue::CURRENT)),
            });
        }
        (self.counter, self.pc) = (counter, block.add(Prologue::LENGTH));
        Ok(())
    }

    #[inline(always)]
    unsafe fn load_slots(&mut self, closure: usize, rare: &mut Rare<'_>) {
        (&raw mut rare.entered).write_volatile(closure);
        *self.sp = 0;
        for field in 1..=EAGER_FIELDS {
            *self.sp.add(field) = self.heap.add(closure + field).read_volatile();
        }
    }

    #[inline(always)]
    unsafe fn header(&self, cell: usize) -> Header {
        Header(*self.heap.add(cell))
    }
}

/// The operations.
#[allow(unsafe_op_in_unsafe_fn)]
impl Registers {
    #[inline(always)]
    unsafe fn build<const LAZY: bool, const N: usize>(&mut self) -> Done {
        let cell = self.heap.add(self.hp);
        for field in 0..N {
            *cell.add(1 + field) = self.operand::<LAZY>(3 + 2 * field)?;
        }
        (*cell, *self.slot(1)) = (self.word(2), self.hp as u32);
        self.hp += 1 + N;
        self.advance(3 + 2 * N)
    }

    #[inline(always)]
    unsafe fn build_many<const LAZY: bool>(&mut self) -> Done {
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
    unsafe fn share(&mut self) -> Done {
        let shared = self.operand::<false>(2)?;
        let owes = Ref(shared).debt() > 0;
        self.heap.add(self.hp).cast::<[u32; 2]>().write([ALIAS.0, shared]);
        *self.slot(1) = std::hint::select_unpredictable(owes, self.hp as u32, shared);
        self.hp += 2 * usize::from(owes);
        self.advance(4)
    }

    #[inline(always)]
    unsafe fn settle(&mut self) -> Done {
        let debtor = Ref(self.operand::<false>(2)?);
        *self.slot(1) = self.reach::<true>(debtor) as u32;
        self.advance(4)
    }

    #[inline(always)]
    unsafe fn select(&mut self) -> Done {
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
    unsafe fn unpack(&mut self, rare: &Rare<'_>) -> Done {
        let closure = (&raw const rare.entered).read_volatile();
        for field in EAGER_FIELDS + 1..1 + self.word(1) as usize {
            *self.sp.add(field) = self.heap.add(closure + field).read_volatile();
        }
        self.advance(2)
    }

    #[inline(always)]
    unsafe fn jump(&mut self) -> Done {
        self.pc = self.code.add(self.word(1) as usize);
        Ok(None)
    }

    #[inline(always)]
    unsafe fn call<const LAZY: bool, const N: usize>(&mut self, rare: &mut Rare<'_>) -> Done {
        self.replace_arguments::<LAZY, N>(1, rare)
    }

    #[inline(always)]
    unsafe fn nest<const LAZY: bool, const N: usize>(&mut self, rare: &mut Rare<'_>) -> Done {
        let head = self.replace_arguments::<LAZY, N>(3, rare)?;
        self.link_frames(self.sp.sub(N), 1);
        Ok(head)
    }

    /// All operands are read before any is pushed, as the new words overwrite the slots.
    #[inline(always)]
    unsafe fn replace_arguments<const LAZY: bool, const N: usize>(
        &mut self,
        at: usize,
        rare: &mut Rare<'_>,
    ) -> Done {
        let (head, mut words) = (self.operand::<LAZY>(at + 1)?, [0; N]);
        for (index, word) in words.iter_mut().enumerate() {
            *word = self.operand::<LAZY>(at + 3 + 2 * index)?;
        }
        self.pop(self.word(at), rare);
        for (index, word) in words.into_iter().enumerate() {
            self.sp.add(index).write_volatile(word);
        }
        self.sp = self.sp.add(N);
        Ok(Some(Ref(head)))
    }

    #[inline(always)]
    unsafe fn call_many<const LAZY: bool>(&mut self, rare: &mut Rare<'_>) -> Done {
        let (count, gathered, head) =
            (self.word(1) as usize, self.slot(2), self.operand::<LAZY>(6)?);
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
        Ok(Some(Ref(head)))
    }

    /// The first new frame's link reaches as far as `pushed`; lengthen it to the frame below.
    #[inline(always)]
    unsafe fn link_frames(&mut self, pushed: *mut u32, at: usize) {
        *pushed.add(self.word(at) as usize) +=
            FrameLink::update(pushed.offset_from_unsigned(self.base)).0;
        self.base = pushed.add(self.word(at + 1) as usize);
    }

    #[inline(always)]
    unsafe fn stick(&mut self, rare: &mut Rare<'_>) -> Done {
        let function = (&raw const rare.entered).read_volatile() as u32;
        let stuck = self.allocate([STUCK.0, function, *self.sp.sub(1), NO_NOTE]);
        self.pop(1, rare);
        Ok(Some(Ref::new(stuck, 0)))
    }

    /// Moves all but one σ of a slot's debt into a toll.
    ///
    /// With that one, a toll is not shared until it is paid. So a toll on a toll can replace it,
    /// and a variable that a loop only passes on takes constant space.
    #[inline(always)]
    unsafe fn make_toll(&mut self, slot: *mut u32) {
        let (cell, owed) = (Ref(*slot).cell(), Ref(*slot).debt() - 1);
        let [header, inner, earlier] = self.heap.add(cell.index()).cast::<[u32; 3]>().read();
        let toll = match earlier.checked_add(owed) {
            Some(sum) if Header(header) == TOLL => [TOLL.0, inner, sum],
            _ => [TOLL.0, cell.0, owed],
        };
        *slot = Ref::new(self.allocate(toll), 1).0;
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
        Ok(None)
    }
}

/// Pays a whole chain of aliases and tolls, and gives the cell at its end.
#[cold]
#[inline(never)]
#[allow(unsafe_op_in_unsafe_fn)]
unsafe fn pay_chain(heap: *mut u32, start: usize, rare: &mut Rare<'_>) -> usize {
    let next = |link: usize| match Header(*heap.add(link)) {
        header if header.points_on() => Some((header.target().index(), 0)),
        header @ (ALIAS | TOLL) => {
            let (debtor, toll) =
                (Ref(*heap.add(link + 1)), if header == TOLL { *heap.add(link + 2) } else { 0 });
            Some((debtor.cell().index(), u64::from(debtor.debt()) + u64::from(toll)))
        }
        _ => None,
    };
    let mut end = start;
    while let Some((cell, debt)) = next(end) {
        (end, rare.tolls) = (cell, rare.tolls + debt);
    }
    let mut link = start;
    while rare.pays_once
        && let Some((cell, _)) = next(link)
    {
        overwrite(heap, link, end, rare);
        link = cell;
    }
    end
}

/// Makes `cell` an indirection to `target`.
#[inline(always)]
#[allow(unsafe_op_in_unsafe_fn)]
unsafe fn overwrite(heap: *mut u32, cell: usize, target: usize, rare: &mut Rare<'_>) {
    #[cold]
    #[inline(never)]
    fn remember(cell: usize, target: usize, rare: &mut Rare<'_>) {
        if target < rare.old {
            rare.remembered.push(Cell(cell as u32));
        }
    }
    *heap.add(cell) = Header::indirection(Cell(target as u32)).0;
    if cell >= rare.old {
        remember(cell, target, rare);
    }
}
