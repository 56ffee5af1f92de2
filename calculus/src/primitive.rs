//! What CCFL adds to the terms: numbers, operators, constructors, `case`, named definitions and
//! constraints. A pure λ-term has none of these.

use std::fmt;

use crate::{Name, Names};

/// Where a primitive is written: the first byte, in the program's source.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Site(pub u32);

impl Site {
    /// The site of something predefined, which is written nowhere.
    pub const PREDEFINED: Site = Site(u32::MAX);
    /// The site of every application, since applications do not record where they are written.
    pub const APPLICATION: Site = Site(u32::MAX - 1);
}

/// A term with no parts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Constant {
    /// A value.
    Int(i32),
    /// A value.
    Float(Float),
    /// A value.
    Bool(bool),
    /// A value, which takes that many fields as a λ takes arguments.
    Constructor(Name, u32),
    /// The name of one of the term's [definitions](crate::Term::definitions), and its number.
    Defined(Name, u32),
    /// What follows the last branch of a `case`.
    NoBranch,
    /// In a result, a function.
    Function,
    /// A new logic variable. If the `with` at the start of `main` declares it, it has its position
    /// in that `with`.
    Fresh(Name, Option<u16>),
    /// The constraint that fails.
    Fail(Site),
}

/// A finite double, in two halves so that a node needs no more than 32-bit alignment.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Float([u32; 2]);

/// A term with two parts, `t` and `u`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Primitive {
    /// `t ⊕ u`.
    Operator(Operator, Site),
    /// A value: the constructor `t`, with the variable `u` as one more field.
    Field,
    /// As `Field`, but in the result of a run, where `u` is evaluated in place and need not be a
    /// variable.
    Part,
    /// `case t of u`, where `u` is a branch.
    Case(Site),
    /// `pattern -> t; u`. `t` starts with a λ for each variable of the pattern.
    Branch(Pattern),
    /// A constraint, which only the `membrane` engine runs.
    Constraint(Constraint, Site),
}

/// What a branch fits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Pattern {
    /// That number.
    Int(i32),
    /// That truth value.
    Bool(bool),
    /// That constructor, whose fields it names.
    Constructor(Name),
    /// Any value, which it names.
    Variable,
    /// Any value.
    Any,
}

/// A primitive of the concurrent language.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Constraint {
    /// `t =:= u`.
    Tell,
    /// `t & u`.
    Both,
    /// A `case` in a guard, which waits for `t` to be bound whatever its branches are.
    Ask,
    /// Binds the logic variable `t` to `u`, unless it is bound already.
    Offer,
    /// Evaluates `u`, and starts `t` as a process beside it.
    Spawn,
    /// A request to the store of finite domains, once `t` and `u` are Ints or variables.
    Request(Request),
    /// The same for a guard: whether the store entails a relation.
    Question(Request),
}

/// What the store of finite domains does with two operands. Sums, lists and sets stay in the store.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Request {
    /// Gives their sum, difference or product.
    Compute(Operation),
    /// Gives the set of the Ints from `t` to `u`.
    Range,
    /// Gives the list of `t` and then those of `u`, where 0 is the empty list.
    Push,
    /// Tells the store that `t` and `u` are in this relation.
    Compare(Operation),
    /// Tells that `t`, or each of that list, is in the set or list `u`.
    Within,
    /// Tells that no two of the list `t` are equal.
    Different,
    /// Binds the list `u` to the first solution for which `t` is least.
    Least,
    /// Gives the list of all solutions for the list `u`. `t` is the program's empty list.
    Every,
}

/// An operation, and the type of its operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Operator(pub Operation, pub Sort);

/// What an operator does.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[allow(missing_docs, reason = "the names say it")]
pub enum Operation {
    Add,
    Subtract,
    Multiply,
    Divide,
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
}

/// The types that operators take.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[allow(missing_docs, reason = "the names say it")]
pub enum Sort {
    Int,
    Float,
    Bool,
}

