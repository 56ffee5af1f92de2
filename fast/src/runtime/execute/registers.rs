//! The state of the loop, and the ways in which it ends.

use gmachine_calculus::Fault;

use super::pointer::Pointer;
use crate::runtime::word::{Header, Ref};

pub(super) struct Registers {
    pub code: Pointer,
    pub heap: Pointer,
    /// The next free word of the nursery.
    pub hp: usize,
    /// Just past the top of the stack. While a block runs, this is its slot 0.
    pub sp: Pointer,
    /// Just past the top frame. The words from here up are arguments.
    pub base: Pointer,
    /// The fuel in the high half and σ in the low, so that one addition counts a block.
    /// No block starts that would turn either half negative, so σ never carries into the fuel.
    pub counter: i64,
    /// The operation in hand.
    pub pc: Pointer,
}

/// What the loop seldom needs, and so can leave in memory. Machine code uses it too.
pub(in crate::runtime) struct Rare {
    /// No block starts once `hp` is past this. It is made negative to end the slice before the next
    /// block.
    pub hp_limit: isize,
    pub ceiling: usize,
    pub sp_limit: *mut u32,
    /// The stack below this is as the last collection left it.
    pub low: *mut u32,
    /// Where the nursery starts, and where the old generation does.
    pub young: usize,
    pub old: usize,
    pub remembered: u32,
    pub tolls: u64,
    pub native_betas: u64,
    pub delta: u64,
    pub epsilon: i64,
    pub news: News,
    /// Where a listing puts its next token, where its room ends, and the λs that it has met.
    pub token: Pointer,
    pub tokens_end: *mut u32,
    pub opened: u64,
    pub pays_once: bool,
    #[cfg(native)]
    pub baton: super::handover::Baton,
    /// Where the machine code starts.
    #[cfg(native)]
    pub origin: *const u8,
    #[cfg(native)]
    pub spills: std::mem::MaybeUninit<[u32; super::handover::SPILLS]>,
}

/// What a slice has found out about the program. A place of 0 means that there is no such news.
#[derive(Clone, Copy, Default)]
pub(in crate::runtime) struct News {
    /// The table of a lookout that has missed often enough for a review, and the header that it
    /// met.
    pub lookout: [u32; 2],
    /// The place of a post in machine code that has reported, and the header that it met.
    pub post: [u32; 2],
    /// The header of a block that has become worth its machine code.
    pub warm: u32,
}

#[derive(Clone, Copy)]
pub(in crate::runtime) enum Exit {
    Halted,
    /// The block of `header` is next, but lacks fuel or room. To go on is to enter `focus` again.
    Before {
        focus: Ref,
        header: Header,
    },
    /// The nursery lacks room to remember an old cell. To go on is to enter this again.
    Crowded(Ref),
    /// The operation with this number has no result.
    Fault(Fault, u32),
}

/// What follows an operation.
pub(super) enum Next {
    Operation,
    /// The block is over, and has set the head to enter.
    Block,
    /// The operation in hand has no result.
    Overflow,
    DivisionByZero,
}

/// The outcome of an operation. `Err` has the slot of an operand whose debt would overflow. The
/// operation has then had no effect, and the loop tries it again once that debt is in a toll.
pub(super) type Done = Result<Next, Pointer>;
