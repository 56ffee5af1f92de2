//! What the loop does besides running blocks.

use super::pointer::Pointer;
use super::registers::{Exit, Rare, Registers};
use crate::runtime::code::Prologue;
use crate::runtime::tally::Tally;
use crate::runtime::word::Ref;

pub(super) trait Observer {
    /// The loop is about to enter `focus`. An observer may run some blocks in its stead.
    #[inline(always)]
    unsafe fn between_blocks(
        &mut self,
        _: &mut Registers,
        _focus: &mut Ref,
        _: &mut Rare,
    ) -> Result<(), Exit> {
        Ok(())
    }

    /// The block with this prologue starts. The slice has had `sigma` σs, including the block's
    /// own.
    #[inline(always)]
    unsafe fn start(&mut self, _prologue: Pointer, _sigma: u64, _: &mut Rare) {}
}

pub(super) struct Nobody;

impl Observer for Nobody {}

impl Observer for &mut Tally {
    #[inline(always)]
    unsafe fn start(&mut self, prologue: Pointer, sigma: u64, _: &mut Rare) {
        let own = prologue.read::<i64>(Prologue::COST) as u32;
        Tally::start(self, prologue.get(Prologue::BLOCK) as usize, own.into(), sigma);
    }
}
