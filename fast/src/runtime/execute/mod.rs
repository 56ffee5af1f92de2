//! The hot loop, and the only `unsafe` code.
//!
//! It reads and writes through raw pointers with no bounds checks. These invariants make that sound.
//!
//! 1. **Code.** Every header in a closure, a frame or the code is that of a prologue, which valid
//!    operations follow, the last of them a call. A slot that is read is an argument, a field or was
//!    written before. The assembler asserts this.
//! 2. **Heap.** Every reference in a closure, between frames or in a slot names a cell that holds a
//!    header and that block's fields, or an indirection to such a cell. `EAGER_FIELDS` words can be
//!    read past any header. Only a lazy machine has debts.
//! 3. **Stack.** `base` is just past a frame, and each frame's link leads to the one below. The
//!    lowest frame halts. A frame that resumes has its block's other arguments under it.
//! 4. **Room.** A block starts only if `hp` and `sp` are within their limits, which lie
//!    `headroom` words short of the ends. No block takes more than that.

// Every method in these two is unsafe throughout, under the contract of `run`.
#[allow(unsafe_op_in_unsafe_fn)]
mod enter;
#[allow(unsafe_op_in_unsafe_fn)]
mod operations;

use super::code::{Code, Discipline, Op, Prologue};
use super::memory::Memory;
use super::tally::Tally;
use super::word::{Cell, Header, Ref};

#[derive(Clone, Copy)]
pub(super) enum Exit {
    Halted,
    /// The block of `header` is next, but lacks fuel or room. To go on is to enter `focus` again.
    Before {
        focus: Ref,
        header: Header,
    },
    /// The same, but what lacks is room to remember `cells` more. The loop itself makes no calls,
    /// which would cost it its registers.
    Forgetful {
        focus: Ref,
        cells: usize,
    },
}

pub(super) struct Spent {
    pub exit: Exit,
    pub beta: u64,
    pub sigma: u64,
    /// The table of a site that ran out of patience, and the header that it met.
    pub hot: Option<(usize, Header)>,
}

/// Enters `focus`, and goes on until a block cannot start.
pub(super) fn execute(
    code: &mut Code,
    memory: &mut Memory,
    tally: Option<&mut Tally>,
    focus: Ref,
    fuel: u32,
) -> Spent {
    assert!(memory.has_room(code.headroom));
    // SAFETY: `Code` and `Memory` keep invariants 1 to 3, and there is room for a block (4).
    unsafe {
        // The loop is compiled apart for a profile, so that it costs nothing without one.
        match (code.discipline != Discipline::Value, tally) {
            (false, None) => run::<false>(code, memory, focus, fuel, |_, _, _| {}),
            (true, None) => run::<true>(code, memory, focus, fuel, |_, _, _| {}),
            (false, Some(tally)) => run::<false>(code, memory, focus, fuel, |block, own, all| {
                tally.start(block, own, all)
            }),
            (true, Some(tally)) => run::<true>(code, memory, focus, fuel, |block, own, all| {
                tally.start(block, own, all)
            }),
        }
    }
}

/// What the loop seldom needs, and so can leave in memory.
struct Rare<'m> {
    hp_limit: usize,
    sp_limit: *mut u32,
    /// The stack below this is as the last collection left it.
    low: *mut u32,
    /// Where the nursery starts, and where the old generation does.
    young: usize,
    old: usize,
    remembered: &'m mut Vec<Cell>,
    tolls: u64,
    hot: Option<(usize, Header)>,
    pays_once: bool,
}

impl Rare<'_> {
    #[inline(always)]
    fn check_room(&self, cells: usize, focus: usize) -> Result<(), Exit> {
        if self.remembered.capacity() - self.remembered.len() < cells {
            std::hint::cold_path();
            return Err(Exit::Forgetful { focus: Ref(focus as u32), cells });
        }
        Ok(())
    }
}

