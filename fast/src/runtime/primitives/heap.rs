//! Words, the heap that they point into, and its copying collector.

use gmachine_base::{Stop, Watch};

/// A value or a reference in 34 bits, and above it a *debt*: σs that are paid when it is evaluated.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Word(u64);

/// What a word is, debt aside.
#[derive(Clone, Copy)]
pub(super) enum Meaning {
    Int(i32),
    /// With no fields yet.
    Constructor(u32),
    /// A definition with no arguments yet.
    Function(u32),
    Cell(usize),
}

const DEBT_SHIFT: u32 = 34;
const KIND_SHIFT: u32 = 61;
pub(super) const MOST_DEBT: u64 = (1 << (KIND_SHIFT - DEBT_SHIFT)) - 1;

impl Word {
    /// A number.
    pub const fn int(number: i32) -> Self {
        Word(number as u32 as u64)
    }

    /// A constructor with no fields yet.
    pub const fn constructor(number: u32) -> Self {
        Word(1 << 32 | number as u64)
    }

    /// A definition with no arguments yet.
    pub const fn function(number: u32) -> Self {
        Word(2 << 32 | number as u64)
    }

    fn cell(index: usize) -> Self {
        Word(3 << 32 | index as u64)
    }

    #[inline(always)]
    pub(super) fn meaning(self) -> Meaning {
        match self.0 >> 32 & 3 {
            0 => Meaning::Int(self.0 as i32),
            1 => Meaning::Constructor(self.0 as u32),
            2 => Meaning::Function(self.0 as u32),
            _ => Meaning::Cell(self.0 as u32 as usize),
        }
    }

    pub(super) fn debt(self) -> u64 {
        self.0 >> DEBT_SHIFT
    }

    pub(super) fn owing(self, debt: u64) -> Self {
        Word(self.0 & ((1 << DEBT_SHIFT) - 1) | debt << DEBT_SHIFT)
    }
}

/// What a cell is. Its header also has the number of words that follow, and a number of its own.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    /// That constructor, and some or all of its fields.
    Data,
    /// That definition, and too few arguments.
    Partial,
    /// The code that starts there, and its free variables. Under evaluation it has none.
    Thunk,
    /// The one word that follows is no reference.
    Float,
    /// Stands for the word that is the rest of the header, whose debt all its holders share.
    Link,
    /// Copied by the collection under way, to that cell.
    Moved,
}

#[derive(Clone, Copy)]
pub(super) struct Header(u64);

impl Header {
    #[inline(always)]
    pub fn kind(self) -> Kind {
        match self.0 >> KIND_SHIFT {
            0 => Kind::Data,
            1 => Kind::Partial,
            2 => Kind::Thunk,
            3 => Kind::Float,
            4 => Kind::Link,
            _ => Kind::Moved,
        }
    }

    pub fn number(self) -> u32 {
        self.0 as u32
    }

    fn length(self) -> usize {
        (self.0 << 3 >> 35) as usize
    }

    pub fn target(self) -> Word {
        Word(self.0 << 3 >> 3)
    }
}

fn header(kind: Kind, rest: u64) -> Word {
    Word((kind as u64) << KIND_SHIFT | rest)
}

#[derive(Default)]
pub(super) struct Heap {
    words: Vec<Word>,
    /// The space that the last collection left, kept for the next.
    spare: Vec<Word>,
}

impl Heap {
    #[inline(always)]
    pub fn header(&self, cell: usize) -> Header {
        Header(self.words[cell].0)
    }

    #[inline(always)]
    pub fn fields(&self, cell: usize) -> &[Word] {
        &self.words[cell + 1..][..self.header(cell).length()]
    }

    pub fn float(&self, cell: usize) -> f64 {
        f64::from_bits(self.words[cell + 1].0)
    }

    #[inline(always)]
    pub fn add(&mut self, kind: Kind, number: u32, fields: &[Word]) -> Word {
        let cell = Word::cell(self.words.len());
        self.words.push(header(kind, (fields.len() as u64) << 32 | u64::from(number)));
        fields.iter().for_each(|&field| self.words.push(field));
        cell
    }

    pub fn add_float(&mut self, number: f64) -> Word {
        self.add(Kind::Float, 0, &[Word(number.to_bits())])
    }

    /// The same reference with no debt of its own: that moves into a cell.
    #[inline(always)]
    pub fn share(&mut self, word: Word) -> Word {
        if word.debt() == 0 {
            return word;
        }
        self.words.push(header(Kind::Link, word.0));
        Word::cell(self.words.len() - 1)
    }

    pub fn link(&mut self, cell: usize, target: Word) {
        self.words[cell] = header(Kind::Link, target.0);
    }

    /// Makes a thunk let go of its free variables.
    pub fn empty(&mut self, thunk: usize) {
        self.words[thunk] = header(Kind::Thunk, 0);
    }

    pub fn size(&self) -> usize {
        self.words.len()
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&*self.words) + size_of_val(&*self.spare)
    }

    /// Keeps what `roots` reach.
    pub fn collect(&mut self, roots: &mut [Word], watch: &Watch) -> Result<(), Stop> {
        std::mem::swap(&mut self.words, &mut self.spare);
        self.words.clear();
        roots.iter_mut().for_each(|root| *root = self.evacuate(*root));
        let mut cell = 0;
        while cell < self.words.len() {
            watch.tick(|| self.bytes())?;
            let (header, first) = (self.header(cell), cell + 1);
            cell = match header.kind() {
                Kind::Link => {
                    let target = self.evacuate(header.target());
                    self.link(cell, target);
                    first
                }
                Kind::Float => first + 1,
                _ => {
                    for field in first..first + header.length() {
                        self.words[field] = self.evacuate(self.words[field]);
                    }
                    first + header.length()
                }
            };
        }
        Ok(())
    }

    /// Links that owe nothing are left out, and each is pointed at the end of its chain.
    #[inline(always)]
    fn evacuate(&mut self, word: Word) -> Word {
        let (mut end, mut links) = (word, 0);
        while let Meaning::Cell(cell) = end.meaning() {
            let old = Header(self.spare[cell].0);
            let length = match old.kind() {
                Kind::Moved => {
                    end = old.target();
                    break;
                }
                Kind::Link if old.target().debt() == 0 => {
                    (end, links) = (old.target(), links + 1);
                    continue;
                }
                Kind::Link => 0,
                _ => old.length(),
            };
            end = Word::cell(self.words.len());
            self.words.extend_from_slice(&self.spare[cell..=cell + length]);
            self.spare[cell] = header(Kind::Moved, end.0);
            break;
        }
        let mut link = word;
        while let (Meaning::Cell(cell), 1..) = (link.meaning(), links) {
            (link, links) = (Header(self.spare[cell].0).target(), links - 1);
            self.spare[cell] = header(Kind::Moved, end.0);
        }
        end.owing(word.debt())
    }
}
