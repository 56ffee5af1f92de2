//! Running a block at compile time, as far as its unknown arguments and fields allow.
//!
//! This is an ordinary abstract machine, with a [`Control`] and a stack of frames, except that some
//! of its values are unknown. It stops when it must enter such a value, or when it has spent its
//! budget of steps. The [`State`] that it leaves lists the rules that it took, which become the
//! block's counts.
//!
//! This file has the rules for λ-terms, and [`primitives`] has those that CCFL adds. [`scope`]
//! finds the value of a variable.

mod primitives;
mod scope;

use gmachine_calculus::{Application, Constant, Id, Mark, Node, Strategy};
use typed_arena::Arena;

use super::catalogue::Catalogue;
use super::layout::TopLevel;
use super::state::{
    Ending, FORK_STEPS, INLINING_STEPS, Known, Role, State, Suspension, Value, ValueId,
};
use super::steps::Rule;
use super::versions::{Purpose, VersionId};
use crate::atom::Atom;
use crate::runtime::{Block, Discipline, Operand, Place, Tuning};
use scope::{Layer, Scope};

/// After this many steps, a block ends at the next application. So every block is small, whatever the term.
const MOST_STEPS: u32 = 2 * INLINING_STEPS;

/// After this many steps, a block ends before the next top-level definition. Each definition then
/// has enough steps of its own for the compiler to find that it is a static.
const TOP_LEVEL_STEPS: u32 = INLINING_STEPS / 2;

/// Runs a block, or its variant for which the lookouts have `seen` closures of these blocks. A
/// lookout that watches the fuel alone has seen none. `lists` holds what closures capture.
pub(super) fn run<'a>(
    catalogue: &Catalogue,
    lists: &'a Arena<ValueId>,
    block: Block,
    seen: &[Option<Block>],
) -> State<'a> {
    let (layers, state, is_variant) = (&Arena::new(), State::default(), !seen.is_empty());
    let mut machine = Symbolic { catalogue, lists, layers, state, is_variant };
    let mut control = match catalogue.versions.purpose(block) {
        Purpose::Version(version, arity) => machine.start(version, arity.into()),
        Purpose::Suspension(index, branch) => {
            let value = machine.resume(&catalogue.suspensions[index as usize]);
            branch.map_or(Control::Return(value), |branch| machine.take_branch(branch, value))
        }
        _ => unreachable!("it has no body"),
    };
    for (depth, &block) in seen.iter().enumerate() {
        if let Some(block) = block {
            let head = machine.run(control);
            control = machine.see(head, block, depth);
        }
    }
    machine.state.head = Some(machine.run(control));
    machine.gather_arguments();
    if is_variant {
        // A variant assumes a certain head, so what it learns of definitions may not hold
        // elsewhere.
        machine.state.globals.clear();
    }
    machine.state
}

#[derive(Clone, Copy)]
enum Control<'s> {
    Evaluate(Id, Scope<'s>),
    /// Evaluate what a variable is bound to.
    Force(ValueId),
    /// Give a value to the top frame.
    Return(ValueId),
    /// Leave the rest to run time, which enters this.
    Leave(ValueId),
}

struct Symbolic<'a, 's> {
    catalogue: &'s Catalogue,
    lists: &'a Arena<ValueId>,
    layers: &'s Arena<Layer<'s>>,
    state: State<'a>,
    /// A variant runs only if the fuel pays for all of it, so it needs no [caution](Ending::Caution).
    is_variant: bool,
}

