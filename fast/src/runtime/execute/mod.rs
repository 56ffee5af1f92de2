//! The hot loop, the collector's inner loop and the way into machine code: the only `unsafe` code.
//!
//! [`execute`] runs one slice. For each block, [`enter`] pays debts, forces thunks and returns
//! values to frames, until it has found the block to run. The loop then carries out that block's
//! [`operations`] and [`primitives`], the last of which sets the next head. The loop's state is in
//! [`registers`]. An [`observer`] hooks in between blocks, to count them for a profile or to hand
//! over to machine code. [`copier`] is the collector's inner loop.
//!
//! All of this reads and writes through a [`Pointer`], with no bounds checks in a release build.
//! These invariants make that sound, and the safety comments cite them by number.
//!
//! 1. **Code.** Every header in a closure, a frame or the code is that of a prologue, which valid
//!    operations follow, the last of them a call. A slot that is read is an argument, a field or was
//!    written before. The assembler asserts this.
//! 2. **Heap.** Every reference in a closure, between frames or in a slot names a cell that holds a
//!    header and that block's fields, or an indirection to such a cell. `EAGER_FIELDS` words can be
//!    read past any header, so arithmetic on what is no number is wrong but harmless. Only a lazy
//!    runtime has debts.
//! 3. **Stack.** `base` is just past a frame, and each frame's link leads to the one below. The
//!    lowest frame halts. A frame that resumes has its block's other arguments under it.
//! 4. **Room.** A block starts only if `hp` and `sp` are within their limits, which lie
//!    `headroom` words short of the ends. No block takes more than that.
//! 5. **Machine code.** A prologue's `NATIVE` word is 0, or the start of code in the pages that does
//!    what the loop would do from that block on. It keeps the invariants above. The same holds for
//!    the routine at 0, for any block.

// In these modules the whole body of each `unsafe fn` is unsafe, under the contract of `run`.
#[allow(unsafe_op_in_unsafe_fn)]
pub(super) mod copier;
#[allow(unsafe_op_in_unsafe_fn)]
mod enter;
#[cfg(native)]
#[allow(unsafe_op_in_unsafe_fn)]
pub(super) mod handover;
pub(super) mod huge;
#[allow(unsafe_op_in_unsafe_fn)]
mod list;
#[allow(unsafe_op_in_unsafe_fn)]
mod observer;
#[allow(unsafe_op_in_unsafe_fn)]
mod operations;
#[cfg(native)]
pub(super) mod pages;
#[allow(unsafe_op_in_unsafe_fn)]
mod pointer;
#[allow(unsafe_op_in_unsafe_fn)]
mod primitives;
mod registers;

use gmachine_calculus::Fault;

use super::body::Counts;
use super::code::{Code, Discipline, Op, Prologue};
use super::listing::Listing;
use super::memory::Memory;
use super::word::Ref;
use observer::{Nobody, Observer};
use pointer::Pointer;
pub(super) use registers::{Exit, News, Rare};
use registers::{Next, Registers};

/// The σ half of the counter starts here, four million short of turning negative. So a slice ends
/// even if the run takes no β and allocates nothing.
const SIGMA_START: u32 = (1 << 31) - (1 << 22);

pub(super) struct Spent {
    pub exit: Exit,
    pub counts: Counts,
    pub native_betas: u64,
    pub news: News,
}

