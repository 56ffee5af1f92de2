//! Sets of integers.

use std::fmt;

/// Ranges with both ends included, in order, with a gap between each two.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Set(Vec<(i32, i32)>);

impl Set {
    /// The union of any ranges. One whose ends are the wrong way round is empty.
    pub fn new(ranges: impl IntoIterator<Item = (i32, i32)>) -> Set {
        let mut ranges: Vec<_> = ranges.into_iter().filter(|(low, high)| low <= high).collect();
        ranges.sort_unstable();
        ranges.dedup_by(|(low, high), (_, end)| {
            let touches = low.saturating_sub(1) <= *end;
            *end = if touches { (*end).max(*high) } else { *end };
            touches
        });
        Set(ranges)
    }

    pub(crate) fn all() -> Set {
        Set(vec![(i32::MIN, i32::MAX)])
    }

    pub(crate) fn ranges(&self) -> &[(i32, i32)] {
        &self.0
    }

    pub(crate) fn bounds(&self) -> Option<(i32, i32)> {
        Some((self.0.first()?.0, self.0.last()?.1))
    }

    /// The members on either side of a value that lies between two ranges.
    pub(crate) fn gap_at(&self, value: i32) -> Option<(i32, i32)> {
        let at = self.0.partition_point(|&(_, high)| high < value);
        Some((self.0.get(at.checked_sub(1)?)?.1, self.0.get(at)?.0))
            .filter(|&(_, after)| value < after)
    }

    /// What lies outside it.
    pub(crate) fn complement(&self) -> Set {
        let starts =
            [Some(i32::MIN)].into_iter().chain(self.0.iter().map(|it| it.1.checked_add(1)));
        let ends = self.0.iter().map(|it| it.0.checked_sub(1)).chain([Some(i32::MAX)]);
        Set::new(starts.zip(ends).filter_map(|(start, end)| start.zip(end)))
    }

    pub(crate) fn and(&self, other: &Set) -> Set {
        Set::new([self.complement().0, other.complement().0].concat()).complement()
    }

    /// Each member plus `offset`, as far as that has 32 bits.
    pub(crate) fn shifted(&self, offset: i128) -> Set {
        let shift = |&(low, high): &(i32, i32)| {
            let low = (i128::from(low) + offset).max(i32::MIN.into()).try_into().ok()?;
            Some((low, (i128::from(high) + offset).min(i32::MAX.into()).try_into().ok()?))
        };
        Set::new(self.0.iter().filter_map(shift))
    }
}

/// As in `1..3, 5, 7..9`.
impl fmt::Display for Set {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (at, &(low, high)) in self.0.iter().enumerate() {
            write!(f, "{}{low}", if at > 0 { ", " } else { "" })?;
            if low < high {
                write!(f, "..{high}")?;
            }
        }
        Ok(())
    }
}
