//! Writing down what a symbolic run leaves to run time.
//!
//! Only what the stack and the head can reach is built. The functions here recurse on symbolic
//! values, whose depth is bounded by the steps of one block and not by the term.

use crate::runtime::{Body, Cell, Entry, Machine, Make, Operand, Place, Push};
use gmachine_calculus::{Id, Node, Strategy};

use super::Compiler;
use super::state::{Frame, Role, State, Value, ValueId};
use super::symbolic::INLINING_STEPS;
use crate::atom::Atom;
use crate::compiler::layout::TopLevel;
use crate::compiler::versions::{Purpose, Shape};

/// The most frames that one block resumes. More would be saved again at each of its own calls.
const MOST_FRAMES: usize = 8;

/// A constant with more debt is passed in a field, or debts could pile up from block to block.
const MOST_KNOWN_DEBT: u32 = 4;

/// Frames of a value order that wait for a call to return, to be compiled when it first does.
pub(super) struct Suspension {
    pub frames: Vec<SuspendedFrame>,
    /// The number of references on the stack.
    pub saved: usize,
    pub steps: u32,
}

/// A closure of `node` that captures `parts`; with no node, the one part itself.
pub(super) struct SuspendedFrame {
    pub role: Role,
    pub node: Option<Id>,
    pub parts: Vec<Saved>,
}

#[derive(Clone, Copy)]
pub(super) enum Saved {
    Constant(Cell),
    Stacked(usize),
}

impl Suspension {
    pub fn bytes(&self) -> usize {
        let frames =
            self.frames.iter().map(|frame| size_of_val(frame) + size_of_val(&*frame.parts) + 16);
        size_of::<Self>() + frames.sum::<usize>()
    }
}

pub(super) fn write(compiler: &mut Compiler, state: &State, machine: &mut Machine) -> Body {
    let count = state.values.len();
    let mut writer = Writer {
        compiler,
        machine,
        state,
        uses: vec![Uses::None; count],
        operands: vec![None; count],
        makes: Vec::new(),
    };
    let head = state.head.expect("the symbolic run has ended");
    writer.count(head, Uses::Once);
    for &(_, value) in state.stack.iter().filter(|(role, _)| *role != Role::Update) {
        writer.count(value, Uses::Once);
    }

    let pushes = writer.pushes();
    let head = writer.operand(head);
    for &(x, value) in &state.globals {
        if let Some(Operand { place: Place::Constant(cell), debt: 0 }) = writer.operands[value.0] {
            writer.compiler.globals.insert(x, cell);
        }
    }
    let (beta, sigma) = (state.betas.len() as u32, state.sigma + head.debt);
    Body { beta, sigma, makes: writer.makes, pushes, head: head.place.into(), watched: None }
}

/// How often a value can be used at run time.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Uses {
    None,
    /// So it can keep a debt.
    Once,
    Many,
}

struct Writer<'w> {
    compiler: &'w mut Compiler,
    machine: &'w mut Machine,
    state: &'w State,
    uses: Vec<Uses>,
    operands: Vec<Option<Operand>>,
    makes: Vec<Make>,
}

