//! The places where a search has more than one way to go.

use gmachine_base::Stop;

use super::Search;
use crate::arithmetic::comparable;
use crate::compile::plan::{Key, Op, Wanted};
use crate::compile::{Port, Slot};
use crate::graph::{Members, Node};
use crate::run::{World, index};

/// Up to this many atoms, trying each is faster than keeping an index.
const FEW: u32 = 8;

/// How far dice may turn a ring before a scan.
const SHUFFLE: u32 = 64;

pub struct Choice {
    /// The place in the plan after the choice.
    next: usize,
    /// How many nodes had been taken.
    taken: usize,
    candidates: Candidates,
}

enum Candidates {
    Ring(Members),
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
    #[inline]
    fn offer(&mut self, next: usize, candidates: Candidates) -> bool {
        self.found.choices.push(Choice { next, taken: self.found.taken.len(), candidates });
        false
    }

    #[inline]
    pub(super) fn scan(&mut self, next: usize, cell: Slot, wanted: Wanted) -> bool {
        let (graph, cell) = (&mut self.world.graph, self.found.cell(cell));
        let functor = wanted.functor().expect("only a written atom or a cell is chosen");
        if let Some(dice) = &mut self.dice {
            let mut ring = graph.members_with(cell, functor);
            let turns = dice.u32(..ring.count.clamp(1, SHUFFLE));
            if let Some(first) = std::iter::from_fn(|| ring.next(graph)).nth(turns as usize) {
                graph.turn_to(first);
            }
        }
        let ring = graph.members_with(cell, functor);
        self.offer(next, Candidates::Ring(ring))
    }

    pub(super) fn look_up(
        &mut self,
        next: usize,
        cell: Slot,
        port: u32,
        wanted: Wanted,
        key: Key,
    ) -> bool {
        let (world, found) = (&mut *self.world, &*self.found);
        let functor = wanted.functor().expect("only a written atom is looked up");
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
            return self.scan(next, cell, wanted);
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

    /// Takes the next way at the last choice that has one left, and gives where the plan goes on.
    #[inline(always)]
    pub(super) fn backtrack(&mut self, plan: &[Op]) -> Result<Option<usize>, Stop> {
        while let Some(Choice { next, taken, candidates }) = self.found.choices.last_mut() {
            self.watch.tick(|| self.world.bytes())?;
            let (next, World { graph, index, .. }) = (*next, &mut *self.world);
            self.found.taken.truncate(*taken);
            let is_taken = match (&plan[next - 1], candidates) {
                (
                    &Op::Scan { to, wanted, .. }
                    | &Op::Lookup { to: Port { slot: to, .. }, wanted, .. },
                    Candidates::Ring(ring),
                ) => ring.next(graph).map(|node| self.fill(to, wanted, node)),
                (&Op::Lookup { cell, to, wanted, .. }, Candidates::Bucket { key, before }) => {
                    let is_here = |search: &Self, node: Node| {
                        search.world.graph.cell_of(node) == search.found.cell(cell)
                    };
                    index
                        .previous(graph, *key, before)
                        .map(|node| is_here(self, node) && self.fill(to.slot, wanted, node))
                }
                (&Op::Pick(pick), Candidates::Exits { first, tried }) => {
                    *tried += 1;
                    let (first, tried) = (*first, *tried - 1);
                    self.pick(pick, first, tried)?
                }
                _ => unreachable!("a choice is made by the operation that offered it"),
            };
            match is_taken {
                Some(true) => return Ok(Some(next)),
                Some(false) => {}
                None => drop(self.found.choices.pop()),
            }
        }
        Ok(None)
    }

    /// After a match, the next scan of a ring need not pass again what this one refused.
    #[inline]
    pub(super) fn turn_rings(&mut self) {
        for choice in self
            .found
            .choices
            .iter()
            .filter(|choice| matches!(choice.candidates, Candidates::Ring(_)))
        {
            self.world.graph.turn_to(self.found.taken[choice.taken]);
        }
    }
}
