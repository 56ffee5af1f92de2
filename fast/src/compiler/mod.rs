//! Subterms to blocks.
//!
//! A block is compiled by running it. [`symbolic`] evaluates the subterm with unknown arguments and
//! fields, as far as it can and counting each β and σ, until it must enter something unknown.
//! [`residual`] then writes down what is left for run time: the closures that are still in use, the
//! stack, and that last call. So `let` needs no call, known functions are inlined, and the counters
//! are what they would have been.

mod charges;
pub mod layout;
mod residual;
mod state;
mod symbolic;
pub mod versions;

use std::ops::Range;
use std::sync::Arc;

use crate::runtime::{Block, Body, Cell, Entry, Machine, Site};
use gmachine_base::{Stop, Watch};
use gmachine_calculus::{Binder, Goal, Id, Name, Node, Strategy, Term};
use rustc_hash::FxHashMap;

use crate::compiler::charges::Charges;
use crate::compiler::layout::Layout;
use crate::compiler::versions::{Purpose, VersionId, Versions};
use residual::Suspension;
use state::{State, Value};

/// The most sites on the way to one variant.
const MOST_SITES: usize = 12;

/// What it takes to compile a site's variants.
struct Watched {
    block: Block,
    /// What the sites before it have seen.
    seen: Vec<VersionId>,
    /// The arguments that its head gets.
    arguments: usize,
}

pub(super) struct Compiler {
    pub term: Arc<Term>,
    pub layout: Layout,
    pub versions: Versions,
    strategy: Strategy,
    /// Whether each value must have a cell of its own, as the normaliser tells them apart by that.
    keeps_identity: bool,
    link: Block,
    suspensions: Vec<Suspension>,
    suspended_bytes: usize,
    /// By site.
    sites: Vec<Watched>,
    /// Top-level definitions in a chain that are known to be constants.
    globals: FxHashMap<Binder, Cell>,
    /// By block, the stretch of `binders` that its βs bind.
    betas: Vec<Range<u32>>,
    binders: Vec<Name>,
    /// For a profile.
    pub charges: Option<Charges>,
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
            sites: Vec::new(),
            globals: FxHashMap::default(),
            betas: Vec::new(),
            binders: Vec::new(),
            charges: machine.counts().map(|_| Charges::default()),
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
        let state = symbolic::run(self, block, &[]);
        let start = self.binders.len() as u32;
        self.binders.extend_from_slice(&state.betas);
        self.betas.resize(self.betas.len().max(block.index() + 1), 0..0);
        self.betas[block.index()] = start..self.binders.len() as u32;
        let body = self.body(&state, 0, machine, watch)?;
        if let (Some(charges), Some(charged)) = (&mut self.charges, &state.charged) {
            charges.add(block, charged, state.user, body.sigma - state.sigma);
        }
        if machine.define(block, &body).is_some() {
            self.sites.push(Watched { block, seen: Vec::new(), arguments: state.arguments() });
        }
        Ok(())
    }

    /// Gives `site` a variant for closures of `head`, if that can take all its arguments there.
    pub fn specialise(
        &mut self,
        site: Site,
        head: Block,
        machine: &mut Machine,
        watch: &Watch,
    ) -> Result<(), Stop> {
        let &Watched { block, ref seen, arguments } = &self.sites[site.index()];
        let seen = match self.versions.purpose(head) {
            Purpose::Version(version, arity) if usize::from(arity) <= arguments => {
                [seen, &[version][..]].concat()
            }
            _ => {
                machine.decline(site);
                return Ok(());
            }
        };
        let state = symbolic::run(self, block, &seen);
        let body = self.body(&state, seen.len(), machine, watch)?;
        if machine.define_variant(site, head, &body).is_some() {
            self.sites.push(Watched { block, seen, arguments: state.arguments() });
        }
        Ok(())
    }

    /// The body for a run that has passed `depth` sites.
    fn body(
        &mut self,
        state: &State,
        depth: usize,
        machine: &mut Machine,
        watch: &Watch,
    ) -> Result<Body, Stop> {
        machine.reserve(state.values.len(), watch)?;
        let mut body = residual::write(self, state, machine);
        // A site pays the head's debt for good, which call-by-name must not.
        if let Some(&Value::Input { place, .. }) = state.head.map(|head| &state[head])
            && self.strategy != Strategy::Name
            && self.charges.is_none()
            && state.arguments() > 0
            && depth < MOST_SITES
            && state.steps < symbolic::INLINING_STEPS - 8
        {
            body.watched = Some(place);
        }
        Ok(body)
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
        let tables =
            size_of_val(&*self.betas) + size_of_val(&*self.binders) + size_of_val(&*self.sites);
        self.layout.bytes()
            + self.versions.bytes()
            + self.suspended_bytes
            + tables
            + self.charges.as_ref().map_or(0, Charges::bytes)
    }
}