/// Why a primitive cannot be carried out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    /// The result is no Int, or no finite Float.
    Overflow,
    /// The divisor is zero.
    DivisionByZero,
    /// No branch fits a value that starts with this.
    NoBranch(Constant),
    /// A tell met a function.
    Function,
    /// A search met this variable, which lacks a lower or an upper bound.
    Unbounded(Name),
    /// The arithmetic of a finite-domain constraint is too large to be multiplied out.
    TooLarge,
}

/// Why a run has ended with no result, though it met no limit.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Impasse {
    /// A run-time error.
    Fault(Fault, Site),
    /// A constraint failed.
    Failed(Site),
    /// The places that still wait, each with the variable that it waits for. For a call that waits
    /// for its guards, the name is anonymous.
    Suspended(Vec<(Site, Name)>),
}

impl Float {
    /// None unless `number` is finite.
    pub fn new(number: f64) -> Option<Self> {
        let bits = number.to_bits();
        number.is_finite().then_some(Float([bits as u32, (bits >> 32) as u32]))
    }

    /// The number.
    pub fn get(self) -> f64 {
        f64::from_bits(u64::from(self.0[0]) | u64::from(self.0[1]) << 32)
    }
}

/// The shortest digits that read back, with a point and no exponent.
impl fmt::Display for Float {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", self.get(), if self.get().fract() == 0.0 { ".0" } else { "" })
    }
}

impl Constant {
    /// Whether there is nothing to evaluate.
    pub fn is_value(self) -> bool {
        matches!(self, Self::Int(_) | Self::Float(_) | Self::Bool(_) | Self::Constructor(..))
    }

    /// How many fields it takes.
    pub fn arity(self) -> usize {
        if let Constant::Constructor(_, arity) = self { arity as usize } else { 0 }
    }

    /// As it is written.
    pub fn text(self, names: &Names) -> String {
        match self {
            Constant::Int(number) => number.to_string(),
            Constant::Float(number) => number.to_string(),
            Constant::Bool(truth) => if truth { "True" } else { "False" }.to_owned(),
            Constant::Constructor(name, _)
            | Constant::Defined(name, _)
            | Constant::Fresh(name, _) => names.text(name).to_owned(),
            Constant::NoBranch => "⊥".to_owned(),
            Constant::Function => "<function>".to_owned(),
            Constant::Fail(_) => "Fail".to_owned(),
        }
    }
}

impl Pattern {
    /// As it is written, without its variables.
    pub fn text(self, names: &Names) -> String {
        match self {
            Pattern::Int(number) => number.to_string(),
            Pattern::Bool(truth) => Constant::Bool(truth).text(names),
            Pattern::Constructor(name) => names.text(name).to_owned(),
            Pattern::Variable | Pattern::Any => "_".to_owned(),
        }
    }
}

impl Operator {
    /// As it is written.
    pub fn symbol(self) -> &'static str {
        let [int, float, bool] = match self.0 {
            Operation::Add => ["+", "+.", ""],
            Operation::Subtract => ["-", "-.", ""],
            Operation::Multiply => ["*", "*.", ""],
            Operation::Divide => ["/", "/.", ""],
            Operation::Equal => ["==", "==.", "==:"],
            Operation::Unequal => ["~=", "~=.", "~=:"],
            Operation::Less => ["<", "<.", ""],
            Operation::AtMost => ["<=", "<=.", ""],
            Operation::Greater => [">", ">.", ""],
            Operation::AtLeast => [">=", ">=.", ""],
        };
        match self.1 {
            Sort::Int => int,
            Sort::Float => float,
            Sort::Bool => bool,
        }
    }

    /// Every operator.
    pub fn all() -> impl Iterator<Item = Operator> {
        use Operation::*;
        [Add, Subtract, Multiply, Divide, Equal, Unequal, Less, AtMost, Greater, AtLeast]
            .into_iter()
            .flat_map(|it| [Sort::Int, Sort::Float, Sort::Bool].map(|sort| Operator(it, sort)))
            .filter(|operator| !operator.symbol().is_empty())
    }

    /// Whether it gives a truth value.
    pub fn compares(self) -> bool {
        use Operation::*;
        !matches!(self.0, Add | Subtract | Multiply | Divide)
    }
}
