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

use super::code::{ALIAS, Code, EAGER_FIELDS, HOLE, NO_NOTE, Op, Prologue, STUCK, TOLL};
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
    let (stack, mut tolls) = (memory.stack.as_mut_ptr(), 0);
    let registers = Registers {
        code: code.words.as_ptr(),
        heap: memory.heap.as_mut_ptr(),
        hp: memory.next as u32,
        hp_limit: (memory.nursery.end - code.headroom) as u32,
        old: memory.nursery.end as u32,
        sp: stack.wrapping_add(memory.top),
        sp_limit: stack.wrapping_add(stack_limit),
        base: stack.wrapping_add(memory.base),
        low: stack.wrapping_add(memory.low),
        counter: i64::from(fuel) << 32,
        pc: std::ptr::null(),
        cell: focus.cell(),
    };
    // SAFETY: `Code` and `Memory` keep invariants 1 to 3, and the limits above are those of 4.
    let (exit, end) = unsafe {
        match code.lazy {
            true => run::<true>(registers, focus, &mut memory.remembered, &mut tolls),
            false => run::<false>(registers, focus, &mut memory.remembered, &mut tolls),
        }
    };
    let index = |pointer: *mut u32| (pointer.addr() - stack.addr()) / size_of::<u32>();
    (memory.next, memory.top, memory.base) = (end.hp as usize, index(end.sp), index(end.base));
    // A halt leaves its value in the top word.
    memory.low = index(end.low).min(memory.top - usize::from(matches!(exit, Exit::Halted)));
    let beta = u64::from(fuel) - (end.counter >> 32) as u64;
    Spent { exit, beta, sigma: tolls.saturating_add(u64::from(end.counter as u32)) }
}

#[derive(Clone, Copy)]
struct Registers {
    code: *const u32,
    heap: *mut u32,
    /// The next free word of the nursery.
    hp: u32,
    hp_limit: u32,
    /// Where the old generation starts.
    old: u32,
    /// Just past the top of the stack. While a block runs, this is its slot 0.
    sp: *mut u32,
    sp_limit: *mut u32,
    /// Just past the top frame. The words from here up are arguments.
    base: *mut u32,
    /// The stack below this is as the last collection left it.
    low: *mut u32,
    /// The fuel in the high half and σ in the low, so that one addition counts a block.
    counter: i64,
    pc: *const u32,
    /// The closure that was entered.
    cell: Cell,
}

/// # Safety
/// The registers and `focus` must meet the invariants of this module. So it is for every method below.
#[inline(never)]
unsafe fn run<const LAZY: bool>(
    mut r: Registers,
    mut focus: Ref,
    remembered: &mut Vec<Cell>,
    tolls: &mut u64,
) -> (Exit, Registers) {
    // SAFETY: each operation keeps the invariants, and is followed by the words that it reads (1).
    unsafe {
        loop {
            if let Err(header) = r.enter::<LAZY>(focus, remembered) {
                return (Exit::Before { focus: Ref::new(r.cell, 0), header }, r);
            }
            focus = loop {
                match r.op() {
                    Op::Build0 => r.build::<LAZY, 0>(),
                    Op::Build1 => r.build::<LAZY, 1>(),
                    Op::Build2 => r.build::<LAZY, 2>(),
                    Op::Build3 => r.build::<LAZY, 3>(),
                    Op::Build4 => r.build::<LAZY, 4>(),
                    Op::Build5 => r.build::<LAZY, 5>(),
                    Op::BuildMany => r.build_many::<LAZY>(),
                    Op::Share => r.share(),
                    Op::Select => r.select(),
                    Op::Unpack => r.unpack(),
                    Op::Jump => r.pc = r.code.add(r.word() as usize),
                    Op::Call0 => break r.call::<LAZY, 0>(),
                    Op::Call1 => break r.call::<LAZY, 1>(),
                    Op::Call2 => break r.call::<LAZY, 2>(),
                    Op::Call3 => break r.call::<LAZY, 3>(),
                    Op::Call4 => break r.call::<LAZY, 4>(),
                    Op::Call5 => break r.call::<LAZY, 5>(),
                    Op::Nest2 => break r.nest::<LAZY, 2>(),
                    Op::Nest3 => break r.nest::<LAZY, 3>(),
                    Op::Nest4 => break r.nest::<LAZY, 4>(),
                    Op::Nest5 => break r.nest::<LAZY, 5>(),
                    Op::Nest6 => break r.nest::<LAZY, 6>(),
                    Op::Nest7 => break r.nest::<LAZY, 7>(),
                    Op::Nest8 => break r.nest::<LAZY, 8>(),
                    Op::CallMany => break r.call_many::<LAZY>(),
                    Op::Pay => break r.pay(tolls),
                    Op::Stick => break r.stick(),
                    Op::Halt => return (Exit::Halted, r),
                }
            };
        }
    }
}

