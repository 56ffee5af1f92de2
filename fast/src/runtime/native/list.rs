//! The routine that lists a normal form. It is the counterpart of the loop's `list.rs`.

use super::instructions::Condition::*;
use super::instructions::*;
use super::routines::{C, CELL, enter, new_link, pop_frame};
use crate::runtime::code::{ATOM, LIST, STUCK};
use crate::runtime::listing::Listing;
use crate::runtime::word::CELL_BITS;

/// Writes the routine. Register `C` holds the place of the next token.
pub(super) fn list(out: &mut Emitter, leave: Label) {
    let [popped, value, atom, lambda, wait, last] = [(); 6].map(|()| out.label());
    let write = |out: &mut Emitter, token: Source| {
        out.store(Address { base: C, index: None, offset: 0 }, token);
        out.offset_wide(C, C, 4);
        out.store_wide(rare!(token.at), C);
    };
    let push_frame = |out: &mut Emitter| {
        out.store(stack(0), LIST.0);
        new_link(out, 2, 1);
        out.store(stack(1), A);
        out.offset_wide(SP, SP, 8);
        out.offset_wide(BASE, SP, 0);
    };
    let go_on = |out: &mut Emitter| {
        out.branch(HP, Greater, rare!(hp_limit), leave);
        out.branch_wide(SP, Above, rare!(sp_limit), leave);
        out.branch(COUNTER, Less, 0, leave);
        enter(out);
    };
    out.load_wide(C, rare!(token.at));
    out.branch_wide(C, Equal, rare!(tokens_end), leave);
    out.set(A, stack(-1));
    pop_frame(out, A, 1);
    out.offset_wide(SP, SP, -8);
    out.bind(popped);
    out.branch_wide(SP, NotBelow, rare!(low), value);
    out.store_wide(rare!(low), SP);

    out.bind(value);
    out.set(B, heap(FOCUS, 0));
    out.branch_on_bits(B, 3, Unequal, wait);
    out.branch_wide(C, Equal, rare!(tokens_end), wait);
    out.branch(B, Unequal, STUCK.0, atom);
    write(out, Listing::APPLICATION.into());
    out.store(stack(0), heap(FOCUS, 2));
    out.offset_wide(SP, SP, 4);
    out.set(FOCUS, heap(FOCUS, 1));
    out.and(FOCUS, CELL);
    out.branch_wide(SP, Below, rare!(sp_limit), value);
    out.jump(wait);

    out.bind(atom);
    out.branch(B, Unequal, ATOM.0, lambda);
    write(out, heap(FOCUS, 1).into());
    out.branch_wide(SP, Equal, BASE, last);
    out.set(FOCUS, stack(-1));
    out.offset_wide(SP, SP, -4);
    out.shift_right(A, FOCUS, CELL_BITS);
    out.add_wide(COUNTER, A);
    out.and(FOCUS, CELL);
    out.jump(popped);

    out.bind(wait);
    push_frame(out);
    out.bind(last);
    go_on(out);

    out.bind(lambda);
    write(out, Listing::LAMBDA.into());
    push_frame(out);
    out.accumulate(rare!(opened), 1);
    out.set(A, rare!(opened));
    out.add_wide(A, A);
    out.offset(A, A, 1);
    out.store(heap(HP, 0), ATOM.0);
    out.store(heap(HP, 1), A);
    out.store(stack(0), HP);
    out.offset_wide(SP, SP, 4);
    out.offset(HP, HP, 2);
    go_on(out);
}
