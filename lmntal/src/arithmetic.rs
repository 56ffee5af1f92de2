//! The operations on numbers, for guards and for the rules that every cell has.
//!
//! A number is a word: an integer itself, or the bits of a float.

use crate::functor::Functor;
use crate::syntax::{float_bits, float_of};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operation {
    Add,
    Subtract,
    Multiply,
    Divide,
    Modulo,
    And,
    Or,
    Xor,
    Shift,
    Same,
    Negate,
    Abs,
    Not,
    FloatAdd,
    FloatSubtract,
    FloatMultiply,
    FloatDivide,
    FloatNegate,
    Truncate,
    ToFloat,
}

/// An operation, the kind of its operands, and that of its result.
pub type TypedOperation = (Operation, Functor, Functor);

impl Operation {
    pub fn named(name: &str, operands: usize) -> Option<TypedOperation> {
        let int = |operation| Some((operation, Functor::INT, Functor::INT));
        let float = |operation| Some((operation, Functor::FLOAT, Functor::FLOAT));
        match (name, operands) {
            ("+", 2) => int(Operation::Add),
            ("-", 2) => int(Operation::Subtract),
            ("*", 2) => int(Operation::Multiply),
            ("/", 2) => int(Operation::Divide),
            ("mod", 2) => int(Operation::Modulo),
            ("logand", 2) => int(Operation::And),
            ("logior", 2) => int(Operation::Or),
            ("logxor", 2) => int(Operation::Xor),
            ("ash", 2) => int(Operation::Shift),
            ("+", 1) => int(Operation::Same),
            ("-", 1) => int(Operation::Negate),
            ("abs", 1) => int(Operation::Abs),
            ("lognot", 1) => int(Operation::Not),
            ("+.", 2) => float(Operation::FloatAdd),
            ("-.", 2) => float(Operation::FloatSubtract),
            ("*.", 2) => float(Operation::FloatMultiply),
            ("/.", 2) => float(Operation::FloatDivide),
            ("+.", 1) => float(Operation::Same),
            ("-.", 1) => float(Operation::FloatNegate),
            ("int", 1) => Some((Operation::Truncate, Functor::FLOAT, Functor::INT)),
            ("float", 1) => Some((Operation::ToFloat, Functor::INT, Functor::FLOAT)),
            _ => None,
        }
    }

    pub fn divides(self) -> bool {
        matches!(self, Operation::Divide | Operation::Modulo)
    }

    /// `None` for an integer division by zero. An operation of one operand ignores `b`.
    #[inline]
    pub fn apply(self, a: i64, b: i64) -> Option<i64> {
        let (x, y) = (float_of(a), float_of(b));
        Some(match self {
            Operation::Divide | Operation::Modulo if b == 0 => return None,
            Operation::Add => a.wrapping_add(b),
            Operation::Subtract => a.wrapping_sub(b),
            Operation::Multiply => a.wrapping_mul(b),
            Operation::Divide => a.wrapping_div(b),
            Operation::Modulo => a.wrapping_rem(b),
            Operation::And => a & b,
            Operation::Or => a | b,
            Operation::Xor => a ^ b,
            Operation::Shift if b < 0 => a >> b.unsigned_abs().min(63),
            Operation::Shift => a.unbounded_shl(b.min(64) as u32),
            Operation::Same => a,
            Operation::Negate => a.wrapping_neg(),
            Operation::Abs => a.wrapping_abs(),
            Operation::Not => !a,
            Operation::FloatAdd => float_bits(x + y),
            Operation::FloatSubtract => float_bits(x - y),
            Operation::FloatMultiply => float_bits(x * y),
            Operation::FloatDivide => float_bits(x / y),
            Operation::FloatNegate => float_bits(-x),
            Operation::Truncate => x as i64,
            Operation::ToFloat => float_bits(a as f64),
        })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Relation {
    Less,
    Greater,
    AtMost,
    AtLeast,
    Equal,
    Unequal,
}

impl Relation {
    /// A guard's comparison, and the kind of its operands.
    pub fn named(name: &str) -> Option<(Relation, Functor)> {
        let (name, kind) =
            name.strip_suffix('.').map_or((name, Functor::INT), |n| (n, Functor::FLOAT));
        let relation = match name {
            "<" => Relation::Less,
            ">" => Relation::Greater,
            "=<" => Relation::AtMost,
            ">=" => Relation::AtLeast,
            "=:=" => Relation::Equal,
            "=\\=" => Relation::Unequal,
            _ => return None,
        };
        Some((relation, kind))
    }

    #[inline]
    pub fn holds(self, kind: Functor, a: i64, b: i64) -> bool {
        if kind == Functor::FLOAT {
            self.between(float_of(a), float_of(b))
        } else {
            self.between(a, b)
        }
    }

    fn between<T: PartialOrd>(self, a: T, b: T) -> bool {
        match self {
            Relation::Less => a < b,
            Relation::Greater => a > b,
            Relation::AtMost => a <= b,
            Relation::AtLeast => a >= b,
            Relation::Equal => a == b,
            Relation::Unequal => a != b,
        }
    }
}

/// A word that is the same for equal numbers of one kind: the two float zeros are equal.
pub fn comparable(kind: Functor, value: i64) -> i64 {
    if kind == Functor::FLOAT && float_of(value) == 0.0 { 0 } else { value }
}
