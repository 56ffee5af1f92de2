//! The state of the loop, and the ways in which it ends.

use gmachine_calculus::Fault;

use super::pointer::Pointer;
use crate::runtime::word::{Cell, Header, Ref};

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

/// What the loop seldom needs, and so can leave in memory.
pub(super) struct Rare<'m> {
    pub hp_limit: usize,
    pub sp_limit: *mut u32,
    /// The stack below this is as the last collection left it.
    pub low: *mut u32,
    /// Where the nursery starts, and where the old generation does.
    pub young: usize,
    pub old: usize,
    pub remembered: &'m mut Vec<Cell>,
    pub tolls: u64,
    pub delta: u64,
    pub epsilon: i64,
    /// The table of a lookout that ran out of patience, and the header that it met.
    pub hot: Option<(usize, Header)>,
    pub pays_once: bool,
}

impl Rare<'_> {
    #[inline(always)]
    pub fn check_room(&self, cells: usize, focus: usize) -> Result<(), Exit> {
        if self.remembered.capacity() - self.remembered.len() < cells {
            std::hint::cold_path();
            return Err(Exit::Forgetful { focus: Ref(focus as u32), cells });
        }
        Ok(())
    }
}

#[derive(Clone, Copy)]
pub(in crate::runtime) enum Exit {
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

/// An operation gives the slot of an operand whose debt would not fit, and has then had no effect.
pub(super) type Done = Result<Next, Pointer>;
