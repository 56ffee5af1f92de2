//! Compiled blocks, as words in one vector.
//!
//! A block is a [prologue](Prologue), then operations. Each is an [`Op`] and the words that its
//! documentation lists. A *slot* counts from the top of the stack as the block found it: arguments
//! are below 0. Slot 0 holds the closure, slot 1 zero, and the closure's fields and the block's
//! locals follow. An *operand* is two words, a slot and a number to add: a debt, or with the slot
//! of zero a whole constant.
//!
//! A block is declared before it is compiled. Until then its closures point to a *stub*: a prologue
//! whose cost no fuel can pay, so the loop pauses there. [`Code::define`] appends the real block,
//! and turns the stub into a jump to it.

use super::body::{Block, Counts, Entry, Static};
use super::word::Header;

/// What a runtime's references and frames can be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Discipline {
    /// There are thunks, and a debt is paid once.
    Need,
    /// A debt is paid at every use.
    Name,
    /// There are no debts.
    Value,
}

/// The words that start a block.
pub(super) struct Prologue;

impl Prologue {
    /// Two words: what the block adds to the counter, which has the fuel in its high half and σ in its low.
    pub const COST: usize = 0;
    pub const ARITY: usize = 2;
    /// The header of the block that takes one argument fewer.
    pub const FEWER: usize = 3;
    /// The number of fields. Its low two bits say how many of the last are numbers and no references.
    pub const FIELDS: usize = 4;
    /// The header to give closures of this block from now on.
    pub const CURRENT: usize = 5;
    pub const BLOCK: usize = 6;
    /// Where its machine code starts, or 0 with none.
    pub const NATIVE: usize = 7;
    /// How often it has been interpreted.
    pub const HEAT: usize = 8;
    /// The last word is for a [lookout](super::lookout).
    pub const LENGTH: usize = 10;

    /// How many fields are references, by the word at `FIELDS`.
    pub fn references(fields: u32) -> usize {
        ((fields >> 2) - (fields & 3)) as usize
    }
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
    /// Slot, two operands: the first, applied to the second if it is inert.
    Tag,
    /// Slot, field, operand: read a field of another closure.
    Select,
    /// The number of fields, and a word for a lookout: copy all the fields to their slots.
    Unpack,
    /// Stands in for the first operation of a block that has a [lookout](super::lookout).
    Look,
    /// δ, ε: count these too.
    Count,
    /// Slot, a word, and two operands: compute with two Ints. The word is the number to report for a fault.
    Add,
    Subtract,
    Multiply,
    Divide,
    /// The same for Floats.
    AddFloats,
    SubtractFloats,
    MultiplyFloats,
    DivideFloats,
    /// The same to compare. Bits 0 to 2 of the word are the answers for less, equal and greater.
    Compare,
    CompareFloats,
    /// Slot, count, operand, header, and that many branches. A branch is a place in the operand's
    /// cell, a word and a header. The slot gets the header of the first whose word is at its place.
    Choose,
    /// Arity, head operand, and an operand for each word to push: pop the arguments, push, enter.
    Call0,
    Call1,
    Call2,
    Call3,
    Call4,
    Call5,
    /// Two places among the pushed words: that of the first frame's link, and that past the last
    /// frame's. Then as `Call`.
    Nest2,
    Nest3,
    Nest4,
    Nest5,
    Nest6,
    Nest7,
    Nest8,
    /// The number of words, a slot to gather them at, then as `Nest`. With no frame, both places
    /// are 0.
    CallMany,
    /// Place: go on there. It is what an undefined block's stub becomes.
    Jump,
    /// Apply the inert term that was entered to its argument, which gives a [`STUCK`] one.
    Stick,
    /// Go on with a [listing](super::listing).
    List,
    /// End the evaluation. It is the last of the operations.
    Halt,
}

/// Each built-in block has this many words.
const BUILT_IN: usize = Prologue::LENGTH + 6;

/// A cell that holds a reference with a debt, for several uses. The first use pays, and leaves an
/// indirection.
pub(super) const ALIAS: Header = Header::thunk(0);
/// A reference and a number: a debt too great for the bits of a reference.
pub(super) const TOLL: Header = Header::thunk(BUILT_IN);
/// A thunk under evaluation. It has let go of its fields.
pub(super) const HOLE: Header = Header::thunk(2 * BUILT_IN);
/// An inert constant: a number.
pub(super) const ATOM: Header = Header::function(3 * BUILT_IN);
/// An inert application: function, argument, and a note.
pub(super) const STUCK: Header = Header::function(4 * BUILT_IN);
/// A function, and the [note](super::Runtime::note) that was left on it.
pub(super) const NOTED: Header = Header::function(5 * BUILT_IN);
/// What the frame under an evaluation returns to.
pub(super) const HALT: Header = Header::function(6 * BUILT_IN);
/// The frame of a [fold](super::folds).
pub(super) const FOLD: Header = Header::function(7 * BUILT_IN);
/// During a collection, an alias that has been reached once, by way of another.
pub(super) const PASSED: Header = Header::thunk(8 * BUILT_IN);
/// The frame of a [listing](super::listing).
pub(super) const LIST: Header = Header::function(9 * BUILT_IN);
/// A truth value holds 0 or 1, so that it compares as an Int does.
pub(super) const FALSE: Header = Header::function(10 * BUILT_IN);
pub(super) const TRUE: Header = Header::function(11 * BUILT_IN);
pub(super) const INT: Header = Header::function(12 * BUILT_IN);
/// The low half of its bits, then the high.
pub(super) const FLOAT: Header = Header::function(13 * BUILT_IN);