struct Registers {
    code: *mut u32,
    heap: *mut u32,
    /// The next free word of the nursery.
    hp: usize,
    /// Just past the top of the stack. While a block runs, this is its slot 0.
    sp: *mut u32,
    /// Just past the top frame. The words from here up are arguments.
    base: *mut u32,
    /// The fuel in the high half and σ in the low, so that one addition counts a block.
    /// No block starts that would turn either half negative, so σ never carries into the fuel.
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
    code: &mut Code,
    memory: &mut Memory,
    mut focus: Ref,
    fuel: u32,
    mut on_block: impl FnMut(usize, u64, u64),
) -> Spent {
    let stack = memory.stack.as_mut_ptr();
    let rare = &mut Rare {
        hp_limit: memory.nursery.end - code.headroom,
        sp_limit: stack.wrapping_add(memory.stack.len() - code.headroom),
        low: stack.wrapping_add(memory.low),
        young: memory.nursery.start,
        old: memory.nursery.end,
        remembered: &mut memory.remembered,
        tolls: 0,
        hot: None,
        pays_once: code.discipline == Discipline::Need,
    };
    // Its address escapes, so it stays in memory and leaves the registers to the others.
    std::hint::black_box(&mut *rare);
    let mut r = Registers {
        code: code.words.as_mut_ptr(),
        heap: memory.heap.as_mut_ptr(),
        hp: memory.next,
        sp: stack.wrapping_add(memory.top),
        base: stack.wrapping_add(memory.base),
        counter: i64::from(fuel) << 32,
        pc: std::ptr::null(),
    };
    // SAFETY: each operation keeps the invariants, and is followed by the words that it reads (1).
    let exit = unsafe {
        'blocks: loop {
            if let Err(exit) = r.enter::<LAZY>(focus, rare) {
                break exit;
            }
            let prologue = r.pc.sub(Prologue::LENGTH);
            let own = prologue.add(Prologue::COST).cast::<i64>().read_unaligned() as u32;
            on_block(
                *prologue.add(Prologue::BLOCK) as usize,
                own.into(),
                rare.tolls.wrapping_add(u64::from(r.counter as u32)),
            );
            let head = &mut focus;
            let mut op = r.pc.cast::<Op>().read();
            loop {
                let next = match op {
                    Op::Case => {
                        op = r.case::<LAZY>(rare);
                        continue;
                    }
                    Op::Build0 => r.build::<LAZY, 0>(),
                    Op::Build1 => r.build::<LAZY, 1>(),
                    Op::Build2 => r.build::<LAZY, 2>(),
                    Op::Build3 => r.build::<LAZY, 3>(),
                    Op::Build4 => r.build::<LAZY, 4>(),
                    Op::Build5 => r.build::<LAZY, 5>(),
                    Op::BuildMany => r.build_many::<LAZY>(),
                    Op::Share => r.share(),
                    Op::Settle => r.settle(),
                    Op::Owe => r.owe(),
                    Op::Select => r.select(),
                    Op::Unpack => r.unpack(),
                    Op::Jump => r.jump(),
                    Op::Call0 => r.call::<LAZY, 0>(head, rare),
                    Op::Call1 => r.call::<LAZY, 1>(head, rare),
                    Op::Call2 => r.call::<LAZY, 2>(head, rare),
                    Op::Call3 => r.call::<LAZY, 3>(head, rare),
                    Op::Call4 => r.call::<LAZY, 4>(head, rare),
                    Op::Call5 => r.call::<LAZY, 5>(head, rare),
                    Op::Nest2 => r.nest::<LAZY, 2>(head, rare),
                    Op::Nest3 => r.nest::<LAZY, 3>(head, rare),
                    Op::Nest4 => r.nest::<LAZY, 4>(head, rare),
                    Op::Nest5 => r.nest::<LAZY, 5>(head, rare),
                    Op::Nest6 => r.nest::<LAZY, 6>(head, rare),
                    Op::Nest7 => r.nest::<LAZY, 7>(head, rare),
                    Op::Nest8 => r.nest::<LAZY, 8>(head, rare),
                    Op::CallMany => r.call_many::<LAZY>(head, rare),
                    Op::Stick => r.stick(head, rare),
                    Op::Halt => break 'blocks Exit::Halted,
                };
                match next {
                    Ok(Next::Operation) => {}
                    Ok(Next::Block) => break,
                    Err(Overflow(slot)) => *slot = r.toll(Ref(*slot), 0).0,
                }
                op = r.pc.cast::<Op>().read();
            }
        }
    };
    let index = |pointer: *mut u32| (pointer.addr() - stack.addr()) / size_of::<u32>();
    let sigma = rare.tolls.saturating_add(u64::from(r.counter as u32));
    // A halt leaves its value in the top word.
    memory.low = index(rare.low).min(index(r.sp) - usize::from(matches!(exit, Exit::Halted)));
    (memory.next, memory.top, memory.base) = (r.hp, index(r.sp), index(r.base));
    Spent { exit, beta: u64::from(fuel) - (r.counter >> 32) as u64, sigma, hot: rare.hot }
}

enum Next {
    Operation,
    /// The block is over, and has set the head to enter.
    Block,
}

type Done = Result<Next, Overflow>;
