//! Folding a stack that repeats itself.
//!
//! A function that is iterated a million times may push the same arguments each time. Such a run
//! is replaced by one *period* of it, under a frame that stands for the other copies. When a value
//! returns to that frame, some copies are put back.

use super::code::{Code, FOLD};
use super::memory::Memory;
use super::word::{FrameLink, Header};

/// The longest period, in words. `MOST_FRAMES` is how many frames down the stack a run is looked
/// for.
const MOST_PERIOD: usize = 16;
const MOST_FRAMES: usize = 64;

pub(super) struct Fold {
    period: usize,
    copies: usize,
}

impl Memory {
    /// Folds each long run of arguments near the top that repeats itself.
    pub fn fold(&mut self, code: &Code) {
        // The run is from `start` to `end`, and the frame above it ends at `above`.
        let (mut start, mut end, mut above) = (self.base, self.top, None);
        for _ in 0..MOST_FRAMES {
            // Under the lowest frame lie the values that the runtime's caller keeps, which are not
            // folded.
            if start == 0 {
                return;
            } else if end - start >= self.shortest_fold {
                self.fold_within(start, end, above, code);
            }
            (above, end) = (Some(start), start - 2);
            start -= FrameLink(self.stack[start - 1]).distance();
        }
    }

    fn fold_within(&mut self, start: usize, end: usize, above: Option<usize>, code: &Code) {
        // A frame that resumes has its saved references on top, and they must stay where they are.
        let saved = match above
            .map(|above| (Header(self.stack[above - 2]), FrameLink(self.stack[above - 1])))
        {
            Some((FOLD, link)) if !link.is_update() => MOST_PERIOD,
            Some((header, link)) if !link.is_update() => code.arity(header) - 1,
            _ => 0,
        };
        let run = &self.stack[start..end.saturating_sub(saved).max(start)];
        let middle = run.len() / 2;
        let repeats = |period: usize| {
            let step = self.shortest_fold.div_ceil(256);
            let same = |&at: &usize| {
                run.get(at..at + step).is_some_and(|it| *it == run[at - period..][..step])
            };
            let below = (period..(middle + 1).saturating_sub(step))
                .rev()
                .step_by(step)
                .take_while(same)
                .count();
            let above = (middle..run.len()).step_by(step).take_while(same).count();
            let (first, last) = (middle - step * below, middle + step * above);
            Some((start + first, period, (last - first) / period))
                .filter(|it| 2 * it.2 * period >= self.shortest_fold && it.2 > 2)
        };
        let Some((first, period, copies)) = (1..=MOST_PERIOD.min(middle)).find_map(repeats) else {
            return;
        };
        let (rest, gap) = (first + copies * period, copies * period - 2);
        self.stack[first] = FOLD.0;
        self.stack[first + 1] = FrameLink::resume(first + 2 - start).0;
        if let Some(above) = above {
            self.stack[above - 1] = FrameLink(self.stack[above - 1]).with_distance(above - rest).0;
        }
        self.stack.copy_within(rest..self.top, first + 2);
        self.base = if above.is_some() { self.base - gap } else { first + 2 };
        self.top -= gap;
        self.low = if self.low >= rest { self.low - gap } else { self.low.min(first) };
        self.folded += copies * period;
        self.folds.push(Fold { period, copies });
    }

    /// Puts some copies back, as a value has returned to the top fold's frame. There is room,
    /// because the stack was at least this long before it was folded.
    pub fn unfold(&mut self) {
        let Fold { period, copies } = self.folds.pop().expect("each such frame has its fold");
        let (frame, below) =
            (self.top - 2, self.top - FrameLink(self.stack[self.top - 1]).distance());
        let some = (self.shortest_fold / 2 / period).max(1);
        let some = if copies < some + 2 { copies } else { some };
        // The period that the copies are made from stays under the frame, until they are all back.
        (self.top, self.base) = match some < copies {
            true => (self.top, self.base),
            false => (frame, below),
        };
        self.low = self.low.min(self.top);
        self.stack.copy_within(frame - period..frame, self.top);
        let (start, end) = (self.top, self.top + some * period);
        self.top += period;
        while self.top < end {
            let length = (self.top - start).min(end - self.top);
            self.stack.copy_within(start..start + length, self.top);
            self.top += length;
        }
        self.folded -= some * period;
        self.folds.extend((some < copies).then(|| Fold { period, copies: copies - some }));
    }
}
