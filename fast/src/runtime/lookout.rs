//! Looking at a block's head before the block runs.
//!
//! Most blocks end by entering something unknown, and most of those meet only a few things there: a
//! recursive function itself, the constructors of one type, or a number that is already evaluated.
//! A *lookout* at the start of the block looks at that head. For one that it has met often, it goes
//! to a *variant* of the block that was compiled to go on into it. A variant may start with a
//! lookout of its own.
//!
//! A head that has no variant is a *miss*. Misses count down the lookout's *patience*, and at zero
//! the lookout is *reviewed*: the compiler is offered the head that was met last.

use super::assembler::Inputs;
use super::body::{Block, Counts};
use super::code::{Code, EAGER_FIELDS, Op};
use super::word::Header;

/// A lookout. They are numbered from 0, in the order that they are made.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Lookout(u32);

impl Lookout {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// The words of a lookout. The word before its [`Op::Look`] says where they are.
pub(super) struct Table;

impl Table {
    /// The operation that the `Look` took the place of, for when no variant fits.
    pub const OP: usize = 0;
    /// The head's slot.
    pub const HEAD: usize = 1;
    /// The first slot for the head's fields.
    pub const FIELDS: usize = 2;
    /// The misses until the lookout is next reviewed.
    pub const PATIENCE: usize = 3;
    pub const NUMBER: usize = 4;
    /// Pairs of a header and the place of its variant.
    pub const ENTRIES: usize = 5;
    pub const MOST_ENTRIES: usize = 4;
    /// A variant starts with what it adds to the block's cost, and the place of its own lookout.
    pub const VARIANT: usize = 3;

    /// The header and the place of each variant of the table at `table`.
    pub fn entries(code: &Code, table: usize) -> impl Iterator<Item = (Header, usize)> {
        let (pairs, _) =
            code.words[table + Table::ENTRIES..][..2 * Table::MOST_ENTRIES].as_chunks();
        let pairs = pairs.iter().take_while(|&&[header, _]| header != VACANT);
        pairs.map(|&[header, place]| (Header(header), place as usize))
    }
}

/// No closure has this header.
const VACANT: u32 = u32::MAX;

/// A lookout with no variant is removed after this many reviews have failed to give it one.
const MOST_FAILURES: u32 = 4;

pub(super) struct Lookouts {
    records: Vec<Record>,
    /// The misses of a lookout between two reviews.
    patience: u32,
}

struct Record {
    /// Where its table is, and its `Look`.
    table: usize,
    look: usize,
    /// What the slots hold when it is reached, and what is counted by then.
    inputs: Inputs,
    counts: Counts,
    entries: usize,
    failures: u32,
}

impl Lookouts {
    pub fn new(patience: u32) -> Self {
        Lookouts { records: Vec::new(), patience }
    }

    /// Puts a lookout in front of the operation at `look`, for the head in slot `head`.
    pub fn add(
        &mut self,
        code: &mut Code,
        look: usize,
        head: i32,
        inputs: Inputs,
        counts: Counts,
    ) -> Lookout {
        let (table, lookout) = (code.words.len(), Lookout(self.records.len() as u32));
        let op = std::mem::replace(&mut code.words[look], Op::Look as u32);
        code.words[look - 1] = table as u32;
        code.words.extend([op, head as u32, inputs.slots() as u32, self.patience, lookout.0]);
        code.words.extend([VACANT; 2 * Table::MOST_ENTRIES]);
        self.records.push(Record { table, look, inputs, counts, entries: 0, failures: 0 });
        lookout
    }

    /// Reviews the lookout whose table is at `table`, which has run out of patience on `header`.
    /// Gives the lookout and that header's block, if it can take a variant for the block.
    pub fn review(
        &mut self,
        code: &mut Code,
        table: usize,
        header: Header,
    ) -> Option<(Lookout, Block)> {
        let (lookout, block) = (Lookout(code.words[table + Table::NUMBER]), code.block(header));
        code.words[table + Table::PATIENCE] = self.patience;
        if code.declaration_of(header).is_some() && self.has_room(code, lookout, block) {
            return Some((lookout, block));
        }
        self.decline(code, lookout);
        None
    }

    fn has_room(&self, code: &Code, lookout: Lookout, block: Block) -> bool {
        let (record, head) = (&self.records[lookout.index()], code.declaration(block));
        head.header.is_function()
            && head.betas.is_some()
            && code.fields(head.header) <= EAGER_FIELDS
            && record.entries < Table::MOST_ENTRIES
            && Table::entries(code, record.table).all(|(other, _)| other != head.header)
    }

    /// Reviews the lookout less and less often, or removes it if it has been of no use.
    pub fn decline(&mut self, code: &mut Code, lookout: Lookout) {
        let record = &mut self.records[lookout.index()];
        record.failures += 1;
        // The count is odd, so that reviews do not fall in step with a loop of the program.
        code.words[record.table + Table::PATIENCE] = self.patience << record.failures.min(16) | 1;
        if record.entries == 0 && record.failures == MOST_FAILURES {
            code.words[record.look] = code.words[record.table + Table::OP];
        }
    }

    /// What the variant for closures of `block` starts from: its inputs, and what is counted by then.
    pub fn prospect(&self, code: &Code, lookout: Lookout, block: Block) -> (Inputs, Counts) {
        assert!(self.has_room(code, lookout, block), "the lookout takes no such variant");
        let record = &self.records[lookout.index()];
        let mut inputs = record.inputs.clone();
        inputs.seen.push(code.references(code.declaration(block).header) as u8);
        (inputs, record.counts)
    }

    /// Leads the lookout to the variant at `place` whenever it meets a closure of `block`.
    pub fn lead(&mut self, code: &mut Code, lookout: Lookout, block: Block, place: usize) {
        let (header, record) = (code.declaration(block).header, &mut self.records[lookout.index()]);
        let entry = record.table + Table::ENTRIES + 2 * record.entries;
        code.words[entry..entry + 2].copy_from_slice(&[header.0, place as u32]);
        record.entries += 1;
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&*self.records)
    }
}
