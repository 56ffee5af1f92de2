//! The inner loop of the collector.
//!
//! A loop that passes a variable on under a λ makes an alias of an alias at each turn. Until the
//! variable is used, that chain is alive. But a link that only the next one holds can never be
//! paid apart from it, so the collector drops that link and adds its debt to the next.

use std::ops::Range;

use super::pointer::Pointer;
use crate::runtime::code::{ALIAS, Code, EAGER_FIELDS, PASSED, Prologue, TOLL};
use crate::runtime::word::{Cell, Header, MOST_DEBT, Ref};

/// The words that can be read at any cell.
const SHORT: usize = EAGER_FIELDS;

/// Copies cells to the end of the heap, in Cheney's way. The heap must meet invariant 2, and so must
/// each reference that it is given. No cell may be given or scanned twice.
pub(in crate::runtime) struct Copier<'m> {
    code: Pointer,
    heap: Pointer,
    words: &'m mut Vec<u32>,
    /// The part of the heap that is being emptied.
    from: usize,
    length: usize,
    /// The copies lie from `start` to `free`, and those before `scanned` have their fields forwarded.
    start: usize,
    scanned: usize,
    free: usize,
    /// How far the copies will be moved, which their references already allow for.
    shift: usize,
    /// The copies of aliases that start a chain. Their fields are forwarded last.
    chains: Vec<u32>,
}

impl<'m> Copier<'m> {
    /// The copies go at `start`, past all cells, and are meant for `to`. The vector's capacity must
    /// hold all of `from` there, which costs nothing until it is written.
    pub fn new(
        code: &'m Code,
        words: &'m mut Vec<u32>,
        from: Range<usize>,
        start: usize,
        to: usize,
    ) -> Self {
        assert!(
            from.end <= start
                && start <= words.len()
                && Self::room(&from, start) <= words.capacity()
        );
        let (code, heap) = (Pointer::to_read(&code.words), Pointer::to_capacity(words));
        let (length, shift) = (from.len(), to.wrapping_sub(start));
        Copier {
            code,
            heap,
            words,
            from: from.start,
            length,
            start,
            scanned: start,
            free: start,
            shift,
            chains: Vec::new(),
        }
    }

    /// The capacity that the heap needs for a collection of `from`. The copies can be half as large
    /// again, as a toll of three words may replace an alias of two.
    pub fn room(from: &Range<usize>, start: usize) -> usize {
        start + from.len() + from.len() / 2 + 1 + SHORT
    }

    /// Where a reference will lead, past any indirections. Its cell is copied if it has not been.
    #[inline(always)]
    pub fn forward(&mut self, reference: Ref) -> Ref {
        let mut cell = reference.cell().index();
        // SAFETY: the cell and its block are there (1, 2), and each is copied once, so the copies fit.
        unsafe {
            while cell.wrapping_sub(self.from) < self.length {
                let header = Header(self.heap.get(cell));
                if !header.points_on() {
                    cell = self.copy(cell, header);
                    break;
                }
                cell = header.target().index();
                if header.is_moved() {
                    break;
                }
            }
        }
        Ref::new(Cell(cell as u32), reference.debt())
    }

    /// Forwards each of `references`. In a long stack often none of them moves, so they are first
    /// tested 16 at a time.
    #[inline(always)]
    pub fn forward_all(&mut self, references: &mut [u32]) {
        let (from, length) = (self.from as u32, self.length as u32);
        let moves = |word: &u32| Ref(*word).cell().0.wrapping_sub(from) < length;
        let (chunks, rest) = references.as_chunks_mut::<16>();
        let chunks =
            chunks.iter_mut().filter(|it| it.iter().fold(false, |any, word| any | moves(word)));
        for word in chunks.flatten().chain(rest) {
            *word = self.forward(Ref(*word)).0;
        }
    }

    /// Forwards what the cell in this link of the remembered list has been overwritten by. Gives the next link.
    pub fn forward_overwritten(&mut self, link: u32) -> u32 {
        // SAFETY: a link of the remembered list has two words, and the first names a cell.
        unsafe {
            let [cell, next] = self.heap.read::<[u32; 2]>(link as usize);
            let header = Header(self.heap.get(cell as usize));
            if header.points_on() {
                let value = self.forward(Ref::new(header.target(), 0));
                self.heap.set(cell as usize, Header::indirection(value.cell()).0);
            }
            next
        }
    }

