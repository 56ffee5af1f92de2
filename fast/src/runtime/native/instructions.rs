//! The words in which machine code is written, whatever the processor.
//!
//! An [`Emitter`] has one method for each instruction, and each processor has its own. All work on
//! 32 bits unless their name says `wide`, and clear the upper half of a register that they set.

use std::mem::offset_of;

pub(super) use dynasmrt::DynamicLabel as Label;

#[cfg(target_arch = "aarch64")]
pub(super) use super::aarch64::*;
#[cfg(target_arch = "x86_64")]
pub(super) use super::x64::*;
use crate::runtime::execute::Rare;

/// A register, by the processor's own number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Reg(pub u8);

/// Holds the cell to enter, as one tree jumps to the next.
pub(super) const FOCUS: Reg = FREE[0];

/// A place in memory: `base + offset`, plus `index << shift` if there is an index.
#[derive(Clone, Copy, Debug)]
pub(super) struct Address {
    pub base: Reg,
    pub index: Option<(Reg, u8)>,
    pub offset: i32,
}

/// A word of the cell that is in a register.
pub(super) fn heap(cell: Reg, word: i32) -> Address {
    Address { base: HEAP, index: Some((cell, 2)), offset: 4 * word }
}

pub(super) fn stack(word: i32) -> Address {
    Address { base: SP, index: None, offset: 4 * word }
}

pub(super) fn code(word: usize) -> Address {
    Address { base: CODE, index: None, offset: 4 * word as i32 }
}

/// A word of the prologue whose header, with no tag, is in a register.
pub(super) fn prologue(header: Reg, word: usize) -> Address {
    Address { index: Some((header, 0)), ..code(word) }
}

pub(super) const fn in_rare(offset: usize) -> Address {
    Address { base: RARE, index: None, offset: offset as i32 }
}

/// A field of [`Rare`]. Both processors keep the low half of a wide number first.
macro_rules! rare {
    ($($field:ident).+) => {
        const { in_rare(std::mem::offset_of!($crate::runtime::execute::Rare, $($field).+)) }
    };
}
pub(super) use rare;

pub(super) fn spill(number: usize) -> Address {
    in_rare(offset_of!(Rare, spills) + 4 * number)
}

/// Where an instruction finds a number.
#[derive(Clone, Copy, Debug)]
pub(super) enum Source {
    Reg(Reg),
    Constant(u32),
    Memory(Address),
}

impl From<Reg> for Source {
    fn from(register: Reg) -> Self {
        Source::Reg(register)
    }
}

impl From<u32> for Source {
    fn from(constant: u32) -> Self {
        Source::Constant(constant)
    }
}

impl From<Address> for Source {
    fn from(address: Address) -> Self {
        Source::Memory(address)
    }
}

/// How two numbers compare. `Below`, `NotBelow` and `Above` treat them as unsigned.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Condition {
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
    Below,
    NotBelow,
    Above,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Arithmetic {
    Add,
    Subtract,
    Multiply,
    Divide,
}
