//! Cheney's copying collection, of the nursery or of the whole heap.

use std::ops::Range;

use gmachine_base::{Stop, Watch};

use super::code::Code;
use super::execute::copier::Copier;
use super::memory::{Memory, reserve};
use super::word::{FrameLink, Header};

/// The words scanned between two looks at the limits.
const STRIDE: usize = 1 << 16;

impl Memory {
    /// Copies what is alive in `from` to the end of the heap, and gives the place of the copies.
    /// References are written as if the copies started at `to`, where the caller must then move
    /// them.
    pub fn evacuate(
        &mut self,
        from: Range<usize>,
        to: usize,
        code: &Code,
        watch: &Watch,
    ) -> Result<Range<usize>, Stop> {
        let held = self.beside + code.bytes() + self.bytes();
        reserve(&mut self.heap, Copier::room(&from, self.end))?;
        let mut copier = Copier::new(code, &mut self.heap, from.clone(), self.end, to);
        self.focus = self.focus.map(|focus| copier.forward(focus));
        while self.remembered != 0 {
            self.remembered = copier.forward_overwritten(self.remembered);
        }

        let (mut top, mut base, mut has_updates) = (self.top, self.base, false);
        while top > self.low {
            copier.forward_all(&mut self.stack[base.max(self.low)..top]);
            if base <= self.low {
                break;
            }
            let link = FrameLink(self.stack[base - 1]);
            has_updates |= link.is_update();
            (top, base) = (base - 2, base - link.distance());
        }
        while copier.scan(STRIDE) {
            watch.check(held + copier.growth() * size_of::<u32>())?;
        }
        let copies = copier.finish();
        if has_updates {
            self.squeeze(from);
        }
        Ok(copies)
    }

    /// Forwards the update frames, and removes those whose thunks nothing else holds. So a loop
    /// whose call is the last thing that a thunk does takes constant space.
    fn squeeze(&mut self, from: Range<usize>) {
        let stack = &mut self.stack[..];
        // What is kept is gathered at the top, from `kept` up, and moved down afterwards.
        let (mut top, mut base, mut kept) = (self.top, self.base, self.top);
        // The places past the highest frame kept, and past the lowest so far.
        let mut frames: Option<(usize, usize)> = None;
        loop {
            let words = base.max(self.low)..top;
            kept -= words.len();
            if kept != words.start {
                stack.copy_within(words, kept);
            }
            if base <= self.low {
                break;
            }
            let (mut payload, link) = (stack[base - 2], FrameLink(stack[base - 1]));
            (top, base) = (base - 2, base - link.distance());
            if link.is_update() && from.contains(&(payload as usize)) {
                let header = Header(self.heap[payload as usize]);
                if !header.is_moved() {
                    continue;
                }
                payload = header.target().0;
            }
            if let Some((_, above)) = frames {
                stack[above - 1] = FrameLink(stack[above - 1]).with_distance(above - kept).0;
            }
            frames = Some((frames.map_or(kept, |(highest, _)| highest), kept));
            kept -= 2;
            (stack[kept], stack[kept + 1]) = (payload, link.0);
        }
        let gap = kept - self.low;
        if let Some((_, lowest)) = frames {
            stack[lowest - 1] = FrameLink(stack[lowest - 1]).with_distance(lowest - gap - base).0;
        }
        if gap > 0 {
            stack.copy_within(kept..self.top, self.low);
        }
        self.base = frames.map_or(base, |(highest, _)| highest - gap);
        self.top -= gap;
    }
}
