//! The searches that are still to be made in a cell, in the order of its rules.

use std::cmp::Reverse;
use std::collections::VecDeque;

use fastrand::Rng;
use rustc_hash::FxHashSet;

use crate::graph::{Graph, Node};

/// A rule's place in its cell. The least goes first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Rank {
    /// The place of its set among the cell's, or from `SYSTEMIC` on, among the systemic ones.
    pub instance: u32,
    pub rule: u32,
}

impl Rank {
    pub const SYSTEMIC: u32 = 1 << 31;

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

type Queue = VecDeque<Seed>;

/// What the allocator adds to a block.
const OVERHEAD: usize = 16;

/// The most queues that are moved up for a new one.
const SHIFT: usize = 64;

/// The most queues for which a stable cell keeps room.
const KEPT: usize = 4;

/// What all agendas share.
#[derive(Default)]
pub struct Stock {
    /// Emptied queues, to save allocating.
    spare: Vec<Queue>,
    /// The bytes that agendas have allocated since they were last tidied.
    pub bytes: usize,
}

impl Stock {
    /// Frees all but a few small queues.
    pub fn tidy(&mut self) {
        self.spare.retain(|queue| queue.capacity() <= 16);
        self.spare.truncate(SHIFT);
        self.spare.shrink_to(SHIFT);
        self.bytes = 0;
    }

    #[inline(always)]
    fn append(&mut self, queue: &mut Queue, seed: Seed) {
        if queue.len() == queue.capacity() {
            self.grow(queue);
        }
        queue.push_back(seed);
    }

    #[cold]
    fn grow(&mut self, queue: &mut Queue) {
        let before = queue_bytes(queue);
        queue.reserve(1);
        self.bytes += queue_bytes(queue) - before;
    }

    /// Makes room for one more item.
    #[inline]
    fn reserve<T>(&mut self, items: &mut Vec<T>) {
        if items.len() == items.capacity() {
            let before = block::<T>(items.capacity());
            items.reserve(1);
            self.bytes += block::<T>(items.capacity()) - before;
        }
    }
}

fn block<T>(capacity: usize) -> usize {
    if capacity == 0 { 0 } else { OVERHEAD + capacity * size_of::<T>() }
}

/// With its place among the spare ones.
fn queue_bytes(queue: &Queue) -> usize {
    block::<Seed>(queue.capacity()) + queue.capacity().min(1) * size_of::<Queue>()
}

#[derive(Default)]
pub struct Agenda {
    /// The rules that have seeds, the least rank last. Seeds wait in the order of their coming.
    queues: Vec<(Rank, Queue)>,
    /// Seeds whose queues would be far from the end. They are sorted in together.
    unsorted: Vec<(Rank, Seed)>,
    takes_newest: bool,
}

impl Agenda {
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.queues.is_empty()
    }

    #[inline(always)]
    pub fn push(&mut self, rank: Rank, seed: Seed, stock: &mut Stock) {
        let at = self.place(rank);
        match self.queues.get_mut(at) {
            Some((found, queue)) if *found == rank => {
                if queue.back() != Some(&seed) {
                    stock.append(queue, seed);
                }
            }
            _ => self.open_queue(at, rank, seed, stock),
        }
    }

    fn open_queue(&mut self, at: usize, rank: Rank, seed: Seed, stock: &mut Stock) {
        if self.queues.len() - at > SHIFT {
            stock.reserve(&mut self.unsorted);
            return self.unsorted.push((rank, seed));
        }
        let mut queue = stock.spare.pop().unwrap_or_default();
        stock.append(&mut queue, seed);
        stock.reserve(&mut self.queues);
        self.queues.insert(at, (rank, queue));
    }

    #[cold]
    fn sort_in(&mut self, stock: &mut Stock) {
        let mut seeds = std::mem::take(&mut self.unsorted);
        seeds.sort_by_key(|&(rank, _)| Reverse(rank));
        let mut earlier = self.queues.split_off(self.place(seeds[0].0)).into_iter().peekable();
        for (rank, seed) in seeds.drain(..) {
            while let Some(queue) = earlier.next_if(|(other, _)| *other >= rank) {
                stock.reserve(&mut self.queues);
                self.queues.push(queue);
            }
            self.push(rank, seed, stock);
        }
        for queue in earlier {
            stock.reserve(&mut self.queues);
            self.queues.push(queue);
        }
        self.unsorted = seeds;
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
    pub fn first(
        &mut self,
        graph: &Graph,
        dice: Option<&mut Rng>,
        stock: &mut Stock,
    ) -> Option<(Rank, Seed)> {
        if !self.unsorted.is_empty() {
            self.sort_in(stock);
        }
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
        stock.spare.push(self.queues.remove(at).1);
        None
    }

    /// Drops the seed that `first` gave. While searches fail only after long scans, the oldest and the
    /// newest seed take turns, so that no order of arrival is a worst case.
    #[inline]
    pub fn discard(&mut self, rank: Rank, was_long: bool, stock: &mut Stock) {
        let at = self.place(rank);
        let queue = &mut self.queues[at].1;
        queue.pop_front();
        self.takes_newest = was_long && !self.takes_newest;
        if queue.is_empty() {
            stock.spare.push(self.queues.remove(at).1);
        } else if self.takes_newest {
            queue.rotate_right(1);
        }
    }

    /// For when it is empty. Very many cells could each keep room for all of their rules.
    #[inline]
    pub fn rest(&mut self, stock: &mut Stock) {
        if self.queues.capacity() > KEPT {
            let bytes = block::<(Rank, Queue)>(self.queues.capacity())
                + block::<(Rank, Seed)>(self.unsorted.capacity());
            stock.bytes = stock.bytes.saturating_sub(bytes);
            (self.queues, self.unsorted) = Default::default();
        }
    }

    /// For when the cell loses its rules.
    pub fn forget_own_rules(&mut self, stock: &mut Stock) {
        if !self.unsorted.is_empty() {
            self.sort_in(stock);
        }
        self.queues.retain(|(rank, _)| rank.instance >= Rank::SYSTEMIC);
    }

    pub fn drain(&mut self) -> impl Iterator<Item = (Rank, Seed)> {
        let ranked = |(rank, queue): (Rank, Queue)| queue.into_iter().map(move |seed| (rank, seed));
        self.queues.drain(..).flat_map(ranked).chain(self.unsorted.drain(..))
    }

    /// Drops stale and repeated seeds, and gives the bytes that are left.
    pub fn tidy(&mut self, graph: &Graph, stock: &mut Stock) -> usize {
        if !self.unsorted.is_empty() {
            self.sort_in(stock);
        }
        self.unsorted = Vec::new();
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
        self.queues.shrink_to(2 * self.queues.len() + KEPT);
        block::<(Rank, Queue)>(self.queues.capacity())
            + self.queues.iter().map(|(_, queue)| queue_bytes(queue)).sum::<usize>()
    }
}
