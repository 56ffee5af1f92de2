//! Holding a run to its limits.

use std::cell::Cell;

use crate::{Instant, Limits, Stop};

/// How many ticks pass between two looks at the clock.
const TICKS_PER_CHECK: u32 = 1024;

/// Terms and graphs number their nodes in 32 bits; within this much memory they cannot run out.
const MEMORY_CEILING: u64 = 32 << 30;

/// [`Limits`] with the clock running. Every loop whose length the user decides consults one.
///
/// Memory is declared, not measured: each phase says what it holds. So runs in one process do not
/// count against each other, and a memory limit gives the same outcome every time.
#[derive(Clone, Debug)]
pub struct Watch {
    limits: Limits,
    deadline: Option<Instant>,
    /// Bytes that earlier phases still hold.
    held: u64,
    ticks_left: Cell<u32>,
}

impl Default for Watch {
    fn default() -> Self {
        Watch::start(&Limits::default())
    }
}

impl Watch {
    /// Starts the clock.
    pub fn start(limits: &Limits) -> Self {
        Watch {
            limits: limits.clone(),
            deadline: limits.timeout.and_then(|timeout| Instant::now().checked_add(timeout)),
            held: 0,
            ticks_left: Cell::new(0),
        }
    }

    /// The watch for a phase that runs while `bytes` more stay in use.
    pub fn beside(&self, bytes: usize) -> Self {
        Watch { held: self.held.saturating_add(bytes as u64), ..self.clone() }
    }

    /// The watch for a rehearsal of work that is then done unwatched. It has half the time that is left.
    pub fn rehearsal(&self) -> Self {
        let halfway =
            |deadline: Instant| deadline - deadline.saturating_duration_since(Instant::now()) / 2;
        Watch { deadline: self.deadline.map(halfway), ..self.clone() }
    }

    /// The number of steps that the run may take.
    pub fn max_steps(&self) -> u64 {
        self.limits.max_steps.unwrap_or(u64::MAX)
    }

    /// The work that the run may do.
    pub fn max_work(&self) -> u64 {
        self.limits.max_work.unwrap_or(u64::MAX)
    }

    /// Whether the run may make machine code.
    pub fn allows_native(&self) -> bool {
        self.limits.native
    }

    /// The bytes that this phase may hold.
    pub fn max_bytes(&self) -> usize {
        let bytes = self.limits.max_memory.min(MEMORY_CEILING).saturating_sub(self.held);
        usize::try_from(bytes).unwrap_or(usize::MAX)
    }

    /// Checks the interrupt, the clock, and that this phase may hold `bytes`.
    pub fn check(&self, bytes: usize) -> Result<(), Stop> {
        if let Some(progress) = &self.limits.progress {
            progress.set_memory(self.held.saturating_add(bytes as u64));
        }
        if self.limits.interrupt.is_raised() {
            Err(Stop::Interrupted)
        } else if self.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            Err(Stop::TimeLimit)
        } else if bytes > self.max_bytes() {
            Err(Stop::MemoryLimit)
        } else {
            Ok(())
        }
    }

    /// Like [`check`](Self::check), but cheap enough for every turn of an inner loop.
    #[inline]
    pub fn tick(&self, bytes: impl FnOnce() -> usize) -> Result<(), Stop> {
        match self.ticks_left.get().checked_sub(1) {
            Some(left) => {
                self.ticks_left.set(left);
                Ok(())
            }
            None => {
                self.ticks_left.set(TICKS_PER_CHECK);
                self.check(bytes())
            }
        }
    }

    /// Shows a run's counters to whoever follows it, and checks its work against the limit.
    #[inline]
    pub fn report(&self, steps: u64, substitutions: u64, work: u64) -> Result<(), Stop> {
        if let Some(progress) = &self.limits.progress {
            progress.set_counters(steps, substitutions);
        }
        if work > self.max_work() { Err(Stop::StepLimit) } else { Ok(()) }
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;

    #[test]
    fn earlier_phases_count_against_the_memory_limit() {
        let watch = Watch::start(&Limits { max_memory: 100, ..Limits::default() });
        assert_eq!(watch.check(100), Ok(()));
        assert_eq!(watch.beside(1).check(100), Err(Stop::MemoryLimit));
    }

    #[test]
    fn ticks_notice_an_interrupt() {
        let limits = Limits::default();
        let watch = Watch::start(&limits);
        assert_eq!(watch.tick(|| 0), Ok(()));
        limits.interrupt.raise();
        let stop = (0..=TICKS_PER_CHECK).try_for_each(|_| watch.tick(|| 0));
        assert_eq!(stop, Err(Stop::Interrupted));
    }

    #[test]
    fn a_timeout_may_be_zero_or_beyond_the_clock() {
        let after = |timeout| Watch::start(&Limits { timeout: Some(timeout), ..Limits::default() });
        assert_eq!(after(Duration::ZERO).check(0), Err(Stop::TimeLimit));
        assert_eq!(after(Duration::MAX).check(0), Ok(()));
    }
}
