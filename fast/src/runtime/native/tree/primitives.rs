//! The operations for CCFL's numbers and `case`. An Int stays in a register until its box is needed.

use gmachine_calculus::Fault;

use super::path::{Debt, Home, Id, Key};
use super::{Done, Tree, Unfit};
use crate::runtime::code::{FLOAT, INT, Op};
use crate::runtime::native::instructions::Condition::*;
use crate::runtime::native::instructions::*;
use crate::runtime::word::Header;

/// The bits of a double's high word that are all set if it is not finite.
const EXPONENT: u32 = 0x7ff0_0000;

impl Tree<'_> {
    pub(super) fn compute(&mut self, at: usize, op: Op) -> Result<Id, Unfit> {
        let (word, [a, b]) =
            (self.code.words[at + 2], [3, 5].map(|index| self.operand(at + index)));
        let arithmetic = match op {
            Op::Add | Op::AddFloats => Some(Arithmetic::Add),
            Op::Subtract | Op::SubtractFloats => Some(Arithmetic::Subtract),
            Op::Multiply | Op::MultiplyFloats => Some(Arithmetic::Multiply),
            Op::Divide | Op::DivideFloats => Some(Arithmetic::Divide),
            _ => None,
        };
        let is_whole =
            matches!(op, Op::Add | Op::Subtract | Op::Multiply | Op::Divide | Op::Compare);
        let operands = if is_whole {
            [self.number(a)?, self.number(b)?]
        } else {
            [self.cell(a), self.cell(b)]
        };
        let Some(arithmetic) = arithmetic else {
            let [a, b] =
                if is_whole { operands } else { [self.order(operands)?, self.path.constant(0)] };
            let condition = [Less, Equal, AtMost, Greater, Unequal, AtLeast][word as usize - 1];
            return Ok(self.path.add(Home::Truth(a, condition, b), Debt::None));
        };
        if is_whole {
            self.ints(arithmetic, operands, word)
        } else {
            self.floats(arithmetic, operands, word)
        }
    }

    fn ints(&mut self, op: Arithmetic, [a, b]: [Id; 2], number: u32) -> Result<Id, Unfit> {
        let overflow = self.pitfall(Some((Fault::Overflow, number)));
        let constant = if let Home::Constant(it) = self.path[b].home { Some(it) } else { None };
        let (first, second) = match constant {
            Some(constant) if op != Arithmetic::Divide => (self.source(a)?, constant.into()),
            _ => self.hold_both([a, b]).map(|[a, b]| (Source::from(a), Source::from(b)))?,
        };
        self.out.set(A, first);
        if let (Arithmetic::Divide, Source::Reg(divisor), None | Some(0 | u32::MAX)) =
            (op, second, constant)
        {
            let (zero, fits) =
                (self.pitfall(Some((Fault::DivisionByZero, number))), self.out.label());
            self.out.branch(divisor, Equal, 0, zero);
            self.out.branch(divisor, Unequal, u32::MAX, fits);
            self.out.branch(A, Equal, i32::MIN as u32, overflow);
            self.out.bind(fits);
        }
        self.out.compute(op, second, overflow);
        let (result, register) = self.temporary()?;
        self.out.set(register, A);
        Ok(self.built_in(INT, &[result.into()]))
    }

    fn floats(&mut self, op: Arithmetic, operands: [Id; 2], number: u32) -> Result<Id, Unfit> {
        let ([a, b], offset) = (self.hold_both(operands)?, self.path.allocate(3));
        if op == Arithmetic::Divide {
            let (zero, divides) =
                (self.pitfall(Some((Fault::DivisionByZero, number))), self.out.label());
            self.out.set(A, heap(b, 2));
            self.out.branch_on_bits(A, u32::MAX >> 1, Unequal, divides);
            self.out.set(A, heap(b, 1));
            self.out.branch(A, Equal, 0, zero);
            self.out.bind(divides);
        }
        let overflow = self.pitfall(Some((Fault::Overflow, number)));
        self.out.store(heap(HP, offset), FLOAT.0);
        self.out.compute_floats(op, [heap(a, 1), heap(b, 1)], heap(HP, offset + 1));
        self.out.set(A, heap(HP, offset + 2));
        self.out.and(A, EXPONENT);
        self.out.branch(A, Equal, EXPONENT, overflow);
        let result = self.path.add(Home::Fresh(offset), Debt::None);
        self.path[result].header = Some(FLOAT);
        Ok(result)
    }

    /// A number that compares with 0 as the first Float does with the second.
    fn order(&mut self, operands: [Id; 2]) -> Result<Id, Unfit> {
        let cells = self.hold_both(operands)?;
        self.out.compare_floats(cells.map(|cell| heap(cell, 1)));
        let (order, register) = self.temporary()?;
        self.out.set(register, A);
        Ok(order)
    }

    /// Goes on one way for each branch that the subject may fit.
    pub(super) fn choose(&mut self, at: usize) -> Done {
        let subject = self.operand(at + 3);
        let cell = self.cell(subject);
        if self.decide(cell, |tree| tree.choose(at))? {
            return Ok(());
        }
        let words = &self.code.words[at..];
        let end = 6 + 3 * words[2] as usize;
        let go_on = |tree: &mut Self, chosen: u32| {
            let chosen = tree.path.constant(chosen);
            tree.set_slot(words[1] as i32, chosen.into());
            tree.operations(at + end, tree.op(at + end))
        };
        for &[place, word, chosen] in words[6..end].as_chunks().0 {
            let found = match (place, self.path[cell].header) {
                (0, Some(header)) => self.path.constant(header.0),
                (0, None) => self.path.intern(Key::Header(cell), Home::Field(cell, 0), Debt::None),
                _ => self.number(subject)?,
            };
            if let Home::Constant(constant) = self.path[found].home {
                match constant == word {
                    true => return go_on(self, chosen),
                    false => continue,
                }
            }
            let (register, otherwise) = (self.hold(found)?, self.out.label());
            self.out.branch(register, Unequal, word, otherwise);
            self.fork(otherwise, |tree| {
                // The header stays known only if the cell is a value, since a thunk may be
                // overwritten.
                if place == 0 && Header(word).is_function() {
                    tree.path[cell].header = Some(Header(word));
                }
                go_on(tree, chosen)
            })?;
        }
        go_on(self, words[5])
    }
}
