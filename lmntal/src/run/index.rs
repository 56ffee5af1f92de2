//! Hash tables that find atoms by what their ports are linked to, for heads that join on equal values.
//!
//! The runtime starts to index a cell's atoms when a search first meets many candidates there. From
//! then on it enters an atom again each time that the atom changes. It does not remove the old entry,
//! which is recognised by its outdated stamp and dropped later.

use std::collections::VecDeque;
use std::hash::{BuildHasher, Hash, Hasher};

use gmachine_base::{Stop, Watch};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet, FxHasher};

use super::World;
use crate::arithmetic::comparable;
use crate::compile::op::Column;
use crate::functor::{Datum, Functor};
use crate::graph::{CellId, End, Graph, Node};

/// The hash of a key. A collision does no harm, since the search tests each candidate anyway.
pub type Digest = u64;

/// Atoms with their stamps. A search starts at the back.
type Bucket = VecDeque<(Node, u32)>;

const ENTRY: usize = 8;
const BUCKET: usize = 112;
const CELL: usize = 8;

/// How many atoms of a ground graph go into its key.
const OUTLINE: usize = 64;

#[derive(Default)]
pub struct Index {
    buckets: FxHashMap<Digest, Bucket>,
    /// By functor.
    tables: Vec<Vec<IndexTable>>,
}

struct IndexTable {
    column: Column,
    /// The cells whose atoms are entered. A global column ignores this, and covers all cells.
    cells: FxHashSet<CellId>,
}

/// The functor and value of an atom with one link, so that equal atoms give the same. All atoms with
/// more links give one dummy value.
#[inline]
pub fn datum(graph: &Graph, atom: Node) -> Datum {
    match graph.functor(atom) {
        kind if kind.is_number() => (kind, comparable(kind, graph.number(atom))),
        functor if graph.arity(atom) == 1 => (functor, 0),
        _ => (Functor::FREE, 0),
    }
}

/// The number that a link leads to, or else the functor and port.
#[inline]
pub fn neighbour(graph: &Graph, end: End) -> Datum {
    let End { node, port } = graph.partner(end);
    match graph.functor(node) {
        kind if kind.is_number() => (kind, comparable(kind, graph.number(node))),
        functor => (functor, port.into()),
    }
}

/// A hash of a ground graph's first atoms, breadth first, so that equal graphs give the same. Those
/// atoms are marked as watched, so that a change to one has the atom at `root` indexed again.
pub fn outline(graph: &mut Graph, root: End) -> Datum {
    if graph.arity(graph.partner(root).node) == 1 {
        return neighbour(graph, root);
    }
    let (mut ends, mut next, mut hasher) = (Vec::with_capacity(OUTLINE), 0, FxHasher::default());
    ends.push(root);
    graph.set_watched(root.node, true);
    while let Some(&end) = ends.get(next) {
        next += 1;
        let partner = graph.partner(end);
        // A cycle may lead back out of the graph.
        if partner != root {
            neighbour(graph, end).hash(&mut hasher);
            graph.set_watched(partner.node, true);
            let onward = graph.ends(partner.node).filter(|&end| end != partner);
            ends.extend(onward.take(OUTLINE - ends.len()));
        }
    }
    (Functor::FREE, hasher.finish().cast_signed())
}

/// Starts the hash of a key for one table and cell. The caller adds the value at each port.
#[inline]
pub fn key_start(column: &Column, table: usize, cell: CellId) -> FxHasher {
    let mut hasher = FxBuildHasher.build_hasher();
    let cell = if column.is_global { 0 } else { cell.index() as u64 };
    (cell << 32 | u64::from(column.functor.0), table).hash(&mut hasher);
    hasher
}

impl IndexTable {
    fn covers(&self, cell: CellId) -> bool {
        self.column.is_global || self.cells.contains(&cell)
    }
}

impl Index {
    /// Enters an atom in each table that covers its functor and cell, and gives the bytes that this
    /// took.
    pub fn add(&mut self, graph: &mut Graph, atom: Node) -> usize {
        let (cell, mut bytes) = (graph.cell_of(atom), 0);
        let tables = self.tables[graph.functor(atom).index()].iter().enumerate();
        for (number, table) in tables.filter(|(_, table)| table.covers(cell)) {
            bytes += enter(&mut self.buckets, graph, &table.column, number, atom);
        }
        bytes
    }

    pub fn is_empty(&self) -> bool {
        self.tables.is_empty() && self.buckets.is_empty()
    }

