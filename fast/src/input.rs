//! A stream program's input, made a byte at a time.
//!
//! What is still unread is a closure of a block that never gets a body. So it can be passed around
//! as any value can, and the runtime pauses when it is applied. It is then replaced by a real list.

use gmachine_base::{Stop, Watch};
use gmachine_calculus::Io;

use crate::compiler::forest::InputNodes;
use crate::compiler::versions::{Purpose, Shape, VersionId};
use crate::evaluator::Evaluator;
use crate::runtime::{Block, Entry, Replacement, Static};

pub(crate) struct Input {
    pub unread: Block,
    io: Io,
    bits: [Static; 2],
    cons: VersionId,
    /// The list of each byte that has come so far.
    bytes: Vec<Option<Static>>,
}

impl Input {
    pub fn new(
        nodes: InputNodes,
        io: Io,
        evaluator: &mut Evaluator,
        watch: &Watch,
    ) -> Result<Self, Stop> {
        let Evaluator { runtime, compiler, .. } = evaluator;
        let (forest, versions) = (&compiler.catalogue.forest, &mut compiler.catalogue.versions);
        let bits = nodes.bits.map(|node| {
            let version = versions.select(forest, node, &mut [], runtime);
            versions.closure(version, runtime)
        });
        let cons = versions.select(forest, nodes.cons, &mut [Shape::Field; 2], runtime);
        let unread = versions.declare(Purpose::Unread, Entry::Function { fewer: None }, 0, runtime);
        // The block is compiled now, because a static keeps the header that it was made with, and a
        // lookout recognises only the header of a compiled block.
        let block = versions.get(cons).block;
        compiler.compile(block, runtime, watch)?;
        Ok(Input { unread, io, bits, cons, bytes: vec![None; 256] })
    }

    pub fn feed(
        &mut self,
        byte: Option<u8>,
        evaluator: &mut Evaluator,
        watch: &Watch,
    ) -> Result<(), Stop> {
        let (runtime, versions) =
            (&mut evaluator.runtime, &mut evaluator.compiler.catalogue.versions);
        let (nil, block) = (self.bits[1], versions.get(self.cons).block);
        let Some(byte) = byte.map(usize::from) else {
            return runtime.replace(Replacement::Static(nil), watch);
        };
        let head = match (self.io, self.bytes[byte]) {
            (Io::Bits, _) => self.bits[byte & 1],
            (_, Some(list)) => list,
            _ => {
                runtime.reserve(8, watch)?;
                *self.bytes[byte].insert((0..8).fold(nil, |lower, place| {
                    versions.record(self.cons, &[self.bits[byte >> place & 1], lower], runtime)
                }))
            }
        };
        runtime.replace(Replacement::Pair(block, head, self.unread), watch)
    }
}
