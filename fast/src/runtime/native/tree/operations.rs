//! The operations of a block. [`Op`] lists the words of each, and the loop has their meaning.

use super::path::{Debt, Home, Id, Item, Key, Word};
use super::{Done, Tree, Unfit};
use crate::runtime::code::{
    ALIAS, ATOM, Discipline, FIRST_FIELD, NO_NOTE, Op, Prologue, STUCK, ZERO,
};
use crate::runtime::execute::operation;
use crate::runtime::native::instructions::Condition::*;
use crate::runtime::native::instructions::*;
use crate::runtime::word::{CELL_BITS, FrameLink, Header, Ref};

impl Tree<'_> {
    /// Runs a block on the closure or the value `subject`. Its arguments are on the stack.
    pub(super) fn block(&mut self, header: Header, subject: Id) -> Done {
        let arity = self.code.arity(header);
        let arguments = self.path.stack.drain(self.path.stack.len() - arity..);
        let arguments =
            arguments.map(|item| if let Item::Word(word) = item { Ok(word) } else { Err(Unfit) });
        (self.path.slots, self.path.arity) = (arguments.collect::<Result<_, _>>()?, arity);
        let zero = self.static_word(Ref(0));
        self.path.slots.extend([subject.into(), zero]);
        self.unpack(subject, header, FIRST_FIELD);
        self.charge(header.code() + Prologue::COST);
        self.path.blocks += 1;
        let first = header.code() + Prologue::LENGTH;
        self.operations(first, self.op(first))
    }

    /// Puts the fields of a closure in the slots from `first` on.
    pub(super) fn unpack(&mut self, closure: Id, header: Header, first: usize) {
        let debt = self.debt_of_fields(header.is_function());
        for field in 0..self.code.references(header) {
            let word = self.field(closure, field, debt);
            self.set_slot((first + field) as i32, word);
        }
    }

    /// Whether a closure's fields may have debts. Under need, a closure that `is_reused` had them
    /// moved to aliases when it was built.
    pub(super) fn debt_of_fields(&self, is_reused: bool) -> Debt {
        match self.code.discipline {
            Discipline::Value => Debt::None,
            Discipline::Need if is_reused => Debt::Unexpected,
            _ => Debt::Possible,
        }
    }

    /// Counts the cost in the two words at `at`.
    pub(super) fn charge(&mut self, at: usize) {
        let (beta, sigma) = self.code.cost(at);
        let counts = &mut self.path.counts;
        (counts.beta, counts.sigma) = (counts.beta + beta, counts.sigma.wrapping_add_signed(sigma));
    }

    pub(super) fn op(&self, at: usize) -> Op {
        operation(self.code.words[at])
    }

    /// Writes the operations from `op` on, which is at `at`.
    pub(super) fn operations(&mut self, mut at: usize, mut op: Op) -> Done {
        loop {
            at += match op {
                Op::Look => return self.look(at),
                Op::Choose => return self.choose(at),
                Op::Stick => {
                    let note = self.path.constant(NO_NOTE).into();
                    let stuck = self.built_in(STUCK, &[self.slot(0), self.slot(-1), note]);
                    return self.enter(stuck.into(), at);
                }
                Op::Jump | Op::List | Op::Halt => return Err(Unfit),
                _ if let Some(shape) = CallShape::of(op, &self.code.words[at..]) => {
                    return self.push(at, shape);
                }
                _ => self.make(at, op)?,
            };
            op = self.op(at);
        }
    }

    /// Writes an operation that does not end its block, and gives its length in words.
    fn make(&mut self, at: usize, op: Op) -> Result<usize, Unfit> {
        let word = |index: usize| self.code.words[at + index];
        let (made, length) = match op {
            // The fields are all in their slots already.
            Op::Unpack => return Ok(3),
            Op::Count => {
                self.path.counts.delta += u64::from(word(1));
                self.path.counts.epsilon += i64::from(word(2) as i32);
                return Ok(3);
            }
            Op::BuildMany => return Ok(1 + self.make(at + 1, Op::Build0)?),
            _ if op as u32 <= Op::Build5 as u32 => {
                (self.make_closure(at + 2), 3 + 2 * self.code.fields(Header(word(2))))
            }
            Op::Share => {
                let shared = self.operand(at + 2);
                (self.share(shared), 4)
            }
            Op::Settle => {
                let operand = self.operand(at + 2);
                let id = self.pay_known(operand);
                let owes = self.path[id].debt == Debt::Possible;
                (if owes { self.pay(id)?.0 } else { id }.into(), 4)
            }
            Op::Owe => {
                let debtor = self.operand(at + 3);
                (Word { debt: debtor.debt.checked_add(word(2)).ok_or(Unfit)?, ..debtor }, 5)
            }
            Op::Tag => (self.tag(at)?.into(), 6),
            Op::Select => (self.select(at)?, 5),
            _ => (self.compute(at, op)?.into(), 7),
        };
        self.set_slot(self.code.words[at + 1] as i32, made);
        Ok(length)
    }

    /// Notes a closure to build. Its header is at `at` in the code, and the operands follow.
    fn make_closure(&mut self, at: usize) -> Word {
        let header = Header(self.code.words[at]);
        if header == ALIAS {
            let shared = self.operand(at + 1);
            return self.share(shared);
        }
        // If the block is not yet defined, its header is read from the code at run time. That word
        // changes when the block is defined, and lookouts recognise only the new header.
        let home = match self.code.declaration_of(header).is_some_and(|it| it.betas.is_none()) {
            true => Home::Memory(code(at)),
            false => Home::Constant(header.0),
        };
        let mut words = vec![Word::from(self.path.add(home, Debt::None))];
        for field in 0..self.code.fields(header) {
            let at = at + 1 + 2 * field;
            words.push(match field < self.code.references(header) {
                true => self.operand(at),
                false => self.path.constant(self.code.words[at + 1]).into(),
            });
        }
        self.closure(header, &words).into()
    }

    fn share(&mut self, word: Word) -> Word {
        let word = self.path.latest(word);
        match (word.debt, self.path[word.value].debt) {
            (0, Debt::None | Debt::Unexpected) => word,
            _ => self.path.add(Home::Shared(word), Debt::None).into(),
        }
    }

    fn tag(&mut self, at: usize) -> Result<Id, Unfit> {
        let [function, mark] = [2, 4].map(|index| self.operand(at + index));
        let (function, note) = (self.cell(function), self.path.constant(NO_NOTE));
        let stuck = self.built_in(STUCK, &[function.into(), mark, note.into()]);
        if let Some(header) = self.path[function].header {
            return Ok(if matches!(header, ATOM | STUCK) { stuck } else { function });
        }
        let [function, stuck] = self.hold_both([function, stuck])?;
        let ((tagged, register), done) = (self.temporary()?, self.out.label());
        self.out.set(B, heap(function, 0));
        self.out.set(register, stuck);
        self.out.branch(B, Equal, ATOM.0, done);
        self.out.branch(B, Equal, STUCK.0, done);
        self.out.set(register, function);
        self.out.bind(done);
        Ok(tagged)
    }

    fn select(&mut self, at: usize) -> Result<Word, Unfit> {
        let (field, record) = (self.code.words[at + 2], self.operand(at + 3));
        let (record, debt) = (self.cell(record), self.debt_of_fields(true));
        let key = Key::Field(record, Some(field).filter(|&it| it < 1 << 20).ok_or(Unfit)?);
        if let Some(known) = self.path.recall(key) {
            return Ok(known.into());
        }
        match self.path[record].header {
            Some(it) if it.is_function() && (field as usize) < self.code.references(it) => {}
            Some(_) => return Err(Unfit),
            // The assembler cannot know what a slot will hold.
            None => {
                let (register, missing) = (self.hold(record)?, self.pitfall(None));
                self.out.set(B, heap(register, 0));
                self.out.branch_on_bits(B, 3, Unequal, missing);
                self.out.set(A, prologue(B, Prologue::FIELDS));
                self.out.shift_right(B, A, 2);
                self.out.and(A, 3);
                self.out.offset(A, A, field as i32);
                self.out.branch(A, NotBelow, B, missing);
            }
        }
        let word = self.field(record, field as usize, debt);
        self.path.known.extend((word.debt == 0).then_some((key, word.value)));
        Ok(word)
    }

    /// Puts the words of a call on the stack, and enters its head.
    fn push(&mut self, at: usize, CallShape { head, count, first_link, top }: CallShape) -> Done {
        let place = |index: usize| at + head + 2 + 2 * index;
        let (mut items, mut frame, mut index) = (Vec::with_capacity(count), top, count);
        while index > 0 {
            if index != frame {
                index -= 1;
                items.push(Item::Word(self.operand(place(index))));
                continue;
            }
            let link = FrameLink(self.code.words[place(index - 1) + 1]);
            frame = if index - 1 == first_link { 0 } else { index - link.distance() };
            index -= 2;
            let [slot, header] = [0, 1].map(|word| self.code.words[place(index) + word]);
            items.push(match self.path[self.slot(slot as i32).value].home {
                _ if link.is_update() => Item::Update(self.slot(slot as i32).value),
                // The slot holds the header that a `Choose` picked on this way, or else zero.
                Home::Constant(chosen) => Item::Resume(Header(chosen + header)),
                _ => unreachable!("a choice is known on each way from it"),
            });
        }
        self.path.stack.extend(items.into_iter().rev());
        let head = self.operand(at + head);
        self.enter(head, at)
    }

    pub(super) fn operand(&mut self, at: usize) -> Word {
        let [slot, add] = [0, 1].map(|index| self.code.words[at + index]);
        if slot == ZERO as u32 {
            return self.static_word(Ref(add));
        }
        let word = self.slot(slot as i32);
        Word { debt: word.debt.saturating_add(add >> CELL_BITS), ..word }
    }

    pub(super) fn slot(&self, slot: i32) -> Word {
        self.path.slots[(self.path.arity as i32 + slot) as usize]
    }

    pub(super) fn set_slot(&mut self, slot: i32, word: Word) {
        let (index, slots) = ((self.path.arity as i32 + slot) as usize, &mut self.path.slots);
        slots.resize(slots.len().max(index + 1), Word::default());
        slots[index] = word;
    }
}

/// The words of any kind of call.
struct CallShape {
    /// Where the head's operand is.
    head: usize,
    count: usize,
    first_link: usize,
    /// The place past the last frame, or 0 with none.
    top: usize,
}

impl CallShape {
    fn of(op: Op, words: &[u32]) -> Option<Self> {
        let word = |index: usize| words[index] as usize;
        let past = |first: Op| (op as usize).wrapping_sub(first as usize);
        let (head, count, first_link, top) = match (past(Op::Call0), past(Op::Nest2)) {
            (count @ 0..=5, _) => (2, count, 0, 0),
            (_, more @ 0..=6) => (4, 2 + more, word(1), word(2)),
            _ if matches!(op, Op::CallMany) => (6, word(1), word(3), word(4)),
            _ => return None,
        };
        Some(CallShape { head, count, first_link, top })
    }
}
