//! Counting what is alive, for a profile of space.

use gmachine_base::{Stop, Watch};
use rustc_hash::FxHashMap;

use super::Runtime;
use super::body::Block;
use super::word::{Header, Ref};

/// A *maker* is the number of the node to which memory is charged. This one stands for the stack.
pub const STACK: u32 = u32::MAX;

impl Runtime {
    /// The words on the stack and the heap, alive or not.
    pub fn occupied(&self) -> usize {
        let memory = &self.memory;
        memory.top + (memory.next - memory.nursery.start) + (memory.end - memory.nursery.end)
    }

    /// From now on, it pauses whenever the heap or the stack has grown by more than `words`.
    pub fn pause_after(&mut self, words: usize) {
        self.memory.stride = words;
    }

    /// Collects all garbage, and gives the number of live words for each maker.
    ///
    /// A closure of [`SignedData`](super::Entry::SignedData) holds the number of its maker. For
    /// other closures, `maker` gives that by block. Any other cell, such as a number, is charged to
    /// the first thing that holds it.
    pub fn census(
        &mut self,
        maker: impl Fn(Block) -> Option<u32>,
        watch: &Watch,
    ) -> Result<FxHashMap<u32, usize>, Stop> {
        self.guarded(|it| it.memory.collect_all(it.memory.nursery.clone(), &it.code, watch))?;
        let (code, memory) = (&self.code, &self.memory);
        let (start, live) = (memory.nursery.end, &memory.heap[memory.nursery.end..memory.end]);
        // The collector has put each cell after its first holder.
        let holders = &mut vec![STACK; live.len()];
        let (mut words, mut cell) = (FxHashMap::from_iter([(STACK, memory.top)]), 0);
        while cell < live.len() {
            let header = Header(live[cell]);
            let (fields, references) = (code.fields(header), code.references(header));
            let (own, length) = match code.declaration_of(header) {
                Some(it) if it.is_signed => (Some(live[cell + fields]), fields),
                declared => (declared.and_then(|_| maker(code.block(header))), 1 + fields),
            };
            let own = own.unwrap_or(holders[cell]);
            *words.entry(own).or_default() += length;
            for &field in &live[cell + 1..][..references] {
                let held = Ref(field).cell().index().checked_sub(start);
                held.filter(|&held| holders[held] == STACK)
                    .into_iter()
                    .for_each(|it| holders[it] = own);
            }
            cell += 1 + fields;
        }
        Ok(words)
    }
}
