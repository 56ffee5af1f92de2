//! The heap and the stack, and when to collect or grow them.
//!
//! The heap is the statics, then a nursery that fits the cache, then the old generation.

use std::ops::Range;

use gmachine_base::{Stop, Watch};

use super::Tuning;
use super::body::Static;
use super::code::{Code, EAGER_FIELDS};
use super::execute::huge;
use super::folds::Fold;
use super::word::{CELL_BITS, Cell, Ref};

/// The most words on the heap, on the stack, and of code.
pub(super) const MOST_WORDS: usize = 1 << CELL_BITS;

/// The words of a nursery that fits the cache.
const CACHED: usize = 1 << 17;

#[derive(Default)]
pub(super) struct Memory {
    /// What the evaluation under way enters next.
    pub focus: Option<Ref>,
    pub heap: Vec<u32>,
    /// Where each static starts. There is room for more, from `statics_end` up to the nursery.
    pub statics: Vec<Cell>,
    statics_end: usize,
    pub nursery: Range<usize>,
    /// The next free word of the nursery.
    pub next: usize,
    /// Where the free words end. Machine code takes some from this end.
    pub ceiling: usize,
    /// Where the old generation ends.
    pub end: usize,
    /// Old cells that were overwritten since the last collection, and so may lead to the nursery.
    /// They are a list in the nursery: each link is such a cell and the next link, and 0 ends it.
    pub remembered: u32,

    pub stack: Vec<u32>,
    pub top: usize,
    /// Just past the top frame, or 0 with none.
    pub base: usize,
    /// The stack below this is as the last collection left it, so it does not lead to the nursery.
    pub low: usize,

    /// The folds in the stack, and the words that they stand for.
    pub folds: Vec<Fold>,
    pub folded: usize,
    /// The fewest arguments in a row that are worth folding.
    pub shortest_fold: usize,

    /// The words up to which the nursery grows.
    largest_nursery: usize,
    /// The words of the old generation at which all is next collected.
    old_limit: usize,
    /// The words that the last collection of the nursery copied, and that the last one of all looked at.
    minor_work: usize,
    major_work: usize,
    /// The loop pauses when the heap or the stack has grown by more words than this.
    pub stride: usize,
    pub collections: u64,
    /// The bytes in use outside the runtime.
    pub beside: usize,
}