/// The note of a [`STUCK`] that has none.
pub(super) const NO_NOTE: u32 = u32::MAX;

pub(super) struct Code {
    pub words: Vec<u32>,
    pub discipline: Discipline,
    /// The most words that any block takes on the heap, or on the stack.
    pub headroom: usize,
    blocks: Vec<Declaration>,
    /// The words that hold a stub's header, to be updated when the block is defined. Each entry
    /// links to the previous one for the same block.
    mentions: Vec<(u32, Option<u32>)>,
}

pub(super) struct Declaration {
    pub header: Header,
    /// The header that it had before it was defined, which some closures and frames may still have.
    pub stub: Header,
    pub is_resumed: bool,
    pub is_signed: bool,
    /// The block's βs, or `None` until it is defined.
    pub betas: Option<u16>,
    pub closure: Option<Static>,
    last_mention: Option<u32>,
}

/// Operations that have been checked, and are not yet in the code.
#[derive(Default)]
pub(super) struct Fragment {
    pub words: Vec<u32>,
    /// The words that are to hold a block's header.
    pub mentions: Vec<(usize, Block)>,
    /// The most words that it takes on the heap, or on the stack.
    pub headroom: usize,
}

impl Code {
    pub fn new(discipline: Discipline) -> Self {
        let (first_argument, first_field) = (-1i32 as u32, FIRST_FIELD as u32);
        // Each block is listed with its arity, and with how many of its fields are references and
        // numbers.
        let built_in: [(Header, [u32; 3], &[u32]); 14] = [
            (ALIAS, [0, 1, 0], &[]),
            (TOLL, [0, 1, 1], &[]),
            (HOLE, [0, 0, 0], &[]),
            (ATOM, [1, 0, 1], &[Op::Stick as u32]),
            (STUCK, [1, 2, 1], &[Op::Stick as u32]),
            (NOTED, [1, 1, 1], &[Op::Call1 as u32, 1, first_field, 0, first_argument, 0]),
            (HALT, [1, 0, 0], &[Op::Halt as u32]),
            (FOLD, [1, 0, 0], &[]),
            (PASSED, [0, 1, 0], &[]),
            (LIST, [1, 0, 0], &[Op::List as u32]),
            (FALSE, [1, 0, 1], &[]),
            (TRUE, [1, 0, 1], &[]),
            (INT, [1, 0, 1], &[]),
            (FLOAT, [1, 0, 2], &[]),
        ];
        let (words, blocks, mentions) = Default::default();
        let mut code = Code { words, discipline, headroom: 2 * EAGER_FIELDS, blocks, mentions };
        for (header, [arity, references, numbers], ops) in built_in {
            let block = match header.code() >= FALSE.code() {
                true => code.register(header, Entry::Data).0,
                false => u32::MAX,
            };
            code.words.extend(halves(if ops.is_empty() { UNDEFINED } else { 0 }));
            let fields = (references + numbers) << 2 | numbers;
            code.words.extend([arity, 0, fields, header.0, block, 0, 0, 0]);
            code.words.extend(ops);
            code.words.resize(header.code() + BUILT_IN, 0);
        }
        code
    }

    /// Lays down a stub: a prologue that no fuel pays for, and room for a jump.
    pub fn declare(&mut self, entry: Entry, fields: usize) -> Block {
        let arity = match entry {
            Entry::Thunk | Entry::Jump => 0,
            // Data ask for an argument, which they never get, and so are returned as a λ is.
            Entry::Function { fewer: None } | Entry::Data | Entry::SignedData => 1,
            Entry::Function { fewer: Some(fewer) } => {
                let header = self.closure_header(fewer, fields);
                assert!(self.arity(header) > 0, "what takes fewer arguments takes some");
                self.arity(header) + 1
            }
            Entry::Resume { saved } => {
                assert_eq!(fields, 0, "a frame has no closure");
                saved.saturating_add(1)
            }
        };
        assert!(entry != Entry::Thunk || self.discipline == Discipline::Need, "only need updates");
        assert!(fields.max(arity) < 1 << 28, "a closure fits the heap, and a frame the stack");
        let start = self.next_start();
        let header =
            if entry == Entry::Thunk { Header::thunk(start) } else { Header::function(start) };
        let block = self.register(header, entry);
        self.words.extend(halves(UNDEFINED));
        let signatures = u32::from(entry == Entry::SignedData);
        let fields = (fields as u32 + signatures) << 2 | signatures;
        self.words.extend([arity as u32, 0, fields, header.0, block.0, 0, 0, 0]);
        self.words.extend([Op::Halt as u32, 0]);
        if let Entry::Function { fewer: Some(fewer) } = entry {
            self.mention(start + Prologue::FEWER, fewer);
        }
        block
    }

