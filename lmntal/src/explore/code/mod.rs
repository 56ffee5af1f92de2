//! A state as bytes, its *code*. Two states have the same code exactly if they are isomorphic.
//!
//! Ports are ordered, so a walk from one atom fixes the order of all atoms that links lead to. Such a
//! group is a *molecule*. What has no order of its own is a *point*: a cell, a hyperlink, or a copy of
//! a set of rules that has a history. So a state is a multiset of *facts* about points: that a
//! molecule lies in these cells and has ends of these hyperlinks, that this cell is in that one, and
//! so on.
//!
//! `describe` finds the facts, and `label` numbers the points in a way that depends only on the facts.
//! The code is the sorted facts with those labels, and `decode` builds the state from it. Hashes
//! only guide the labelling. The code leaves nothing out, so unlike states can never share one.

mod decode;
mod describe;
mod facts;
mod label;
mod ties;

use gmachine_base::{Stop, Watch};

use crate::run::World;
pub use decode::Decoder;
use describe::Describer;
use facts::Facts;
use label::Labeller;

/// Keeps its buffers from one state to the next.
#[derive(Default)]
pub struct Encoder {
    describer: Describer,
    facts: Facts,
    labeller: Labeller,
    code: Vec<u8>,
}

impl Encoder {
    pub fn encode(&mut self, world: &World, watch: &Watch) -> Result<&[u8], Stop> {
        self.describer.describe(world, &mut self.facts, watch)?;
        self.labeller.write_code(&self.facts, &mut self.code, watch)?;
        Ok(&self.code)
    }
}