impl Writer<'_> {
    fn count(&mut self, id: ValueId, uses: Uses) {
        if self.uses[id.0] != Uses::None {
            self.uses[id.0] = Uses::Many;
            return;
        }
        self.uses[id.0] = uses;
        // A thunk runs at most once, however many hold it.
        let uses = match self.state[id] {
            Value::Alias(..) => Uses::Once,
            Value::Closure(node, _) if self.compiler.is_thunk(node) => Uses::Once,
            _ => Uses::Many,
        };
        for &child in self.state[id].children() {
            self.count(child, uses);
        }
    }

    fn pushes(&mut self) -> Vec<Push> {
        let stack = &self.state.stack;
        let is_plain = |(role, _): &&Frame| matches!(role, Role::Argument | Role::Update);
        let (waiting, plain) =
            stack.split_at(stack.len() - stack.iter().rev().take_while(is_plain).count());
        let mut pushes: Vec<Push> = Vec::new();
        let groups = waiting.rchunks(MOST_FRAMES).enumerate().rev();
        for (depth, frames) in groups {
            // Continuations must run out of steps, or a recursion would be unrolled for ever. And
            // only one goes on with what a continuation has left, or code could grow exponentially.
            let steps = match (self.state.is_continuation, depth) {
                (false, _) => self.state.steps.min(INLINING_STEPS / 2),
                (true, 0) => self.state.steps,
                (true, _) => self.state.steps.max(INLINING_STEPS),
            };
            pushes.push(self.suspend(frames, steps));
        }
        for &(role, value) in plain {
            match role {
                Role::Update if self.uses[value.0] == Uses::None => {}
                Role::Update => match self.operand(value).place {
                    Place::Local(hole) => pushes.push(Push::Update(hole)),
                    place => unreachable!("a hole is made, and is not {place:?}"),
                },
                _ => pushes.push(Push::Argument(self.operand(value))),
            }
        }
        pushes
    }

    fn suspend(&mut self, frames: &[Frame], steps: u32) -> Push {
        let mut stacked: Vec<Operand> = Vec::new();
        let mut suspended: Vec<SuspendedFrame> = Vec::new();
        for (role, value) in frames {
            // A closure that is only going to be run need not be built.
            let (node, parts) = match &self.state[*value] {
                Value::Closure(node, captured) if *role != Role::Argument => {
                    (Some(*node), &captured[..])
                }
                _ => (None, std::slice::from_ref(value)),
            };
            let mut save = |&part: &ValueId| match self.operand(part) {
                Operand { place: Place::Constant(cell), .. } => Saved::Constant(cell),
                operand => Saved::Stacked(
                    stacked.iter().position(|&other| other == operand).unwrap_or_else(|| {
                        stacked.push(operand);
                        stacked.len() - 1
                    }),
                ),
            };
            suspended.push(SuspendedFrame {
                role: *role,
                node,
                parts: parts.iter().map(&mut save).collect(),
            });
        }
        let (saved, compiler) = (stacked.len(), &mut *self.compiler);
        let purpose = Purpose::Suspension(compiler.suspensions.len() as u32);
        let suspension = Suspension { frames: suspended, saved, steps };
        compiler.suspended_bytes += suspension.bytes();
        compiler.suspensions.push(suspension);
        Push::Resume(
            compiler.versions.declare(purpose, Entry::Resume { saved }, 0, self.machine),
            stacked,
        )
    }

    fn operand(&mut self, id: ValueId) -> Operand {
        if let Some(operand) = self.operands[id.0] {
            return operand;
        }
        // Under name, every use pays the debt again.
        let pays_once = self.compiler.strategy == Strategy::Need && self.uses[id.0] == Uses::Many;
        let operand = match self.state[id] {
            Value::Input { place, may_owe: true } if pays_once && self.state.head == Some(id) => {
                self.make(Make::Settled(place))
            }
            Value::Input { place, may_owe: true } if pays_once => {
                self.make(Make::Shared(place.into()))
            }
            Value::Input { place, .. } | Value::Seen(place, ..) => place.into(),
            Value::Alias(target, debt) => {
                let mut operand = self.operand(target);
                operand.debt += debt;
                if pays_once { self.make(Make::Shared(operand)) } else { operand }
            }
            Value::Updated(value) => self.operand(value),
            Value::Constant(cell) => Place::Constant(cell).into(),
            Value::Closure(node, ref captured) => self.closure(node, captured),
            Value::Link(fields) => {
                let fields = fields.iter().map(|&field| self.operand(field)).collect();
                self.make(Make::Closure(self.compiler.link, fields))
            }
            Value::Field(link, field) => {
                let link = self.operand(link).place;
                self.make(Make::Field(link, field))
            }
            Value::Atom(name) => self.make(Make::Atom(Atom::Free(name).number())),
            Value::Hole => self.make(Make::Hole),
        };
        self.operands[id.0] = Some(operand);
        operand
    }

    fn closure(&mut self, node: Id, captured: &[ValueId]) -> Operand {
        let mut fields: Vec<Operand> = captured.iter().map(|&value| self.operand(value)).collect();
        let shape = |operand: &Operand| match operand.place {
            Place::Constant(cell) if operand.debt <= MOST_KNOWN_DEBT => {
                Shape::Constant(cell, operand.debt)
            }
            _ => Shape::Field,
        };
        let mut shapes: Vec<Shape> = fields.iter().map(shape).collect();
        let compiler = &mut *self.compiler;
        let version = compiler.versions.select(&compiler.term, node, &mut shapes, self.machine);
        let mut shapes = shapes.into_iter();
        fields.retain(|_| shapes.next() == Some(Shape::Field));

        let may_be_constant = match compiler.term[node] {
            Node::Lam(..) => {
                !compiler.keeps_identity || compiler.layout.is_top_level(node, TopLevel::Value)
            }
            _ => !compiler.is_thunk(node),
        };
        if fields.is_empty() && may_be_constant {
            return Place::Constant(compiler.versions.constant(version, self.machine)).into();
        }
        let block = compiler.versions.get(version).block;
        self.make(Make::Closure(block, fields))
    }

    fn make(&mut self, make: Make) -> Operand {
        self.makes.push(make);
        Place::Local(self.makes.len() - 1).into()
    }
}
