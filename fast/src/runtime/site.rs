//! Looking at a block's head before the block runs.
//!
//! Most blocks end by calling something unknown, and most such calls meet only a few functions: a
//! recursive function itself, or the constructors of one type. A *site* at the start of the block
//! looks at that head. For a function that it has met often, it goes to a *variant* of the block
//! that was compiled with the call inlined. A variant may start with a site of its own.

use super::assembler::Frame;
use super::code::{Block, Code, EAGER_FIELDS, Op};
use super::word::Header;

/// A site. They are numbered from 0, in the order that they are made.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Site(u32);

impl Site {
    /// Its number.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// The words of a site. The word before its [`Op::Case`] says where they are.
pub(super) struct Table;

impl Table {
    /// The operation that the `Case` took the place of, for when no variant fits.
    pub const OP: usize = 0;
    /// The head's slot.
    pub const HEAD: usize = 1;
    /// The first slot for the head's fields.
    pub const FIELDS: usize = 2;
    /// The misses until the site is next looked at.
    pub const PATIENCE: usize = 3;
    pub const NUMBER: usize = 4;
    /// Pairs of a header and the place of its variant.
    pub const ENTRIES: usize = 5;
    pub const MOST_ENTRIES: usize = 4;
    /// A variant starts with what it adds to the block's cost, and the place of its own site.
    pub const VARIANT: usize = 3;
}

/// No closure has this header.
const VACANT: u32 = u32::MAX;

/// A site with no variant is removed after this many looks at it were in vain.
const MOST_FAILURES: u32 = 4;

pub(super) struct Record {
    /// Where its table is, and its `Case`.
    table: usize,
    case: usize,
    /// What the slots hold when it is reached.
    pub frame: Frame,
    /// The βs and σs that are counted by then.
    pub cost: (u32, u32),
    entries: usize,
    failures: u32,
}

impl Code {
    /// Puts a site in front of the operation at `case`, for the head in slot `head`.
    pub fn add_site(&mut self, case: usize, head: i32, frame: Frame, cost: (u32, u32)) -> Site {
        let (table, site) = (self.words.len(), Site(self.sites.len() as u32));
        let op = std::mem::replace(&mut self.words[case], Op::Case as u32);
        self.words[case - 1] = table as u32;
        self.words.extend([op, head as u32, frame.slots() as u32, self.patience, site.0]);
        self.words.extend([VACANT; 2 * Table::MOST_ENTRIES]);
        self.sites.push(Record { table, case, frame, cost, entries: 0, failures: 0 });
        site
    }

    /// The site whose table is at `table` has run out of patience on `header`. Gives it and that
    /// block, if it could have a variant for that.
    pub fn review(&mut self, table: usize, header: Header) -> Option<(Site, Block)> {
        let site = Site(self.words[table + Table::NUMBER]);
        self.words[table + Table::PATIENCE] = self.patience;
        let block = self.defined_block(header).filter(|&block| self.has_room_for(site, block));
        if block.is_none() {
            self.decline(site);
        }
        Some((site, block?))
    }

    fn has_room_for(&self, site: Site, block: Block) -> bool {
        let (Record { table, entries, .. }, header) =
            (&self.sites[site.index()], self.header(block));
        let mut known = self.words[table + Table::ENTRIES..].iter().step_by(2).take(*entries);
        header.is_function()
            && self.fields(header) <= EAGER_FIELDS
            && *entries < Table::MOST_ENTRIES
            && known.all(|&other| other != header.0)
    }

    /// Looks at the site less and less often, or removes it if it has been of no use.
    pub fn decline(&mut self, site: Site) {
        let record = &mut self.sites[site.index()];
        record.failures += 1;
        // Odd, so that the looks do not keep step with a program's own rhythm.
        self.words[record.table + Table::PATIENCE] = self.patience << record.failures.min(16) | 1;
        if record.entries == 0 && record.failures == MOST_FAILURES {
            self.words[record.case] = self.words[record.table + Table::OP];
        }
    }

    /// Leads the site to the variant at `place` whenever it meets a closure of `block`.
    pub fn add_entry(&mut self, site: Site, block: Block, place: usize) {
        assert!(self.has_room_for(site, block) && self.betas(block).is_some());
        let (header, record) = (self.header(block), &mut self.sites[site.index()]);
        let entry = record.table + Table::ENTRIES + 2 * record.entries;
        self.words[entry..entry + 2].copy_from_slice(&[header.0, place as u32]);
        record.entries += 1;
    }
}
