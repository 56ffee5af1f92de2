//! Compiled blocks, as words in one vector.
//!
//! A block is a [prologue](Prologue), then operations. Each is an [`Op`] and the words that its
//! documentation lists. A *slot* counts from the top of the stack as the block found it: arguments
//! are below 0. Slot 0 holds the closure, slot 1 zero, and the closure's fields and the block's
//! locals follow. An *operand* is two words, a slot and a number to add: a debt, or with the slot
//! of zero a whole constant.

use super::site::Record;
use super::word::{Cell, Header};

/// A declared block. They are numbered from 0, in the order of declaration.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Block(u32);

impl Block {
    /// Its number.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// What a machine's references and frames can be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Discipline {
    /// There are thunks, and a debt is paid once.
    Need,
    /// A debt is paid at every use.
    Name,
    /// There are no debts.
    Value,
}

/// How a block is entered.
#[derive(Clone, Copy, Debug)]
pub enum Entry {
    /// At once, after which the closure is overwritten by its value.
    Thunk,
    /// At once, and each time anew.
    Jump,
    /// With an argument more than `fewer`, which stands in when the stack has too few. With no
    /// `fewer` it takes one.
    Function {
        /// The same run of λs, cut one short.
        fewer: Option<Block>,
    },
    /// By a value's return to a frame that saved this many references.
    Resume {
        /// Their number.
        saved: usize,
    },
}

/// The words that start a block.
pub(super) struct Prologue;

impl Prologue {
    /// Two words: what the block adds to the counter, which has the fuel in its high half and σ in its low.
    pub const COST: usize = 0;
    pub const ARITY: usize = 2;
    /// The header of the block that takes one argument fewer.
    pub const FEWER: usize = 3;
    /// The fields that are references in the low half, and all the fields in the high.
    pub const FIELDS: usize = 4;
    /// The header to give closures of this block from now on.
    pub const CURRENT: usize = 5;
    pub const BLOCK: usize = 6;
    /// The last word is for a [site](super::site).
    pub const LENGTH: usize = 8;
}

/// The slot that holds zero.
pub(super) const ZERO: usize = 1;
pub(super) const FIRST_FIELD: usize = 2;

/// The fields that entering a block copies to its slots, whatever their number.
pub(super) const EAGER_FIELDS: usize = 4;

/// No fuel pays for a block that has no body.
const UNDEFINED: i64 = i64::MIN / 2;

#[derive(Clone, Copy, Debug)]
#[repr(u32)]
pub(super) enum Op {
    /// Slot, header, and an operand for each field: allocate a closure.
    Build0,
    Build1,
    Build2,
    Build3,
    Build4,
    Build5,
    /// The number of fields, then the same.
    BuildMany,
    /// Slot, operand: if it has a debt, allocate an [`ALIAS`] of it.
    Share,
    /// Slot, operand: pay its debt now.
    Settle,
    /// Slot, debt, operand: add a debt that is too great for an operand, in a [`TOLL`].
    Owe,
    /// Slot, field, operand: read a field of another closure.
    Select,
    /// Count, and a word for a site: copy all the fields to their slots.
    Unpack,
    /// Stands in for the first operation of a block that has a [site](super::site).
    Case,
    /// Arity, head operand, and an operand for each word to push: pop the arguments, push, enter.
    Call0,
    Call1,
    Call2,
    Call3,
    Call4,
    Call5,
    /// Two places among the words, of the first frame's link and past the last frame's; then the same.
    Nest2,
    Nest3,
    Nest4,
    Nest5,
    Nest6,
    Nest7,
    Nest8,
    /// The number of words, a slot to gather them at, then as `Nest`; no frame is two zeros.
    CallMany,
    /// Place: go on there. It is what an undefined block's stub becomes.
    Jump,
    /// Apply the inert term that was entered to its argument, which gives a [`STUCK`] one.
    Stick,
    /// End the evaluation.
    Halt,
}

/// Each built-in block has this many words.
const BUILT_IN: usize = Prologue::LENGTH + 6;

