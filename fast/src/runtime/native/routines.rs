//! The machine code that all trees share. It is the counterpart of the loop's `enter.rs`.

use super::instructions::Condition::*;
use super::instructions::*;
use super::list::list;
use crate::runtime::code::{ALIAS, Discipline, Prologue, TOLL};
use crate::runtime::execute::handover::Baton;
use crate::runtime::word::CELL_BITS;

/// The bits of a reference that name its cell.
pub(super) const CELL: u32 = (1 << CELL_BITS) - 1;
/// The bit of a header that is set if the cell only points to another.
pub(super) const POINTS_ON: u32 = 2;

/// Routines borrow these two registers, and keep what they held in the first two spills.
pub(super) const C: Reg = FREE[1];
const D: Reg = FREE[2];
pub(super) const RESERVED_SPILLS: usize = 2;

#[derive(Clone, Copy)]
pub(super) enum Routine {
    /// Stands in for a block that has no machine code, whose header is in `B`. The code at offset 0
    /// loads that header, and falls through to here.
    Uncompiled,
    /// The C function that the loop calls.
    Entrance,
    /// Goes back to the loop, which enters the focus.
    Leave,
    /// As `Leave`, but first stores `A` as the [`ending`](Baton::ending).
    Fall,
    /// The code of an alias and of a toll.
    Debtor,
    /// The code of the frame under an evaluation, and that of a listing's.
    Halt,
    List,
    /// Gives the focus, which is a value, to the top frame.
    Give,
    /// Called with an alias or a toll in `A`. Pays the chain, and gives the cell at its end.
    Pay,
    /// Called with a reference in `A`. Gives it with `B` more debt, in a toll.
    Owe,
    /// Called with an overwritten cell of the old generation in `A`. Adds it to the remembered
    /// list.
    Remember,
    /// Called with a post's place in `A` and a header in `B`. Reports both, and leaves `B`
    /// unchanged.
    Report,
}

impl Routine {
    pub const COUNT: usize = Routine::Report as usize + 1;
}

/// Where each routine starts.
#[derive(Clone, Copy, Default)]
pub(super) struct Routines([usize; Routine::COUNT]);

impl Routines {
    /// Writes them at the start of the pages.
    pub fn write(out: &mut Emitter, discipline: Discipline) -> Self {
        let (leave, give, pay) = (out.label(), out.label(), out.label());
        let mut places = Routines::default();
        let mut start = |routine: Routine, out: &Emitter| places.0[routine as usize] = out.place();
        out.set(B, heap(FOCUS, 0));
        out.and(B, !3);
        start(Routine::Uncompiled, out);
        uncompiled(out, leave, give);
        start(Routine::Halt, out);
        out.set(A, stack(-1));
        pop_frame(out, A, 1);
        out.offset_wide(SP, SP, -4);
        out.store(stack(-1), FOCUS);
        out.set(A, Baton::HALTED);
        start(Routine::Fall, out);
        out.store(rare!(baton.ending), A);
        start(Routine::Leave, out);
        out.bind(leave);
        BATON.iter().skip(2).for_each(|&(register, field)| out.store_wide(field, register));
        out.store(rare!(baton.focus), FOCUS);
        out.restore_registers();
        out.ret();
        start(Routine::Entrance, out);
        out.save_registers();
        BATON.iter().for_each(|&(register, field)| out.load_wide(register, field));
        out.set(FOCUS, rare!(baton.focus));
        enter(out);
        start(Routine::Debtor, out);
        out.set(A, FOCUS);
        out.call(pay);
        out.set(FOCUS, A);
        enter(out);
        start(Routine::List, out);
        list(out, leave);
        start(Routine::Give, out);
        out.bind(give);
        self::give(out, leave, give, None);
        start(Routine::Pay, out);
        out.bind(pay);
        self::pay(out, discipline);
        start(Routine::Owe, out);
        owe(out);
        start(Routine::Remember, out);
        remember(out, A);
        out.ret();
        start(Routine::Report, out);
        report(out);
        places
    }

    pub fn place(&self, routine: Routine) -> usize {
        self.0[routine as usize]
    }
}

