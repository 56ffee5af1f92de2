//! The members of a cell, kept in circular lists called *rings*. There is a ring for each functor that
//! a head looks for, and one for all the rest.
//!
//! A cell's contents are stored apart from its membrane's node, so two membranes can swap their
//! contents in constant time.

use super::{CELL, End, FUNCTOR, Graph, NEXT, Node, PREVIOUS};
use crate::functor::Functor;

/// About what a cell takes, with its first rings and what the scheduler keeps for it.
pub const BYTES: usize = 320;

/// How many rings are counted with a cell.
const FIRST_RINGS: usize = 4;

/// Up to this many rings, the empty ones are kept for their next member.
const KEPT_RINGS: usize = 32;

/// Like `KEPT_RINGS`, for the root. In a large program, atoms of many functors come and go there.
const KEPT_ROOT_RINGS: usize = 256;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct CellId(u32);

impl CellId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Default)]
pub struct Contents {
    membrane: Node,
    /// Sorted by functor.
    rings: Vec<Ring>,
    size: u32,
    pub(super) inner_cells: u32,
    /// The inner ends of the links that leave the cell, from any depth, sorted. `None` means that they
    /// are not known. If a cell's exits are known, so are those of all cells in it.
    pub(super) exits: Option<Box<[End]>>,
}

#[derive(Clone, Copy)]
struct Ring {
    functor: Functor,
    members: Members,
}

/// The part of a ring that is still to be visited.
#[derive(Clone, Copy, Debug, Default)]
pub struct Members {
    first: Node,
    pub count: u32,
}

impl Members {
    #[inline]
    pub fn next(&mut self, graph: &Graph) -> Option<Node> {
        self.count = self.count.checked_sub(1)?;
        let next = Node(graph.word(self.first, NEXT));
        Some(std::mem::replace(&mut self.first, next))
    }
}

impl Graph {
    /// A membrane with nothing in it, in no cell.
    pub fn new_membrane(&mut self, functor: Functor) -> Node {
        let cell = self.free_cells.pop().unwrap_or_else(|| {
            self.cells.push(Contents::default());
            CellId(self.cells.len() as u32 - 1)
        });
        let membrane = self.allocate(functor);
        self.enclose(membrane, cell);
        membrane
    }

    pub(super) fn clear_cells(&mut self) {
        for contents in &mut self.cells {
            contents.rings.clear();
            (contents.size, contents.inner_cells, contents.exits) = (0, 0, None);
        }
        self.free_cells.clear();
        self.free_cells.extend((0..self.cells.len() as u32).rev().map(CellId));
        self.known_exits = 0;
    }

    pub(super) fn copy_cells(&mut self, other: &Graph) {
        self.cells.resize_with(other.cells.len(), Contents::default);
        for (contents, model) in self.cells.iter_mut().zip(&other.cells) {
            contents.rings.clone_from(&model.rings);
            (contents.membrane, contents.size) = (model.membrane, model.size);
            (contents.inner_cells, contents.exits) = (model.inner_cells, None);
        }
        self.free_cells.clone_from(&other.free_cells);
        (self.known_exits, self.ring_bytes) = (0, other.ring_bytes);
    }

    fn enclose(&mut self, membrane: Node, cell: CellId) {
        self.set_pair(membrane, 0, [cell.0, 0]);
        self.cells[cell.index()].membrane = membrane;
    }

    /// Frees a membrane that is in no cell, and has nothing in it.
    pub fn free_membrane(&mut self, membrane: Node) {
        let cell = self.inside(membrane);
        self.forget_exits(cell);
        self.cells[cell.index()].rings.clear();
        self.free_cells.push(cell);
        self.free(membrane);
    }

    /// Renames a membrane that is in no cell.
    pub fn rename(&mut self, membrane: Node, functor: Functor) {
        self.set_word(membrane, FUNCTOR, functor.0);
    }

    pub fn swap_contents(&mut self, a: Node, b: Node) {
        let (in_a, in_b) = (self.inside(a), self.inside(b));
        self.enclose(a, in_b);
        self.enclose(b, in_a);
    }

    #[inline]
    pub fn inside(&self, membrane: Node) -> CellId {
        CellId(self.pair(membrane, 0)[0])
    }

    #[inline]
    pub fn membrane(&self, cell: CellId) -> Node {
        self.cells[cell.index()].membrane
    }

    /// The cell that a node other than the root is in.
    #[inline]
    pub fn cell_of(&self, node: Node) -> CellId {
        CellId(self.word(node, CELL))
    }

    #[inline]
    pub fn parent(&self, cell: CellId) -> Option<CellId> {
        let membrane = self.membrane(cell);
        (membrane != Graph::ROOT).then(|| self.cell_of(membrane))
    }

    /// How many atoms and cells it holds, at its own level.
    #[inline]
    pub fn size(&self, cell: CellId) -> u32 {
        self.cells[cell.index()].size
    }

    #[inline]
    fn find_ring(&self, cell: CellId, functor: Functor) -> Result<usize, usize> {
        let rings = &self.cells[cell.index()].rings;
        // Most cells have so few that a straight search is faster.
        let at = match rings.len() {
            ..=8 => rings.iter().take_while(|ring| ring.functor < functor).count(),
            _ => {
                let hint = self.ring_hints.get(functor.index()).map_or(0, |&at| usize::from(at));
                if rings.get(hint).is_some_and(|ring| ring.functor == functor) {
                    return Ok(hint);
                }
                rings.partition_point(|ring| ring.functor < functor)
            }
        };
        if rings.get(at).is_some_and(|ring| ring.functor == functor) { Ok(at) } else { Err(at) }
    }

