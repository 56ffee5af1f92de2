//! Writing down what a symbolic run leaves to run time.
//!
//! Only what the stack and the head can reach is built. The functions here recurse on symbolic
//! values, whose depth is bounded by the steps of one block and not by the term.

mod frames;

use gmachine_calculus::{Constant, Id, Node, Primitive};

use super::catalogue::Catalogue;
use super::layout::TopLevel;
use super::state::{Known, Role, State, Value, ValueId};
use super::steps::total;
use super::versions::Shape;
use crate::runtime::{Body, Discipline, Entry, Make, Operand, Place, Runtime};

/// A static with more debt than this is passed in a field. Otherwise its debt could grow from block
/// to block, and each new debt would need a new version.
const MOST_KNOWN_DEBT: u32 = 4;

/// Writes the body for a finished symbolic run. The results of its operators are numbered from
/// `first_result` on.
pub(super) fn write(
    catalogue: &mut Catalogue,
    state: &State<'_>,
    first_result: u32,
    runtime: &mut Runtime,
) -> Body {
    let count = state.values.len();
    let (holders, operands, makes) = (vec![Holders::None; count], vec![None; count], Vec::new());
    let mut residue = Residue { catalogue, runtime, state, holders, operands, makes };
    let head = state.head.expect("the symbolic run has ended");
    let saved = state.stack.iter().filter(|(role, _)| *role != Role::Update);
    for &value in saved.flat_map(|frame| frames::parts(state, frame).1).chain([&head]) {
        residue.hold(value, Holders::One);
    }

    // An operator is carried out even if its result is unused, because it may fault.
    for (&(id, _), number) in state.results.iter().zip(first_result..) {
        if let Value::Result(node, operands) = state[id]
            && let Node::Prim(Primitive::Operator(operator, _), ..) =
                residue.catalogue.forest.get(node)
        {
            let places = operands.map(|operand| residue.operand(operand).place);
            residue.operands[id.0] = Some(residue.make(Make::Result(operator, places, number)));
        }
    }
    let (pushes, head) = (residue.pushes(head), residue.operand(head));
    let Residue { catalogue, operands, makes, .. } = residue;
    for &(x, value) in &state.globals {
        if let Some(Operand { place: Place::Static(closure), debt: 0 }) = operands[value.0] {
            catalogue.globals.insert(x, closure);
        }
    }
    Body { counts: total(&state.taken, catalogue.strategy), makes, pushes, head, watched: None }
}

/// How many uses a value can have at run time.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Holders {
    None,
    /// With a single use, the reference can keep its debt and needs no alias.
    One,
    Many,
}

struct Residue<'r> {
    catalogue: &'r mut Catalogue,
    runtime: &'r mut Runtime,
    state: &'r State<'r>,
    holders: Vec<Holders>,
    operands: Vec<Option<Operand>>,
    makes: Vec<Make>,
}

impl Residue<'_> {
    fn hold(&mut self, id: ValueId, holders: Holders) {
        if self.holders[id.0] != Holders::None {
            self.holders[id.0] = Holders::Many;
            return;
        }
        self.holders[id.0] = holders;
        // A thunk runs at most once, however many hold it. So each of its fields has one use.
        let holders = match self.state[id] {
            Value::Alias(..) => Holders::One,
            Value::Closure(node, _) if self.catalogue.is_thunk(node) => Holders::One,
            _ => Holders::Many,
        };
        for &child in self.state[id].children() {
            self.hold(child, holders);
        }
    }

    /// Whether several uses must share one payment of a debt. Under name, every use pays again.
    fn is_shared(&self, id: ValueId) -> bool {
        self.catalogue.discipline == Discipline::Need && self.holders[id.0] == Holders::Many
    }

    fn operand(&mut self, id: ValueId) -> Operand {
        if let Some(operand) = self.operands[id.0] {
            return operand;
        }
        let operand = match self.state[id] {
            Value::Input(place, Known::Nothing) if self.is_shared(id) => {
                let pays_now = self.state.head == Some(id) && !self.state.may_fault;
                self.make(if pays_now { Make::Settled(place) } else { Make::Shared(place.into()) })
            }
            Value::Input(place, _) | Value::Seen(place, ..) => place.into(),
            Value::Alias(target, debt) => {
                let mut operand = self.operand(target);
                operand.debt += debt;
                if self.is_shared(id) { self.make(Make::Shared(operand)) } else { operand }
            }
            Value::Updated(value) => self.operand(value),
            Value::Static(closure) => Place::Static(closure).into(),
            Value::Literal(constant) => {
                Place::Static(self.catalogue.versions.literal(constant, self.runtime)).into()
            }
            Value::Closure(node, captured) => self.closure(node, captured),
            Value::Link(fields) => {
                let fields = fields.iter().map(|&field| self.operand(field)).collect();
                self.make(Make::Closure(self.catalogue.link, fields))
            }
            Value::Field(record, field, _) => {
                let record = self.operand(record).place;
                self.make(Make::Field(record, field))
            }
            Value::Atom(atom) => self.make(Make::Atom(atom.number())),
            Value::Tagged(parts) => {
                let places = parts.map(|part| self.operand(part).place);
                self.make(Make::Tagged(places))
            }
            Value::Hole => self.make(Make::Hole),
            Value::Result(..) => unreachable!("results are made first, in their order"),
        };
        self.operands[id.0] = Some(operand);
        operand
    }

    fn closure(&mut self, node: Id, captured: &[ValueId]) -> Operand {
        let mut fields: Vec<Operand> = captured.iter().map(|&value| self.operand(value)).collect();
        let maker = node.index() as u32;
        let (node, is_data) = match self.catalogue.forest.get(node) {
            Node::Const(Constant::Constructor(name, arity)) if arity as usize == fields.len() => {
                (self.catalogue.constructors[&name], true)
            }
            _ => (node, false),
        };
        let shape = |operand: &Operand| match operand.place {
            // Data keep their statics in fields. Each constructor then has just one block, by which
            // a `case` can recognise it.
            Place::Static(closure) if operand.debt <= MOST_KNOWN_DEBT && !is_data => {
                Shape::Static(closure, operand.debt)
            }
            _ => Shape::Field,
        };
        let mut shapes: Vec<Shape> = fields.iter().map(shape).collect();
        let catalogue = &mut *self.catalogue;
        let version = catalogue.versions.select(&catalogue.forest, node, &mut shapes, self.runtime);
        let mut shapes = shapes.into_iter();
        fields.retain(|_| shapes.next() == Some(Shape::Field));

        let may_be_static = match catalogue.forest.get(node) {
            Node::Lam(..) => {
                !catalogue.keeps_identity || catalogue.layout.is_top_level(node, TopLevel::Value)
            }
            _ => !catalogue.is_thunk(node),
        };
        if fields.is_empty() && may_be_static {
            return Place::Static(catalogue.versions.closure(version, self.runtime)).into();
        }
        let block = catalogue.versions.get(version).block;
        let is_signed = is_data && catalogue.versions.data == Entry::SignedData;
        self.make(if is_signed {
            Make::Signed(block, fields, maker)
        } else {
            Make::Closure(block, fields)
        })
    }

    fn make(&mut self, make: Make) -> Operand {
        self.makes.push(make);
        Place::Local(self.makes.len() - 1).into()
    }
}