/// The registers that are loaded from the baton. The first two never change, so they are not stored
/// back.
const BATON: [(Reg, Address); 6] = [
    (CODE, rare!(baton.code)),
    (HEAP, rare!(baton.heap)),
    (HP, rare!(baton.hp)),
    (SP, rare!(baton.sp)),
    (BASE, rare!(baton.base)),
    (COUNTER, rare!(baton.counter)),
];

/// Moves `cell` past any indirections, and puts its header in `B`.
pub(super) fn follow(out: &mut Emitter, cell: Reg) {
    let (again, found) = (out.label(), out.label());
    out.set(B, heap(cell, 0));
    out.branch_on_bits(B, POINTS_ON, Equal, found);
    out.bind(again);
    out.shift_right(cell, B, 2);
    out.set(B, heap(cell, 0));
    out.branch_on_bits(B, POINTS_ON, Unequal, again);
    out.bind(found);
}

/// Enters the focus, which is a cell.
pub(super) fn enter(out: &mut Emitter) {
    follow(out, FOCUS);
    out.and(B, !3);
    out.jump_by(prologue(B, Prologue::NATIVE));
}

/// Writes the stand-in for blocks with no machine code. It leaves to the loop only if the block
/// must really run, since a value is often just returned.
fn uncompiled(out: &mut Emitter, leave: Label, give: Label) {
    let again = out.label();
    out.bind(again);
    out.set(A, prologue(B, Prologue::ARITY));
    out.quadruple(A, A, 0);
    out.add_wide(A, BASE);
    out.branch_wide(SP, NotBelow, A, leave);
    out.branch_wide(SP, Equal, BASE, give);
    out.set(B, prologue(B, Prologue::FEWER));
    resume(out, prologue(B, Prologue::NATIVE), again);
}

/// Writes code that gives the focus to the top frame. After an update, it jumps to `again`, which
/// is the focus's own code if the caller knows that.
pub(super) fn give(out: &mut Emitter, leave: Label, give: Label, again: Option<Label>) {
    let [resume, old, overwrite] = [(); 3].map(|()| out.label());
    out.set(D, stack(-1));
    out.set(C, stack(-2));
    out.branch_on_bits(D, 1, Unequal, resume);
    out.branch(C, NotBelow, rare!(old), old);
    out.bind(overwrite);
    out.quadruple(A, FOCUS, POINTS_ON as u8);
    out.store(heap(C, 0), A);
    pop_frame(out, D, 0);
    out.offset_wide(SP, SP, -8);
    if let Some(again) = again {
        out.jump(again);
    } else {
        out.branch_wide(SP, Equal, BASE, give);
        out.set(B, heap(FOCUS, 0));
        out.jump_by(prologue(B, Prologue::NATIVE));
    }

    out.bind(resume);
    self::resume(out, prologue(C, Prologue::NATIVE), leave);

    out.bind(old);
    out.branch(HP, Greater, rare!(hp_limit), leave);
    remember(out, C);
    out.jump(overwrite);
}

/// Jumps to the machine code at `entry`, or to `if_none`. The stand-in at offset 0 would not do
/// here, because it runs the focus's block and this is another.
pub(super) fn resume(out: &mut Emitter, entry: Address, if_none: Label) {
    out.set(A, entry);
    out.branch(A, Equal, 0, if_none);
    out.jump_by(A);
}

/// Sets the base past the frame below the top one, whose link is in a register and has this `kind`.
pub(super) fn pop_frame(out: &mut Emitter, link: Reg, kind: i32) {
    out.offset_wide(BASE, SP, 2 * kind);
    out.add_wide(link, link);
    out.subtract_wide(BASE, link);
}

/// Sets `A` to the link of a frame that ends `end` words past `sp`. `kind` is 0 to update, and 1 to
/// resume.
pub(super) fn new_link(out: &mut Emitter, end: i32, kind: i32) {
    out.offset_wide(A, SP, 0);
    out.subtract_wide(A, BASE);
    out.shift_right(A, A, 1);
    out.offset(A, A, 2 * end + kind);
}

