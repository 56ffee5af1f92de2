//! The steps of a rewrite.
//!
//! To keep a free link of the head, an action needs the link's far end. It reaches that through a
//! *handle*, a port that has the link for now. A handle is a port of a head atom that will be freed, or
//! of a *stub*, a temporary node that only holds a link. The far end is read only when the action runs.
//! So the links come out right even if two free links of the head turn out to be one link.

use crate::compile::{Port, Slot};
use crate::functor::Functor;

/// Where the payload of an atom comes from: the program's text, or a slot of the match.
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
    /// If the context has a bundle, the two lists that get the inner and the outer ends of the bundle's
    /// links.
    pub bundles: Option<(u32, u32)>,
    pub copies: usize,
}

/// What an atom does in the very rewrite that makes it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effect {
    /// `A >< B`.
    Fusion,
    /// `'$callback'(gettime, T)`.
    Clock,
    /// The library's `'$set'(From, To, Graph)` joins each of those integers to a copy of the graph.
    Set,
    /// The library's `'$name'(Name)` gives that name to each atom of this placeholder functor in its
    /// cell.
    Name(Functor),
}

/// One step of a rewrite. `is_old` says that the cell may hold nodes that the rewrite does not touch,
/// so that new rules need seeds for them.
#[derive(Clone, Copy, Debug)]
pub enum Action {
    /// Makes one of the body's `fresh` hyperlinks.
    NewHyperlink(u32),
    /// Hands a port's link to a new stub.
    Hold { port: Port, stub: Slot },
    /// Cuts the link that the search picked, and gives each part a stub.
    Split { pick: u32, inner: Slot, outer: Slot },
    /// Takes a cell's rules away, for `PutRules`.
    TakeRules { cell: Slot },
    /// Copies a cell's rules, for `PutRules`.
    CopyRules { cell: Slot },

    /// Makes an empty cell.
    NewCell { to: Slot, functor: Functor, within: Slot },
    /// Moves a cell of the head with all that it holds, and names it anew.
    MoveCell { cell: Slot, functor: Functor, within: Slot },
    /// Makes an atom.
    NewAtom { to: Slot, functor: Functor, within: Slot },
    /// Makes an atom that holds a value.
    NewHolding { to: Slot, functor: Functor, value: Bits, within: Slot },
    /// Makes an atom with the name of another.
    NewLike { to: Slot, like: Slot, within: Slot },
    /// Gives a number a new value.
    Set { atom: Slot, value: Bits },

    /// Readies one of the body's `opened` contexts to be copied, dropped or taken apart.
    Open(u32),
    /// Copies an opened context into a cell.
    Copy { opened: u32, stubs: Slot, bundle: Option<u32>, within: Slot },
    /// Frees all that an opened context holds.
    Drop(u32),
    /// Moves a ground context into a cell.
    MoveGround { context: Slot, within: Slot },
    /// Makes an atom for each link of the bundle `like`. Its ports fill the bundles from `bundles` on.
    Aggregate { functor: Functor, like: u32, bundles: u32, within: Slot },

    /// Links two ports.
    Join(Port, Port),
    /// Joins a port to a handle's partner. `is_far` says that the partner may be in another cell.
    Attach { port: Port, handle: Port, is_far: bool },
    /// Joins the partners of two handles.
    Fuse(Port, Port),
    /// Fuses two bundles, link by link.
    FuseBundles(u32, u32),
    /// Tells the atom at the other end of this port that its data have changed.
    Nudge(Port),

    /// Frees an atom.
    Free(Slot),
    /// Frees a cell.
    FreeCell(Slot),
    /// Dissolves a cell into another.
    Merge { cell: Slot, into: Slot },

    /// Gives a cell the rules that were taken or copied.
    PutRules { from: Slot, into: Slot, is_last: bool, is_old: bool },
    /// Gives a cell rules that are written in the body.
    AddRules { set: u32, into: Slot, is_old: bool },
    /// Gives a cell a module's rules.
    Import { module: u32, into: Slot, is_old: bool },

    /// Lets an atom of the body act.
    Effect { effect: Effect, atom: Slot },
}
