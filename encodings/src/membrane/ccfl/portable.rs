//! Lets a run with finite domains move between threads, though the solver's state cannot.
//!
//! The real [`Desk`] stays in a thread-local table, and the run keeps only a log of its requests. A
//! thread whose desk has missed some of the log plays those requests again before it serves the next.

use std::cell::RefCell;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use gmachine_base::{Limits, Stop, Watch};
use gmachine_lmntal::Name;
use rustc_hash::FxHashMap;

use super::desk::{Desk, News};

thread_local! {
    /// For each run that this thread has served, its desk and how many entries of the log that has
    /// seen.
    static DESKS: RefCell<FxHashMap<u64, (Desk, usize)>> = RefCell::default();
}

pub struct PortableDesk {
    run: u64,
    /// Each request, or `None` for a search.
    log: Vec<Option<[Name; 3]>>,
    desk_bytes: usize,
}

impl PortableDesk {
    pub fn new() -> Self {
        static RUNS: AtomicU64 = AtomicU64::new(0);
        PortableDesk { run: RUNS.fetch_add(1, Relaxed), log: Vec::new(), desk_bytes: 0 }
    }

    pub fn serve(&mut self, request: [Name; 3], watch: &Watch) -> Result<(Name, Vec<News>), Stop> {
        self.record(Some(request.clone()), |desk| desk.serve(&request, watch))
    }

    /// Makes the oldest search, and gives whether there was one.
    pub fn search(&mut self, watch: &Watch) -> Result<(bool, Vec<News>), Stop> {
        self.record(None, |desk| desk.search(watch))
    }

    pub fn look<T>(&self, look: impl FnOnce(&Desk) -> T) -> T {
        self.with(|desk, _| look(desk))
    }

    pub fn bytes(&self) -> usize {
        self.desk_bytes + size_of_val(&*self.log)
    }

    fn record<T>(
        &mut self,
        entry: Option<[Name; 3]>,
        act: impl FnOnce(&mut Desk) -> Result<T, Stop>,
    ) -> Result<(T, Vec<News>), Stop> {
        let (reply, news, bytes) = self.with(|desk, seen| {
            *seen += 1;
            (act(desk), std::mem::take(&mut desk.news), desk.bytes())
        });
        // A request that met a limit is not logged, since the log is played with no limits. The desk
        // that it left half done is dropped.
        let reply = reply.inspect_err(|_| self.forget())?;
        self.log.push(entry);
        self.desk_bytes = bytes;
        Ok((reply, news))
    }

    fn forget(&self) {
        let _ = DESKS.try_with(|desks| desks.borrow_mut().remove(&self.run));
    }

    fn with<T>(&self, act: impl FnOnce(&mut Desk, &mut usize) -> T) -> T {
        DESKS.with_borrow_mut(|desks| {
            let (desk, seen) = desks.entry(self.run).or_default();
            for entry in &self.log[*seen..] {
                // No limit is needed: each logged request has already ended within the run's limits
                // once.
                let mut limits = Limits::default();
                limits.max_memory = u64::MAX;
                let _ = match entry {
                    Some(request) => desk.serve(request, &Watch::start(&limits)).map(drop),
                    None => desk.search(&Watch::start(&limits)).map(drop),
                };
                desk.news.clear();
            }
            *seen = self.log.len();
            act(desk, seen)
        })
    }
}

impl Drop for PortableDesk {
    fn drop(&mut self) {
        self.forget();
    }
}
