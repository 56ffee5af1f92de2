//! The process as a hierarchical graph. Its *nodes* are atoms and membranes, stored in one vector of
//! words.
//!
//! A node has a short header, the other end of each of its links, and perhaps a payload such as a
//! number. A membrane's payload names the `cell` that lists its members. Freed nodes are reused, so
//! there is no collector. The ends of a `hyperlink` are atoms too.
//!
//! A link joins two ports directly, whatever membranes lie between. So a membrane is made, moved or
//! dissolved without a look at the links that cross it. The price is that a head which asks for those
//! links has to find them, which `boundary` does.
//!
//! The graph knows no rules. It only keeps two header words for the runtime: a stamp that shows whether
//! a node has changed, and a mark for the match in progress.

mod boundary;
mod cell;
mod check;
mod hyperlink;

use crate::functor::{Datum, Functor, Functors, Payload};
use crate::syntax::Name;
use cell::Contents;
pub use cell::{CellId, Members};
use hyperlink::Hyperlinks;
pub use hyperlink::Identity;

/// The index of a node's first word.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Node(u32);

impl Node {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// One end of a link.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct End {
    pub node: Node,
    pub port: u32,
}

// The words of a node. Two for each port follow, then any payload.
const FUNCTOR: usize = 0;
const CELL: usize = 1;
const PREVIOUS: usize = 2;
const NEXT: usize = 3;
/// The node's *stamp*, which goes up by two at each change. A seed or an index entry with an older
/// stamp is stale. The lowest bit says that the node is *watched*: a failed test of a ground graph, or
/// an index, looked at it.
const STAMP: usize = 4;
/// The node's position among those that the present match has taken. It means nothing if the node is
/// not one of them.
const CLAIM: usize = 5;
const PORTS: usize = 6;

/// Ends a list of free nodes.
const NO_NODE: u32 = u32::MAX;

#[derive(Default)]
pub struct Graph {
    pub functors: Functors,
    pub hyperlinks: Hyperlinks,
    words: Vec<u32>,
    /// The first free node of each width. A freed node is reused only for one of the same width.
    free: Vec<u32>,
    cells: Vec<Contents>,
    free_cells: Vec<CellId>,
    known_exits: usize,
    /// The bytes of the rings that `cell::BYTES` does not already count.
    ring_bytes: usize,
    /// By functor, where the root's ring for it is likely to be.
    ring_hints: Vec<u8>,
}

impl Graph {
    /// The most bytes that nodes may take. It leaves their indices room in 32 bits.
    pub const CAPACITY: usize = (u32::MAX as usize).saturating_mul(2);

    /// The membrane around everything.
    pub const ROOT: Node = Node(0);

    pub fn new(mut functors: Functors) -> Graph {
        let root = functors.membrane(&Name::Symbol("".into()));
        let mut graph = Graph { functors, ..Graph::default() };
        graph.new_membrane(root);
        graph
    }

    /// Leaves only the root. What was allocated is kept for the next process.
    pub fn clear(&mut self) {
        let root = self.functor(Graph::ROOT);
        self.words.clear();
        self.free.fill(NO_NODE);
        self.hyperlinks.clear();
        self.clear_cells();
        self.new_membrane(root);
    }

    /// Becomes a copy of `other`. The functors are not copied, so this graph must have them all
    /// already.
    pub fn copy_from(&mut self, other: &Graph) {
        self.words.clone_from(&other.words);
        self.free.clone_from(&other.free);
        self.hyperlinks.copy_from(&other.hyperlinks);
        self.copy_cells(other);
    }

    /// More than the index of any node.
    pub fn extent(&self) -> usize {
        self.words.len()
    }

    #[inline]
    fn word(&self, node: Node, field: usize) -> u32 {
        self.words[node.0 as usize + field]
    }

    #[inline]
    fn set_word(&mut self, node: Node, field: usize, value: u32) {
        self.words[node.0 as usize + field] = value;
    }

    #[inline]
    pub fn functor(&self, node: Node) -> Functor {
        Functor(self.word(node, FUNCTOR))
    }

    #[inline]
    pub fn arity(&self, node: Node) -> u32 {
        self.functors[self.functor(node)].arity
    }

    #[inline]
    pub fn is_membrane(&self, node: Node) -> bool {
        self.functors[self.functor(node)].payload == Payload::Cell
    }

    pub fn name(&self, node: Node) -> Name {
        let functor = self.functor(node);
        self.functors.name((functor, if functor.is_number() { self.number(node) } else { 0 }))
    }

    /// The pairs of words after a node's header.
    #[inline]
    fn width(&self, functor: Functor) -> usize {
        self.functors[functor].width as usize
    }

    /// A node in no cell, with its links still to be made.
    #[inline]
    pub fn allocate(&mut self, functor: Functor) -> Node {
        let width = self.width(functor);
        let node = match self.free.get(width) {
            Some(&first) if first != NO_NODE => {
                self.free[width] = self.word(Node(first), NEXT);
                Node(first)
            }
            _ => self.grow(width),
        };
        self.set_word(node, FUNCTOR, functor.0);
        node
    }

