//! Numbers for the links and hyperlinks that a text has to name.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::graph::{End, Identity};

#[derive(Default)]
pub struct LinkNames {
    /// The numbers of the links that have been written once, by the end that is still to be written.
    open: FxHashMap<End, usize>,
    count: usize,
    hyperlinks: FxHashMap<Identity, usize>,
    /// When printing a series of processes, the number at each end in the previous process and in this
    /// one.
    series: Option<[FxHashMap<End, usize>; 2]>,
    /// The numbers that this process has taken over from the previous one. If a link was cut in two,
    /// only one part may keep its number.
    inherited: FxHashSet<usize>,
}

impl LinkNames {
    /// Gives a link's number. In a series, a link keeps the number of an earlier link with which it
    /// shares an end.
    pub(super) fn link(&mut self, end: End, partner: End) -> usize {
        if let Some(number) = self.open.remove(&end) {
            return number;
        }
        let inherited =
            self.series.as_ref().and_then(|[before, _]| before.get(&end).or(before.get(&partner)));
        let number = inherited
            .copied()
            .filter(|&number| self.inherited.insert(number))
            .unwrap_or_else(|| {
                self.count += 1;
                self.count - 1
            });
        self.open.insert(partner, number);
        if let Some([_, now]) = &mut self.series {
            now.extend([(end, number), (partner, number)]);
        }
        number
    }

    pub(super) fn next_in_series(&mut self) {
        let [_, now] = self.series.take().unwrap_or_default();
        self.series = Some([now, FxHashMap::default()]);
        self.inherited.clear();
    }

    pub(super) fn hyperlink(&mut self, hyperlink: Identity) -> usize {
        let next = self.hyperlinks.len();
        *self.hyperlinks.entry(hyperlink).or_insert(next)
    }

    pub(super) fn is_series(&self) -> bool {
        self.series.is_some()
    }

    pub(super) fn bytes(&self) -> usize {
        32 * (self.open.len() + self.hyperlinks.len())
    }
}
