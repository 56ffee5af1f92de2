//! How each block was used, for a profile.

/// How one block was used. Its own steps are the same every time, so only its runs and debts need
/// counting.
#[derive(Clone, Copy, Debug, Default)]
pub struct Usage {
    /// How often it ran.
    pub runs: u64,
    /// The σs that were paid on the way into its head, for variables that had been passed on.
    pub debts: u64,
}

#[derive(Default)]
pub(super) struct Tally {
    /// By block.
    pub usage: Vec<Usage>,
    /// The block that ran last. Before any has, it is block 0, which is data and never runs.
    last: usize,
    /// The σs of this slice that are accounted for.
    sigma: u64,
}

impl Tally {
    /// A block starts. The slice has had `sigma` σs, including the block's `own`.
    #[inline(always)]
    pub fn start(&mut self, block: usize, own: u64, sigma: u64) {
        self.usage[self.last].debts += sigma - own - self.sigma;
        self.sigma = sigma;
        // The runtime's own blocks have no number, and cost nothing.
        if let Some(usage) = self.usage.get_mut(block) {
            usage.runs += 1;
            self.last = block;
        }
    }

    pub fn end_slice(&mut self, sigma: u64, has_halted: bool) {
        self.usage[self.last].debts += sigma - std::mem::take(&mut self.sigma);
        self.last = if has_halted { 0 } else { self.last };
    }
}
