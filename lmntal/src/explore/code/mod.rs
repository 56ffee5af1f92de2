//! Encodes a state as bytes, its *code*. Two states have the same code exactly if they are isomorphic.
//!
//! An atom's ports are ordered, so a walk from one atom fixes the order of all the atoms connected to
//! it. Such a connected group is a *molecule*. No walk can order the cells, the hyperlinks, or the
//! copies of a set of rules that has `uniq`. Those are called *points*. A state is then a multiset of
//! `facts` about points: that a molecule lies in these cells and has ends of these hyperlinks, that
//! this cell is in that one, and so on.
//!
//! `describe` finds the facts. `label` numbers the points in a way that depends only on the facts, and
//! calls on `ties` for points that look alike. The code is the facts, written with those numbers and
//! sorted, and `decode` builds the state from it again. Hashes only guide the numbering. The code
//! leaves nothing out, so different states can never share one.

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