/// What runs beside the loop.
pub(super) enum Company<'c> {
    Alone,
    Profile(&'c mut super::tally::Tally),
    /// Machine code, and whether there is more fuel after this slice.
    #[cfg(native)]
    Native(&'c super::native::Native, bool),
}

/// Enters `focus`, and goes on until a block cannot start.
#[inline]
pub(super) fn execute(
    code: &mut Code,
    memory: &mut Memory,
    listing: &mut Listing,
    company: Company<'_>,
    focus: Ref,
    fuel: u32,
) -> Spent {
    assert!(memory.has_room(code.headroom));
    // The loop is compiled apart for each observer, so that it costs nothing without one.
    macro_rules! run {
        ($observer:expr) => {
            // SAFETY: `Code` and `Memory` keep invariants 1 to 3, and there is room for a block (4).
            unsafe {
                match code.discipline {
                    Discipline::Value => run::<false>(code, memory, listing, focus, fuel, $observer),
                    _ => run::<true>(code, memory, listing, focus, fuel, $observer),
                }
            }
        };
    }
    match company {
        Company::Alone => run!(Nobody),
        Company::Profile(tally) => run!(tally),
        #[cfg(native)]
        Company::Native(native, has_more) => run!(handover::Handover { native, has_more }),
    }
}

/// The operation that a word of the code stands for.
#[cfg(native)]
pub(super) fn operation(word: u32) -> Op {
    assert!(word <= Op::Halt as u32, "no such operation");
    // SAFETY: the operations are numbered from 0 up to `Halt`.
    unsafe { std::mem::transmute(word) }
}

/// # Safety
/// The registers and `focus` must meet the invariants of this module. So it is for all that follows.
#[inline(never)]
unsafe fn run<const LAZY: bool>(
    code: &mut Code,
    memory: &mut Memory,
    listing: &mut Listing,
    mut focus: Ref,
    fuel: u32,
    mut observer: impl Observer,
) -> Spent {
    let sp_limit = (memory.stack.len() - code.headroom).min(memory.top + memory.stride);
    let stack = Pointer::to(&mut memory.stack);
    let room = listing.tokens.len() - listing.length;
    let token = Pointer::to(&mut listing.tokens[listing.length..]);
    let rare = &mut Rare {
        hp_limit: (memory.ceiling - code.headroom).min(memory.next + memory.stride) as isize,
        ceiling: memory.ceiling,
        sp_limit: stack.at.wrapping_add(sp_limit),
        low: stack.at.wrapping_add(memory.low),
        young: memory.nursery.start,
        old: memory.nursery.end,
        remembered: memory.remembered,
        tolls: 0,
        native_betas: 0,
        token,
        tokens_end: token.at.wrapping_add(room),
        opened: listing.opened,
        delta: 0,
        epsilon: 0,
        news: News::default(),
        pays_once: code.discipline == Discipline::Need,
        #[cfg(native)]
        baton: handover::Baton::default(),
        #[cfg(native)]
        origin: std::ptr::null(),
        #[cfg(native)]
        spills: std::mem::MaybeUninit::uninit(),
    };
    // Letting its address escape keeps `rare` in memory, which leaves the processor's registers to
    // `Registers`.
    std::hint::black_box(&mut *rare);
    let words = Pointer::to(&mut code.words);
    // SAFETY: both are on the stack (3).
    let (sp, base) = unsafe { (stack.add(memory.top), stack.add(memory.base)) };
    let mut r = Registers {
        code: words,
        heap: Pointer::to(&mut memory.heap),
        hp: memory.next,
        sp,
        base,
        counter: i64::from(fuel) << 32 | i64::from(SIGMA_START),
        pc: words,
    };
    let sigma = |r: &Registers, rare: &Rare| {
        rare.tolls.saturating_add(u64::from((r.counter as u32).wrapping_sub(SIGMA_START)))
    };
    // SAFETY: each operation keeps the invariants, and is followed by the words that it reads (1).
    let exit = unsafe {
        'blocks: loop {
            if let Err(exit) = observer.between_blocks(&mut r, &mut focus, rare) {
                break exit;
            }
            if let Err(exit) = r.enter::<LAZY>(focus, rare) {
                break exit;
            }
            observer.start(r.pc.sub(Prologue::LENGTH), sigma(&r, rare), rare);
            let head = &mut focus;
            let mut word = r.pc.get(0);
            loop {
                debug_assert!(word <= Op::Halt as u32, "unsound: no such operation");
                let next = match std::mem::transmute::<u32, Op>(word) {
                    Op::Look => {
                        word = r.look::<LAZY>(rare);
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
                    Op::Tag => r.tag(),
                    Op::Select => r.select(),
                    Op::Unpack => r.unpack(),
                    Op::Jump => r.jump(),
                    Op::Count => r.count(rare),
                    Op::Add => r.ints(|a, b| Ok(a + b)),
                    Op::Subtract => r.ints(|a, b| Ok(a - b)),
                    Op::Multiply => r.ints(|a, b| Ok(a * b)),
                    Op::Divide => r.ints(|a, b| a.checked_div(b).ok_or(Next::DivisionByZero)),
                    Op::AddFloats => r.floats(|a, b| Some(a + b)),
                    Op::SubtractFloats => r.floats(|a, b| Some(a - b)),
                    Op::MultiplyFloats => r.floats(|a, b| Some(a * b)),
                    Op::DivideFloats => r.floats(|a, b| (b != 0.0).then_some(a / b)),
                    Op::Compare => r.compare(r.int(0), r.int(1)),
                    Op::CompareFloats => r.compare(r.float(0), r.float(1)),
                    Op::Choose => r.choose(),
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
                    Op::List => r.list::<LAZY>(head, rare),
                    Op::Halt => break 'blocks Exit::Halted,
                };
                match next {
                    Ok(Next::Operation) => {}
                    Ok(Next::Block) => break,
                    Ok(Next::Overflow) => break 'blocks Exit::Fault(Fault::Overflow, r.pc.get(2)),
                    Ok(Next::DivisionByZero) => {
                        break 'blocks Exit::Fault(Fault::DivisionByZero, r.pc.get(2));
                    }
                    Err(slot) => slot.set(0, r.toll(Ref(slot.get(0)), 0).0),
                }
                word = r.pc.get(0);
            }
        }
    };
    let beta = u64::from(fuel) - (r.counter >> 32) as u64;
    let counts = Counts { beta, sigma: sigma(&r, rare), delta: rare.delta, epsilon: rare.epsilon };
    (memory.next, memory.top, memory.base) = (r.hp, r.sp.past(stack), r.base.past(stack));
    (memory.ceiling, memory.remembered) = (rare.ceiling, rare.remembered);
    (listing.length, listing.opened) = (listing.length + rare.token.past(token), rare.opened);
    // A halt leaves its value in the top word.
    let unchanged = memory.top - usize::from(matches!(exit, Exit::Halted));
    memory.low = unchanged.min((rare.low.addr() - stack.at.addr()) / size_of::<u32>());
    Spent { exit, counts, native_betas: rare.native_betas, news: rare.news }
}
