//! The steps of a rewrite.
//!
//! A *handle* is a port whose partner is wanted: one of a head atom that goes, or one of a *stub*,
//! a node that holds the end of a link meanwhile. A partner is read only at the moment of use. So
//! the links come out right also where the head's free links are joined to each other.

use crate::compile::{Port, Slot};
use crate::functor::Functor;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bits {
    Literal(i64),
    Slot(Slot),
}

/// A context that is cut out of the graph, with a stub on each of its links.
#[derive(Debug)]
pub struct Opened {
    pub context: Slot,
    pub stubs: Vec<Slot>,
    /// The bundles for the inner and the outer ends of its other links, if it may have any.
    pub bundles: Option<(u32, u32)>,
    pub copies: usize,
}

/// `is_old` says that the cell may hold nodes that the rewrite does not touch.
#[derive(Clone, Copy, Debug)]
pub enum Action {
    /// Hands a port's link to a new stub.
    Hold {
        port: Port,
        stub: Slot,
    },
    /// Cuts the link that the search picked, and gives each part a stub.
    Split {
        pick: u32,
        inner: Slot,
        outer: Slot,
    },
    TakeRules {
        cell: Slot,
    },
    CopyRules {
        cell: Slot,
    },

    NewCell {
        to: Slot,
        functor: Functor,
        within: Slot,
    },
    MoveCell {
        cell: Slot,
        functor: Functor,
        within: Slot,
    },
    NewAtom {
        to: Slot,
        functor: Functor,
        within: Slot,
    },
    NewHolding {
        to: Slot,
        functor: Functor,
        value: Bits,
        within: Slot,
    },
    NewLike {
        to: Slot,
        like: Slot,
        within: Slot,
    },
    /// Gives a number a new value.
    Set {
        atom: Slot,
        value: Bits,
    },

    Open(u32),
    Copy {
        opened: u32,
        stubs: Slot,
        bundle: Option<u32>,
        within: Slot,
    },
    Drop(u32),
    MoveGround {
        context: Slot,
        within: Slot,
    },
    /// Makes an atom for each link of the bundle `like`. Its ports fill the bundles from `bundles` on.
    Aggregate {
        functor: Functor,
        like: u32,
        bundles: u32,
        within: Slot,
    },

    Join(Port, Port),
    /// Joins a port to a handle's partner. It `is_far` if the link now ends in another cell.
    Attach {
        port: Port,
        handle: Port,
        is_far: bool,
    },
    /// Joins the partners of two handles.
    Fuse(Port, Port),
    FuseBundles(u32, u32),
    /// The partner of this port has new data there, which a head may look at.
    Nudge(Port),

    Free(Slot),
    FreeCell(Slot),
    /// Dissolves a cell into another.
    Merge {
        cell: Slot,
        into: Slot,
    },

    PutRules {
        from: Slot,
        into: Slot,
        is_last: bool,
        is_old: bool,
    },
    AddRules {
        set: u32,
        into: Slot,
        is_old: bool,
    },
    Import {
        module: u32,
        into: Slot,
        is_old: bool,
    },
}
