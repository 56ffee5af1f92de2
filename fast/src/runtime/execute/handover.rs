//! From the loop to machine code, and back.
//!
//! Both work on the same heap and stack, and change over only between blocks. So machine code can
//! leave to the loop whatever is rare: a block with no code, a lack of room, and the last βs before
//! the step limit.

use super::observer::Observer;
use super::pointer::Pointer;
use super::registers::{Exit, Rare, Registers};
use crate::runtime::code::Prologue;
use crate::runtime::native::Native;
use crate::runtime::word::Ref;

/// The words in which machine code can keep what does not fit the processor's registers.
pub(in crate::runtime) const SPILLS: usize = 256;

/// The loop's registers, as machine code takes them and gives them back.
#[derive(Default)]
pub(in crate::runtime) struct Baton {
    pub code: *mut u32,
    pub heap: *mut u32,
    pub hp: usize,
    pub sp: *mut u32,
    pub base: *mut u32,
    pub counter: i64,
    pub focus: u32,
    /// 0 if the evaluation goes on, `HALTED` at its end, or else one more than the number of the
    /// pitfall (a fault in a tree) that ended it.
    pub ending: u32,
}

impl Baton {
    pub const HALTED: u32 = u32::MAX;
}

pub(super) struct Handover<'n> {
    pub native: &'n Native,
    /// Whether there is more fuel after this slice.
    pub has_more: bool,
}

impl Observer for Handover<'_> {
    #[inline(always)]
    unsafe fn between_blocks(
        &mut self,
        r: &mut Registers,
        focus: &mut Ref,
        rare: &mut Rare,
    ) -> Result<(), Exit> {
        let Some((origin, entrance, margin)) = self.native.entrance() else { return Ok(()) };
        // Machine code looks at the limits after each tree, so it must start within them. It is
        // given less fuel than there is, by the most that a tree can take.
        let (margin, has_room) =
            ((margin as i64) << 32, r.hp as isize <= rare.hp_limit && r.sp.at <= rare.sp_limit);
        if has_room && r.counter >= margin && r.counter as i32 >= 0 {
            let focus_cell = r.reach::<true>(*focus) as u32;
            rare.origin = origin;
            rare.baton = Baton {
                code: r.code.at,
                heap: r.heap.at,
                hp: r.hp,
                sp: r.sp.at,
                base: r.base.at,
                counter: r.counter - margin,
                focus: focus_cell,
                ending: 0,
            };
            // SAFETY: the entrance is a C function of this type, and the pages are executable (5).
            let run: unsafe extern "C" fn(*mut Rare) = std::mem::transmute(origin.add(entrance));
            run(rare);
            let Baton { hp, sp, base, counter, focus: next, ending, .. } = rare.baton;
            rare.native_betas += ((r.counter >> 32) - ((counter + margin) >> 32)) as u64;
            (r.hp, r.sp.at, r.base.at, r.counter, *focus) =
                (hp, sp, base, counter + margin, Ref(next));
            debug_assert!(hp <= rare.ceiling && base <= sp, "unsound: machine code overran");
            r.sp.offset(0);
            if ending == Baton::HALTED {
                return Err(Exit::Halted);
            } else if let Some(pitfall) = ending.checked_sub(1) {
                let (fault, number, counts) = self.native.pitfall(pitfall);
                r.counter += counts.sigma as i64 - ((counts.beta as i64) << 32);
                (rare.delta, rare.epsilon) =
                    (rare.delta + counts.delta, rare.epsilon + counts.epsilon);
                return Err(Exit::Fault(fault, number));
            }
        }
        if self.has_more && r.counter < margin {
            rare.hp_limit = -1;
        }
        Ok(())
    }

    #[inline(always)]
    unsafe fn start(&mut self, prologue: Pointer, _: u64, rare: &mut Rare) {
        let heat = prologue.get(Prologue::HEAT).wrapping_add(1);
        prologue.set(Prologue::HEAT, heat);
        if heat == self.native.warmth {
            (rare.news.warm, rare.hp_limit) = (prologue.get(Prologue::CURRENT), -1);
        }
    }
}