// The bodies below are unsafe throughout, under the contract of `run`.
#[allow(unsafe_op_in_unsafe_fn)]
impl Registers {
    /// Finds the block that comes next and starts it, or gives its header if it cannot start.
    #[inline(always)]
    unsafe fn enter<const LAZY: bool>(
        &mut self,
        focus: Ref,
        remembered: &mut Vec<Cell>,
    ) -> Result<(), Header> {
        self.cell = if LAZY { focus.cell() } else { Cell(focus.0) };
        self.counter += if LAZY { i64::from(focus.debt()) } else { 0 };
        let mut header = self.header();
        while !header.is_function() {
            if !header.points_on() {
                return self.force(header);
            }
            self.cell = header.target();
            header = self.header();
        }
        loop {
            let arguments = self.sp.offset_from_unsigned(self.base);
            if self.prologue(header, Prologue::ARITY) as usize <= arguments {
                break;
            } else if arguments > 0 {
                header = Header(self.prologue(header, Prologue::FEWER));
            } else if LAZY && FrameLink(*self.sp.sub(1)).is_update() {
                self.update(remembered);
            } else {
                return self.resume();
            }
        }
        self.admit(header)?;
        self.load_slots();
        Ok(())
    }

    /// Starts a thunk, under a frame that will overwrite it. Meanwhile it holds on to nothing.
    #[inline(always)]
    unsafe fn force(&mut self, header: Header) -> Result<(), Header> {
        self.admit(header)?;
        self.sp = self.sp.add(2);
        *self.sp.sub(2) = self.cell.0;
        *self.sp.sub(1) = FrameLink::update(self.sp.offset_from_unsigned(self.base)).0;
        self.base = self.sp;
        self.load_slots();
        *self.heap.add(self.cell.index()) = HOLE.0;
        Ok(())
    }

    /// Overwrites the top frame's thunk by the value in hand.
    #[inline(always)]
    unsafe fn update(&mut self, remembered: &mut Vec<Cell>) {
        let thunk = Cell(*self.sp.sub(2));
        *self.heap.add(thunk.index()) = Header::indirection(self.cell).0;
        if thunk.0 >= self.old {
            remembered.push(thunk);
        }
        self.base = self.sp.sub(FrameLink(*self.sp.sub(1)).distance());
        self.sp = self.sp.sub(2);
    }

    /// Starts the top frame's block, with the value in hand as its first argument.
    #[inline(always)]
    unsafe fn resume(&mut self) -> Result<(), Header> {
        self.admit(Header(*self.sp.sub(2)))?;
        self.base = self.sp.sub(FrameLink(*self.sp.sub(1)).distance());
        self.sp = self.sp.sub(1);
        *self.sp.sub(1) = self.cell.0;
        *self.sp = 0;
        Ok(())
    }

    /// Counts a block and goes to its operations, if there is fuel and room for it.
    #[inline(always)]
    unsafe fn admit(&mut self, header: Header) -> Result<(), Header> {
        let block = self.code.add(header.code());
        let counter = self.counter + block.add(Prologue::COST).cast::<i64>().read_unaligned();
        if counter < 0 || self.hp > self.hp_limit || self.sp > self.sp_limit {
            return Err(header);
        }
        (self.counter, self.pc) = (counter, block.add(Prologue::LENGTH));
        Ok(())
    }

    #[inline(always)]
    unsafe fn load_slots(&mut self) {
        *self.sp = 0;
        for field in 1..=EAGER_FIELDS {
            *self.sp.add(field) = self.heap.add(self.cell.index() + field).read_volatile();
        }
    }

    #[inline(always)]
    unsafe fn build<const LAZY: bool, const N: usize>(&mut self) {
        let (slot, header) = (self.slot(), self.word());
        let fields = self.operands::<LAZY, N>();
        *slot = self.allocate(Header(header), fields).0;
    }

    #[inline(always)]
    unsafe fn build_many<const LAZY: bool>(&mut self) {
        let (count, slot, header) = (self.word(), self.slot(), self.word());
        let cell = self.heap.add(self.hp as usize);
        (*slot, *cell) = (self.hp, header);
        self.hp += 1 + count;
        for field in 1..=count as usize {
            *cell.add(field) = self.operand::<LAZY>();
        }
    }

    /// Without a branch, as the debt is hard to predict: the alias is written, and kept if needed.
    #[inline(always)]
    unsafe fn share(&mut self) {
        let (slot, shared) = (self.slot(), self.operand::<false>());
        let owes = Ref(shared).debt() > 0;
        self.heap.add(self.hp as usize).cast::<[u32; 2]>().write([ALIAS.0, shared]);
        *slot = std::hint::select_unpredictable(owes, self.hp, shared);
        self.hp += 2 * u32::from(owes);
    }

    #[inline(always)]
    unsafe fn select(&mut self) {
        let (slot, field) = (self.slot(), self.word());
        let record = self.heap.add(Ref(self.operand::<false>()).cell().index());
        // The assembler cannot know what a slot will hold.
        let header = Header(*record);
        assert!(header.is_function() && field < self.prologue(header, Prologue::FIELDS) & 0xFFFF);
        *slot = *record.add(1 + field as usize);
    }

    #[inline(always)]
    unsafe fn unpack(&mut self) {
        for field in EAGER_FIELDS + 1..=self.word() as usize {
            *self.sp.add(field) = self.heap.add(self.cell.index() + field).read_volatile();
        }
    }

