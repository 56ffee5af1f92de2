//! The places where a search has more than one way to go.

use std::hash::{Hash, Hasher};

use gmachine_base::Stop;

use super::found::{Candidates, Choice};
use super::{Search, local};
use crate::arithmetic::comparable;
use crate::compile::Slot;
use crate::compile::op::{Key, Lookup, Op, Wanted};
use crate::graph::Graph;
use crate::run::index;

/// A bucket is rotated once a search has rejected more of its entries than this.
const PASSED: usize = 8;

/// How far a random run may rotate a ring before it scans it.
const SHUFFLE: u32 = 64;

impl Search<'_> {
    /// Pushes a choice and gives `false`, so that the search backtracks to its first candidate.
    pub(super) fn offer(&mut self, next: usize, candidates: Candidates) -> bool {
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

    /// The candidates that an index has, unless a scan is better.
    pub(super) fn look_up(
        &mut self,
        cell: Slot,
        wanted: Wanted,
        few: u32,
        Lookup { column, keys }: &Lookup,
    ) -> Result<Option<Candidates>, Stop> {
        let (world, found, cell) = (&mut *self.world, &*self.found, self.found.cell(cell));
        let count = world.graph.members_with(cell, wanted.functor()).count;
        if count <= few {
            return Ok(None);
        }
        let mut hasher = index::key_start(column, world.table(column, cell, self.watch)?, cell);
        for &key in keys {
            let datum = match key {
                Key::Literal(functor, value) => (functor, comparable(functor, value)),
                Key::Number(kind, slot) => match found.value(slot) {
                    Some(value) => (kind, comparable(kind, value)),
                    None => return Ok(None),
                },
                Key::Neighbour(port) => index::neighbour(&world.graph, found.end(port)),
                Key::Graph(port) => index::outline(&mut world.graph, found.end(port)),
            };
            datum.hash(&mut hasher);
        }
        let key = hasher.finish();
        let is_in_use = || {
            let mut choices = found.choices.iter().map(|choice| &choice.candidates);
            choices.any(|c| matches!(*c, Candidates::Bucket { key: other, .. } if other == key))
        };
        // A global index also has the atoms of cells elsewhere, so it may offer more candidates than a
        // scan of the cells here would.
        if column.is_global
            && (is_in_use() || world.index.exceeds(&world.graph, key, count as usize))
        {
            return Ok(None);
        }
        if let Some(dice) = &mut self.dice
            && let Some(bucket) = world.index.bucket(key).filter(|bucket| !bucket.is_empty())
            && !is_in_use()
        {
            bucket.swap(dice.u32(..bucket.len() as u32) as usize, bucket.len() - 1);
        }
        Ok(Some(Candidates::Bucket { key, before: usize::MAX, is_spent: false }))
    }

    pub(super) fn offer_exits(&mut self, next: usize) -> bool {
        let first = self.dice.as_mut().map_or(0, |dice| dice.u32(..) as usize >> 1);
        self.offer(next, Candidates::Exits { first, tried: 0 })
    }

    /// Tries the next candidate of the last choice, which is a bucket or a context's exits. If the
    /// candidate fits, it gives the step at which the plan goes on.
    pub(super) fn choose(&mut self, plan: &[Op]) -> Result<Option<usize>, Stop> {
        self.watch.tick(|| self.world.bytes())?;
        self.found.tries += 1;
        let Choice { next, candidates } = self.found.choices.last_mut().expect("there is a choice");
        let (next, graph) = (*next, &self.world.graph);
        let fits = match (&plan[next - 1], candidates) {
            (_, Candidates::Bucket { is_spent: true, .. }) => None,
            (
                &Op::Lookup { cell, to, wanted, ref by, .. },
                Candidates::Bucket { key, before, .. },
            ) => self.world.index.previous(graph, *key, before).map(|mut node| {
                if by.column.is_global {
                    node = graph.membrane(graph.cell_of(node));
                }
                node != Graph::ROOT
                    && graph.cell_of(node) == self.found.cell(cell)
                    && local::fill(graph, &mut self.found.slots[to as usize], wanted, node)
            }),
            (&Op::Pick(pick), Candidates::Exits { first, tried }) => {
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

    /// After a match, rotates each ring and bucket to where the match was. The next search then does
    /// not start with the candidates that this one rejected.
    #[inline]
    pub(super) fn turn_rings(&mut self) {
        for choice in self.found.choices.iter().filter(|_| self.found.tries > 1) {
            match choice.candidates {
                Candidates::Ring { to, .. } => self.world.graph.turn_to(self.found.node(to)),
                Candidates::Bucket { key, before, .. } if self.found.tries > PASSED => {
                    let bucket = self.world.index.bucket(key).expect("it gave a candidate");
                    let passed = bucket.len().saturating_sub(before + 1);
                    bucket.rotate_right(if passed > PASSED { passed } else { 0 });
                }
                _ => {}
            }
        }
    }
}