impl<'s> Symbolic<'_, 's> {
    /// Starts on a version's subterm, applied to `arity` unknown arguments.
    fn start(&mut self, version: VersionId, arity: usize) -> Control<'s> {
        let Catalogue { versions, strategy, patterns, is_lazy, .. } = self.catalogue;
        let node = versions.get(version).node;
        let known = match strategy {
            Strategy::Name => Known::Shared,
            _ if !is_lazy && !patterns.contains(&node) => Known::Evaluated,
            _ => Known::Nothing,
        };
        for index in (0..arity).rev() {
            let argument = self.state.add(Value::Input(Place::Argument(index), known));
            self.state.stack.push((Role::Argument, argument));
        }
        let captured = self.unpack(version, Place::Field);
        let closure = self.state.add(Value::Closure(node, captured));
        self.open(closure)
    }

    /// Puts suspended frames back on the stack, and gives the unknown value that is returned to them.
    fn resume(&mut self, Suspension { frames, arguments, steps }: &Suspension) -> ValueId {
        (self.state.steps, self.state.is_continuation) = (*steps, true);
        let input = |(index, &known)| self.state.add(Value::Input(Place::Argument(index), known));
        let inputs: Vec<ValueId> = arguments.iter().enumerate().map(input).collect();
        for (role, node, parts) in frames {
            let lists = self.lists;
            let parts = lists.alloc_extend(parts.iter().map(|&Operand { place, debt }| {
                let value = match place {
                    Place::Argument(index) => inputs[index],
                    Place::Static(closure) => self.recall(closure),
                    _ => unreachable!("a frame saves no {place:?}"),
                };
                self.owing(value, debt)
            }));
            let value = match *node {
                Some(node) => self.state.add(Value::Closure(node, parts)),
                None => parts[0],
            };
            self.state.stack.push((*role, value));
        }
        inputs[0]
    }

    /// Goes on into an unknown head, which lookout number `depth` has seen to be a closure of `block`.
    fn see(&mut self, head: ValueId, block: Block, depth: usize) -> Control<'s> {
        let Value::Input(place, _) = self.state[head] else { unreachable!("an input is watched") };
        self.state[head] = match (self.catalogue.versions.purpose(block), block) {
            (Purpose::Version(version, _), _) => {
                let captured = self.unpack(version, |field| Place::Seen(depth, field));
                Value::Seen(place, self.catalogue.versions.get(version).node, captured)
            }
            (_, Block::FALSE | Block::TRUE) => Value::Literal(Constant::Bool(block == Block::TRUE)),
            _ => Value::Input(place, Known::Evaluated),
        };
        self.state.ending = Ending::Call;
        self.state.steps += if self.state.arguments() == 0 { FORK_STEPS } else { 0 };
        Control::Return(head)
    }

    /// Runs until it can go no further, and gives the head that is left to enter.
    fn run(&mut self, mut control: Control<'s>) -> ValueId {
        loop {
            self.state.steps += 1;
            control = match control {
                Control::Evaluate(node, scope) => self.evaluate(node, scope),
                Control::Force(value) => self.force(value),
                Control::Return(value) => self.give(value),
                Control::Leave(head) => return head,
            };
        }
    }

    fn evaluate(&mut self, node: Id, scope: Scope<'s>) -> Control<'s> {
        let Catalogue { forest, strategy, layout, discipline, patterns, .. } = self.catalogue;
        let is_long = self.state.steps > MOST_STEPS;
        match forest.get(node) {
            Node::App(..) | Node::Prim(..) if is_long => Control::Leave(self.close(node, scope)),
            Node::App(..)
                if self.state.steps > TOP_LEVEL_STEPS
                    && self.state.stack.is_empty()
                    && layout.is_top_level(node, TopLevel::Redex) =>
            {
                Control::Leave(self.close(node, scope))
            }
            Node::App(t, u, mark) => {
                let (kind, kept) =
                    (strategy.application(mark), mark.filter(|_| self.catalogue.keeps_marks));
                if mark.is_some() || self.catalogue.tuning == Tuning::Space {
                    self.state.take(Rule::Apply(kind), node);
                }
                let (frame, next, kept) = match kind {
                    Application::Need => ((Role::Argument, self.delay(u, scope)), t, kept),
                    Application::LeftToRight => {
                        ((Role::ThenArgument, self.close(u, scope)), t, kept)
                    }
                    Application::RightToLeft => {
                        ((Role::ThenFunction(kept), self.close(t, scope)), u, None)
                    }
                };
                self.state.stack.push(frame);
                self.keep(kept);
                Control::Evaluate(next, scope)
            }
            Node::Lam(x, body) => {
                let Some(&(Role::Argument, argument)) = self.state.stack.last() else {
                    return Control::Return(self.close(node, scope));
                };
                let is_pattern = patterns.contains(&node);
                if if is_pattern { is_long } else { !self.take_beta(Rule::Beta, node) } {
                    return Control::Leave(self.close(node, scope));
                }
                self.state.stack.pop();
                Control::Evaluate(body, self.bind(node, x, argument, scope))
            }
            Node::Var(x) => {
                self.state.count_use(node);
                match (self.look_up(x, scope), discipline) {
                    (value, Discipline::Value) => Control::Return(value),
                    (value, _) => Control::Force(value),
                }
            }
            Node::Prim(primitive, t, u) => self.descend(node, primitive, [t, u], scope),
            Node::Const(Constant::Defined(_, number)) => self.unfold(node, number),
            _ => Control::Return(self.delay(node, scope)),
        }
    }

    /// The function that is evaluated next gets this mark, if it turns out to be inert.
    fn keep(&mut self, mark: Mark) {
        if let Some(kind) = mark {
            let atom = self.state.add(Value::Atom(Atom::Mark(kind)));
            self.state.stack.push((Role::Mark, atom));
        }
    }

    /// Counts a β, unless the block must end before it. Gives whether the β was counted.
    fn take_beta(&mut self, rule: Rule, node: Id) -> bool {
        match self.state.may_fault && !self.is_variant {
            true => self.state.ending = Ending::Caution,
            false => self.state.take(rule, node),
        }
        self.state.ending != Ending::Caution
    }

    fn force(&mut self, id: ValueId) -> Control<'s> {
        let catalogue = self.catalogue;
        match self.state[id] {
            Value::Updated(value) => Control::Force(value),
            Value::Alias(target, debt) => {
                self.state.count_debt(debt);
                if catalogue.discipline == Discipline::Need {
                    self.state[id] = Value::Updated(target);
                }
                Control::Force(target)
            }
            _ if catalogue.is_evaluated(&self.state, id) => Control::Return(id),
            value => match catalogue.node_of(value) {
                Some(node) if self.state.steps <= INLINING_STEPS => {
                    let body = self.open(id);
                    if catalogue.is_thunk(node) {
                        self.state[id] = Value::Hole;
                        self.state.stack.push((Role::Update, id));
                    }
                    body
                }
                _ => Control::Leave(id),
            },
        }
    }

    fn give(&mut self, value: ValueId) -> Control<'s> {
        let Some(top) = self.state.stack.last_mut() else { return Control::Leave(value) };
        let (role, other) = *top;
        match role {
            Role::Argument => self.apply(value),
            Role::Update => {
                self.state.stack.pop();
                self.state[other] = Value::Updated(value);
                Control::Return(value)
            }
            Role::ThenArgument => {
                *top = (Role::Function, value);
                self.open(other)
            }
            Role::Function => {
                *top = (Role::Argument, value);
                Control::Return(other)
            }
            Role::ThenFunction(mark) => {
                *top = (Role::Argument, value);
                self.keep(mark);
                self.open(other)
            }
            Role::Mark => {
                self.state.stack.pop();
                Control::Return(match self.catalogue.node_of(self.state[value]) {
                    Some(_) => value,
                    None => self.state.add(Value::Tagged([value, other])),
                })
            }
            Role::ThenOperand(node) => {
                *top = (Role::Operand(node), value);
                self.open(other)
            }
            Role::Operand(node) => self.operate(node, [other, value]),
            Role::Case(node) => self.select(node, value),
        }
    }

    /// The top frame is an argument for `function`.
    fn apply(&mut self, function: ValueId) -> Control<'s> {
        let Catalogue { forest, layout, .. } = self.catalogue;
        let steps = self.state.steps;
        match self.catalogue.node_of(self.state[function]) {
            Some(node) if matches!(forest.get(node), Node::Const(_)) => {
                self.construct(node, function)
            }
            Some(_) if steps <= INLINING_STEPS => self.open(function),
            // A top-level definition is inlined for longer than a call is, so that its value stays
            // known.
            Some(node) if steps <= MOST_STEPS && layout.is_top_level(node, TopLevel::Scope) => {
                self.open(function)
            }
            _ => Control::Leave(function),
        }
    }

    /// Under `@→`, an argument that takes no β may as well be evaluated before the call, so that
    /// the function gets all such arguments at once.
    fn gather_arguments(&mut self) {
        for index in (0..self.state.stack.len()).rev() {
            let (role, id) = self.state.stack[index];
            let value = match (role, self.state[id]) {
                (Role::Argument, _) => id,
                (Role::ThenArgument, Value::Closure(node, captured)) => {
                    match self.catalogue.forest.get(node) {
                        Node::Lam(..) => id,
                        Node::Var(_) if let Some(value) = self.value_behind(captured[0]) => {
                            self.state.count_use(node);
                            let mut control = Control::Force(captured[0]);
                            while let Control::Force(next) = control {
                                control = self.force(next);
                            }
                            value
                        }
                        Node::Free(_) => self.delay(node, None),
                        _ if self.catalogue.is_value(node) => self.delay(node, None),
                        _ => return,
                    }
                }
                _ => return,
            };
            self.state.stack[index] = (Role::Argument, value);
        }
    }

    /// The value that `id` stands for, if reaching it takes nothing but paying debts.
    fn value_behind(&self, mut id: ValueId) -> Option<ValueId> {
        while let Value::Alias(target, _) | Value::Updated(target) = self.state[id] {
            id = target;
        }
        self.catalogue.is_evaluated(&self.state, id).then_some(id)
    }

    /// The argument at `node`, unevaluated, as need and name pass it.
    fn delay(&mut self, node: Id, scope: Scope<'s>) -> ValueId {
        match self.catalogue.forest.get(node) {
            Node::Var(x) => {
                let target = self.look_up(x, scope);
                self.owing(target, 1)
            }
            Node::Free(name) => self.state.add(Value::Atom(Atom::Free(name))),
            Node::Const(it @ (Constant::Int(_) | Constant::Float(_) | Constant::Bool(_))) => {
                self.state.add(Value::Literal(it))
            }
            _ => self.close(node, scope),
        }
    }

    fn owing(&mut self, target: ValueId, debt: u32) -> ValueId {
        if debt == 0 { target } else { self.state.add(Value::Alias(target, debt)) }
    }

    /// Goes into a closure that is known.
    fn open(&mut self, id: ValueId) -> Control<'s> {
        let (node, captured) = self.contents(id).expect("only what is known is opened");
        match self.catalogue.forest.get(node) {
            Node::Const(Constant::Constructor(..)) => Control::Return(id),
            _ => Control::Evaluate(node, self.scope_of(node, captured)),
        }
    }
}
