//! Machine code for the blocks that run often.
//!
//! The loop counts each block's runs, and a block that has had enough is *due*. [`Native`] compiles
//! the due blocks in batches, each to a [`tree`], and writes them to executable pages. While a tree
//! runs, its [`posts`] sample the heads that it meets, and say when it is worth compiling again.
//!
//! Code is never patched. A tree reads the address of the next tree from that block's prologue, and
//! jumps directly only to the shared [`routines`]. Trees and routines are written in a small set of
//! [`instructions`], which each processor's module supplies.
//!
//! This module has no `unsafe`, but what it writes must keep the loop's invariants. It reads only
//! operations that the assembler has checked.

#[cfg(target_arch = "aarch64")]
mod aarch64;
mod blocks;
mod instructions;
mod list;
mod posts;
mod routines;
mod tree;
#[cfg(target_arch = "x86_64")]
mod x64;

use gmachine_base::Watch;
use gmachine_calculus::Fault;
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::SLICE;
use super::assembler::MOST_BETAS;
use super::body::Counts;
use super::code::{ALIAS, Code, HALT, LIST, Prologue, TOLL};
use super::execute::News;
use super::execute::pages::Pages;
use super::memory::Memory;
use super::word::Header;
use instructions::Emitter;
use posts::{Posts, Verdict};
use routines::{Routine, Routines};
use tree::{Pitfall, Workshop};

/// The most bytes of machine code. A jump reaches further than this on both processors.
const MOST_BYTES: usize = 1 << 26;

/// The runs after which a block is due.
const WARMTH: u32 = 100;

/// After a batch, the run must take this many steps for each byte of it before the next.
/// `BATCH_BYTES` is added to each batch, since changing the pages' protection takes about as long
/// as compiling that many bytes.
const STEPS_PER_BYTE: u64 = 2;
const BATCH_BYTES: usize = 2000;

/// A tree is compiled again when this many runs for each of its bytes have found it out of date.
const RUNS_PER_BYTE: u32 = 2;

/// An instruction's offset has 31 bits, so machine code can reach only this many words of the
/// blocks.
const MOST_CODE_WORDS: usize = 1 << 28;

pub(super) struct Native {
    /// `None` until a block is due, and after the system has refused the pages.
    pages: Option<Pages>,
    pub is_refused: bool,
    routines: Routines,
    posts: Posts,
    pitfalls: Vec<Pitfall>,
    /// For each tree, how many more runs must find it out of date before it is compiled again.
    trees: FxHashMap<Header, u32>,
    due: IndexSet<Header, FxBuildHasher>,
    /// The steps of the run at which the next batch may be compiled.
    next_batch: u64,
    /// The most βs of any way through a tree.
    margin: u64,
    /// The runs after which a block is due.
    pub warmth: u32,
    is_stressed: bool,
    bytes: usize,
}

impl Native {
    pub fn new(is_stressed: bool) -> Self {
        let warmth = if is_stressed { 1 } else { WARMTH };
        let (pages, is_refused, routines, pitfalls, trees, due, next_batch, margin, bytes) =
            Default::default();
        let posts = Posts::new(is_stressed);
        Native {
            pages,
            is_refused,
            routines,
            posts,
            pitfalls,
            trees,
            due,
            next_batch,
            margin,
            warmth,
            is_stressed,
            bytes,
        }
    }

    /// A block has been given its body.
    pub fn welcome(&mut self, header: Header) {
        if self.is_stressed {
            self.due.insert(header);
        }
    }

    /// Acts on what a slice has found out, and gives what is left for the lookouts.
    #[inline]
    pub fn hear(&mut self, code: &mut Code, mut news: News) -> News {
        if news.warm != 0 && !self.is_refused {
            self.due.insert(Header(news.warm));
        }
        if let [place @ (1..), head] = news.post {
            match self.posts.hear(code, place as usize, Header(head)) {
                Verdict::Nothing => {}
                Verdict::Review(table) if news.lookout[0] == 0 => {
                    news.lookout = [table as u32, head]
                }
                Verdict::Review(_) => {}
                Verdict::Stale(root, runs) => {
                    let left = self.trees.entry(root).or_default();
                    *left = left.saturating_sub(runs);
                    self.due.extend((*left == 0).then_some(root));
                }
            }
        }
        news
    }

    /// Compiles the blocks that are due, if the run has taken enough steps since the last batch.
    #[inline]
    pub fn catch_up(&mut self, code: &mut Code, memory: &Memory, counts: Counts, watch: &Watch) {
        let steps = counts.beta.saturating_add(counts.sigma);
        if !self.due.is_empty() && (self.is_stressed || steps >= self.next_batch) {
            let bytes = self.compile_batch(code, memory, watch);
            self.next_batch = steps.saturating_add(STEPS_PER_BYTE * (bytes + BATCH_BYTES) as u64);
            let tables =
                self.posts.bytes() + size_of_val(&*self.pitfalls) + 16 * self.trees.capacity();
            self.bytes = self.pages.as_ref().map_or(0, Pages::length) + tables;
        }
    }