impl Memory {
    /// The first nursery is small, so that a short run starts fast. Under stress it stays tiny.
    pub fn new(tuning: Tuning) -> Self {
        let is_stressed = tuning == Tuning::Stress;
        let (first, largest_nursery) = if is_stressed { (0, 0) } else { (1 << 10, CACHED) };
        let nursery = 1 << 9..(1 << 9) + first;
        Memory {
            heap: vec![0; nursery.end + 1 + EAGER_FIELDS],
            next: nursery.start,
            ceiling: nursery.end,
            end: nursery.end,
            nursery,
            largest_nursery,
            shortest_fold: match tuning {
                Tuning::Speed => 1 << 12,
                Tuning::Stress => 6,
                Tuning::Profile | Tuning::Space => usize::MAX,
            },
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
        // The largest static, a Float or a pair, takes three words.
        let end = self.statics_end + 3 * count.min(MOST_WORDS);
        if end <= self.nursery.start {
            return Ok(());
        }
        let start = 2 * end;
        self.collect_all(start..start + self.nursery.len(), code, watch)
    }

    pub fn has_room(&self, words: usize) -> bool {
        self.next + words <= self.ceiling && self.top + words <= self.stack.len()
    }

    /// Makes sure of `words` free words in the nursery, and as many on the stack.
    #[inline]
    pub fn make_room(&mut self, words: usize, code: &Code, watch: &Watch) -> Result<(), Stop> {
        if self.has_room(words) { Ok(()) } else { self.find_room(words, code, watch) }
    }

    #[cold]
    fn find_room(&mut self, words: usize, code: &Code, watch: &Watch) -> Result<(), Stop> {
        // A collection may also shrink a stack that has grown far, by dropping needless update
        // frames.
        if self.next + words > self.ceiling || self.top - self.low > CACHED {
            self.collect(words, code, watch)?;
        }
        self.fold(code);
        if self.top + words > self.stack.len() {
            // Resizing touches the new words, so the length grows by small steps, while the
            // capacity doubles.
            let length = self.top + words + self.top.clamp(1 << 8, 1 << 16);
            self.check_growth(length - self.stack.len(), code, watch)?;
            if length > MOST_WORDS {
                return Err(Stop::MemoryLimit);
            }
            resize(&mut self.stack, length)?;
        }
        Ok(())
    }

    /// Empties the nursery, and makes sure that it has `words` words.
    pub fn collect(&mut self, words: usize, code: &Code, watch: &Watch) -> Result<(), Stop> {
        let Range { start, end } = self.nursery;
        let grown = (4 * (end - start)).min(self.largest_nursery).max(2 * words);
        // A dead cell of a stream in the old generation keeps all later cells alive, and only a
        // full collection ends that.
        let is_all_cheaper = self.major_work < self.minor_work;
        if start + grown > end || self.end - end >= self.old_limit || is_all_cheaper {
            return self.collect_all(start..end.max(start + grown), code, watch);
        }
        let promoted = self.evacuate(self.nursery.clone(), self.end, code, watch)?;
        self.minor_work = promoted.len();
        self.settle(promoted.end, code, watch)
    }

    /// Collects both generations, and puts the nursery at `nursery`.
    pub fn collect_all(
        &mut self,
        nursery: Range<usize>,
        code: &Code,
        watch: &Watch,
    ) -> Result<(), Stop> {
        self.remembered = 0;
        self.low = 0;
        let copies = self.evacuate(self.nursery.start..self.end, nursery.end, code, watch)?;
        let live = copies.len();
        self.nursery = nursery;
        self.settle(self.nursery.end + live, code, watch)?;
        self.heap.copy_within(copies, self.nursery.end);

        // The old generation may grow by twice the words that this collection looked at before the
        // next full one, but by less as the memory limit comes near.
        let work = live + self.top;
        (self.major_work, self.minor_work) = (work, self.minor_work - self.minor_work / 16);
        let allowed =
            watch.max_bytes().saturating_sub(self.beside + code.bytes()) / size_of::<u32>();
        let spare = allowed.saturating_sub(self.nursery.end + 2 * live + self.stack.len());
        let spare = (spare / 2).min(MOST_WORDS.saturating_sub(self.end + self.nursery.len()));
        self.old_limit = live + (2 * work).min(spare).max(work / 8);
        Ok(())
    }

    /// Lets the old generation end at `end`, and empties the nursery.
    fn settle(&mut self, end: usize, code: &Code, watch: &Watch) -> Result<(), Stop> {
        self.end = end;
        let length = (self.end + 1 + EAGER_FIELDS).max(self.heap.len());
        self.check_growth(length - self.heap.len(), code, watch)?;
        if end > MOST_WORDS {
            return Err(Stop::MemoryLimit);
        }
        resize(&mut self.heap, length)?;
        (self.next, self.ceiling, self.low) = (self.nursery.start, self.nursery.end, self.top);
        self.collections += 1;
        Ok(())
    }

    fn check_growth(&self, words: usize, code: &Code, watch: &Watch) -> Result<(), Stop> {
        watch.check(self.beside + code.bytes() + self.bytes() + words * size_of::<u32>())
    }

    /// A fold counts in full, so that a recursion with no end still meets the memory limit.
    pub fn bytes(&self) -> usize {
        let stack = self.stack.len().max(self.top + self.folded);
        (self.heap.len() + stack + self.statics.len()) * size_of::<u32>()
    }
}

fn resize(words: &mut Vec<u32>, length: usize) -> Result<(), Stop> {
    reserve(words, length)?;
    words.resize(length, 0);
    Ok(())
}

pub(super) fn reserve(words: &mut Vec<u32>, least: usize) -> Result<(), Stop> {
    if least > words.capacity() {
        let wanted = huge::capacity(least.max(2 * words.capacity()));
        words.try_reserve_exact(wanted - words.len()).or(Err(Stop::MemoryLimit))?;
        huge::advise(words);
    }
    Ok(())
}
