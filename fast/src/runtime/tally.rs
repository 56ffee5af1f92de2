//! What each block has cost, for a profile.

/// A block's own βs and σs are the same every time, so only these two need counting.
#[derive(Clone, Copy, Debug, Default)]
pub struct Count {
    /// How often it ran.
    pub runs: u64,
    /// The σs that were paid on the way into its head, for variables that had been passed on.
    pub debts: u64,
}

#[derive(Default)]
pub(super) struct Tally {
    /// By block.
    pub counts: Vec<Count>,
    /// The block that ran last, and the σs of this slice that are accounted for.
    last: usize,
    sigma: u64,
}

impl Tally {
    /// A block starts, and with its `own` the slice has had `sigma` σs.
    #[inline(always)]
    pub fn start(&mut self, block: usize, own: u64, sigma: u64) {
        self.counts[self.last].debts += sigma - own - self.sigma;
        self.sigma = sigma;
        // A built-in block has no number, and costs nothing.
        if let Some(count) = self.counts.get_mut(block) {
            count.runs += 1;
            self.last = block;
        }
    }

    pub fn end_slice(&mut self, sigma: u64) {
        self.counts[self.last].debts += sigma - std::mem::take(&mut self.sigma);
    }
}
