//! A set of states, numbered in the order of their coming. Their codes lie end to end.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

pub type State = u32;

#[derive(Default)]
pub struct Store {
    codes: Vec<u8>,
    /// Where each code ends.
    ends: Vec<usize>,
    table: HashTable<State>,
}

pub fn hash(code: &[u8]) -> u64 {
    FxBuildHasher.hash_one(code)
}

fn code<'a>(codes: &'a [u8], ends: &[usize], state: State) -> &'a [u8] {
    let start = state.checked_sub(1).map_or(0, |before| ends[before as usize]);
    &codes[start..ends[state as usize]]
}

impl Store {
    pub fn len(&self) -> State {
        self.ends.len() as State
    }

    pub fn code(&self, state: State) -> &[u8] {
        code(&self.codes, &self.ends, state)
    }

    /// A hash only says where to look. The codes are compared whole.
    pub fn find(&self, code: &[u8], hash: u64) -> Option<State> {
        self.table.find(hash, |&state| self.code(state) == code).copied()
    }

    /// Adds a code that is not here.
    pub fn add(&mut self, new: &[u8], new_hash: u64) -> State {
        let (state, Store { codes, ends, table }) = (self.len(), self);
        codes.extend_from_slice(new);
        ends.push(codes.len());
        table.insert_unique(new_hash, state, |&state| hash(code(codes, ends, state)));
        state
    }

    pub fn bytes(&self) -> usize {
        self.codes.len() + size_of_val(&*self.ends) + self.table.allocation_size()
    }
}
