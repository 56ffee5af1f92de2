//! The searches that are still to be made in a cell, in the order of its rules.

use std::cmp::Reverse;
use std::collections::VecDeque;

use fastrand::Rng;
use rustc_hash::FxHashSet;

use crate::graph::{Graph, Node};

/// A rule's priority in its cell. The least rank is tried first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Rank {
    /// The position of the rule's set among the cell's sets. Values from `SYSTEMIC` on count through
    /// the systemic sets instead.
    pub instance: u32,
    pub rule: u32,
}

impl Rank {
    pub const SYSTEMIC: u32 = 1 << 31;

    /// Arithmetic and functions come after all rules.
    pub const BUILTIN: Rank = Rank { instance: u32::MAX, rule: u32::MAX };
}

/// A node to search from, and the slot of a head that it would fill. The seed is *stale* once the node
/// has changed again, which shows in the node's stamp.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Seed {
    pub node: Node,
    pub stamp: u32,
    pub slot: u16,
}

type Queue = VecDeque<Seed>;

/// What the allocator adds to a block.
const OVERHEAD: usize = 16;

/// The most queues that may be shifted to make room for a new one. Beyond that, seeds wait in
/// `unsorted`.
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

/// The bytes of a queue, including the room that it will take in `Stock::spare`.
fn queue_bytes(queue: &Queue) -> usize {
    block::<Seed>(queue.capacity()) + queue.capacity().min(1) * size_of::<Queue>()
}

#[derive(Default)]
pub struct Agenda {
    /// A queue of seeds for each rule that has any, sorted so that the least rank is last.
    queues: Vec<(Rank, Queue)>,
    /// Seeds whose new queues would have to be inserted far from the end. They are sorted in all at
    /// once, which avoids quadratic time.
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

    /// Gives the seed to try next, or `None` if the chosen queue held only stale seeds. In a random
    /// run, the queue and the seed are both chosen at random.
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

    /// Drops the seed that `first` gave. As long as searches fail only after long scans, the oldest and
    /// the newest seed take turns. So no order in which the seeds arrive is always slow.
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

    /// Frees the storage of an empty agenda. Otherwise each of very many cells could keep room for all
    /// of its rules.
    #[inline]
    pub fn rest(&mut self, stock: &mut Stock) {
        if self.queues.capacity() > KEPT {
            let bytes = block::<(Rank, Queue)>(self.queues.capacity())
                + block::<(Rank, Seed)>(self.unsorted.capacity());
            stock.bytes = stock.bytes.saturating_sub(bytes);
            (self.queues, self.unsorted) = Default::default();
        }
    }

    /// Drops the seeds of the cell's own rules, when the cell loses those rules.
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
            // An atom gets a new stamp each time that it is announced, but a cell may not. So only a
            // cell's seeds pile up as repeats.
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
