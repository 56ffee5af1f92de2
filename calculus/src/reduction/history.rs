//! Noticing that a term has come back, without keeping the terms.

use gmachine_base::Stop;
use rustc_hash::FxHashMap;

/// The steps so far, by the fingerprints of their terms.
#[derive(Debug, Default)]
pub(super) struct History(FxHashMap<u64, u64>);

impl History {
    /// Records the term of `step`, or gives the earlier step that had the same term. Fingerprints
    /// may agree by chance, so `is_same` must confirm each earlier step that matches.
    pub fn add(
        &mut self,
        fingerprint: u64,
        step: u64,
        mut is_same: impl FnMut(u64) -> Result<bool, Stop>,
    ) -> Result<Option<u64>, Stop> {
        let mut key = fingerprint;
        while let Some(&earlier) = self.0.get(&key) {
            if is_same(earlier)? {
                return Ok(Some(earlier));
            }
            key = key.wrapping_add(1);
        }
        self.0.insert(key, step);
        Ok(None)
    }

    pub fn bytes(&self) -> usize {
        20 * self.0.capacity()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_fingerprint_alone_is_no_loop() {
        let (terms, mut history) = (["a", "b", "c", "b"], History::default());
        let found = [0, 1, 2, 3].map(|step| {
            history.add(7, step, |earlier| Ok(terms[earlier as usize] == terms[step as usize]))
        });
        assert_eq!(found, [Ok(None), Ok(None), Ok(None), Ok(Some(1))]);
    }
}