    pub fn bucket(&mut self, key: Digest) -> Option<&mut Bucket> {
        self.buckets.get_mut(&key)
    }

    /// Whether a bucket has more than `most` entries. It first drops the stale ones among the first
    /// `most`, so it takes no more steps than that.
    pub fn exceeds(&mut self, graph: &Graph, key: Digest, most: usize) -> bool {
        let Some(bucket) = self.bucket(key).filter(|bucket| bucket.len() > most) else {
            return false;
        };
        for _ in 0..most {
            let entry = bucket.pop_front().filter(|&(node, stamp)| graph.stamp(node) == stamp);
            bucket.extend(entry);
        }
        bucket.len() > most
    }

    /// Gives the last live entry before the position `*before`, and moves `*before` to it. A stale
    /// entry is overwritten by the bucket's last, which has been tried already. So another search that
    /// is under way in this bucket misses nothing.
    pub fn previous(&mut self, graph: &Graph, key: Digest, before: &mut usize) -> Option<Node> {
        let bucket = self.buckets.get_mut(&key)?;
        loop {
            *before = (*before).min(bucket.len()).checked_sub(1)?;
            match bucket[*before] {
                (node, stamp) if graph.stamp(node) == stamp => return Some(node),
                _ => bucket.swap_remove_back(*before),
            };
        }
    }

    /// Drops stale entries, and gives the bytes that are left.
    pub fn tidy(&mut self, graph: &Graph) -> usize {
        self.buckets.retain(|_, bucket| {
            bucket.retain(|&(node, stamp)| graph.stamp(node) == stamp);
            bucket.shrink_to(2 * bucket.len() + 2);
            !bucket.is_empty()
        });
        self.buckets.shrink_to(4 * self.buckets.len() + 1024);
        let cells: usize = self.tables.iter().flatten().map(|table| table.cells.len()).sum();
        CELL * cells + self.buckets.values().map(|b| BUCKET + ENTRY * b.len()).sum::<usize>()
    }
}

fn enter(
    buckets: &mut FxHashMap<Digest, Bucket>,
    graph: &mut Graph,
    column: &Column,
    table: usize,
    node: Node,
) -> usize {
    let mut key = key_start(column, table, graph.cell_of(node));
    for &(port, is_graph) in &column.ports {
        let end = End { node, port };
        if is_graph { outline(graph, end) } else { neighbour(graph, end) }.hash(&mut key);
    }
    let bucket = buckets.entry(key.finish()).or_default();
    bucket.push_back((node, graph.stamp(node)));
    if bucket.len() == 1 { BUCKET } else { ENTRY }
}

impl World {
    /// Gives the number of the table that indexes a cell's atoms by `column`, and builds it if need be.
    #[inline]
    pub fn table(&mut self, column: &Column, cell: CellId, watch: &Watch) -> Result<usize, Stop> {
        let tables = self.index.tables.get(column.functor.index()).map_or(&[][..], Vec::as_slice);
        let number = tables.iter().take_while(|table| table.column != *column).count();
        if !tables.get(number).is_some_and(|table| table.covers(cell)) {
            self.start_indexing(column, number, cell, watch)?;
        }
        Ok(number)
    }

    #[cold]
    fn start_indexing(
        &mut self,
        column: &Column,
        number: usize,
        cell: CellId,
        watch: &Watch,
    ) -> Result<(), Stop> {
        let cells = match column.is_global {
            true => self.graph.cells_from(self.graph.inside(Graph::ROOT)),
            false => vec![cell],
        };
        for cell in cells {
            let mut atoms = self.graph.members_with(cell, column.functor);
            while let Some(atom) = atoms.next(&self.graph) {
                watch.tick(|| self.program.bytes + self.bytes())?;
                self.added_bytes +=
                    enter(&mut self.index.buckets, &mut self.graph, column, number, atom);
            }
        }
        let (tables, functor) = (&mut self.index.tables, column.functor.index());
        tables.resize_with(tables.len().max(functor + 1), Vec::new);
        if number == tables[functor].len() {
            tables[functor]
                .push(IndexTable { column: column.clone(), cells: FxHashSet::default() });
        }
        tables[functor][number].cells.insert(cell);
        self.added_bytes += CELL;
        let interest = &mut self.interests[functor];
        interest.is_indexed = true;
        column.ports.iter().for_each(|&(port, _)| interest.guarded.add(port));
        Ok(())
    }
}