    /// Like `allocate`, for an atom with a payload.
    #[inline]
    pub fn allocate_holding(&mut self, functor: Functor, value: i64) -> Node {
        let node = self.allocate(functor);
        self.set_payload(node, self.functors[functor].arity, value);
        if functor == Functor::END {
            self.enlist(node);
        }
        node
    }

    /// Like `allocate`, for any atom. The value is ignored if the functor has no payload.
    pub fn allocate_like(&mut self, (functor, value): Datum) -> Node {
        match self.functors[functor].payload {
            Payload::None => self.allocate(functor),
            _ => self.allocate_holding(functor, value),
        }
    }

    fn grow(&mut self, width: usize) -> Node {
        self.free.resize(self.free.len().max(width + 1), NO_NODE);
        let node = Node(self.words.len() as u32);
        self.words.resize(self.words.len() + PORTS + 2 * width, 0);
        node
    }

    /// Frees a node that is in no cell.
    #[inline]
    pub fn free(&mut self, node: Node) {
        if self.functor(node) == Functor::END {
            self.delist(node);
        }
        let width = self.width(self.functor(node));
        let stamp = self.word(node, STAMP);
        self.set_word(node, STAMP, (stamp & !1).wrapping_add(2));
        self.set_word(node, FUNCTOR, Functor::FREE.0);
        self.set_word(node, NEXT, self.free[width]);
        self.free[width] = node.0;
    }

    #[inline]
    fn pair(&self, node: Node, index: u32) -> [u32; 2] {
        let at = node.0 as usize + PORTS + 2 * index as usize;
        self.words[at..at + 2].try_into().expect("there are two")
    }

    #[inline]
    fn set_pair(&mut self, node: Node, index: u32, pair: [u32; 2]) {
        let at = node.0 as usize + PORTS + 2 * index as usize;
        self.words[at..at + 2].copy_from_slice(&pair);
    }

    #[inline]
    pub fn partner(&self, end: End) -> End {
        let [node, port] = self.pair(end.node, end.port);
        End { node: Node(node), port }
    }

    #[inline]
    pub fn join(&mut self, a: End, b: End) {
        self.set_pair(a.node, a.port, [b.node.0, b.port]);
        self.set_pair(b.node, b.port, [a.node.0, a.port]);
    }

    pub fn ends(&self, node: Node) -> impl Iterator<Item = End> + use<> {
        (0..self.arity(node)).map(move |port| End { node, port })
    }

    /// The payload of a node with `arity` links.
    #[inline]
    pub fn payload(&self, node: Node, arity: u32) -> i64 {
        let [low, high] = self.pair(node, arity);
        i64::from(high) << 32 | i64::from(low)
    }

    #[inline]
    fn set_payload(&mut self, node: Node, arity: u32, value: i64) {
        self.set_pair(node, arity, [value as u32, (value >> 32) as u32]);
    }

    #[inline]
    pub fn number(&self, node: Node) -> i64 {
        self.payload(node, 1)
    }

    #[inline(always)]
    pub fn set_number(&mut self, node: Node, value: i64) {
        match self.functor(node) {
            Functor::END => self.move_end(node, value),
            _ => self.set_payload(node, 1, value),
        }
    }

    #[inline(never)]
    fn move_end(&mut self, end: Node, hyperlink: i64) {
        if self.number(end) != hyperlink {
            self.delist(end);
            self.set_payload(end, 1, hyperlink);
            self.enlist(end);
        }
    }

    /// A copy of an atom, in no cell and with its links still to be made.
    pub fn duplicate(&mut self, atom: Node) -> Node {
        let functor = self.functor(atom);
        match self.functors[functor].payload {
            Payload::None => self.allocate(functor),
            _ => self.allocate_holding(functor, self.payload(atom, self.arity(atom))),
        }
    }

    #[inline]
    pub fn stamp(&self, node: Node) -> u32 {
        self.word(node, STAMP) & !1
    }

    #[inline]
    pub fn restamp(&mut self, node: Node) {
        self.set_word(node, STAMP, self.word(node, STAMP).wrapping_add(2));
    }

    #[inline]
    pub fn is_watched(&self, node: Node) -> bool {
        self.word(node, STAMP) & 1 == 1
    }

    pub fn set_watched(&mut self, node: Node, is_watched: bool) {
        self.set_word(node, STAMP, self.stamp(node) | u32::from(is_watched));
    }

    #[inline]
    pub fn claim(&self, node: Node) -> usize {
        self.word(node, CLAIM) as usize
    }

    #[inline]
    pub fn set_claim(&mut self, node: Node, place: usize) {
        self.set_word(node, CLAIM, place as u32);
    }

    /// About what a copy of a node takes.
    pub fn bytes_of(&self, node: Node) -> usize {
        4 * (PORTS + 2 * self.width(self.functor(node)))
            + usize::from(self.is_membrane(node)) * cell::BYTES
    }

    #[inline]
    pub fn bytes(&self) -> usize {
        const FUNCTOR: usize = 200;
        4 * self.words.len()
            + self.cells.len() * cell::BYTES
            + self.ring_bytes
            + self.hyperlinks.bytes()
            + self.known_exits * size_of::<End>()
            + self.functors.len() * FUNCTOR
    }
}
