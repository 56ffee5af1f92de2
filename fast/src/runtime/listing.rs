//! Spelling out a normal form without leaving the loop.
//!
//! To start an evaluation for each node of a normal form takes several times as long as the
//! evaluation does. A *listing* is one evaluation that goes on under binders and into arguments, and
//! writes a token for each node, in prefix order.

use gmachine_base::{Stop, Watch};

use super::Runtime;
use super::code::LIST;

/// The tokens between two pauses.
const TOKENS: usize = 1 << 12;

#[derive(Default)]
pub struct Listing {
    /// Each token is `LAMBDA`, `APPLICATION`, or the number of an atom.
    pub(super) tokens: Vec<u32>,
    pub(super) length: usize,
    /// How many λs the listing has gone under. The runtime counts a β for each, which is not the
    /// program's.
    pub opened: u64,
}

impl Listing {
    pub const LAMBDA: u32 = u32::MAX;
    pub const APPLICATION: u32 = u32::MAX - 2;
    /// Past this many λs, a marker might be taken for another.
    pub const MOST_OPENED: u64 = (1 << 31) - 2 * TOKENS as u64;

    /// The atom for the variable of the λ with this number.
    pub(super) fn marker(lambda: u64) -> u32 {
        (lambda as u32) << 1 | 1
    }

    /// The tokens since they were last taken. The listing waits while it has no room for more.
    pub fn take(&mut self) -> &[u32] {
        &self.tokens[..std::mem::take(&mut self.length)]
    }
}

impl Runtime {
    /// Starts to list the normal form of the top value. [`run`](Self::run) does the rest.
    pub fn start_listing(&mut self, watch: &Watch) -> Result<(), Stop> {
        self.listing.tokens.resize(TOKENS, 0);
        self.start(None, &[], watch)?;
        self.guarded(|runtime| runtime.memory.make_room(2, &runtime.code, watch))?;
        self.push_frame(LIST);
        Ok(())
    }
}
