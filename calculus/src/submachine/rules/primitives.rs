//! The rules for CCFL's primitives. Besides λs, the values are numbers, truth values, and
//! `K x₁ … xₙ`: a constructor with variables as fields, which a σ copies without their terms.

use gmachine_base::{Stop, Watch};

use super::{Binding, Expr, Frame, Pointer, SubMachine};
use crate::primitive::{Constant, Fault, Float, Operation, Pattern, Primitive, Site};
use crate::{Impasse, Name, Step, Strategy};

/// A result whose fields are being evaluated where they stand.
pub(in crate::submachine) struct Parts {
    pub whole: Pointer,
    /// The field that the window and its context stand for.
    pub hole: Pointer,
    /// The fields that are still to be evaluated, the next one last.
    waiting: Vec<Pointer>,
}

impl SubMachine {
    /// `⦇f⦈ → ⦇t⦈`, where `t` defines `f`. The step is a σ if `f` has parameters. With none, it is
    /// the call of `f`, and so a β.
    pub(super) fn unfold(&mut self, name: Name, number: u32, watch: &Watch) -> Result<Step, Stop> {
        self.window = self.store.copy(self.store.definitions[number as usize], watch)?;
        Ok(match self.store[self.window] {
            Expr::Lam(..) => Step::sigma("unfold"),
            _ => Step::beta("unfold", name),
        })
    }

    /// The window holds an operator or a `case`.
    pub(super) fn descend(&mut self, primitive: Primitive, t: Pointer, u: Pointer) -> Step {
        match primitive {
            // ⦇case t of u⦈  →ε  case ⦇t⦈ of u
            Primitive::Case(_) => self.enter(Frame::Left(primitive, u), t, "subject"),
            // ⦇t ⊕ u⦈  →ε  t ⊕ ⦇u⦈
            _ if self.strategy == Strategy::ValueRl => {
                self.enter(Frame::Right(primitive, t), u, "operand")
            }
            // ⦇t ⊕ u⦈  →ε  ⦇t⦈ ⊕ u
            _ => self.enter(Frame::Left(primitive, u), t, "operand"),
        }
    }

    /// The window holds the value of a primitive's part `t` or `u`.
    pub(super) fn ascend(&mut self, frame: Frame) -> Option<Step> {
        let (v, is_from_right) = (self.window, self.strategy == Strategy::ValueRl);
        let (primitive, t, u) = match frame {
            Frame::Left(Primitive::Case(site), branches) => return self.select(v, branches, site),
            // ⦇v⦈ ⊕ u  →ε  v ⊕ ⦇u⦈
            Frame::Left(primitive, u) if !is_from_right => {
                return Some(self.enter(Frame::Right(primitive, v), u, "other"));
            }
            // t ⊕ ⦇v⦈  →ε  ⦇t⦈ ⊕ v
            Frame::Right(primitive, t) if is_from_right => {
                return Some(self.enter(Frame::Left(primitive, v), t, "other"));
            }
            Frame::Left(primitive, u) => (primitive, v, u),
            Frame::Right(primitive, t) => (primitive, t, v),
            _ => unreachable!("the frame is a primitive's"),
        };
        // v ⊕ ⦇v'⦈  →δ  ⦇the result⦈
        let Primitive::Operator(operator, site) = primitive else {
            unreachable!("it has operands")
        };
        match operate(operator.0, self.split(t).0, self.split(u).0) {
            Ok(result) => self.window = self.store.add(Expr::Const(result)),
            Err(fault) => self.impasse = Some(Impasse::Fault(fault, site)),
        }
        self.impasse.is_none().then_some(Step::delta("operate"))
    }

    /// `⦇K x₁ … xₙ⦈ u  →δ  ⦇K x₁ … xₙ y⦈[y←u]`, in place of rule 2, 5 or 8.
    pub(super) fn construct(&mut self, constructor: Pointer, argument: Pointer) -> Step {
        let y = self.store.variable(Name::ANONYMOUS, Binding::Substitution(argument));
        let field = self.store.add(Expr::Var(y));
        self.window = self.store.add(Expr::Prim(Primitive::Field, constructor, field));
        Step::delta("construct")
    }

