//! Finding out at run time what a reference leads to, and going on one way for each answer.

use super::path::{Debt, Home, Id, Word};
use super::{Done, Stub, Tree, Unfit};
use crate::runtime::code::{ALIAS, Discipline, TOLL};
use crate::runtime::execute::operation;
use crate::runtime::lookout::Table;
use crate::runtime::native::instructions::Condition::*;
use crate::runtime::native::instructions::*;
use crate::runtime::native::posts::Interest;
use crate::runtime::native::routines::{CELL, POINTS_ON, Routine, follow};
use crate::runtime::word::{CELL_BITS, Header, Ref};

impl Tree<'_> {
    /// Counts the debts that are known on the way from `word`. An alias that is paid here is never built.
    pub(super) fn pay_known(&mut self, word: Word) -> Id {
        let Word { value, debt } = self.path.latest(word);
        self.path.counts.sigma += u64::from(debt);
        let Home::Shared(inner) = self.path[value].home else { return value };
        let target = self.pay_known(inner);
        self.path[value].successor = Some(target);
        target
    }

    /// Pays the debt in the bits of a reference, and gives its cell in a register that is its own.
    pub(super) fn pay(&mut self, id: Id) -> Result<(Id, Reg), Unfit> {
        let (value, is_once) = (self.path[id], self.code.discipline != Discipline::Name);
        let cell = self.path.add(Home::Register, Debt::None);
        let register = match self.path.registers.iter().position(|&(held, _)| held == Some(id)) {
            Some(index) if is_once && !value.is_needed => {
                self.path.registers[index].0 = Some(cell);
                self.hold(cell)?
            }
            _ => {
                let (source, register) = (self.source(id)?, self.claim(cell)?);
                self.out.set(register, source);
                register
            }
        };
        if value.debt == Debt::Possible {
            self.out.shift_right(A, register, CELL_BITS);
            self.out.add_wide(COUNTER, A);
        }
        if value.debt != Debt::None {
            self.out.and(register, CELL);
        }
        self.path[id].successor = is_once.then_some(cell);
        Ok((cell, register))
    }

    /// Goes on into each variant of the lookout, and then into the block itself.
    pub(super) fn look(&mut self, at: usize) -> Done {
        let table = self.code.words[at - 1] as usize;
        let [op, slot, first_field] =
            [Table::OP, Table::HEAD, Table::FIELDS].map(|it| self.code.words[table + it]);
        let head = self.pay_known(self.slot(slot as i32));
        self.set_slot(slot as i32, head.into());
        let (headers, places): (Vec<Header>, Vec<usize>) = Table::entries(self.code, table).unzip();
        let variant = |tree: &mut Self, head: Id, index: usize| {
            tree.set_slot(slot as i32, head.into());
            tree.unpack(head, headers[index], first_field as usize);
            tree.charge(places[index]);
            let first = places[index] + Table::VARIANT;
            tree.operations(first, tree.op(first))
        };
        let interest = Interest::Variant { table, entries: headers.len() };
        let has_room = headers.len() < Table::MOST_ENTRIES;
        match self.path[head].header.map(|header| self.code.current(header)) {
            Some(header) if let Some(index) = headers.iter().position(|&it| it == header) => {
                return variant(self, head, index);
            }
            Some(header) if header.is_function() && has_room => {
                self.out.set(B, header.0);
                self.post(interest);
            }
            Some(_) => {}
            None => {
                let cell = self.probe(head, &headers, variant)?;
                self.set_slot(slot as i32, cell.into());
                if has_room {
                    let is_thunk = self.out.label();
                    self.out.branch_on_bits(B, 1, Unequal, is_thunk);
                    self.post(interest);
                    self.out.bind(is_thunk);
                }
            }
        }
        self.operations(at, operation(op))
    }

    /// Pays the debts on the way to an unknown head, and forks with `on_match` for each of
    /// `headers`. The way on which none matches goes on with the cell that this gives, and with its
    /// header in `B`.
    pub(super) fn probe(
        &mut self,
        id: Id,
        headers: &[Header],
        mut on_match: impl FnMut(&mut Self, Id, usize) -> Done,
    ) -> Result<Id, Unfit> {
        let is_resolved = self.path.resolved == Some(id);
        let (cell, register) = if is_resolved { (id, self.hold(id)?) } else { self.pay(id)? };
        let again = self.out.label();
        self.out.bind(again);
        self.out.set(B, heap(register, 0));
        self.path.resolved = Some(cell);
        for (index, &header) in headers.iter().enumerate() {
            let otherwise = self.out.label();
            self.out.branch(B, Unequal, header.0, otherwise);
            self.fork(otherwise, |tree| {
                tree.path[cell].header = Some(header);
                on_match(tree, cell, index)
            })?;
        }
        if !is_resolved {
            let (indirection, debtor) = (self.out.label(), self.out.label());
            self.out.branch_on_bits(B, POINTS_ON, Unequal, indirection);
            self.stubs.push((indirection, Stub::Follow { cell: register, again }));
            if self.code.discipline != Discipline::Value {
                self.out.branch(B, Below, TOLL.0 + 1, debtor);
                self.stubs.push((debtor, Stub::Pay { cell: register, again }));
            }
        }
        Ok(cell)
    }

    /// The code for a head that is an alias or a toll. One young alias is paid in line.
    pub(super) fn pay_debtor(&mut self, cell: Reg, again: Label) {
        let (out, discipline) = (&mut self.out, self.code.discipline);
        let chain = out.label();
        if discipline == Discipline::Need {
            out.branch(B, Unequal, ALIAS.0, chain);
            out.branch(cell, NotBelow, rare!(old), chain);
            out.set(A, heap(cell, 1));
            out.and(A, CELL);
            follow(out, A);
            out.branch(B, Below, TOLL.0 + 1, chain);
            out.set(B, heap(cell, 1));
            out.shift_right(B, B, CELL_BITS);
            out.add_wide(COUNTER, B);
            out.quadruple(B, A, POINTS_ON as u8);
            out.store(heap(cell, 0), B);
            out.set(cell, A);
            out.jump(again);
        }
        out.bind(chain);
        out.set(A, cell);
        self.call(Routine::Pay);
        self.out.set(cell, A);
        self.out.jump(again);
    }

    /// If `id` is a comparison that was put off, makes it now, and forks with `then` for each
    /// answer. Gives whether it was one.
    pub(super) fn decide(
        &mut self,
        id: Id,
        mut then: impl FnMut(&mut Self) -> Done,
    ) -> Result<bool, Unfit> {
        let Home::Truth(a, condition, b) = self.path[id].home else { return Ok(false) };
        let (a, b) = match self.path[b].home {
            Home::Constant(constant) => (self.hold(a)?, constant.into()),
            _ => self.hold_both([a, b]).map(|[a, b]| (a, Source::from(b)))?,
        };
        let holds = self.out.label();
        self.out.branch(a, condition, b, holds);
        let mut go_on = |tree: &mut Self, cell: u32| {
            tree.path[id].successor = Some(tree.static_word(Ref(cell)).value);
            then(tree)
        };
        self.fork(holds, |tree| go_on(tree, 0))?;
        go_on(self, 2).map(|()| true)
    }

    /// Writes one way to its leaves. What comes after it is reached by `otherwise`, and knows only
    /// what was known before it.
    pub(super) fn fork(&mut self, otherwise: Label, way: impl FnOnce(&mut Self) -> Done) -> Done {
        let before = self.path.clone();
        way(self)?;
        self.path = before;
        self.out.bind(otherwise);
        Ok(())
    }
}
