//! The steps of a search.

use super::{Port, Slot};
use crate::arithmetic::{Operation, Relation};
use crate::functor::Functor;

/// An operand of a test in a guard.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Quantity {
    /// A typed context of the head.
    Matched(Slot),
    /// A number that is written or computed, or a hyperlink that is made.
    Number(Functor, Slot),
    /// Any other atom with one link.
    Constant(Functor),
}

/// What a node must be to fill a slot.
#[derive(Clone, Copy, Debug)]
pub enum Wanted {
    Atom(Functor),
    Number(Functor),
    Literal(Functor, i64),
    String,
    Unary,
    Cell(Functor),
}

/// A value to look up.
#[derive(Clone, Copy, Debug)]
pub enum Key {
    /// A number, or any other functor and its port.
    Literal(Functor, i64),
    Number(Functor, Slot),
    /// Whatever hangs on this port.
    Neighbour(Port),
    /// The ground graph that hangs on this port.
    Graph(Port),
}

/// What an index is keyed on: the atoms of one functor, by what some of their ports are linked to.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Column {
    pub functor: Functor,
    /// The ports in the key. Each has a flag that says whether the key is the whole ground graph there,
    /// or only its first atom.
    pub ports: Box<[(u32, bool)]>,
    /// Whether the atoms of all cells are together, so that a cell can be found by an atom in it.
    pub is_global: bool,
}

/// A value for each port of a column.
#[derive(Clone, Debug)]
pub struct Lookup {
    pub column: Column,
    pub keys: Box<[Key]>,
}

#[derive(Clone, Debug)]
pub enum Op {
    /// Fills a slot with the node that the search starts from.
    Seed { to: Slot, wanted: Wanted },
    /// Fills a slot with the atom at the other end of a link.
    Follow { from: Port, to: Port, wanted: Wanted },
    /// Like `Follow`, for a typed number in a cell that is known. Most links lead to one, so it has a
    /// step of its own.
    Number { from: Port, to: Slot, kind: Functor, cell: Slot },
    /// Fills a slot with the cell that a node is in.
    Enclose { inner: Slot, to: Slot, functor: Functor },
    /// Fills a slot with the member of `cell` that a link leads into.
    Reach { from: Port, cell: Slot, to: Slot, functor: Functor },
    /// Tries each member of `cell` that has the functor.
    Scan { cell: Slot, to: Slot, wanted: Wanted },
    /// Like `Scan`, but if there are more than `few` candidates, it uses an index. It then tries only
    /// the atoms with these values, or the cells that hold such an atom.
    Lookup { cell: Slot, to: Slot, wanted: Wanted, few: u32, by: Box<Lookup> },
    /// Drops the other candidates of the last choice, since none could do better than this one.
    Commit,
    /// Tries each link that leaves a context, for the port with this number in `Head::picks`.
    Pick(u32),
    /// A node is a member of this cell.
    Within { inner: Slot, cell: Slot },
    /// The two ports are the ends of one link.
    Linked(Port, Port),
    /// The two slots hold different nodes.
    Distinct(Slot, Slot),
    /// A slot's node is in none of those that were filled before it.
    Fresh(Slot),
    /// Marks the nodes of all slots, so that a walk can tell them from the rest.
    Claim,
    /// The cell has enough such atoms for the search to be worth it.
    Count { cell: Slot, functor: Functor, least: u32 },
    /// No rule can fire inside the cell.
    Stable(Slot),
    /// The cell has no rules.
    NoRules(Slot),
    /// The cell holds exactly this many nodes, besides the atoms of its ground contexts.
    Size { cell: Slot, nodes: u32, has_ground: bool },
    /// A link that is free in the head leaves this outermost cell.
    Leaves { port: Port, cell: Slot },
    /// A link from an atom leads into the untyped context that has this port.
    Enters(Port),
    /// Finds the links that leave an untyped context, and counts them if it has no bundle.
    Boundary(Slot),
    /// Takes the ground graph that a context's first link leads to.
    Ground(Slot),
    /// Fills a slot with a number that the guard writes.
    Load { to: Slot, value: i64 },
    /// Fills a slot with the result of arithmetic.
    Compute { operation: Operation, to: Slot, a: Slot, b: Slot },
    /// Two numbers are in this relation.
    Compare { relation: Relation, kind: Functor, a: Slot, b: Slot },
    /// Two quantities are equal, or else differ, as `wanted` says.
    Equal { a: Quantity, b: Quantity, wanted: bool },
    /// Fills a slot with the number of ends of the hyperlink that an end belongs to.
    Ends { of: Slot, to: Slot },
    /// An end's hyperlink has this attribute.
    Attribute { of: Slot, is: Quantity },
    /// The negative guard with this number holds.
    Absent(u32),
    /// Within a negation: a slot's node is not one of the rule's head.
    Unbarred(Slot),
    /// Within a negation: the rule's head and the pattern are all that the cell holds.
    Whole,
    /// The rule has not yet fired on what its `uniq` names.
    Uniq,
    /// The guard can never hold, as with two types that exclude each other.
    Fail,
}

impl Op {
    /// The slot that it puts a node in.
    pub fn fills(&self) -> Option<Slot> {
        match *self {
            Op::Seed { to, .. }
            | Op::Number { to, .. }
            | Op::Enclose { to, .. }
            | Op::Reach { to, .. }
            | Op::Scan { to, .. }
            | Op::Lookup { to, .. } => Some(to),
            Op::Follow { to, .. } => Some(to.slot),
            _ => None,
        }
    }
}

impl Wanted {
    /// The functor under which a cell lists such a node. Only written atoms and cells are scanned for,
    /// so the other cases do not matter.
    #[inline]
    pub fn functor(self) -> Functor {
        match self {
            Wanted::Atom(functor)
            | Wanted::Number(functor)
            | Wanted::Literal(functor, _)
            | Wanted::Cell(functor) => functor,
            Wanted::String | Wanted::Unary => Functor::STUB,
        }
    }
}