/// A reference with a debt, for several uses. The first pays, and leaves an indirection.
pub(super) const ALIAS: Header = Header::thunk(0);
/// A reference and a number: a debt too great for the bits of a reference.
pub(super) const TOLL: Header = Header::thunk(BUILT_IN);
/// A thunk under evaluation. It has let go of its fields.
pub(super) const HOLE: Header = Header::thunk(2 * BUILT_IN);
/// An inert constant: a number.
pub(super) const ATOM: Header = Header::function(3 * BUILT_IN);
/// An inert application: function, argument, and a note.
pub(super) const STUCK: Header = Header::function(4 * BUILT_IN);
/// A function, and a note on it.
pub(super) const NOTED: Header = Header::function(5 * BUILT_IN);
/// What the frame under an evaluation returns to.
pub(super) const HALT: Header = Header::function(6 * BUILT_IN);

/// The note of a [`STUCK`] that has none.
pub(super) const NO_NOTE: u32 = u32::MAX;

pub(super) struct Code {
    pub words: Vec<u32>,
    pub discipline: Discipline,
    /// The most words that any block takes on the heap, or on the stack.
    pub headroom: usize,
    pub sites: Vec<Record>,
    /// The misses of a site between two looks at it.
    pub patience: u32,
    blocks: Vec<Declaration>,
    /// The words that hold a stub's header, each with the one before it for the same block.
    mentions: Vec<(u32, Option<u32>)>,
}

struct Declaration {
    header: Header,
    /// Known once it is defined.
    betas: Option<u32>,
    constant: Option<Cell>,
    last_mention: Option<u32>,
    resumes: bool,
}

impl Code {
    pub fn new(discipline: Discipline, patience: u32) -> Self {
        let (first_argument, first_field) = (-1i32 as u32, FIRST_FIELD as u32);
        let built_in: [(Header, u32, [u32; 2], &[u32]); 7] = [
            (ALIAS, 0, [1, 1], &[]),
            (TOLL, 0, [1, 2], &[]),
            (HOLE, 0, [0, 0], &[]),
            (ATOM, 1, [0, 1], &[Op::Stick as u32]),
            (STUCK, 1, [2, 3], &[Op::Stick as u32]),
            (NOTED, 1, [1, 2], &[Op::Call1 as u32, 1, first_field, 0, first_argument, 0]),
            (HALT, 1, [0, 0], &[Op::Halt as u32]),
        ];
        let mut words = Vec::new();
        for (header, arity, [references, fields], ops) in built_in {
            let [low, high] = halves(if ops.is_empty() { UNDEFINED } else { 0 });
            words.extend([
                low,
                high,
                arity,
                header.0,
                fields << 16 | references,
                header.0,
                u32::MAX,
                0,
            ]);
            words.extend(ops);
            words.resize(header.code() + BUILT_IN, 0);
        }
        Code {
            words,
            discipline,
            patience,
            sites: Vec::new(),
            headroom: 2 * EAGER_FIELDS,
            blocks: Vec::new(),
            mentions: Vec::new(),
        }
    }

    /// Lays down a stub: a prologue that no fuel pays for, and room for a jump.
    pub fn declare(&mut self, entry: Entry, fields: usize) -> Block {
        let (start, block) = (self.words.len(), Block(self.blocks.len() as u32));
        let fields = u32::from(u16::try_from(fields).expect("closures are small"));
        let (header, arity) = match entry {
            Entry::Thunk => {
                assert!(self.discipline == Discipline::Need);
                (Header::thunk(start), 0)
            }
            Entry::Jump => (Header::function(start), 0),
            Entry::Function { fewer: None } => (Header::function(start), 1),
            Entry::Function { fewer: Some(fewer) } => {
                let fewer = self.header(fewer);
                assert!(self.arity(fewer) > 0 && self.fields(fewer) == fields as usize);
                (Header::function(start), self.arity(fewer) + 1)
            }
            Entry::Resume { saved } => {
                assert_eq!(fields, 0);
                (Header::function(start), saved + 1)
            }
        };
        let [low, high] = halves(UNDEFINED);
        self.words.extend([low, high, arity as u32]);
        match entry {
            Entry::Function { fewer: Some(fewer) } => self.mention(fewer),
            _ => self.words.push(0),
        }
        self.words.extend([fields << 16 | fields, header.0, block.0, 0, Op::Halt as u32, 0]);
        let resumes = matches!(entry, Entry::Resume { .. });
        self.blocks.push(Declaration {
            header,
            betas: None,
            constant: None,
            last_mention: None,
            resumes,
        });
        block
    }

