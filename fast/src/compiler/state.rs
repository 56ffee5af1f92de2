//! A machine state at compile time, in which some values are unknown.

use std::ops::{Index, IndexMut};

use gmachine_calculus::{Binder, Constant, Id, Mark};

use super::steps::{Rule, Taken};
use crate::atom::Atom;
use crate::runtime::{Operand, Place, Static};

/// After this many steps, a block calls known functions and no longer inlines them.
pub(super) const INLINING_STEPS: u32 = 300;

/// Where a run can go two ways, each way gets its own copy of what follows. A fork is charged this
/// many steps, so that the copies cannot multiply for long.
pub(super) const FORK_STEPS: u32 = 24;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct ValueId(pub usize);

/// What a variable stands for.
#[derive(Clone, Copy, Debug)]
pub(super) enum Value<'a> {
    /// An argument or a field, which is unknown until run time.
    Input(Place, Known),
    /// An input that a lookout has seen to be a closure of this node, with these captured values.
    Seen(Place, Id, &'a [ValueId]),
    /// A field of a chain's link or of a constructor's value, which is unknown until run time.
    Field(ValueId, usize, Known),
    /// A closure that was made by an earlier compilation.
    Static(Static),
    /// A free variable, or a mark.
    Atom(Atom),
    /// An unknown function, which is applied to this mark if it is inert.
    Tagged([ValueId; 2]),
    /// A number or a truth value.
    Literal(Constant),
    /// The result of the operator at this node on these operands, which is worked out at run time.
    Result(Id, [ValueId; 2]),
    /// A subterm, and what it [captures](super::layout::Captures); or a constructor, and its fields so far.
    Closure(Id, &'a [ValueId]),
    /// A link of a chain.
    Link([ValueId; 3]),
    /// A target and a debt. It stands for that many substitutions `[x←y]` in a row, each of which
    /// costs a σ.
    Alias(ValueId, u32),
    /// A thunk under evaluation.
    Hole,
    /// A thunk that was evaluated, or an alias that was paid. It now stands for this other value.
    Updated(ValueId),
}

/// What is known of a reference that comes at run time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Known {
    /// The reference may have a debt that only its first use must pay.
    Nothing,
    /// The reference can be used several times as it is, with no new alias.
    Shared,
    /// The reference leads straight to a value.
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

/// The kind of a [`Frame`], which waits for the value under evaluation. Each kind says what the
/// frame holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    /// An argument that is ready to be taken.
    Argument,
    /// A hole to overwrite.
    Update,
    /// `⟨·⟩ @→ u`. It holds the closure of `u`.
    ThenArgument,
    /// `v @→ ⟨·⟩`. It holds `v`.
    Function,
    /// `t @← ⟨·⟩`, with the mark to keep if `t` is inert. It holds the closure of `t`.
    ThenFunction(Mark),
    /// It waits for the function of a marked application, and holds the mark to keep if that is
    /// inert.
    Mark,
    /// The operator at this node waits for its first operand. It holds the closure of the second.
    ThenOperand(Id),
    /// The operator at this node waits for its second operand. It holds the value of the first.
    Operand(Id),
    /// The `case` at this node waits for its subject. It holds the closure of the branches.
    Case(Id),
}

pub(super) type Frame = (Role, ValueId);

/// Frames that wait for a value at run time. Their block is compiled when a value first returns to
/// them.
pub(super) struct Suspension {
    /// A frame with a node holds a closure of that node, which captures the operands. A frame with
    /// none holds its one operand. Each operand is a static, or an argument of the block that
    /// resumes the frames.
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
    /// The head is unknown, or the run has spent its steps.
    #[default]
    Call,
    /// The head is a value, but it is unknown which branch of a `case` fits it.
    Choice,
    /// A β is next, but an operator before it may fault. If the block went on, the engine could not
    /// tell whether the fault or a step limit comes first.
    Caution,
}

/// Where the symbolic run of a block has got to.
#[derive(Default)]
pub(super) struct State<'a> {
    pub values: Vec<Value<'a>>,
    /// The innermost last.
    pub stack: Vec<Frame>,
    /// What must be entered at run time. It and `ending` are set when the symbolic run ends.
    pub head: Option<ValueId>,
    pub ending: Ending,
    pub taken: Vec<Taken>,
    /// The results of operators in order, each with the number of steps taken before it.
    pub results: Vec<(ValueId, usize)>,
    /// Whether one of those operators may fault. The head's debt must then not be paid ahead of it.
    pub may_fault: bool,
    /// The variable that was last used. A profile charges it with any debt that is paid on the way
    /// to its value.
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
