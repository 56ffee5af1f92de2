//! Looking into values, and computing with them.

use gmachine_calculus::{Constant, Fault, Float, Operation};

use super::heap::{Kind, Meaning};
use super::{StackMachine, Word};

impl StackMachine {
    /// Whether a value is a constructor's or a definition's, its number, and what it holds.
    pub(super) fn open(&self, value: Word) -> (Kind, u32, &[Word]) {
        match value.meaning() {
            Meaning::Constructor(number) => (Kind::Data, number, &[]),
            Meaning::Function(number) => (Kind::Partial, number, &[]),
            Meaning::Cell(cell) => {
                let header = self.heap.header(cell);
                (header.kind(), header.number(), self.heap.fields(cell))
            }
            Meaning::Int(_) => unreachable!("the program is well typed"),
        }
    }

    /// What a value starts with.
    pub(super) fn head(&self, value: Word) -> Constant {
        if let Meaning::Int(number) = value.meaning() {
            return Constant::Int(number);
        }
        match self.open(value) {
            (Kind::Float, ..) => {
                Constant::Float(Float::new(self.real(value)).expect("it is finite"))
            }
            (Kind::Data, number, fields) => Some(self.code.constructors[number as usize])
                .filter(|constructor| constructor.arity() == fields.len())
                .unwrap_or(Constant::Function),
            _ => Constant::Function,
        }
    }

    #[inline(always)]
    pub(super) fn operate(
        &mut self,
        operation: Operation,
        a: Word,
        b: Word,
    ) -> Result<Word, Fault> {
        let (Meaning::Int(a), Meaning::Int(b)) = (a.meaning(), b.meaning()) else {
            return self.operate_on_others(operation, a, b);
        };
        let result = match operation {
            Operation::Add => a.checked_add(b),
            Operation::Subtract => a.checked_sub(b),
            Operation::Multiply => a.checked_mul(b),
            Operation::Divide if b == 0 => return Err(Fault::DivisionByZero),
            Operation::Divide => a.checked_div(b),
            _ => return Ok(compare(operation, a, b)),
        };
        result.map(Word::int).ok_or(Fault::Overflow)
    }

    fn operate_on_others(&mut self, operation: Operation, a: Word, b: Word) -> Result<Word, Fault> {
        let (a, b) = (self.real(a), self.real(b));
        let result = match operation {
            Operation::Add => a + b,
            Operation::Subtract => a - b,
            Operation::Multiply => a * b,
            Operation::Divide if b == 0.0 => return Err(Fault::DivisionByZero),
            Operation::Divide => a / b,
            _ => return Ok(compare(operation, a, b)),
        };
        result.is_finite().then(|| self.heap.add_float(result)).ok_or(Fault::Overflow)
    }

    /// A Float, or a truth value as 0 or 1.
    fn real(&self, value: Word) -> f64 {
        match value.meaning() {
            Meaning::Cell(cell) => self.heap.float(cell),
            _ => f64::from(self.open(value).1),
        }
    }
}

#[inline(always)]
fn compare<T: PartialOrd>(operation: Operation, a: T, b: T) -> Word {
    Word::constructor(u32::from(match operation {
        Operation::Equal => a == b,
        Operation::Unequal => a != b,
        Operation::Less => a < b,
        Operation::AtMost => a <= b,
        Operation::Greater => a > b,
        _ => a >= b,
    }))
}
