//! Subterms to blocks.
//!
//! A block is compiled by running it. [`symbolic`] evaluates the subterm with unknown arguments and
//! fields, as far as it can and counting each β and σ, until it must enter something unknown.
//! [`residual`] then writes down what is left for run time: the closures that are still in use, the
//! stack, and that last call. So `let` needs no call, known functions are inlined, and the counters
//! are what they would have been.

mod residual;
mod state;
mod symbolic;

use std::ops::Range;
use std::sync::Arc;

use gmachine_base::{Stop, Watch};
use gmachine_calculus::{Binder, Goal, Id, Name, Node, Strategy, Term};
use gmachine_machine::fast::{Block, Cell, Entry, Machine};
use rustc_hash::FxHashMap;

use super::layout::Layout;
use super::versions::{Purpose, Versions};
use residual::Suspension;

pub(super) struct Compiler {
    pub term: Arc<Term>,
    pub layout: Layout,
    pub versions: Versions,
    strategy: Strategy,
    /// Whether each value must have a cell of its own, as the normaliser tells them apart by that.
    keeps_identity: bool,
    link: Block,
    /// The continuations that are declared; each is taken when its block is compiled.
    suspensions: Vec<Option<Box<Suspension>>>,
    suspended_bytes: usize,
    /// Top-level definitions in a chain that are known to be constants.
    globals: FxHashMap<Binder, Cell>,
    /// By block, the stretch of `binders` that its βs bind.
    betas: Vec<Range<u32>>,
    binders: Vec<Name>,
}

impl Compiler {
    pub fn new(
        term: Arc<Term>,
        strategy: Strategy,
        goal: Goal,
        machine: &mut Machine,
        watch: &Watch,
    ) -> Result<Self, Stop> {
        let mut versions = Versions::new(&term, strategy);
        Ok(Compiler {
            layout: Layout::of(&term, watch)?,
            link: versions.declare(Purpose::Link, Entry::Jump, 3, machine),
            versions,
            term,
            strategy,
            keeps_identity: goal == Goal::NormalForm && strategy != Strategy::Name,
            suspensions: Vec::new(),
            suspended_bytes: 0,
            globals: FxHashMap::default(),
            betas: Vec::new(),
            binders: Vec::new(),
        })
    }

    /// The block of the whole term.
    pub fn root(&mut self, machine: &mut Machine) -> Block {
        let version = self.versions.select(&self.term, self.term.root(), &mut [], machine);
        self.versions.get(version).block
    }

    /// Gives `block` its body.
    pub fn compile(
        &mut self,
        block: Block,
        machine: &mut Machine,
        watch: &Watch,
    ) -> Result<(), Stop> {
        let state = match self.versions.purpose(block) {
            Purpose::Version(version, arity) => symbolic::run_version(self, version, arity.into()),
            Purpose::Suspension(index) => {
                let suspension =
                    self.suspensions[index as usize].take().expect("a block is compiled once");
                self.suspended_bytes -= suspension.bytes();
                symbolic::resume(self, *suspension)
            }
            Purpose::Link => unreachable!("a link is never entered"),
        };
        let start = self.binders.len() as u32;
        self.binders.extend_from_slice(&state.betas);
        self.betas.resize(self.betas.len().max(block.index() + 1), 0..0);
        self.betas[block.index()] = start..self.binders.len() as u32;

        machine.reserve_constants(state.values.len(), watch)?;
        let body = residual::write(self, &state, machine);
        machine.define(block, &body);
        Ok(())
    }

    /// The variables that the βs of a compiled block bind, in order.
    pub fn binders(&self, block: Block) -> &[Name] {
        let Range { start, end } = self.betas[block.index()];
        &self.binders[start as usize..end as usize]
    }

    fn is_lambda(&self, node: Id) -> bool {
        matches!(self.term[node], Node::Lam(..))
    }

    /// Whether a closure of `node` is overwritten by its value, and so runs at most once.
    fn is_thunk(&self, node: Id) -> bool {
        self.strategy == Strategy::Need && !self.is_lambda(node)
    }

    pub fn bytes(&self) -> usize {
        let tables = size_of_val(&*self.betas)
            + size_of_val(&*self.binders)
            + size_of_val(&*self.suspensions);
        self.layout.bytes() + self.versions.bytes() + self.suspended_bytes + tables
    }
}