    /// Appends the header of `block`, which is kept up to date if that is defined later.
    pub fn mention(&mut self, block: Block) {
        let declaration = &mut self.blocks[block.index()];
        if declaration.betas.is_none() {
            let before = declaration.last_mention.replace(self.mentions.len() as u32);
            self.mentions.push((self.words.len() as u32, before));
        }
        self.words.push(declaration.header.0);
    }

    /// Starts the real block, whose operations the caller appends, and leads all that meant the stub there.
    pub fn begin(&mut self, block: Block, beta: u32, sigma: u32) {
        let start = self.words.len();
        assert!(start < 1 << 30, "the memory limit comes before the code outgrows a header");
        let declaration = &mut self.blocks[block.index()];
        assert!(declaration.betas.replace(beta).is_none(), "a block is defined once");
        let stub = declaration.header.code();
        declaration.header = declaration.header.with_code(start);
        let (header, mut mention) = (declaration.header, declaration.last_mention.take());

        let cost = cost_words(beta.into(), sigma.into());
        self.words[stub + Prologue::COST..][..2].copy_from_slice(&cost);
        self.words[stub + Prologue::CURRENT] = header.0;
        let jump = [Op::Jump as u32, (start + Prologue::LENGTH) as u32];
        self.words[stub + Prologue::LENGTH..][..2].copy_from_slice(&jump);
        while let Some((word, before)) = mention.map(|index| self.mentions[index as usize]) {
            self.words[word as usize] = header.0;
            mention = before;
        }

        self.words.extend_from_within(stub..stub + Prologue::FEWER);
        match self.words[stub + Prologue::FEWER] {
            0 => self.words.push(0),
            fewer => self.mention(self.block(Header(fewer))),
        }
        self.words.extend_from_within(stub + Prologue::FIELDS..stub + Prologue::LENGTH);
    }

    pub fn header(&self, block: Block) -> Header {
        self.blocks[block.index()].header
    }

    /// The block of a header. A built-in one has a number that no declaration has.
    pub fn block_count(&self) -> usize {
        self.blocks.len()
    }

    pub fn block(&self, header: Header) -> Block {
        Block(self.words[header.code() + Prologue::BLOCK])
    }

    /// The block of a closure's header, unless that is built in or has no body yet.
    pub fn defined_block(&self, header: Header) -> Option<Block> {
        let block = self.block(header);
        self.blocks.get(block.index())?.betas.map(|_| block)
    }

    /// The βs of a block, or none if it is not yet defined.
    pub fn betas(&self, block: Block) -> Option<u32> {
        self.blocks.get(block.index()).map_or(Some(0), |declaration| declaration.betas)
    }

    pub fn resumes(&self, block: Block) -> bool {
        self.blocks[block.index()].resumes
    }

    pub fn constant(&self, block: Block) -> Option<Cell> {
        self.blocks[block.index()].constant
    }

    pub fn set_constant(&mut self, block: Block, cell: Cell) {
        self.blocks[block.index()].constant = Some(cell);
    }

    pub fn arity(&self, header: Header) -> usize {
        self.words[header.code() + Prologue::ARITY] as usize
    }

    pub fn fields(&self, header: Header) -> usize {
        self.words[header.code() + Prologue::FIELDS] as usize >> 16
    }

    /// How many of the fields are references. They come first.
    pub fn references(&self, header: Header) -> usize {
        self.words[header.code() + Prologue::FIELDS] as usize & 0xFFFF
    }

    pub fn current(&self, header: Header) -> Header {
        Header(self.words[header.code() + Prologue::CURRENT])
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&*self.words)
            + size_of_val(&*self.sites)
            + size_of_val(&*self.blocks)
            + size_of_val(&*self.mentions)
    }
}

/// What to add to the counter for so many βs and σs.
pub(super) fn cost_words(beta: i64, sigma: i64) -> [u32; 2] {
    halves(sigma - (beta << 32))
}

/// The two words that read back as `cost`.
fn halves(cost: i64) -> [u32; 2] {
    let bytes = cost.to_ne_bytes();
    let (words, _) = bytes.as_chunks::<4>();
    [u32::from_ne_bytes(words[0]), u32::from_ne_bytes(words[1])]
}
