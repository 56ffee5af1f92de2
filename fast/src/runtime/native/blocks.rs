//! What the compiler of machine code asks of the blocks, and notes in their prologues.

use crate::runtime::code::{ATOM, Code, NOTED, Prologue, STUCK};
use crate::runtime::word::Header;

impl Code {
    /// The header that closures of the same block get from now on.
    pub fn current(&self, header: Header) -> Header {
        Header(self.words[header.code() + Prologue::CURRENT])
    }

    /// Whether `header` has operations to run. A stub, data, an alias and a toll have none.
    pub fn has_body(&self, header: Header) -> bool {
        match self.declaration_of(header) {
            Some(declared) => declared.header == header && header != declared.stub,
            None => matches!(header, ATOM | STUCK | NOTED),
        }
    }

    /// Whether `header` has a body that has run at least `runs` times.
    pub fn is_warm(&self, header: Header, runs: u32) -> bool {
        let stub = self.declaration_of(header).map_or(header, |declared| declared.stub);
        let heat = |header: Header| self.words[header.code() + Prologue::HEAT];
        self.has_body(header) && heat(header).saturating_add(heat(stub)) >= runs
    }

    /// Leads all that enters the block of `header` to the machine code at `place`.
    pub fn set_native(&mut self, header: Header, place: u32) {
        let stub = self.declaration_of(header).map_or(header, |declared| declared.stub);
        for header in [header, stub] {
            self.words[header.code() + Prologue::NATIVE] = place;
        }
    }

    /// The βs and the σs that `cost_words` has put at `at`.
    pub fn cost(&self, at: usize) -> (u64, i64) {
        let bytes = [self.words[at].to_ne_bytes(), self.words[at + 1].to_ne_bytes()];
        let cost = i64::from_ne_bytes(bytes.as_flattened().try_into().expect("they are eight"));
        let sigma = i64::from(cost as i32);
        (((sigma - cost) >> 32) as u64, sigma)
    }
}
