//! Finding out what data a term encodes, by applying it to markers.

use std::sync::Arc;

use crate::runtime::{Tuning, View};
use gmachine_base::{Stop, Watch};
use gmachine_calculus::{Goal, Strategy, Term, pure_tree};

use crate::atom::Atom;
use crate::compiler::catalogue::Catalogue;
use crate::evaluator::Evaluator;

/// A stack of terms that are evaluated by need, and only when asked.
pub struct Probe {
    evaluator: Evaluator,
    markers: u32,
}

/// A marker applied to some arguments.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Inert {
    /// The marker.
    pub head: u32,
    /// The number of arguments, which are now on the stack with the first on top.
    pub arguments: usize,
}

impl Probe {
    /// A stack that holds `term` alone.
    pub fn new(term: &Term, watch: &Watch) -> Result<Self, Stop> {
        let tree = Arc::new(pure_tree(term, watch)?);
        let watch = watch.beside(tree.bytes());
        let catalogue = Catalogue::new(tree, Strategy::Need, Goal::Value, Tuning::Speed, &watch)?;
        Ok(Probe { evaluator: Evaluator::new(catalogue, &watch)?, markers: 0 })
    }

    /// Two markers that no term on the stack holds.
    pub fn markers(&mut self) -> [u32; 2] {
        self.markers = (self.markers + 2) % (1 << 30);
        [self.markers, self.markers + 1]
    }

    /// Pops a term, applies it to `markers` and evaluates that. Unless it comes to a marker with
    /// arguments, the answer is `None` and the stack is of no more use.
    pub fn force(&mut self, markers: &[u32], watch: &Watch) -> Result<Option<Inert>, Stop> {
        let atoms: Vec<u32> = markers.iter().map(|&marker| Atom::Marker(marker).number()).collect();
        self.evaluator.runtime.start(&atoms, watch)?;
        self.evaluator.finish(watch)?;
        let (runtime, mut arguments) = (&mut self.evaluator.runtime, 0);
        while let View::Stuck(..) = runtime.view(runtime.top()) {
            runtime.split(watch)?;
            arguments += 1;
        }
        let head = runtime.view(runtime.top());
        runtime.pop();
        Ok(match head {
            View::Atom(number) if let Atom::Marker(head) = Atom::from_number(number) => {
                Some(Inert { head, arguments })
            }
            _ => None,
        })
    }

    /// Says that `bytes` are in use elsewhere, and count against the memory limit too.
    pub fn hold_beside(&mut self, bytes: usize) {
        self.evaluator.held = self.evaluator.compiler.catalogue.term.bytes() + bytes;
    }
}
