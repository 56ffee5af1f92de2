//! When to take a census, and which to keep.
//!
//! A census counts the memory that is alive, and takes time in proportion to that. So one is taken
//! only if the heap could hold a new peak, or if the chart has no point yet for this stretch of the
//! run.

use gmachine_base::{Stop, Watch};
use gmachine_calculus::{Census, Id, Survey};

use crate::compiler::Compiler;
use crate::compiler::versions::Purpose;
use crate::runtime::{Block, Runtime, STACK, Usage};

/// When the run has this many stretches, they are joined in pairs.
const MOST_STRETCHES: u64 = 128;

/// The most words by which the heap or the stack grows between two looks at it.
const LONGEST_STRIDE: u64 = 1 << 13;

const WORD: u64 = size_of::<u32>() as u64;

#[derive(Default)]
pub(crate) struct Surveyor {
    censuses: Vec<Census>,
    /// A stretch has two to the power of this many βs.
    scale: u32,
    peak: u64,
    /// The βs and the bytes of the last census.
    last: (u64, u64),
    /// The bytes and the blocks' usage at three peaks, the latest last. The middle one has at least
    /// twice the bytes of the first, so the first and the last span a real growth.
    landmarks: [(u64, Vec<Usage>); 3],
}

impl Surveyor {
    /// The runtime has paused after `beta` βs.
    pub fn look(
        &mut self,
        beta: u64,
        runtime: &mut Runtime,
        compiler: &Compiler,
        watch: &Watch,
    ) -> Result<(), Stop> {
        runtime.pause_after(((beta + runtime.counts().delta) / 64).min(LONGEST_STRIDE) as usize);
        let slack = if self.peak < 4096 { 0 } else { self.peak / 8 };
        let (then, bytes) = self.last;
        let is_new = beta >> self.scale > then >> self.scale && beta - then >= bytes / 128;
        if !is_new && runtime.occupied() as u64 * WORD <= self.peak + slack {
            return Ok(());
        }
        let versions = &compiler.catalogue.versions;
        let maker = |block: Block| match versions.purpose(block) {
            Purpose::Version(version, _) => Some(versions.get(version).node.index() as u32),
            _ => None,
        };
        let mut words = runtime.census(maker, watch)?;
        let stack = words.remove(&STACK).unwrap_or(0) as u64 * WORD;
        let heap = words.into_iter().map(|(node, it)| (Id::from_index(node), it as u64 * WORD));
        self.add(Census { beta, stack, heap: heap.collect() }, runtime.usage().unwrap_or_default());
        Ok(())
    }

    fn add(&mut self, census: Census, usage: &[Usage]) {
        let bytes = census.bytes();
        (self.last, self.peak) = ((census.beta, bytes), self.peak.max(bytes));
        if bytes > self.landmarks[2].0 + self.landmarks[2].0 / 16 {
            if self.landmarks[2].0 >= 2 * self.landmarks[1].0 {
                self.landmarks.rotate_left(1);
            }
            self.landmarks[2] = (bytes, usage.to_vec());
        }
        while census.beta >> self.scale >= MOST_STRETCHES {
            self.scale += 1;
        }
        self.censuses.push(census);
        self.censuses.dedup_by(|later, earlier| {
            let is_same_stretch = later.beta >> self.scale == earlier.beta >> self.scale;
            if is_same_stretch && later.bytes() > earlier.bytes() {
                std::mem::swap(later, earlier);
            }
            is_same_stretch
        });
    }

    pub fn survey(&self, compiler: &Compiler) -> Survey {
        let [(small, before), _, (large, after)] = &self.landmarks;
        let runs = |usage: &[Usage], block: Block| usage.get(block.index()).map_or(0, |it| it.runs);
        let charges = compiler.charges.as_ref().expect("a survey is made with a profile");
        let applications = charges.applications(|block| runs(after, block) - runs(before, block));
        Survey { censuses: self.censuses.clone(), growth: large - small, applications }
    }
}
