//! Cheney's copying collection, of the nursery or of the whole heap.

use std::ops::Range;

use gmachine_base::{Stop, Watch};

use super::code::{Code, EAGER_FIELDS};
use super::memory::Memory;
use super::word::{Cell, FrameLink, Header, Ref};

/// The words scanned between two looks at the limits.
const STRIDE: usize = 1 << 16;

/// The words that can be read at any cell.
const SHORT: usize = EAGER_FIELDS;

struct Collector<'m> {
    code: &'m Code,
    heap: &'m mut [u32],
    /// The part of the heap that is being emptied.
    from: Range<usize>,
    survivors: &'m mut Vec<u32>,
    /// Where on the heap the survivors will go.
    to: usize,
    /// The words of `survivors` that are filled.
    free: usize,
}

impl Memory {
    /// Gathers in `survivors` what is alive in `from`, as it will stand at `to`. Gives its length.
    pub fn evacuate(
        &mut self,
        from: Range<usize>,
        to: usize,
        code: &Code,
        watch: &Watch,
    ) -> Result<usize, Stop> {
        let held = self.beside + code.bytes() + self.bytes() - size_of_val(&*self.survivors);
        let mut collector = Collector {
            code,
            heap: &mut self.heap,
            from,
            survivors: &mut self.survivors,
            to,
            free: 0,
        };
        self.focus = self.focus.map(|focus| collector.forward(focus));
        for thunk in self.remembered.drain(..) {
            let value = Ref::new(Header(collector.heap[thunk.index()]).target(), 0);
            collector.heap[thunk.index()] = Header::indirection(collector.forward(value).cell()).0;
        }

        let (mut top, mut base, mut has_updates) = (self.top, self.base, false);
        while top > self.low {
            for word in &mut self.stack[base.max(self.low)..top] {
                *word = collector.forward(Ref(*word)).0;
            }
            if base <= self.low {
                break;
            }
            let link = FrameLink(self.stack[base - 1]);
            has_updates |= link.is_update();
            (top, base) = (base - 2, base - link.distance());
        }
        let mut scanned = 0;
        while scanned < collector.free {
            scanned = collector.scan(scanned);
            watch.check(held + size_of_val(&**collector.survivors))?;
        }
        let Collector { from, free, .. } = collector;
        if has_updates {
            self.squeeze(from);
        }
        Ok(free)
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
            for word in (base.max(self.low)..top).rev() {
                kept -= 1;
                stack[kept] = stack[word];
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
        stack.copy_within(kept..self.top, self.low);
        self.base = frames.map_or(base, |(highest, _)| highest - gap);
        self.top -= gap;
    }
}

impl Collector<'_> {
    /// Where a reference will lead, past any indirections. Its cell is copied if it has not been.
    #[inline(always)]
    fn forward(&mut self, reference: Ref) -> Ref {
        let mut cell = reference.cell();
        while self.from.contains(&cell.index()) {
            let header = Header(self.heap[cell.index()]);
            if !header.points_on() {
                cell = self.copy(cell, header);
                break;
            }
            cell = header.target();
            if header.is_moved() {
                break;
            }
        }
        Ref::new(cell, reference.debt())
    }

    #[inline(always)]
    fn copy(&mut self, cell: Cell, header: Header) -> Cell {
        let (start, length) = (self.free, 1 + self.code.fields(header));
        if start + length + SHORT > self.survivors.len() {
            grow(self.survivors, length);
        }
        // Most closures are short, and a copy of a fixed length needs no loop.
        let (from, to) = (&self.heap[cell.index()..], &mut self.survivors[start..]);
        to[..SHORT].copy_from_slice(&from[..SHORT]);
        if length > SHORT {
            to[..length].copy_from_slice(&from[..length]);
        }
        to[0] = self.code.current(header).0;
        self.free += length;
        let copy = Cell((self.to + start) as u32);
        self.heap[cell.index()] = Header::moved(copy).0;
        copy
    }

    /// Forwards the fields of some survivors from `scanned` on, and gives the place after them.
    #[inline(always)]
    fn scan(&mut self, mut scanned: usize) -> usize {
        let pause = scanned + STRIDE;
        while scanned < self.free.min(pause) {
            let header = Header(self.survivors[scanned]);
            for field in scanned + 1..scanned + 1 + self.code.references(header) {
                self.survivors[field] = self.forward(Ref(self.survivors[field])).0;
            }
            scanned += 1 + self.code.fields(header);
        }
        scanned
    }
}

#[cold]
fn grow(survivors: &mut Vec<u32>, words: usize) {
    survivors.resize(survivors.len() + words + survivors.len().clamp(2 * SHORT, STRIDE), 0);
}
