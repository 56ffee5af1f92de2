//! A machine state at compile time, in which some values are unknown.

use std::ops::{Index, IndexMut};

use crate::runtime::{Cell, Place};
use gmachine_calculus::{Binder, Id, Name};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct ValueId(pub usize);

/// What a variable stands for.
#[derive(Clone, Debug)]
pub(super) enum Value {
    /// An argument or a field: unknown until run time, and perhaps with a debt.
    Input { place: Place, may_owe: bool },
    /// An input that a site has seen to be a closure of this λ, which captures these.
    Seen(Place, Id, Vec<ValueId>),
    /// A field of an unknown link.
    Field(ValueId, usize),
    /// A closure that was made by an earlier compilation.
    Constant(Cell),
    /// A free variable.
    Atom(Name),
    /// A subterm, and what it [captures](crate::compiler::layout::Captures).
    Closure(Id, Vec<ValueId>),
    /// A link of a chain.
    Link([ValueId; 3]),
    /// `[x←y]`, or that many of them in a row: the σs to pay on the way to the target.
    Alias(ValueId, u32),
    /// A thunk under evaluation.
    Hole,
    /// A thunk that was evaluated, or an alias that was paid: it is the same as this.
    Updated(ValueId),
}

impl Value {
    pub fn children(&self) -> &[ValueId] {
        match self {
            Value::Closure(_, captured) => captured,
            Value::Link(fields) => fields,
            Value::Field(target, _) | Value::Alias(target, _) | Value::Updated(target) => {
                std::slice::from_ref(target)
            }
            Value::Input { .. }
            | Value::Seen(..)
            | Value::Constant(_)
            | Value::Atom(_)
            | Value::Hole => &[],
        }
    }
}

/// What waits for the value under evaluation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    /// An argument that is ready to be taken.
    Argument,
    /// A hole to overwrite.
    Update,
    /// `⟨·⟩ @→ u`: the closure of `u`.
    ThenArgument,
    /// `v @→ ⟨·⟩`.
    Function,
    /// `t @← ⟨·⟩`: the closure of `t`.
    ThenFunction,
}

pub(super) type Frame = (Role, ValueId);

/// Where the symbolic run of a block has got to.
#[derive(Default)]
pub(super) struct State {
    pub values: Vec<Value>,
    /// The innermost last.
    pub stack: Vec<Frame>,
    /// What must be entered at run time. It is set when the run ends.
    pub head: Option<ValueId>,
    /// The variable of each β, in order.
    pub betas: Vec<Name>,
    pub sigma: u32,
    /// For a profile: the λ of each β, and the variable that each σ is charged to.
    pub charged: Option<Vec<Id>>,
    /// The variable that was last used. It is charged for those that it was passed through.
    pub user: Option<Id>,
    /// The steps taken, in this block and those that it continues.
    pub steps: u32,
    pub is_continuation: bool,
    /// The top-level definitions that went into a chain.
    pub globals: Vec<(Binder, ValueId)>,
}

impl State {
    pub fn count_beta(&mut self, lambda: Id, x: Name) {
        self.betas.push(x);
        self.charge(Some(lambda), 1);
    }

    pub fn count_use(&mut self, variable: Id) {
        self.user = Some(variable);
        self.count_debt(1);
    }

    pub fn count_debt(&mut self, debt: u32) {
        self.sigma += debt;
        self.charge(self.user, debt);
    }

    fn charge(&mut self, node: Option<Id>, times: u32) {
        if let (Some(charged), Some(node)) = (&mut self.charged, node) {
            charged.extend(std::iter::repeat_n(node, times as usize));
        }
    }

    /// The arguments on top of the stack.
    pub fn arguments(&self) -> usize {
        self.stack.iter().rev().take_while(|(role, _)| *role == Role::Argument).count()
    }

    pub fn add(&mut self, value: Value) -> ValueId {
        self.values.push(value);
        ValueId(self.values.len() - 1)
    }
}

impl Index<ValueId> for State {
    type Output = Value;

    fn index(&self, id: ValueId) -> &Value {
        &self.values[id.0]
    }
}

impl IndexMut<ValueId> for State {
    fn index_mut(&mut self, id: ValueId) -> &mut Value {
        &mut self.values[id.0]
    }
}
