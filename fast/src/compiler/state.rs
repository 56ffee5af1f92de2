//! A machine state at compile time, in which some values are unknown.

use std::ops::{Index, IndexMut};

use gmachine_calculus::{Binder, Constant, Id, Mark};

use super::steps::{Rule, Taken};
use crate::atom::Atom;
use crate::runtime::{Operand, Place, Static};

/// After this many steps, a block calls known functions and no longer inlines them.
pub(super) const INLINING_STEPS: u32 = 300;

/// Where a run can go two ways, each gets its own copy of what follows. That costs this many steps,
/// so that the copies cannot multiply for long.
pub(super) const FORK_STEPS: u32 = 24;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct ValueId(pub usize);

/// What a variable stands for.
#[derive(Clone, Copy, Debug)]
pub(super) enum Value<'a> {
    /// An argument or a field, which is unknown until run time.
    Input(Place, Known),
    /// An input that a lookout has seen to be a closure of this node, which captures these.
    Seen(Place, Id, &'a [ValueId]),
    /// A field of an unknown link, or of unknown data.
    Field(ValueId, usize, Known),
    /// A closure that was made by an earlier compilation.
    Static(Static),
    /// A free variable, or a mark.
    Atom(Atom),
    /// An unknown function, which is applied to this mark if it is inert.
    Tagged([ValueId; 2]),
    /// A number or a truth value.
    Literal(Constant),
    /// What the operator at this node gives for these, which is worked out at run time.
    Result(Id, [ValueId; 2]),
    /// A subterm, and what it [captures](super::layout::Captures); or a constructor, and its fields so far.
    Closure(Id, &'a [ValueId]),
    /// A link of a chain.
    Link([ValueId; 3]),
    /// `[x←y]`, or that many of them in a row: the σs to pay on the way to the target.
    Alias(ValueId, u32),
    /// A thunk under evaluation.
    Hole,
    /// A thunk that was evaluated, or an alias that was paid: it is the same as this.
    Updated(ValueId),
}

/// What is known of a reference that comes at run time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Known {
    /// It may have a debt that only its first use must pay.
    Nothing,
    /// It is fit for several uses.
    Shared,
    /// It leads straight to a value.
    Evaluated,
}

impl Value<'_> {
    pub fn children(&self) -> &[ValueId] {
        match self {
            Value::Closure(_, captured) => captured,
            Value::Link(fields) => fields,
            Value::Result(_, operands) | Value::Tagged(operands) => operands,
            Value::Field(target, ..) | Value::Alias(target, _) | Value::Updated(target) => {
                std::slice::from_ref(target)
            }
            _ => &[],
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
    /// `t @← ⟨·⟩`, and the mark to keep: the closure of `t`.
    ThenFunction(Mark),
    /// The function of an application that keeps its mark: that mark.
    Mark,
    /// The operator at this node: the closure of the operand that it evaluates second.
    ThenOperand(Id),
    /// The same: the value of the operand that it has evaluated first.
    Operand(Id),
    /// The `case` at this node: the closure of its branches.
    Case(Id),
}

pub(super) type Frame = (Role, ValueId);

/// Frames that wait for something to return, to be compiled when it first does.
pub(super) struct Suspension {
    /// Each holds a closure of its node, which captures its parts; or with no node, its one part.
    /// A part is a static or an argument of the block that resumes them.
    pub frames: Vec<(Role, Option<Id>, Vec<Operand>)>,
    /// By argument. The first is the value that is returned.
    pub arguments: Vec<Known>,
    pub steps: u32,
}

impl Suspension {
    pub fn bytes(&self) -> usize {
        let frames =
            self.frames.iter().map(|frame| size_of_val(frame) + size_of_val(&*frame.2) + 16);
        size_of::<Self>() + 32 + frames.sum::<usize>()
    }
}

/// Why a symbolic run has ended.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Ending {
    /// Its head is unknown, or it has gone far enough.
    #[default]
    Call,
    /// Its head is a value, and which branch of a `case` fits that is unknown.
    Choice,
    /// A β is next, but an operator before it may fault. A step limit would not know which comes first.
    Caution,
}

/// Where the symbolic run of a block has got to.
#[derive(Default)]
pub(super) struct State<'a> {
    pub values: Vec<Value<'a>>,
    /// The innermost last.
    pub stack: Vec<Frame>,
    /// What must be entered at run time, and why. They are set when the run ends.
    pub head: Option<ValueId>,
    pub ending: Ending,
    pub taken: Vec<Taken>,
    /// The results of operators in order, each with the number of steps taken before it.
    pub results: Vec<(ValueId, usize)>,
    /// Whether one of those operators may fault. The head's debt must then not be paid ahead of it.
    pub may_fault: bool,
    /// The variable that was last used. It is charged for those that it was passed through.
    pub user: Option<Id>,
    /// The steps of the symbolic run, in this block and those that it continues.
    pub steps: u32,
    pub is_continuation: bool,
    /// The top-level definitions that went into a chain.
    pub globals: Vec<(Binder, ValueId)>,
}

impl<'a> State<'a> {
    pub fn take(&mut self, rule: Rule, node: Id) {
        self.taken.push((rule, Some(node)));
    }

    pub fn count_use(&mut self, variable: Id) {
        self.user = Some(variable);
        self.count_debt(1);
    }

    pub fn count_debt(&mut self, debt: u32) {
        self.taken.extend(std::iter::repeat_n((Rule::Sigma, self.user), debt as usize));
    }

    /// The arguments on top of the stack.
    pub fn arguments(&self) -> usize {
        self.stack.iter().rev().take_while(|(role, _)| *role == Role::Argument).count()
    }

    pub fn add(&mut self, value: Value<'a>) -> ValueId {
        self.values.push(value);
        ValueId(self.values.len() - 1)
    }
}

impl<'a> Index<ValueId> for State<'a> {
    type Output = Value<'a>;

    fn index(&self, id: ValueId) -> &Value<'a> {
        &self.values[id.0]
    }
}

impl IndexMut<ValueId> for State<'_> {
    fn index_mut(&mut self, id: ValueId) -> &mut Self::Output {
        &mut self.values[id.0]
    }
}
