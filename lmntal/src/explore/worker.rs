//! Finding the successors of many states at once, on all cores.
//!
//! Workers only read the store. Each reports on a block of states, and the reports are taken in the
//! order of the states. So every state gets the same number, however many workers there are.

use std::ops::{ControlFlow, Range};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use gmachine_base::{Failure, Stop, Watch};

use super::code::{Decoder, Encoder};
use super::store::{State, Store, hash};
use crate::run::{Brancher, Cause};

/// How many states a worker takes at a time.
const BLOCK: State = 16;

/// A thread is worth starting only if it gets at least this many bytes of states.
const WORTHWHILE: usize = 1 << 11;

/// A set of patterns, as bits.
pub type Truths = u64;

/// The state that an edge leads to, which may not be in the store yet.
#[derive(Clone, Copy)]
pub enum Target {
    Stored(State),
    /// Its number among the report's `fresh` states.
    Fresh(State),
}

#[derive(Default)]
pub struct Report {
    pub first: State,
    /// For each state, the patterns that match it, and the number of its edges.
    pub states: Vec<(Truths, usize)>,
    pub edges: Vec<(Target, Cause)>,
    pub fresh: Store,
    /// The failure that ended the block early, in the state after the last one in `states`.
    pub failure: Option<Failure>,
}

pub struct Worker {
    pub brancher: Brancher,
    pub encoder: Encoder,
    decoder: Decoder,
}

/// Some states, whose blocks go to whichever worker is free.
struct Batch<'a> {
    store: &'a Store,
    states: Range<State>,
    blocks_taken: AtomicUsize,
    /// The bytes that the finished reports take.
    bytes: AtomicUsize,
}

impl Report {
    fn bytes(&self) -> usize {
        self.fresh.bytes() + size_of_val(&*self.edges)
    }
}

impl Worker {
    pub fn new(brancher: Brancher) -> Worker {
        Worker { brancher, encoder: Encoder::default(), decoder: Decoder::default() }
    }

    pub fn load(&mut self, code: &[u8]) {
        self.decoder.decode(code, self.brancher.cleared());
    }

    fn work(&mut self, batch: &Batch<'_>, watch: Watch) -> Vec<Report> {
        let (mut reports, Range { start, end }) = (Vec::new(), batch.states.clone());
        loop {
            let first = start + BLOCK * batch.blocks_taken.fetch_add(1, Relaxed) as State;
            if first >= end || reports.last().is_some_and(|last: &Report| last.failure.is_some()) {
                return reports;
            }
            let mut report = Report { first, ..Report::default() };
            let expanded = (first..end.min(first + BLOCK))
                .try_for_each(|state| self.expand(state, batch, &mut report, &watch));
            report.failure = expanded.err();
            batch.bytes.fetch_add(report.bytes(), Relaxed);
            reports.push(report);
        }
    }

    fn expand(
        &mut self,
        state: State,
        batch: &Batch<'_>,
        report: &mut Report,
        watch: &Watch,
    ) -> Result<(), Failure> {
        self.load(batch.store.code(state));
        let (Worker { brancher, encoder, .. }, before) = (self, report.edges.len());
        let held = brancher.bytes() + batch.bytes.load(Relaxed);
        brancher.branch(watch, |world, cause| {
            let code = encoder.encode(world, watch)?;
            let hash = hash(code);
            let target = batch.store.find(code, hash).map(Target::Stored).unwrap_or_else(|| {
                Target::Fresh(
                    report.fresh.find(code, hash).unwrap_or_else(|| report.fresh.add(code, hash)),
                )
            });
            report.edges.push((target, cause));
            // `tick` checks the limits only once in many calls, which is too seldom when each state is
            // large.
            let bytes = || held + report.bytes();
            if code.len() > WORTHWHILE { watch.check(bytes()) } else { watch.tick(bytes) }?;
            Ok::<_, Stop>(ControlFlow::Continue(()))
        })?;
        let mut truths = 0;
        for pattern in 0..brancher.world().program.patterns.len() {
            truths |= Truths::from(brancher.matches(pattern, watch)?) << pattern;
        }
        report.states.push((truths, report.edges.len() - before));
        Ok(())
    }
}

/// Reports on `states`, whose codes take `bytes`, in their order. More workers are made as needed.
pub fn expand(
    workers: &mut Vec<Worker>,
    jobs: usize,
    store: &Store,
    (states, bytes): (Range<State>, usize),
    watch: &Watch,
) -> Vec<Report> {
    let jobs = jobs.min(bytes / WORTHWHILE).min(states.len() / BLOCK as usize);
    let batch = || Batch { store, states: states.clone(), blocks_taken: 0.into(), bytes: 0.into() };
    if jobs > 1 {
        while workers.len() < jobs {
            workers.push(Worker::new(workers[0].brancher.twin()));
        }
        let reports = in_parallel(&mut workers[..jobs], &batch(), watch);
        if workers.iter().all(|worker| !worker.brancher.has_new_functors()) {
            return reports;
        }
        // A function has made new names, and each worker has numbered them in its own way. Their codes
        // cannot be compared, so a single worker does the batch again.
        *workers = vec![Worker::new(workers[0].brancher.twin())];
    }
    let reports = workers[0].work(&batch(), watch.clone());
    if workers[0].brancher.has_new_functors() {
        workers[0].brancher.keep_new_functors();
        workers.truncate(1);
    }
    reports
}

fn in_parallel(workers: &mut [Worker], batch: &Batch<'_>, watch: &Watch) -> Vec<Report> {
    let (own, others) = workers.split_first_mut().expect("there is a worker");
    let mut reports = std::thread::scope(|scope| {
        // If a thread cannot be had, the others do its share.
        let threads: Vec<_> = (others.iter_mut().map(|worker| (worker, watch.clone())))
            .filter_map(|(worker, watch)| {
                std::thread::Builder::new()
                    .spawn_scoped(scope, move || worker.work(batch, watch))
                    .ok()
            })
            .collect();
        let mut reports = own.work(batch, watch.clone());
        for thread in threads {
            reports.extend(thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        }
        reports
    });
    reports.sort_unstable_by_key(|report| report.first);
    reports
}