    /// All operands are read before any is pushed, as the new words overwrite the slots.
    #[inline(always)]
    unsafe fn call<const LAZY: bool, const N: usize>(&mut self) -> Ref {
        let (arity, head) = (self.word(), self.operand::<LAZY>());
        let words = self.operands::<LAZY, N>();
        self.pop(arity);
        for word in words {
            self.sp.write_volatile(word);
            self.sp = self.sp.add(1);
        }
        Ref(head)
    }

    #[inline(always)]
    unsafe fn nest<const LAZY: bool, const N: usize>(&mut self) -> Ref {
        let (first, top) = (self.word(), self.word());
        let head = self.call::<LAZY, N>();
        self.link_frames(self.sp.sub(N), first, top);
        head
    }

    #[inline(always)]
    unsafe fn call_many<const LAZY: bool>(&mut self) -> Ref {
        let (count, gathered) = (self.word() as usize, self.slot());
        let (first, top, arity, head) =
            (self.word(), self.word(), self.word(), self.operand::<LAZY>());
        for word in 0..count {
            *gathered.add(word) = self.operand::<LAZY>();
        }
        self.pop(arity);
        for word in 0..count {
            *self.sp.add(word) = gathered.add(word).read_volatile();
        }
        if top > 0 {
            self.link_frames(self.sp, first, top);
        }
        self.sp = self.sp.add(count);
        Ref(head)
    }

    /// The first new frame's link reaches as far as `pushed`; lengthen it to the frame below.
    #[inline(always)]
    unsafe fn link_frames(&mut self, pushed: *mut u32, first: u32, top: u32) {
        *pushed.add(first as usize) += FrameLink::update(pushed.offset_from_unsigned(self.base)).0;
        self.base = pushed.add(top as usize);
    }

    #[inline(always)]
    unsafe fn pay(&mut self, tolls: &mut u64) -> Ref {
        *tolls += u64::from(*self.sp.add(2));
        Ref(*self.sp.add(1))
    }

    #[inline(always)]
    unsafe fn stick(&mut self) -> Ref {
        let argument = *self.sp.sub(1);
        self.pop(1);
        Ref::new(self.allocate(STUCK, [self.cell.0, argument, NO_NOTE]), 0)
    }

    #[inline(always)]
    unsafe fn pop(&mut self, words: u32) {
        self.sp = self.sp.sub(words as usize);
        self.low = self.low.min(self.sp);
    }

    #[inline(always)]
    unsafe fn allocate<const N: usize>(&mut self, header: Header, fields: [u32; N]) -> Cell {
        let cell = self.heap.add(self.hp as usize);
        *cell = header.0;
        for (index, field) in fields.into_iter().enumerate() {
            cell.add(1 + index).write_volatile(field);
        }
        self.hp += 1 + N as u32;
        Cell(self.hp - 1 - N as u32)
    }

    #[inline(always)]
    unsafe fn operands<const LAZY: bool, const N: usize>(&mut self) -> [u32; N] {
        let mut words = [0; N];
        for word in &mut words {
            *word = self.operand::<LAZY>();
        }
        words
    }

    #[inline(always)]
    unsafe fn operand<const LAZY: bool>(&mut self) -> u32 {
        let (value, add) = (*self.slot(), self.word());
        match value.overflowing_add(add) {
            (_, true) if LAZY => {
                let fields = toll(self.heap, Ref(value), Ref(add).debt());
                Ref::new(self.allocate(TOLL, fields), 1).0
            }
            (sum, _) => sum,
        }
    }

    #[inline(always)]
    unsafe fn op(&mut self) -> Op {
        std::mem::transmute::<u32, Op>(self.word())
    }

    #[inline(always)]
    unsafe fn slot(&mut self) -> *mut u32 {
        self.sp.offset(self.word() as i32 as isize)
    }

    #[inline(always)]
    unsafe fn word(&mut self) -> u32 {
        self.pc = self.pc.add(1);
        *self.pc.sub(1)
    }

    #[inline(always)]
    unsafe fn header(&self) -> Header {
        Header(*self.heap.add(self.cell.index()))
    }

    #[inline(always)]
    unsafe fn prologue(&self, header: Header, word: usize) -> u32 {
        *self.code.add(header.code() + word)
    }
}

/// The fields of a toll for `debtor` and `more` σs, less the one that a reference to it keeps.
///
/// With that one, the toll is never shared without an alias. So a toll on a toll can replace it,
/// and a variable that a loop only passes on takes constant space.
#[cold]
#[inline(never)]
unsafe fn toll(heap: *const u32, debtor: Ref, more: u32) -> [u32; 2] {
    let owed = debtor.debt() + more - 1;
    // SAFETY: a header is followed by its fields, and by at least `EAGER_FIELDS` words (2).
    let [header, inner, earlier] =
        unsafe { heap.add(debtor.cell().index()).cast::<[u32; 3]>().read() };
    match earlier.checked_add(owed) {
        Some(sum) if Header(header) == TOLL => [inner, sum],
        _ => [debtor.cell().0, owed],
    }
}
