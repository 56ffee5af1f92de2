//! The states that have been found, and what is known of those that have been expanded.

use std::ops::Range;

use gmachine_base::{Stop, Watch};

use super::store::{State, Store, hash};
use super::worker::{Target, Truths};
use crate::run::Cause;

/// A batch ends after this many bytes of states. Its bounds never depend on the number of workers.
const BATCH: usize = 1 << 17;

#[derive(Default)]
pub struct Space {
    pub store: Store,
    /// For each state but the first, the one from which it was first reached.
    parents: Vec<State>,
    /// How many states have been expanded. They are expanded in the order of their numbers, which is
    /// breadth first.
    pub expanded: State,
    pub transitions: u64,
    pub finals: u64,
    /// Whether `edges` and `records` are kept. Without them, a state costs little more than its code.
    pub keeps_edges: bool,
    edges: Vec<(State, Cause)>,
    /// For each expanded state, the patterns that match it, and where its edges end.
    records: Vec<(Truths, usize)>,
}

impl Space {
    pub fn start(&mut self, code: &[u8]) {
        self.store.add(code, hash(code));
    }

    /// The next states to expand, and the bytes that they take.
    pub fn batch(&self) -> (Range<State>, usize) {
        let (mut end, mut bytes) = (self.expanded, 0);
        while end < self.store.len() && bytes < BATCH {
            bytes += 1 + self.store.code(end).len();
            end += 1;
        }
        (self.expanded..end, bytes)
    }

    /// Records the edges of the next state, and stores those of their `fresh` targets that are still
    /// new.
    pub fn expand(
        &mut self,
        truths: Truths,
        edges: &[(Target, Cause)],
        fresh: &Store,
        watch: &Watch,
    ) -> Result<(), Stop> {
        let mut own = Vec::with_capacity(edges.len());
        for &(target, cause) in edges {
            own.push((self.resolve(target, fresh, watch)?, cause));
        }
        own.sort_unstable();
        own.dedup();
        self.transitions += own.chunk_by(|a, b| a.0 == b.0).count() as u64;
        self.finals += u64::from(own.is_empty());
        self.expanded += 1;
        if self.keeps_edges {
            self.edges.extend(own);
            self.records.push((truths, self.edges.len()));
        }
        Ok(())
    }

    fn resolve(&mut self, target: Target, fresh: &Store, watch: &Watch) -> Result<State, Stop> {
        let code = match target {
            Target::Stored(state) => return Ok(state),
            Target::Fresh(number) => fresh.code(number),
        };
        let hash = hash(code);
        match self.store.find(code, hash) {
            Some(state) => Ok(state),
            None if u64::from(self.store.len()) >= watch.max_steps() => Err(Stop::StepLimit),
            None => {
                self.parents.push(self.expanded);
                Ok(self.store.add(code, hash))
            }
        }
    }

    /// The patterns that match a state, and its edges sorted by their targets, if it has been expanded.
    pub fn record(&self, state: State) -> Option<(Truths, &[(State, Cause)])> {
        let &(truths, end) = self.records.get(state as usize)?;
        let start = state.checked_sub(1).map_or(0, |before| self.records[before as usize].1);
        Some((truths, &self.edges[start..end]))
    }

    /// A shortest way from the first state to this one.
    pub fn path_to(&self, state: State) -> Vec<State> {
        let parent = |&state: &State| Some(self.parents[state.checked_sub(1)? as usize]);
        let mut path: Vec<State> = std::iter::successors(Some(state), parent).collect();
        path.reverse();
        path
    }

    pub fn bytes(&self) -> usize {
        self.store.bytes()
            + size_of_val(&*self.parents)
            + size_of_val(&*self.edges)
            + size_of_val(&*self.records)
    }
}