    /// `case ⦇K x₁ … xₙ⦈ of … K y₁ … yₙ -> t …  →δ  ⦇t⦈[y₁←x₁]…[yₙ←xₙ]`, and
    /// `case ⦇v⦈ of … y -> t …  →δ  ⦇t⦈[y←v]`, for the first branch that fits.
    fn select(&mut self, v: Pointer, mut branches: Pointer, site: Site) -> Option<Step> {
        let (head, fields) = self.split(v);
        while let Expr::Prim(Primitive::Branch(pattern), mut body, rest) = self.store[branches] {
            branches = rest;
            let named = match (pattern, head) {
                (Pattern::Variable, _) => &[v][..],
                (Pattern::Any, _) => &[],
                (Pattern::Int(a), Constant::Int(b)) if a == b => &[],
                (Pattern::Bool(a), Constant::Bool(b)) if a == b => &[],
                (Pattern::Constructor(a), Constant::Constructor(b, _)) if a == b => &fields,
                _ => continue,
            };
            for &term in named {
                let Expr::Lam(y, t) = self.store[body] else { unreachable!("a λ names it") };
                self.store[y].binding = Binding::Substitution(term);
                body = t;
            }
            self.window = body;
            return Some(Step::delta("match"));
        }
        self.impasse = Some(Impasse::Fault(Fault::NoBranch(head), site));
        None
    }

    /// The window holds an answer. Under need and name, it moves on to the result's next field.
    pub(super) fn next_part(&mut self) -> Option<Step> {
        let (head, fields) = self.split(self.window);
        let opens =
            !self.strategy.is_by_value() && head.arity() > 0 && fields.len() == head.arity();
        let mut spine = self.window;
        while opens && let Expr::Prim(_, t, u) = self.store[spine] {
            self.store[spine] = Expr::Prim(Primitive::Part, t, u);
            spine = t;
        }
        let mut parts = match self.parts.take() {
            Some(parts) => parts,
            None if opens => Parts { whole: self.window, hole: self.window, waiting: Vec::new() },
            None => return None,
        };
        self.store[parts.hole] = self.store[self.window];
        parts.waiting.extend(fields.iter().rev().filter(|_| opens));
        let Some(hole) = parts.waiting.pop() else {
            (self.window, self.is_over) = (parts.whole, true);
            return None;
        };
        self.window = self.store.add(self.store[hole]);
        self.parts = Some(Parts { hole, ..parts });
        Some(Step::epsilon("part"))
    }

    /// What a value starts with, and its fields.
    fn split(&self, mut v: Pointer) -> (Constant, Vec<Pointer>) {
        let mut fields = Vec::new();
        while let Expr::Prim(Primitive::Field, t, u) = self.store[v] {
            fields.push(u);
            v = t;
        }
        fields.reverse();
        (if let Expr::Const(head) = self.store[v] { head } else { Constant::Function }, fields)
    }
}

/// Computes with doubles, for Ints too. A double holds any Int exactly, and also any sum,
/// difference or product that does not overflow an Int. A quotient is truncated.
fn operate(operation: Operation, left: Constant, right: Constant) -> Result<Constant, Fault> {
    let [a, b] = [left, right].map(|operand| match operand {
        Constant::Int(number) => f64::from(number),
        Constant::Float(number) => number.get(),
        Constant::Bool(truth) => f64::from(truth),
        other => unreachable!("{other:?} is of no operator's type"),
    });
    let result = match operation {
        Operation::Add => a + b,
        Operation::Subtract => a - b,
        Operation::Multiply => a * b,
        Operation::Divide if b == 0.0 => return Err(Fault::DivisionByZero),
        Operation::Divide => a / b,
        Operation::Equal => return Ok(Constant::Bool(a == b)),
        Operation::Unequal => return Ok(Constant::Bool(a != b)),
        Operation::Less => return Ok(Constant::Bool(a < b)),
        Operation::AtMost => return Ok(Constant::Bool(a <= b)),
        Operation::Greater => return Ok(Constant::Bool(a > b)),
        Operation::AtLeast => return Ok(Constant::Bool(a >= b)),
    };
    let result = match left {
        Constant::Int(_) => i32::try_from(result as i64).ok().map(Constant::Int),
        _ => Float::new(result).map(Constant::Float),
    };
    result.ok_or(Fault::Overflow)
}
