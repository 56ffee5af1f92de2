//! What a run may use, and the handles by which another thread follows or ends it.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::time::Duration;

/// The bounds on a run. Reaching one is an outcome, a [`Stop`](crate::Stop), and not an error.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Limits {
    /// Stop rather than take one more β than this.
    pub max_steps: Option<u64>,
    /// Stop soon after this much work: steps of every label, and nodes copied. Unlike
    /// `max_steps` it bounds the time, and unlike `timeout` it gives the same outcome every time.
    pub max_work: Option<u64>,
    /// The bytes that terms, graphs, heaps and stacks may take together. The default is 2 GiB.
    pub max_memory: u64,
    /// The time that the run may take.
    pub timeout: Option<Duration>,
    /// Whether the `fast` engine may compile hot code to machine code, as it does by default. That
    /// changes no result and no counter. It needs the Cargo feature `native`.
    pub native: bool,
    /// Ends the run when it is raised.
    pub interrupt: Interrupt,
    /// Where the run shows its counters as it goes.
    pub progress: Option<Progress>,
}

impl Default for Limits {
    fn default() -> Self {
        Limits {
            max_steps: None,
            max_work: None,
            max_memory: 2 << 30,
            timeout: None,
            native: true,
            interrupt: Interrupt::default(),
            progress: None,
        }
    }
}

impl Limits {
    /// The same with the time that is `spent` taken off the timeout, for phases that share one.
    ///
    /// ```
    /// # use gmachine_base::Limits;
    /// use std::time::Duration;
    ///
    /// let mut limits = Limits::default();
    /// limits.timeout = Some(Duration::from_secs(5));
    /// assert_eq!(limits.after(Duration::from_secs(2)).timeout, Some(Duration::from_secs(3)));
    /// assert_eq!(limits.after(Duration::from_secs(9)).timeout, Some(Duration::ZERO));
    /// ```
    pub fn after(&self, spent: Duration) -> Limits {
        Limits { timeout: self.timeout.map(|it| it.saturating_sub(spent)), ..self.clone() }
    }
}

/// A flag that ends every run that holds a clone of it.
#[derive(Clone, Debug, Default)]
pub struct Interrupt {
    flag: Arc<AtomicBool>,
    ancestors: Vec<Arc<AtomicBool>>,
}

impl Interrupt {
    /// Asks the runs to stop. They do so within milliseconds.
    pub fn raise(&self) {
        self.flag.store(true, Relaxed);
    }

    /// Whether the flag is raised.
    pub fn is_raised(&self) -> bool {
        self.ancestors.iter().chain([&self.flag]).any(|flag| flag.load(Relaxed))
    }

    /// A flag that is raised with this one, and can also be raised alone.
    #[doc(hidden)]
    pub fn child(&self) -> Interrupt {
        let ancestors = self.ancestors.iter().chain([&self.flag]).cloned().collect();
        Interrupt { flag: Arc::default(), ancestors }
    }
}

/// Shares a flag that a signal handler sets.
impl From<Arc<AtomicBool>> for Interrupt {
    fn from(flag: Arc<AtomicBool>) -> Self {
        Interrupt { flag, ancestors: Vec::new() }
    }
}

/// The counters of a run that is under way, for another thread to read.
#[derive(Clone, Debug, Default)]
pub struct Progress(Arc<[AtomicU64; 3]>);

impl Progress {
    /// The steps so far: those that `max_steps` counts.
    pub fn steps(&self) -> u64 {
        self.0[0].load(Relaxed)
    }

    /// The substitutions so far.
    pub fn substitutions(&self) -> u64 {
        self.0[1].load(Relaxed)
    }

    /// The bytes in use: those that `max_memory` counts.
    pub fn memory(&self) -> u64 {
        self.0[2].load(Relaxed)
    }

    pub(crate) fn set_counters(&self, steps: u64, substitutions: u64) {
        self.0[0].store(steps, Relaxed);
        self.0[1].store(substitutions, Relaxed);
    }

    pub(crate) fn set_memory(&self, bytes: u64) {
        self.0[2].store(bytes, Relaxed);
    }
}