    #[inline]
    fn ring_for(&self, node: Node) -> Functor {
        let functor = self.functor(node);
        if self.functors[functor].is_sought { functor } else { Functor::FREE }
    }

    /// A cell's members with this functor, which must be one that `is_sought`.
    #[inline]
    pub fn members_with(&self, cell: CellId, functor: Functor) -> Members {
        self.find_ring(cell, functor)
            .map_or(Members::default(), |at| self.cells[cell.index()].rings[at].members)
    }

    pub fn members(&self, cell: CellId) -> impl Iterator<Item = Node> {
        self.cells[cell.index()].rings.iter().flat_map(move |&Ring { mut members, .. }| {
            std::iter::from_fn(move || members.next(self))
        })
    }

    /// The rings of a cell that have members.
    pub fn rings(&self, cell: CellId) -> impl Iterator<Item = (Functor, Members)> {
        let rings = self.cells[cell.index()].rings.iter().filter(|ring| ring.members.count > 0);
        rings.map(|ring| (ring.functor, ring.members))
    }

    /// For each ring of a cell, its functor if it has a member.
    pub fn functors_in(&self, cell: CellId) -> impl ExactSizeIterator<Item = Option<Functor>> {
        let rings = self.cells[cell.index()].rings.iter();
        rings.map(|ring| (ring.members.count > 0).then_some(ring.functor))
    }

    /// Every cell from `cell` inwards, each before those in it.
    pub fn cells_from(&self, cell: CellId) -> Vec<CellId> {
        let (mut cells, mut next) = (vec![cell], 0);
        while let Some(&cell) = cells.get(next) {
            cells.extend(self.inner_cells(cell));
            next += 1;
        }
        cells
    }

    pub fn inner_cells(&self, cell: CellId) -> impl Iterator<Item = CellId> {
        let membranes = self.members(cell).filter(|&node| self.is_membrane(node));
        membranes
            .take(self.cells[cell.index()].inner_cells as usize)
            .map(|membrane| self.inside(membrane))
    }

    /// Turns a node's ring so that it is the first. A search then goes on where the last one ended.
    #[inline]
    pub fn turn_to(&mut self, node: Node) {
        let cell = self.cell_of(node);
        if let Ok(at) = self.find_ring(cell, self.functor(node)) {
            self.cells[cell.index()].rings[at].members.first = node;
        }
    }

    #[inline]
    pub fn insert(&mut self, node: Node, cell: CellId) {
        let (functor, is_membrane) = (self.ring_for(node), self.is_membrane(node));
        let at =
            self.find_ring(cell, functor).unwrap_or_else(|at| self.open_ring(cell, functor, at));
        let contents = &mut self.cells[cell.index()];
        contents.size += 1;
        contents.inner_cells += u32::from(is_membrane);
        let members = &mut contents.rings[at].members;
        members.count += 1;
        if members.count == 1 {
            members.first = node;
        }
        let first = members.first;
        let last = if first == node { node } else { Node(self.word(first, PREVIOUS)) };
        self.set_word(node, CELL, cell.0);
        self.chain(last, node);
        self.chain(node, first);
    }

    /// Inserts a ring for a functor and gives its position. That is `at`, unless empty rings were
    /// dropped to make room.
    fn open_ring(&mut self, cell: CellId, functor: Functor, mut at: usize) -> usize {
        let is_root = self.membrane(cell) == Graph::ROOT;
        let (rings, kept) = (
            &mut self.cells[cell.index()].rings,
            if is_root { KEPT_ROOT_RINGS } else { KEPT_RINGS },
        );
        if rings.len() == rings.capacity() {
            let bytes = |rings: &Vec<Ring>| {
                size_of::<Ring>() * rings.capacity().saturating_sub(FIRST_RINGS)
            };
            self.ring_bytes = self.ring_bytes.saturating_sub(bytes(rings));
            if rings.len() >= kept {
                rings.retain(|ring| ring.members.count > 0);
                rings.shrink_to(kept.max(2 * rings.len()));
                at = rings.partition_point(|ring| ring.functor < functor);
            }
            rings.reserve_exact(rings.len().max(FIRST_RINGS));
            self.ring_bytes += bytes(rings);
        }
        rings.insert(at, Ring { functor, members: Members::default() });
        if is_root && rings.len() > 8 {
            self.ring_hints.resize(self.functors.len(), 0);
            for (place, ring) in (0..=u8::MAX).zip(&*rings) {
                self.ring_hints[ring.functor.index()] = place;
            }
        }
        at
    }

    #[inline]
    pub fn remove(&mut self, node: Node) {
        let (cell, is_membrane) = (self.cell_of(node), self.is_membrane(node));
        let (previous, next) = (Node(self.word(node, PREVIOUS)), Node(self.word(node, NEXT)));
        let at = self.find_ring(cell, self.ring_for(node)).expect("the node is in its cell");
        let contents = &mut self.cells[cell.index()];
        contents.size -= 1;
        contents.inner_cells -= u32::from(is_membrane);
        let members = &mut contents.rings[at].members;
        members.count -= 1;
        if members.first == node {
            members.first = next;
        }
        self.chain(previous, next);
    }

    #[inline]
    fn chain(&mut self, a: Node, b: Node) {
        self.set_word(a, NEXT, b.0);
        self.set_word(b, PREVIOUS, a.0);
    }
}
