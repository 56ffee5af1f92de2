//! Running a block at compile time, as far as its unknown arguments and fields allow.

use crate::runtime::{Block, Cell, Place};
use gmachine_calculus::{Binder, Id, Node, Strategy};

use super::Compiler;
use super::residual::{Saved, Suspension};
use super::state::{Role, State, Value, ValueId};
use crate::compiler::layout::{Captures, JUMP, TopLevel};
use crate::compiler::versions::{Purpose, Shape, VersionId};

/// After this many steps, a block calls known functions and no longer inlines them.
pub(super) const INLINING_STEPS: u32 = 300;

/// After this many, a block ends at the next application. So every block is small, whatever the term.
const MOST_STEPS: u32 = 2 * INLINING_STEPS;

/// After this many, a block ends before the next top-level definition. So each has enough steps of
/// its own to be found a constant.
const TOP_LEVEL_STEPS: u32 = INLINING_STEPS / 2;

/// Runs a block. The first unknown heads that it meets are taken to be closures of `seen`.
pub(super) fn run(compiler: &Compiler, block: Block, seen: &[VersionId]) -> State {
    let state =
        State { charged: compiler.charges.as_ref().map(|_| Vec::new()), ..State::default() };
    let mut machine = Symbolic { compiler, state, scopes: Vec::new() };
    let mut control = match compiler.versions.purpose(block) {
        Purpose::Version(version, arity) => machine.start(version, arity.into()),
        Purpose::Suspension(index) => machine.resume(&compiler.suspensions[index as usize]),
        Purpose::Link => unreachable!("a link is never entered"),
    };
    for (depth, &version) in seen.iter().enumerate() {
        let head = machine.run(control);
        control = machine.see(head, version, depth);
    }
    machine.state.head = Some(machine.run(control));
    machine.gather_arguments();
    if !seen.is_empty() {
        // What holds for one head does not hold for the program.
        machine.state.globals.clear();
    }
    machine.state
}

#[derive(Clone, Copy)]
enum Control {
    Evaluate(Id, Scope),
    /// Under need and name: evaluate what a variable is bound to.
    Force(ValueId),
    /// Give a value to the top frame.
    Return(ValueId),
    /// Leave the rest to run time, which enters this.
    Leave(ValueId),
}

/// A list in `Symbolic::scopes`.
type Scope = Option<usize>;

#[derive(Clone, Copy)]
enum Binding {
    Variable(Binder, ValueId),
    /// The chain's last link, and its length.
    Chain(ValueId, u32),
}

struct Symbolic<'c> {
    compiler: &'c Compiler,
    state: State,
    scopes: Vec<(Binding, Scope)>,
}

