//! What was alive over a run.

use crate::Id;

/// What is alive at one moment, in bytes.
#[derive(Clone, Debug, Default)]
pub struct Census {
    /// The βs so far.
    pub beta: u64,
    /// The stack, and the cells that are charged to no subterm.
    pub stack: u64,
    /// The heap, by the subterm that made each part.
    pub heap: Vec<(Id, u64)>,
}

impl Census {
    /// The stack and the heap together.
    pub fn bytes(&self) -> u64 {
        self.stack + self.heap.iter().map(|&(_, bytes)| bytes).sum::<u64>()
    }
}

/// The censuses of a run, and what it was doing as it grew to the largest.
#[derive(Clone, Debug, Default)]
pub struct Survey {
    /// The run is cut into about a hundred equal stretches. These are the largest census of each,
    /// in order.
    pub censuses: Vec<Census>,
    /// The bytes by which live memory grew on the last part of its way to the peak.
    pub growth: u64,
    /// How often each application was evaluated meanwhile.
    pub applications: Vec<(Id, u64)>,
}