    /// Compiles the blocks that are due, and gives the size of their code in bytes.
    #[cold]
    fn compile_batch(&mut self, code: &mut Code, memory: &Memory, watch: &Watch) -> usize {
        let due = std::mem::take(&mut self.due);
        if self.pages.is_none() && !self.is_refused {
            self.open_pages(code, watch);
        }
        let Some(pages) = self.pages.as_ref().filter(|_| code.words.len() < MOST_CODE_WORDS) else {
            return 0;
        };
        let (start, capacity) = (pages.length(), pages.capacity());
        let (mut bytes, mut entries) = (Vec::new(), Vec::new());
        let mut inlined = FxHashSet::default();
        for root in due {
            // A block that has just become part of another's tree may never need its own.
            if inlined.contains(&root) && !self.trees.contains_key(&root) && !self.is_stressed {
                code.words[root.code() + Prologue::HEAT] = self.warmth / 4;
                continue;
            }
            bytes.resize((start + bytes.len()).next_multiple_of(32) - start, 0);
            let place = start + bytes.len();
            let (posts, pitfalls) = (&mut self.posts, &mut self.pitfalls);
            let mut workshop = Workshop {
                code,
                heap: &memory.heap,
                routines: self.routines,
                warmth: self.warmth / 4,
                posts,
                pitfalls,
            };
            let compiled = workshop.compile(root, place);
            self.posts.place(code, place);
            let Ok(tree) = compiled else { continue };
            code.headroom = code.headroom.max(tree.needs.words);
            self.margin = self.margin.max(tree.needs.betas);
            let runs = if self.is_stressed { 0 } else { RUNS_PER_BYTE * tree.bytes.len() as u32 };
            self.trees.insert(root, runs);
            inlined.extend(tree.inlined);
            bytes.extend(tree.bytes);
            entries.push((root, place));
        }
        if start + bytes.len() > capacity {
            self.start_again(code);
        } else if !bytes.is_empty() {
            self.pages = self.pages.take().and_then(|pages| pages.write(start, &bytes));
            self.is_refused = self.pages.is_none();
            entries.into_iter().for_each(|(root, place)| code.set_native(root, place as u32));
        }
        bytes.len()
    }

    /// The pages start with the routines. They take at most an eighth of the memory limit.
    fn open_pages(&mut self, code: &mut Code, watch: &Watch) {
        let mut out = Emitter::new(0);
        self.routines = Routines::write(&mut out, code.discipline);
        let debtor = Routine::Debtor;
        for (header, routine) in
            [(ALIAS, debtor), (TOLL, debtor), (HALT, Routine::Halt), (LIST, Routine::List)]
        {
            code.set_native(header, self.routines.place(routine) as u32);
        }
        let pages = Pages::reserve((watch.max_bytes() / 8).clamp(1 << 16, MOST_BYTES));
        self.pages = pages.zip(out.finish()).and_then(|(pages, bytes)| pages.write(0, &bytes));
        self.is_refused = self.pages.is_none();
    }

    /// Drops all trees, because the pages are full, partly of trees that have been replaced. The
    /// blocks in use become due again, but after more runs, so that a program that does not fit is
    /// not compiled over and over.
    fn start_again(&mut self, code: &mut Code) {
        for (root, _) in self.trees.drain() {
            code.set_native(root, 0);
            code.words[root.code() + Prologue::HEAT] = 0;
        }
        self.pitfalls.clear();
        self.posts.clear();
        self.warmth = self.warmth.saturating_mul(4);
        self.pages = None;
    }

    /// The start of the pages, the offset of the routine that the loop calls, and the most fuel
    /// that a tree may need.
    #[inline]
    pub fn entrance(&self) -> Option<(*const u8, usize, u64)> {
        Some((self.pages.as_ref()?.origin(), self.routines.place(Routine::Entrance), self.margin))
    }

    /// What ended the run, the number to report, and the steps that the tree had not yet counted.
    pub fn pitfall(&self, number: u32) -> (Fault, u32, Counts) {
        let Pitfall { fault, counts } = self.pitfalls[number as usize];
        let (fault, number) = fault.expect("a closure has the field that is read");
        (fault, number, counts)
    }

    /// The most βs for the next slice. It is short while blocks wait for their batch.
    #[inline]
    pub fn slice(&self) -> u64 {
        if self.due.is_empty() { SLICE } else { 2 * (MOST_BETAS + self.margin) }
    }

    #[inline]
    pub fn bytes(&self) -> usize {
        self.bytes
    }
}