impl Symbolic<'_> {
    /// A version's subterm, on `arity` unknown arguments.
    fn start(&mut self, version: VersionId, arity: usize) -> Control {
        let may_owe = self.compiler.strategy == Strategy::Need;
        for index in (0..arity).rev() {
            let argument = self.state.add(Value::Input { place: Place::Argument(index), may_owe });
            self.state.stack.push((Role::Argument, argument));
        }
        let (node, captured) =
            (self.compiler.versions.get(version).node, self.unpack(version, Place::Field));
        Control::Evaluate(node, self.scope_of(node, &captured))
    }

    /// Suspended frames, on the unknown value that is returned to them.
    fn resume(&mut self, suspension: &Suspension) -> Control {
        let state = &mut self.state;
        (state.steps, state.is_continuation) = (suspension.steps, true);
        let input = |index: usize| {
            state.add(Value::Input { place: Place::Argument(index), may_owe: false })
        };
        let inputs: Vec<ValueId> = (0..=suspension.saved).map(input).collect();
        for frame in &suspension.frames {
            let restore = |&saved: &Saved| match saved {
                Saved::Constant(cell) => state.add(Value::Constant(cell)),
                Saved::Stacked(index) => inputs[1 + index],
            };
            let parts: Vec<ValueId> = frame.parts.iter().map(restore).collect();
            let value = match frame.node {
                Some(node) => state.add(Value::Closure(node, parts)),
                None => parts[0],
            };
            state.stack.push((frame.role, value));
        }
        Control::Return(inputs[0])
    }

    /// Goes on into an unknown head, which site number `depth` has seen to be a closure of `version`.
    fn see(&mut self, head: ValueId, version: VersionId, depth: usize) -> Control {
        let Value::Input { place, .. } = self.state[head] else {
            unreachable!("a site watches an input")
        };
        let captured = self.unpack(version, |field| Place::Seen(depth, field));
        self.state[head] = Value::Seen(place, self.compiler.versions.get(version).node, captured);
        Control::Return(head)
    }

    /// Gives the head at which it can go no further.
    fn run(&mut self, mut control: Control) -> ValueId {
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

    fn evaluate(&mut self, node: Id, scope: Scope) -> Control {
        let Compiler { term, strategy, layout, .. } = self.compiler;
        match term[node] {
            Node::App(t, u) => {
                let is_definition =
                    self.state.stack.is_empty() && layout.is_top_level(node, TopLevel::Redex);
                if self.state.steps > if is_definition { TOP_LEVEL_STEPS } else { MOST_STEPS } {
                    return Control::Leave(self.close(node, scope));
                }
                let (frame, next) = match strategy {
                    Strategy::ValueLr => ((Role::ThenArgument, self.close(u, scope)), t),
                    Strategy::ValueRl => ((Role::ThenFunction, self.close(t, scope)), u),
                    _ => ((Role::Argument, self.delay(u, scope)), t),
                };
                self.state.stack.push(frame);
                Control::Evaluate(next, scope)
            }
            Node::Lam(x, body) => {
                let Some((_, argument)) =
                    self.state.stack.pop_if(|frame| frame.0 == Role::Argument)
                else {
                    return Control::Return(self.close(node, scope));
                };
                self.state.count_beta(node, term.name_of(x));
                Control::Evaluate(body, self.bind(node, x, argument, scope))
            }
            Node::Var(x) => {
                self.state.count_use(node);
                let value = self.look_up(x, scope);
                if strategy.is_by_value() { Control::Return(value) } else { Control::Force(value) }
            }
            _ => Control::Return(self.delay(node, scope)),
        }
    }

    fn force(&mut self, id: ValueId) -> Control {
        let is_shared = self.compiler.strategy == Strategy::Need;
        match self.state[id] {
            Value::Updated(value) => Control::Force(value),
            Value::Alias(target, debt) => {
                self.state.count_debt(debt);
                if is_shared {
                    self.state[id] = Value::Updated(target);
                }
                Control::Force(target)
            }
            _ => match self.node_of(id) {
                Some(node) if self.compiler.is_lambda(node) => Control::Return(id),
                Some(_) if self.state.steps <= INLINING_STEPS => {
                    let body = self.open(id);
                    if is_shared {
                        self.state[id] = Value::Hole;
                        self.state.stack.push((Role::Update, id));
                    }
                    body
                }
                _ => Control::Leave(id),
            },
        }
    }

    fn give(&mut self, value: ValueId) -> Control {
        let Some(top) = self.state.stack.last_mut() else { return Control::Leave(value) };
        let (role, other) = *top;
        match role {
            Role::Argument => {
                // A top-level definition is no call, and its value should stay known.
                let is_definition = |node: Id| {
                    self.compiler.layout.is_top_level(node, TopLevel::Scope)
                        && self.state.steps <= MOST_STEPS
                };
                match self.node_of(value) {
                    Some(node) if self.state.steps <= INLINING_STEPS || is_definition(node) => {
                        self.open(value)
                    }
                    _ => Control::Leave(value),
                }
            }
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
            Role::ThenFunction => {
                *top = (Role::Argument, value);
                self.open(other)
            }
        }
    }

    /// Under `@→`, an argument that takes no β may as well be evaluated before the call, so that
    /// the function gets all such arguments at once.
    fn gather_arguments(&mut self) {
        for index in (0..self.state.stack.len()).rev() {
            let (role, id) = self.state.stack[index];
            let value = match (role, &self.state[id]) {
                (Role::Argument, _) => id,
                (Role::ThenArgument, Value::Closure(node, captured)) => {
                    match self.compiler.term[*node] {
                        Node::Lam(..) => id,
                        Node::Free(name) => self.state.add(Value::Atom(name)),
                        Node::Var(_) => {
                            let (variable, value) = (*node, captured[0]);
                            self.state.count_use(variable);
                            value
                        }
                        _ => return,
                    }
                }
                _ => return,
            };
            self.state.stack[index] = (Role::Argument, value);
        }
    }

    /// An argument under need and name.
    fn delay(&mut self, node: Id, scope: Scope) -> ValueId {
        match self.compiler.term[node] {
            Node::Var(x) => {
                let target = self.look_up(x, scope);
                self.state.add(Value::Alias(target, 1))
            }
            Node::Free(name) => self.state.add(Value::Atom(name)),
            _ => self.close(node, scope),
        }
    }

    fn close(&mut self, node: Id, scope: Scope) -> ValueId {
        let captured = match self.compiler.layout.captures(node) {
            Captures::Flat(free) => free.iter().map(|&x| self.look_up(x, scope)).collect(),
            Captures::Chain(0) => Vec::new(),
            Captures::Chain(_) => self.chain(scope).map(|(link, _)| link).into_iter().collect(),
        };
        self.state.add(Value::Closure(node, captured))
    }

    /// The subterm of a closure or a constant.
    fn node_of(&self, id: ValueId) -> Option<Id> {
        let versions = &self.compiler.versions;
        match self.state[id] {
            Value::Closure(node, _) | Value::Seen(_, node, _) => Some(node),
            Value::Constant(cell) => Some(versions.get(versions.of_constant(cell)).node),
            _ => None,
        }
    }

    /// Goes into a closure or a constant.
    fn open(&mut self, id: ValueId) -> Control {
        let node = self.node_of(id).expect("only what is known is opened");
        let captured = match self.state[id] {
            Value::Constant(cell) => {
                self.unpack(self.compiler.versions.of_constant(cell), Place::Field)
            }
            Value::Seen(_, _, ref captured) => captured.clone(),
            ref closure => closure.children().to_vec(),
        };
        Control::Evaluate(node, self.scope_of(node, &captured))
    }

    /// What a version captures: its constants, and its unknown fields.
    fn unpack(&mut self, version: VersionId, place: impl Fn(usize) -> Place) -> Vec<ValueId> {
        let versions = &self.compiler.versions;
        // A λ may run again, so its fields were made fit for several uses when it was built.
        let may_owe = self.compiler.is_thunk(versions.get(version).node);
        let mut fields = 0;
        let mut value = |&shape: &Shape| match shape {
            Shape::Field => {
                fields += 1;
                self.state.add(Value::Input { place: place(fields - 1), may_owe })
            }
            Shape::Constant(cell, debt) => self.constant(cell, debt),
        };
        versions.shapes(version).iter().map(&mut value).collect()
    }

    fn constant(&mut self, cell: Cell, debt: u32) -> ValueId {
        let constant = self.state.add(Value::Constant(cell));
        if debt == 0 { constant } else { self.state.add(Value::Alias(constant, debt)) }
    }

    fn scope_of(&mut self, node: Id, captured: &[ValueId]) -> Scope {
        match self.compiler.layout.captures(node) {
            Captures::Flat(free) => {
                let bindings =
                    free.iter().zip(captured).map(|(&x, &value)| Binding::Variable(x, value));
                bindings.fold(None, |scope, binding| self.extend(scope, binding))
            }
            Captures::Chain(0) => None,
            Captures::Chain(length) => self.extend(None, Binding::Chain(captured[0], length)),
        }
    }

    fn bind(&mut self, lambda: Id, x: Binder, value: ValueId, mut scope: Scope) -> Scope {
        let layout = &self.compiler.layout;
        if let Some(length) = layout.position(x) {
            // No walk goes past the first link, so where it would lead there, any value will do.
            let parent = self.chain(scope).map_or(value, |(link, _)| link);
            let jump = match layout.jump(length) {
                jump if jump == 0 || jump == length - 1 => parent,
                _ => [JUMP, JUMP].into_iter().fold(parent, |link, field| self.field(link, field)),
            };
            let link = self.state.add(Value::Link([value, parent, jump]));
            scope = self.extend(scope, Binding::Chain(link, length));
            if layout.is_top_level(lambda, TopLevel::Scope) {
                self.state.globals.push((x, value));
            }
        }
        self.extend(scope, Binding::Variable(x, value))
    }

    fn extend(&mut self, scope: Scope, binding: Binding) -> Scope {
        self.scopes.push((binding, scope));
        Some(self.scopes.len() - 1)
    }

    fn bindings(&self, scope: Scope) -> impl Iterator<Item = Binding> {
        std::iter::successors(scope, |&index| self.scopes[index].1)
            .map(|index| self.scopes[index].0)
    }

    fn chain(&self, scope: Scope) -> Option<(ValueId, u32)> {
        self.bindings(scope).find_map(|binding| match binding {
            Binding::Chain(link, length) => Some((link, length)),
            Binding::Variable(..) => None,
        })
    }

    fn look_up(&mut self, x: Binder, scope: Scope) -> ValueId {
        let bound = self.bindings(scope).find_map(|binding| match binding {
            Binding::Variable(y, value) if x == y => Some(value),
            _ => None,
        });
        if let Some(value) = bound {
            return value;
        }
        if let Some(&cell) = self.compiler.globals.get(&x) {
            return self.constant(cell, 0);
        }
        let (last, length) =
            self.chain(scope).expect("a variable that is not captured is in the chain");
        self.compiler.layout.path(length, x).fold(last, |link, field| self.field(link, field))
    }

    fn field(&mut self, link: ValueId, field: usize) -> ValueId {
        match self.state[link] {
            Value::Link(fields) => fields[field],
            _ => self.state.add(Value::Field(link, field)),
        }
    }
}
