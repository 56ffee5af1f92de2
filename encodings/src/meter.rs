//! Counting a runtime's rewrites, and the βs among them.

use gmachine_base::{Stop, Watch};
use gmachine_calculus::{Cost, Label, Step};

pub struct Meter {
    beta: u64,
    rewrites: u64,
    /// How many transitions of the graph machine take about as long as a rewrite.
    work_of_rewrite: u64,
}

impl Meter {
    pub fn new(work_of_rewrite: u64) -> Self {
        Meter { beta: 0, rewrites: 0, work_of_rewrite }
    }

    /// Counts a rewrite that the runtime has already made. If that is one β too many, the run stops and
    /// the β is not counted. The graph is then a step ahead, but nothing reads the graph of a stopped
    /// run.
    pub fn count(&mut self, step: Step, watch: &Watch) -> Result<Step, Stop> {
        if step.label == Label::Beta && self.beta == watch.max_steps() {
            return Err(Stop::StepLimit);
        }
        self.beta += u64::from(step.label == Label::Beta);
        self.rewrites += 1;
        watch.report(self.beta, 0, self.work_of_rewrite * self.rewrites).map(|()| step)
    }

    pub fn cost(&self) -> Cost {
        let mut cost = Cost::default();
        (cost.beta, cost.rewrites) = (self.beta, Some(self.rewrites));
        cost
    }
}