/// Allocates `words` at the nursery's far end, and puts their place in `B`. Routines allocate there
/// so that a tree can count on `hp` to stay where it is.
fn lower_ceiling(out: &mut Emitter, words: i32) {
    out.accumulate(rare!(hp_limit), -words as u32);
    out.accumulate(rare!(ceiling), -words as u32);
    out.set(B, rare!(ceiling));
}

/// Adds an old cell to the list of those that were overwritten. It spoils `A` and `B`.
fn remember(out: &mut Emitter, cell: Reg) {
    lower_ceiling(out, 2);
    out.store(heap(B, 0), cell);
    out.store(heap(B, 1), rare!(remembered));
    out.store(rare!(remembered), B);
}

fn pay(out: &mut Emitter, discipline: Discipline) {
    let [walk, debtor, end] = [(); 3].map(|()| out.label());
    out.store(spill(0), C);
    out.store(spill(1), D);
    out.set(C, A);
    out.set(D, A);
    out.bind(walk);
    follow(out, D);
    out.branch(B, Above, TOLL.0, end);
    out.branch(B, Equal, ALIAS.0, debtor);
    out.set(B, heap(D, 2));
    out.accumulate(rare!(tolls), B);
    out.bind(debtor);
    out.set(D, heap(D, 1));
    out.shift_right(B, D, CELL_BITS);
    out.accumulate(rare!(tolls), B);
    out.and(D, CELL);
    out.jump(walk);
    out.bind(end);
    if discipline == Discipline::Need {
        shorten(out);
    }
    out.set(A, D);
    out.set(C, spill(0));
    out.set(D, spill(1));
    out.ret();
}

/// Points each link of the chain from `C` at `D`. If there is no room to remember an old link, it
/// points at the next link instead, which is old too.
fn shorten(out: &mut Emitter) {
    let [link, is_plain, overwrite, next, done] = [(); 5].map(|()| out.label());
    out.bind(link);
    out.branch(C, Equal, D, done);
    out.set(A, heap(C, 0));
    out.branch_on_bits(A, POINTS_ON, Unequal, is_plain);
    out.set(A, heap(C, 1));
    out.and(A, CELL);
    out.quadruple(A, A, POINTS_ON as u8);
    out.store(heap(C, 0), A);
    out.bind(is_plain);
    out.branch(C, Below, rare!(old), overwrite);
    out.branch(D, NotBelow, rare!(old), overwrite);
    out.branch(HP, Greater, rare!(hp_limit), next);
    remember(out, C);
    out.set(A, heap(C, 0));
    out.bind(overwrite);
    out.quadruple(B, D, POINTS_ON as u8);
    out.store(heap(C, 0), B);
    out.bind(next);
    out.shift_right(C, A, 2);
    out.jump(link);
    out.bind(done);
}

/// The counterpart of the loop's `toll`.
fn owe(out: &mut Emitter) {
    let fresh = out.label();
    out.store(spill(0), C);
    out.store(spill(1), D);
    out.shift_right(C, A, CELL_BITS);
    out.offset(D, B, -1);
    out.add_wide(D, C);
    out.and(A, CELL);
    out.branch(C, Equal, 0, fresh);
    out.set(C, heap(A, 0));
    out.branch(C, Unequal, TOLL.0, fresh);
    out.set(C, D);
    out.add_or_carry(C, heap(A, 2), fresh);
    out.set(D, C);
    out.set(A, heap(A, 1));
    out.bind(fresh);
    lower_ceiling(out, 3);
    out.store(heap(B, 0), TOLL.0);
    out.store(heap(B, 1), A);
    out.store(heap(B, 2), D);
    out.offset(A, B, 1 << CELL_BITS);
    out.set(C, spill(0));
    out.set(D, spill(1));
    out.ret();
}

/// Writes the routine that reports a post. Another post may overwrite the report before the slice
/// ends, so this post is left ready to report again.
fn report(out: &mut Emitter) {
    out.store(Address { base: CODE, index: Some((A, 2)), offset: 0 }, 1);
    out.store(rare!(news.post), A);
    out.store(Address { offset: rare!(news.post).offset + 4, ..rare!(news.post) }, B);
    out.set(A, 0);
    out.store_wide(rare!(hp_limit), A);
    out.ret();
}
