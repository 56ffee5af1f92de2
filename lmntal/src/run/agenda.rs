//! The searches that are still to be made in a cell, in the order of its rules.

use std::collections::VecDeque;

use fastrand::Rng;
use rustc_hash::FxHashSet;

use crate::graph::{Graph, Node};

/// A rule's place in its cell. The least goes first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Rank {
    pub instance: u32,
    pub rule: u32,
}

impl Rank {
    /// Arithmetic and functions come after all rules.
    pub const BUILTIN: Rank = Rank { instance: u32::MAX, rule: u32::MAX };
}

/// A node to search from, as a slot of a head. It is stale once the node has a later stamp.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Seed {
    pub node: Node,
    pub stamp: u32,
    pub slot: u16,
}

#[derive(Default)]
pub struct Agenda {
    /// The rules that have seeds, the least rank last. Seeds wait in the order of their coming.
    queues: Vec<(Rank, VecDeque<Seed>)>,
    /// Emptied queues, to save allocating.
    spare: Vec<VecDeque<Seed>>,
    takes_newest: bool,
}

impl Agenda {
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.queues.is_empty()
    }

    #[inline(always)]
    pub fn push(&mut self, rank: Rank, seed: Seed) {
        let at = self.place(rank);
        match self.queues.get_mut(at) {
            Some((found, queue)) if *found == rank => {
                if queue.back() != Some(&seed) {
                    queue.push_back(seed);
                }
            }
            _ => self.open_queue(at, rank, seed),
        }
    }

    fn open_queue(&mut self, at: usize, rank: Rank, seed: Seed) {
        let mut queue = self.spare.pop().unwrap_or_default();
        queue.push_back(seed);
        self.queues.insert(at, (rank, queue));
    }

    #[inline]
    fn place(&self, rank: Rank) -> usize {
        match self.queues.len() {
            ..=8 => self.queues.iter().take_while(|(other, _)| *other > rank).count(),
            _ => self.queues.partition_point(|(other, _)| *other > rank),
        }
    }

    /// The seed to try next, if one is not stale. With dice, any is brought to the front of its queue.
    #[inline]
    pub fn first(&mut self, graph: &Graph, dice: Option<&mut Rng>) -> Option<(Rank, Seed)> {
        let mut at = self.queues.len() - 1;
        if let Some(dice) = dice {
            at = dice.u32(..=at as u32) as usize;
            let queue = &mut self.queues[at].1;
            queue.swap(0, dice.u32(..queue.len() as u32) as usize);
        }
        let (rank, queue) = &mut self.queues[at];
        while let Some(&seed) = queue.front() {
            if graph.stamp(seed.node) == seed.stamp {
                return Some((*rank, seed));
            }
            queue.pop_front();
        }
        self.spare.push(self.queues.remove(at).1);
        None
    }

    /// Drops the seed that `first` gave. While searches fail only after long scans, the oldest and the
    /// newest seed take turns, so that no order of arrival is a worst case.
    #[inline]
    pub fn discard(&mut self, rank: Rank, was_long: bool) {
        let at = self.place(rank);
        let queue = &mut self.queues[at].1;
        queue.pop_front();
        self.takes_newest = was_long && !self.takes_newest;
        if queue.is_empty() {
            self.spare.push(self.queues.remove(at).1);
        } else if self.takes_newest {
            queue.rotate_right(1);
        }
    }

    /// For when the cell loses its rules.
    pub fn keep_builtins(&mut self) {
        self.queues.retain(|(rank, _)| *rank == Rank::BUILTIN);
    }

    pub fn drain(&mut self) -> impl Iterator<Item = Seed> {
        self.queues.drain(..).flat_map(|(_, queue)| queue)
    }

    /// Drops stale and repeated seeds, and gives the bytes that are left.
    pub fn tidy(&mut self, graph: &Graph) -> usize {
        for (_, queue) in &mut self.queues {
            // Only a cell's events leave its stamp as it is.
            let mut cells = FxHashSet::default();
            queue.retain(|&seed| {
                graph.stamp(seed.node) == seed.stamp
                    && (!graph.is_membrane(seed.node) || cells.insert(seed))
            });
            queue.shrink_to(2 * queue.len() + 16);
        }
        self.queues.retain(|(_, queue)| !queue.is_empty());
        self.spare.retain(|queue| queue.capacity() <= 16);
        self.queues.iter().map(|(_, queue)| size_of::<Seed>() * queue.len()).sum()
    }
}