    fn register(&mut self, header: Header, entry: Entry) -> Block {
        let is_resumed = matches!(entry, Entry::Resume { .. });
        let is_signed = entry == Entry::SignedData;
        let betas = (entry == Entry::Data || is_signed).then_some(0);
        self.blocks.push(Declaration {
            header,
            stub: header,
            is_resumed,
            is_signed,
            betas,
            closure: None,
            last_mention: None,
        });
        Block(self.blocks.len() as u32 - 1)
    }

    fn next_start(&self) -> usize {
        assert!(self.words.len() < 1 << 30, "the memory limit comes before headers run out");
        self.words.len()
    }

    /// Puts the header of `block` at `word`, and keeps that up to date if the block is defined later.
    fn mention(&mut self, word: usize, block: Block) {
        let declaration = &mut self.blocks[block.index()];
        if declaration.betas.is_none() {
            let before = declaration.last_mention.replace(self.mentions.len() as u32);
            self.mentions.push((word as u32, before));
        }
        self.words[word] = declaration.header.0;
    }

    /// Adds the real block, and redirects to it everything that led to the stub. Gives the place of
    /// its operations.
    pub fn define(&mut self, block: Block, counts: Counts, operations: &Fragment) -> usize {
        let start = self.next_start();
        let declaration = &mut self.blocks[block.index()];
        assert!(declaration.betas.is_none(), "a block is defined once");
        let stub = declaration.header.code();
        declaration.betas = Some(counts.beta as u16);
        declaration.header = declaration.header.with_code(start);
        let (header, mut mention) = (declaration.header, declaration.last_mention.take());

        let cost = cost_words(counts, Counts::default());
        self.words[stub + Prologue::COST..][..2].copy_from_slice(&cost);
        self.words[stub + Prologue::CURRENT] = header.0;
        let jump = [Op::Jump as u32, (start + Prologue::LENGTH) as u32];
        self.words[stub + Prologue::LENGTH..][..2].copy_from_slice(&jump);
        while let Some((word, before)) = mention.map(|index| self.mentions[index as usize]) {
            self.words[word as usize] = header.0;
            mention = before;
        }

        self.words.extend_from_within(stub..stub + Prologue::LENGTH);
        if let fewer @ 1.. = self.words[stub + Prologue::FEWER] {
            self.mention(start + Prologue::FEWER, self.block(Header(fewer)));
        }
        self.append(operations)
    }

    /// Adds operations that nothing leads to yet, and gives their place.
    pub fn append(&mut self, operations: &Fragment) -> usize {
        let start = self.words.len();
        self.headroom = self.headroom.max(operations.headroom);
        self.words.extend(&operations.words);
        operations.mentions.iter().for_each(|&(word, block)| self.mention(start + word, block));
        start
    }

    pub fn declaration(&self, block: Block) -> &Declaration {
        &self.blocks[block.index()]
    }

    /// The header for a closure of `block` with that many references.
    ///
    /// # Panics
    /// If the block has no such closures.
    pub fn closure_header(&self, block: Block, fields: usize) -> Header {
        let &Declaration { header, is_resumed, .. } = self.declaration(block);
        let fits = self.fields(header) == fields && self.references(header) == fields;
        assert!(fits && !is_resumed, "{block:?} has no closures of {fields} fields");
        header
    }

    pub fn block_count(&self) -> usize {
        self.blocks.len()
    }

    /// The block of a header. A built-in block that is not a literal has a number that no
    /// declaration has.
    pub fn block(&self, header: Header) -> Block {
        Block(self.words[header.code() + Prologue::BLOCK])
    }

    /// The declaration of a header's block. Of the built-in blocks, only the literals have one.
    pub fn declaration_of(&self, header: Header) -> Option<&Declaration> {
        self.blocks.get(self.block(header).index())
    }

    pub fn set_closure(&mut self, block: Block, closure: Static) {
        self.blocks[block.index()].closure = Some(closure);
    }

    pub fn arity(&self, header: Header) -> usize {
        self.words[header.code() + Prologue::ARITY] as usize
    }

    pub fn fields(&self, header: Header) -> usize {
        self.words[header.code() + Prologue::FIELDS] as usize >> 2
    }

    /// How many of the fields are references. They come first.
    pub fn references(&self, header: Header) -> usize {
        Prologue::references(self.words[header.code() + Prologue::FIELDS])
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&*self.words) + size_of_val(&*self.blocks) + size_of_val(&*self.mentions)
    }
}

/// What to add to the counter for the βs and σs of `counts`, when it already has those of `counted`.
pub(super) fn cost_words(counts: Counts, counted: Counts) -> [u32; 2] {
    let [all, some] = [counts, counted].map(|it| it.sigma as i64 - ((it.beta as i64) << 32));
    halves(all - some)
}

/// The two words that read back as `cost`.
fn halves(cost: i64) -> [u32; 2] {
    let bytes = cost.to_ne_bytes();
    let (words, _) = bytes.as_chunks::<4>();
    [u32::from_ne_bytes(words[0]), u32::from_ne_bytes(words[1])]
}
