//! Code that is seldom run, and so stands after the rest of its tree.

use gmachine_calculus::Fault;

use super::Tree;
use super::path::Pitfall;
use crate::runtime::native::instructions::*;
use crate::runtime::native::posts::Interest;
use crate::runtime::native::routines::Routine;
use crate::runtime::word::CELL_BITS;

pub(super) enum Stub {
    /// This debt has overflowed in `A`.
    Owe {
        debt: u32,
        back: Label,
    },
    /// A head is an indirection, whose header is in `B`.
    Follow {
        cell: Reg,
        again: Label,
    },
    /// A head is an alias or a toll.
    Pay {
        cell: Reg,
        again: Label,
    },
    /// An old thunk has been overwritten.
    Remember {
        cell: Reg,
        back: Label,
    },
    Report {
        post: usize,
        back: Label,
    },
    /// The run ends in a pitfall. This is its number plus one.
    Fall(usize),
    /// The stack is popped down to `A`, which is below `low`, the part that is unchanged since the
    /// last collection.
    Lower {
        back: Label,
    },
}

impl Tree<'_> {
    /// Counts the runs that get here, and now and then reports the header in `B`.
    pub(super) fn post(&mut self, interest: Interest) {
        let (post, label, back) =
            (self.posts.add(self.code, self.root, interest), self.out.label(), self.out.label());
        self.out.count_down(code(post), label);
        self.out.bind(back);
        self.stubs.push((label, Stub::Report { post, back }));
        // A report ends the slice by way of the heap's limit.
        self.path.overhead += 1;
    }

    /// Gives a label at which the run ends with `fault`.
    pub(super) fn pitfall(&mut self, fault: Option<(Fault, u32)>) -> Label {
        let label = self.out.label();
        self.pitfalls.push(Pitfall { fault, counts: self.path.counts });
        self.needs.betas = self.needs.betas.max(self.path.counts.beta);
        self.stubs.push((label, Stub::Fall(self.pitfalls.len())));
        label
    }

    pub(super) fn routine(&mut self, routine: Routine) -> Label {
        let place = self.routines.place(routine);
        *self.labels[routine as usize].get_or_insert_with(|| self.out.label_of(place))
    }

    pub(super) fn call(&mut self, routine: Routine) {
        let label = self.routine(routine);
        self.out.call(label);
    }

    pub(super) fn write_stubs(&mut self) {
        for (label, stub) in std::mem::take(&mut self.stubs) {
            self.out.bind(label);
            let next = match stub {
                Stub::Pay { cell, again } => {
                    self.pay_debtor(cell, again);
                    continue;
                }
                Stub::Owe { debt, back } => {
                    self.out.offset(A, A, (debt << CELL_BITS).wrapping_neg() as i32);
                    self.out.set(B, debt);
                    self.call(Routine::Owe);
                    back
                }
                Stub::Follow { cell, again } => {
                    self.out.shift_right(cell, B, 2);
                    again
                }
                Stub::Remember { cell, back } => {
                    self.out.set(A, cell);
                    self.call(Routine::Remember);
                    back
                }
                Stub::Report { post, back } => {
                    self.out.set(A, post as u32);
                    self.call(Routine::Report);
                    back
                }
                Stub::Fall(number) => {
                    self.out.set(A, number as u32);
                    self.routine(Routine::Fall)
                }
                Stub::Lower { back } => {
                    self.out.store_wide(rare!(low), A);
                    back
                }
            };
            self.out.jump(next);
        }
    }
}
