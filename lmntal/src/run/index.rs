//! Atoms by the datum at a port, for joins on equal values.
//!
//! A port is indexed from when a search first meets many atoms there. An atom is entered whenever it
//! is touched, and never taken out: an entry with an old stamp is stale.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::World;
use crate::arithmetic::comparable;
use crate::functor::Functor;
use crate::graph::{CellId, End, Graph, Node};

/// What equal atoms with one link have in common. All larger graphs are alike.
pub type Datum = (Functor, i64);

/// Two keys may collide: the search tests each candidate anyway.
pub type Key = u64;

const ENTRY: usize = 8;
const BUCKET: usize = 80;

#[derive(Default)]
pub struct Index {
    buckets: FxHashMap<Key, Vec<(Node, u32)>>,
}

#[inline]
pub fn datum(graph: &Graph, atom: Node) -> Datum {
    match graph.functor(atom) {
        kind if kind.is_number() => (kind, comparable(kind, graph.number(atom))),
        functor if graph.arity(atom) == 1 => (functor, 0),
        _ => (Functor::FREE, 0),
    }
}

pub fn key(cell: CellId, functor: Functor, port: u32, datum: Datum) -> Key {
    FxBuildHasher.hash_one((cell, functor, port, datum))
}

impl Index {
    /// Gives the bytes that this took.
    pub fn add(&mut self, graph: &Graph, end @ End { node, port }: End) -> usize {
        let key = key(
            graph.cell_of(node),
            graph.functor(node),
            port,
            datum(graph, graph.partner(end).node),
        );
        let bucket = self.buckets.entry(key).or_default();
        bucket.push((node, graph.stamp(node)));
        if bucket.len() == 1 { BUCKET } else { ENTRY }
    }

    pub fn bucket(&mut self, key: Key) -> &mut [(Node, u32)] {
        self.buckets.get_mut(&key).map_or(&mut [], Vec::as_mut_slice)
    }

    /// The last live entry before place `*before`, which is moved to it. A stale one is replaced by
    /// one that has been seen, so that any other search in this bucket misses nothing.
    pub fn previous(&mut self, graph: &Graph, key: Key, before: &mut usize) -> Option<Node> {
        let bucket = self.buckets.get_mut(&key)?;
        loop {
            *before = (*before).min(bucket.len()).checked_sub(1)?;
            match bucket[*before] {
                (node, stamp) if graph.stamp(node) == stamp => return Some(node),
                _ => bucket.swap_remove(*before),
            };
        }
    }

    /// Drops stale entries, and gives the bytes that are left.
    pub fn tidy(&mut self, graph: &Graph) -> usize {
        self.buckets.retain(|_, bucket| {
            bucket.retain(|&(node, stamp)| graph.stamp(node) == stamp);
            bucket.shrink_to(2 * bucket.len() + 4);
            !bucket.is_empty()
        });
        self.buckets.shrink_to(4 * self.buckets.len() + 1024);
        self.buckets.values().map(|bucket| BUCKET + ENTRY * bucket.len()).sum()
    }
}

impl World {
    pub fn start_indexing(&mut self, functor: Functor, port: u32) {
        let before = self.roles[functor.index()].indexed;
        self.roles[functor.index()].indexed.add(port);
        let after = self.roles[functor.index()].indexed;
        for cell in self.graph.cells_from(self.graph.inside(Graph::ROOT)) {
            let mut atoms = self.graph.members_with(cell, functor);
            while let Some(atom) = atoms.next(&self.graph) {
                for end in
                    self.graph.ends(atom).filter(|end| after.has(end.port) && !before.has(end.port))
                {
                    self.added_bytes += self.index.add(&self.graph, end);
                }
            }
        }
    }
}
