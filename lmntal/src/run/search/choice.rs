//! The places where a search has more than one way to go.

use gmachine_base::Stop;

use super::{Search, local};
use crate::arithmetic::comparable;
use crate::compile::op::{Key, Op, Wanted};
use crate::compile::{Port, Slot};
use crate::graph::Members;
use crate::run::index;

/// Up to this many atoms, trying each is faster than keeping an index.
const FEW: u32 = 8;

/// How far dice may turn a ring before a scan.
const SHUFFLE: u32 = 64;

pub struct Choice {
    /// The place in the plan after the choice.
    pub next: usize,
    pub candidates: Candidates,
}

pub enum Candidates {
    Ring {
        members: Members,
        to: Slot,
        wanted: Wanted,
    },
    Bucket {
        key: index::Key,
        before: usize,
    },
    /// Those from `first` on of a context's boundary, round to the start.
    Exits {
        first: usize,
        tried: usize,
    },
}

impl Search<'_> {
    /// A choice is made by backtracking to it, and so does not hold yet.
    fn offer(&mut self, next: usize, candidates: Candidates) -> bool {
        self.found.choices.push(Choice { next, candidates });
        false
    }

    pub(super) fn scan(&mut self, next: usize, cell: Slot, to: Slot, wanted: Wanted) -> bool {
        let (graph, cell) = (&mut self.world.graph, self.found.cell(cell));
        if let Some(dice) = &mut self.dice {
            let mut ring = graph.members_with(cell, wanted.functor());
            let turns = dice.u32(..ring.count.clamp(1, SHUFFLE));
            if let Some(first) = std::iter::from_fn(|| ring.next(graph)).nth(turns as usize) {
                graph.turn_to(first);
            }
        }
        let members = graph.members_with(cell, wanted.functor());
        self.offer(next, Candidates::Ring { members, to, wanted })
    }

    pub(super) fn look_up(
        &mut self,
        next: usize,
        cell: Slot,
        Port { slot: to, index: port }: Port,
        wanted: Wanted,
        key: Key,
    ) -> bool {
        let (world, found) = (&mut *self.world, &*self.found);
        let functor = wanted.functor();
        let datum = match key {
            Key::Literal(functor, value) => Some((functor, comparable(functor, value))),
            Key::Number(kind, slot) => {
                found.value(slot).map(|value| (kind, comparable(kind, value)))
            }
            Key::Neighbour(port) => {
                Some(index::datum(&world.graph, world.graph.partner(found.end(port)).node))
            }
        };
        let Some(datum) =
            datum.filter(|_| world.graph.members_with(found.cell(cell), functor).count > FEW)
        else {
            return self.scan(next, cell, to, wanted);
        };
        if !world.roles[functor.index()].indexed.has(port) {
            world.start_indexing(functor, port);
        }
        let key = index::key(found.cell(cell), functor, port, datum);
        let is_in_use = |choice: &Choice| matches!(choice.candidates, Candidates::Bucket { key: other, .. } if other == key);
        if let Some(dice) = &mut self.dice
            && let bucket @ [_, ..] = world.index.bucket(key)
            && !found.choices.iter().any(is_in_use)
        {
            bucket.swap(dice.u32(..bucket.len() as u32) as usize, bucket.len() - 1);
        }
        self.offer(next, Candidates::Bucket { key, before: usize::MAX })
    }

    pub(super) fn offer_exits(&mut self, next: usize) -> bool {
        let first = self.dice.as_mut().map_or(0, |dice| dice.u32(..) as usize >> 1);
        self.offer(next, Candidates::Exits { first, tried: 0 })
    }

    /// Tries the next way at the last choice, which is not a ring. Gives where the plan goes on.
    pub(super) fn choose(&mut self, plan: &[Op]) -> Result<Option<usize>, Stop> {
        self.watch.tick(|| self.world.bytes())?;
        self.found.tries += 1;
        let Choice { next, candidates } = self.found.choices.last_mut().expect("there is a choice");
        let (next, graph) = (*next, &self.world.graph);
        let fits = match (plan[next - 1], candidates) {
            (Op::Lookup { cell, to, wanted, .. }, Candidates::Bucket { key, before }) => {
                self.world.index.previous(graph, *key, before).map(|node| {
                    graph.cell_of(node) == self.found.cell(cell)
                        && local::fill(graph, &mut self.found.slots[to.slot as usize], wanted, node)
                })
            }
            (Op::Pick(pick), Candidates::Exits { first, tried }) => {
                let (first, tried) = (*first, std::mem::replace(tried, *tried + 1));
                self.pick(pick, first, tried)?
            }
            _ => unreachable!("a choice is made by the operation that offered it"),
        };
        if fits.is_none() {
            self.found.choices.pop();
        }
        Ok((fits == Some(true)).then_some(next))
    }

    /// After a match, the next scan of a ring need not pass again what this one refused.
    #[inline]
    pub(super) fn turn_rings(&mut self) {
        for choice in self.found.choices.iter().filter(|_| self.found.tries > 1) {
            if let Candidates::Ring { to, .. } = choice.candidates {
                self.world.graph.turn_to(self.found.node(to));
            }
        }
    }
}
