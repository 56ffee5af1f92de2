//! Getting values into registers, and building closures. Both wait until a value is really used.

use super::path::{Debt, Home, Id, Key, Word};
use super::{Done, Stub, Tree, Unfit};
use crate::runtime::code::{ALIAS, INT};
use crate::runtime::execute::handover::SPILLS;
use crate::runtime::native::instructions::*;
use crate::runtime::native::routines::{CELL, Routine};
use crate::runtime::word::{CELL_BITS, Header, MOST_DEBT, Ref};

impl Tree<'_> {
    /// A reference to a static, as it stands in the code or in another static.
    pub(super) fn static_word(&mut self, reference: Ref) -> Word {
        let value = self.path.constant(reference.cell().0);
        self.path[value].header = Some(Header(self.heap[reference.cell().index()]));
        Word { value, debt: reference.debt() }
    }

    /// A closure that is not yet built. Its first word is its header.
    pub(super) fn closure(&mut self, header: Header, words: &[Word]) -> Id {
        let id = self.path.add(Home::Closure, Debt::None);
        (self.path[id].header, self.path[id].parts) = (Some(header), Some(self.parts.len() as u32));
        self.parts.extend_from_slice(words);
        id
    }

    /// As `closure`, for one of the runtime's built-in blocks.
    pub(super) fn built_in(&mut self, header: Header, fields: &[Word]) -> Id {
        let first = Word::from(self.path.constant(header.0));
        self.closure(header, &[&[first], fields].concat())
    }

    /// The cell that a reference leads to. Its debt is not paid.
    pub(super) fn cell(&mut self, word: Word) -> Id {
        let id = self.path.latest(word).value;
        match self.path[id].debt {
            Debt::None => id,
            _ => self.path.intern(Key::Cell(id), Home::Cell(id), Debt::None),
        }
    }

    /// A field of a cell that is known to have it.
    pub(super) fn field(&mut self, cell: Id, field: usize, debt: Debt) -> Word {
        match (self.path[cell].parts, self.path[cell].home) {
            (Some(start), _) => self.parts[start as usize + 1 + field],
            (_, Home::Constant(at)) => self.static_word(Ref(self.heap[at as usize + 1 + field])),
            _ => self.path.add(Home::Field(cell, 1 + field as i32), debt).into(),
        }
    }

    /// The Int in a cell, or the 0 or 1 of a truth value.
    pub(super) fn number(&mut self, word: Word) -> Result<Id, Unfit> {
        let cell = self.cell(word);
        let value = self.path[cell];
        Ok(match (value.parts, value.home) {
            (Some(start), _) if value.header == Some(INT) => self.parts[start as usize + 1].value,
            (Some(_), _) => return Err(Unfit),
            (_, Home::Constant(at)) => self.path.constant(self.heap[at as usize + 1]),
            _ => self.path.intern(Key::Number(cell), Home::Field(cell, 1), Debt::None),
        })
    }

    pub(super) fn register_of(&mut self, id: Id) -> Option<Reg> {
        let index = self.path.registers.iter().position(|&(held, _)| held == Some(id))?;
        self.path.clock += 1;
        self.path.registers[index].1 = self.path.clock;
        Some(FREE[index])
    }

    /// Gives `id` the register that has gone unused longest, and loads nothing.
    pub(super) fn claim(&mut self, id: Id) -> Result<Reg, Unfit> {
        let index = (0..FREE.len()).min_by_key(|&index| self.path.registers[index].1).unwrap_or(0);
        if let (Some(held), _) = self.path.registers[index]
            && let Home::Register = self.path[held].home
        {
            let number = Some(self.path.new_spill()).filter(|&it| it < SPILLS).ok_or(Unfit)?;
            self.out.store(spill(number), FREE[index]);
            self.path[held].home = Home::Memory(spill(number));
        }
        self.path.clock += 1;
        self.path.registers[index] = (Some(id), self.path.clock);
        Ok(FREE[index])
    }

    /// A new value, which the next instructions put in the register.
    pub(super) fn temporary(&mut self) -> Result<(Id, Reg), Unfit> {
        let id = self.path.add(Home::Register, Debt::None);
        Ok((id, self.claim(id)?))
    }

    /// Puts a value in a register. The last few that were held or claimed stay where they are.
    pub(super) fn hold(&mut self, id: Id) -> Result<Reg, Unfit> {
        self.build(id)?;
        if let Some(register) = self.register_of(id) {
            return Ok(register);
        }
        let source = match self.path[id].home {
            Home::Cell(reference) => self.source(reference)?,
            Home::Fresh(_) => HP.into(),
            _ => self.source(id)?,
        };
        let register = self.claim(id)?;
        match self.path[id].home {
            Home::Fresh(offset) => self.out.offset(register, HP, offset),
            _ => self.out.set(register, source),
        }
        if let Home::Cell(_) = self.path[id].home {
            self.out.and(register, CELL);
        }
        Ok(register)
    }

    /// Holds two values at once.
    pub(super) fn hold_both(&mut self, [a, b]: [Id; 2]) -> Result<[Reg; 2], Unfit> {
        self.build(b)?;
        // Loading one value may evict the other. A second round cannot, as the cells that they are
        // loaded from are in registers by then.
        for _ in 0..2 {
            self.hold(a)?;
            let second = self.hold(b)?;
            if let Some(first) = self.register_of(a) {
                return Ok([first, second]);
            }
        }
        Err(Unfit)
    }

    /// Where the next instruction can find a value. That may be `A`.
    pub(super) fn source(&mut self, id: Id) -> Result<Source, Unfit> {
        self.build(id)?;
        if let Some(register) = self.register_of(id) {
            return Ok(register.into());
        }
        Ok(match self.path[id].home {
            Home::Constant(constant) => constant.into(),
            Home::Stack(word) => stack(word).into(),
            Home::Memory(address) => address.into(),
            Home::Field(cell, word) => heap(self.hold(cell)?, word).into(),
            Home::Cell(_) => self.hold(id)?.into(),
            Home::Fresh(offset) => {
                self.out.offset(A, HP, offset);
                A.into()
            }
            _ => unreachable!("it is built, and is in a register until it is spilled"),
        })
    }

    /// As `source`, for a word with its debt added.
    pub(super) fn fetch(&mut self, word: Word) -> Result<Source, Unfit> {
        let Word { value, debt } = self.path.latest(word);
        self.build(value)?;
        let (known, bits) = (self.path[value], debt << CELL_BITS);
        match known.home {
            _ if debt == 0 => return self.source(value),
            Home::Constant(cell) if debt <= MOST_DEBT => return Ok((cell + bits).into()),
            Home::Fresh(offset) if debt <= MOST_DEBT => {
                self.out.offset(A, HP, (offset as u32 + bits) as i32);
                return Ok(A.into());
            }
            _ => {}
        }
        let source = self.source(value)?;
        self.out.set(A, source);
        if debt > MOST_DEBT {
            self.path.overhead += 3;
            self.out.set(B, debt);
            self.call(Routine::Owe);
        } else if known.debt == Debt::Possible {
            self.path.overhead += 3;
            let (label, back) = (self.out.label(), self.out.label());
            self.out.add_or_carry(A, bits, label);
            self.out.bind(back);
            self.stubs.push((label, Stub::Owe { debt, back }));
        } else {
            self.out.offset(A, A, bits as i32);
        }
        Ok(A.into())
    }

    /// Builds a closure, an alias or a truth value, if that was put off.
    pub(super) fn build(&mut self, id: Id) -> Done {
        let value = self.path[id];
        self.path[id].home = match (value.home, value.header.zip(value.parts)) {
            (Home::Closure, Some((header, start))) => {
                let words = 1 + self.code.fields(header);
                let offset = self.path.allocate(words);
                // The home is set before the fields are written, because a field may lead back to
                // this cell.
                self.path[id].home = Home::Fresh(offset);
                for word in 0..words {
                    let source = self.fetch(self.parts[start as usize + word])?;
                    self.out.store(heap(HP, offset + word as i32), source);
                }
                Home::Fresh(offset)
            }
            (Home::Shared(word), _) => self.alias(id, word)?,
            (Home::Truth(a, condition, b), _) => {
                let ([a, b], done) = (self.hold_both([a, b])?, self.out.label());
                // `False` is at cell 0 and `True` at cell 2.
                let register = self.claim(id)?;
                self.out.set(register, 2);
                self.out.branch(a, condition, b, done);
                self.out.set(register, 0);
                self.out.bind(done);
                Home::Register
            }
            (home, _) => home,
        };
        Ok(())
    }

    /// Whether there is a debt is hard to predict, so this has no branch: it always writes an
    /// alias, and uses that only if it is needed.
    fn alias(&mut self, id: Id, word: Word) -> Result<Home, Unfit> {
        let (word, offset) = (self.path.latest(word), self.path.allocate(2));
        let source = if word.debt > 0 { self.fetch(word)? } else { self.hold(word.value)?.into() };
        self.out.store(heap(HP, offset + 1), source);
        self.out.store(heap(HP, offset), ALIAS.0);
        let (0, Source::Reg(shared)) = (word.debt, source) else { return Ok(Home::Fresh(offset)) };
        let register = self.claim(id)?;
        self.out.offset(register, HP, offset);
        self.out.set_if_below(register, shared, 1 << CELL_BITS);
        Ok(Home::Register)
    }
}