    #[inline(always)]
    unsafe fn copy(&mut self, cell: usize, header: Header) -> usize {
        let (block, to) = (self.code.add(header.code()), self.heap.add(self.free));
        let length = 1 + (block.get(Prologue::FIELDS) >> 2) as usize;
        // Most closures are short, and a copy of a fixed length needs no loop.
        to.write(1, self.heap.read::<[u32; SHORT]>(cell + 1));
        for word in 1 + SHORT..length {
            to.set_alone(word, self.heap.get(cell + word));
        }
        to.set(0, block.get(Prologue::CURRENT));
        let copy = self.free.wrapping_add(self.shift);
        self.free += length;
        self.heap.set(cell, Header::moved(Cell(copy as u32)).0);
        copy
    }

    /// Forwards the fields in about `words` words of copies. Gives whether more are left.
    #[inline(never)]
    pub fn scan(&mut self, words: usize) -> bool {
        // A local copy of the copier's state can live in registers.
        let mut it = Copier { words: &mut *self.words, chains: Vec::new(), ..*self };
        let pause = it.scanned + words;
        // SAFETY: whole closures lie from `scanned` to `free`, and their fields are not yet forwarded.
        unsafe {
            while it.scanned < it.free && it.scanned < pause {
                let cell = it.heap.add(it.scanned);
                let header = Header(cell.get(0));
                if matches!(header, ALIAS | PASSED) {
                    cell.set(0, ALIAS.0);
                    if header == PASSED || it.survey_chain(cell) {
                        self.chains.push(it.scanned as u32);
                    }
                    it.scanned += 2;
                    continue;
                }
                let fields = it.code.get(header.code() + Prologue::FIELDS);
                for field in 1..1 + Prologue::references(fields) {
                    cell.set(field, it.forward(Ref(cell.get(field))).0);
                }
                it.scanned += 1 + (fields >> 2) as usize;
            }
        }
        (self.scanned, self.free) = (it.scanned, it.free);
        self.scanned < self.free
    }

    /// Marks the links that `alias` leads through, and copies what lies at their end. A link that
    /// is reached a second time is copied too. Gives whether there were links. If there were none,
    /// it has forwarded the alias's field.
    #[inline(always)]
    unsafe fn survey_chain(&mut self, alias: Pointer) -> bool {
        let (mut end, mut has_links) = (Ref(alias.get(1)).cell().index(), false);
        while end.wrapping_sub(self.from) < self.length {
            end = match Header(self.heap.get(end)) {
                header @ (ALIAS | TOLL) => {
                    self.heap.set(end, if header == ALIAS { PASSED.0 } else { TOLL.0 });
                    has_links = true;
                    Ref(self.heap.get(end + 1)).cell().index()
                }
                header if header.points_on() && !header.is_moved() => header.target().index(),
                _ => break,
            };
        }
        let end = self.forward(Ref::new(Cell(end as u32), Ref(alias.get(1)).debt()));
        if !has_links {
            alias.set(1, end.0);
        }
        has_links
    }

    /// Points an alias past the links that were not copied, and adds their debts to its own.
    unsafe fn shorten_chain(&mut self, alias: Pointer) {
        let (mut next, mut debt) = (Ref(alias.get(1)), 0);
        let mut end = loop {
            debt += u64::from(next.debt());
            let cell = next.cell().index();
            if cell.wrapping_sub(self.from) >= self.length {
                break next.cell();
            }
            next = match Header(self.heap.get(cell)) {
                header if header.is_moved() => break header.target(),
                header if header.points_on() => Ref::new(header.target(), 0),
                header => {
                    debug_assert!(
                        matches!(header, PASSED | TOLL),
                        "unsound: a chain was not surveyed"
                    );
                    debt += if header == TOLL { self.heap.get(cell + 2).into() } else { 0 };
                    Ref(self.heap.get(cell + 1))
                }
            };
        };
        while debt > MOST_DEBT.into() {
            let toll = u32::try_from(debt - 1).unwrap_or(u32::MAX);
            assert!(self.free + 3 <= self.words.capacity(), "a toll has one holder");
            self.heap.write(self.free, [TOLL.0, end.0, toll]);
            end = Cell(self.free.wrapping_add(self.shift) as u32);
            (self.free, debt) = (self.free + 3, debt - u64::from(toll));
        }
        alias.set(1, Ref::new(end, debt as u32).0);
    }

    /// The words by which the heap has grown.
    pub fn growth(&self) -> usize {
        self.free.saturating_sub(self.words.len()) + self.chains.len()
    }

    /// Makes the copies part of the vector, and gives their place.
    pub fn finish(mut self) -> Range<usize> {
        assert_eq!(self.scanned, self.free, "all is scanned");
        // SAFETY: each chain has been surveyed. All up to `free` is written, and is within the capacity.
        unsafe {
            for alias in std::mem::take(&mut self.chains) {
                self.shorten_chain(self.heap.add(alias as usize));
            }
            self.words.set_len(self.words.len().max(self.free));
        }
        self.start..self.free
    }
}
