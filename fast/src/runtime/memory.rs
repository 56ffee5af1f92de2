//! The heap and the stack, and when to collect or grow them.
//!
//! The heap is the statics, then a nursery that fits the cache, then the old generation.

use std::ops::Range;

use gmachine_base::{Stop, Watch};

use super::body::Static;
use super::code::{Code, EAGER_FIELDS};
use super::word::{CELL_BITS, Cell, Ref};

/// The most words on the heap, on the stack, and of code.
pub(super) const MOST_WORDS: usize = 1 << CELL_BITS;

#[derive(Default)]
pub(super) struct Memory {
    /// What the evaluation under way enters next.
    pub focus: Option<Ref>,
    pub heap: Vec<u32>,
    /// Where each static starts, and where the last ends. There is room for more, up to the nursery.
    pub statics: Vec<Cell>,
    statics_end: usize,
    pub nursery: Range<usize>,
    /// The next free word of the nursery.
    pub next: usize,
    /// Where the old generation ends.
    pub end: usize,
    /// Old cells that were overwritten since the last collection, and so may lead to the nursery.
    pub remembered: Vec<Cell>,
    /// Where a collection gathers what survives.
    pub survivors: Vec<u32>,

    pub stack: Vec<u32>,
    pub top: usize,
    /// Just past the top frame, or 0 with none.
    pub base: usize,
    /// The stack below this is as the last collection left it, so it does not lead to the nursery.
    pub low: usize,

    /// The words up to which the nursery grows.
    largest_nursery: usize,
    /// The words of the old generation at which all is next collected.
    old_limit: usize,
    /// The loop pauses when the heap or the stack has grown by more words than this.
    pub stride: usize,
    pub collections: u64,
    /// The bytes in use outside the runtime.
    pub beside: usize,
}

impl Memory {
    /// The first nursery is small, so that a short run starts fast. Under stress it stays tiny.
    pub fn new(is_stressed: bool) -> Self {
        let (first, largest_nursery) = if is_stressed { (0, 0) } else { (1 << 10, 1 << 17) };
        let nursery = 1 << 9..(1 << 9) + first;
        Memory {
            heap: vec![0; nursery.end + EAGER_FIELDS],
            next: nursery.start,
            end: nursery.end,
            nursery,
            largest_nursery,
            stride: MOST_WORDS,
            ..Memory::default()
        }
    }

    pub fn add_static(&mut self, words: &[u32]) -> Static {
        let start = self.statics_end;
        assert!(start + words.len() <= self.nursery.start, "room was reserved");
        self.statics_end += words.len();
        self.heap[start..self.statics_end].copy_from_slice(words);
        self.statics.push(Cell(start as u32));
        Static(self.statics.len() as u32 - 1)
    }

    pub fn reserve_statics(
        &mut self,
        count: usize,
        code: &Code,
        watch: &Watch,
    ) -> Result<(), Stop> {
        // The largest is a Float, or a pair.
        let end = self.statics_end + 3 * count.min(MOST_WORDS);
        if end <= self.nursery.start {
            return Ok(());
        }
        let start = 2 * end;
        self.collect_all(start..start + self.nursery.len(), code, watch)
    }

    pub fn has_room(&self, words: usize) -> bool {
        self.next + words <= self.nursery.end && self.top + words <= self.stack.len()
    }

    /// Makes sure of `words` free words in the nursery, and as many on the stack.
    #[inline]
    pub fn make_room(&mut self, words: usize, code: &Code, watch: &Watch) -> Result<(), Stop> {
        if self.has_room(words) { Ok(()) } else { self.find_room(words, code, watch) }
    }

    #[cold]
    fn find_room(&mut self, words: usize, code: &Code, watch: &Watch) -> Result<(), Stop> {
        if self.next + words > self.nursery.end {
            self.collect(words, code, watch)?;
        }
        if self.top + words > self.stack.len() {
            // The room ahead is touched as it is made, so it grows by steps; the capacity doubles.
            let length = self.top + words + self.top.clamp(1 << 8, 1 << 16);
            self.check_growth(length - self.stack.len(), code, watch)?;
            resize(&mut self.stack, length)?;
        }
        Ok(())
    }

    fn collect(&mut self, words: usize, code: &Code, watch: &Watch) -> Result<(), Stop> {
        let Range { start, end } = self.nursery;
        let grown = (4 * (end - start)).min(self.largest_nursery).max(2 * words);
        if start + grown > end || self.end - end >= self.old_limit {
            return self.collect_all(start..end.max(start + grown), code, watch);
        }
        let promoted = self.evacuate(self.nursery.clone(), self.end, code, watch)?;
        self.settle(self.end, promoted, code, watch)
    }

    /// Collects both generations, and puts the nursery at `nursery`.
    pub fn collect_all(
        &mut self,
        nursery: Range<usize>,
        code: &Code,
        watch: &Watch,
    ) -> Result<(), Stop> {
        self.remembered.clear();
        self.low = 0;
        let live = self.evacuate(self.nursery.start..self.end, nursery.end, code, watch)?;
        self.nursery = nursery;
        self.settle(self.nursery.end, live, code, watch)?;

        // Twice as much may be added as this collection looked at, but less as the limit comes near.
        let work = live + self.top;
        let allowed =
            watch.max_bytes().saturating_sub(self.beside + code.bytes()) / size_of::<u32>();
        let spare = allowed.saturating_sub(self.nursery.end + 2 * live + self.stack.len());
        let spare = (spare / 2).min(MOST_WORDS.saturating_sub(self.end + self.nursery.len()));
        self.old_limit = live + (2 * work).min(spare).max(work / 8);
        Ok(())
    }

    /// Moves the survivors to the heap at `place`, and empties the nursery.
    fn settle(
        &mut self,
        place: usize,
        words: usize,
        code: &Code,
        watch: &Watch,
    ) -> Result<(), Stop> {
        self.end = place + words;
        let length = (self.end + EAGER_FIELDS).max(self.heap.len());
        self.check_growth(length - self.heap.len(), code, watch)?;
        resize(&mut self.heap, length)?;
        self.heap[place..self.end].copy_from_slice(&self.survivors[..words]);
        (self.next, self.low) = (self.nursery.start, self.top);
        self.collections += 1;
        Ok(())
    }

    fn check_growth(&self, words: usize, code: &Code, watch: &Watch) -> Result<(), Stop> {
        watch.check(self.beside + code.bytes() + self.bytes() + words * size_of::<u32>())
    }

    pub fn bytes(&self) -> usize {
        let tables = self.remembered.len() + self.statics.len();
        (self.heap.len() + self.survivors.len() + self.stack.len() + tables) * size_of::<u32>()
    }
}

fn resize(words: &mut Vec<u32>, length: usize) -> Result<(), Stop> {
    if length > MOST_WORDS || words.try_reserve(length - words.len()).is_err() {
        return Err(Stop::MemoryLimit);
    }
    words.resize(length, 0);
    Ok(())
}
