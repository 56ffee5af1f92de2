//! The compiler, which turns subterms into blocks when the runtime first needs them.
//!
//! A block is compiled by running it. [`symbolic`] evaluates the subterm with unknown arguments and
//! fields, and notes each [step](steps), until it must enter something unknown. It leaves a
//! [`State`], from which [`residual`] writes the [`Body`] that is left for run time: the operators,
//! the closures that are still in use, the stack, and the last call. So `let` needs no call, known
//! functions are inlined, and the counters are still exact.
//!
//! Both passes look things up in the [`catalogue`]. It has the term's nodes ([`forest`]), the
//! variables that each closure holds ([`layout`]), and the blocks made so far ([`versions`]).
//!
//! [`Compiler`] drives the passes, for a block or for a variant of one. It also remembers which
//! steps each block stands for. A trace, a stop within a block, and a profile ([`charges`]) need
//! that.

pub mod catalogue;
mod charges;
pub mod forest;
pub mod layout;
mod residual;
mod state;
pub mod steps;
mod symbolic;
pub mod versions;

use std::ops::Range;

use gmachine_base::{Stop, Watch};
use gmachine_calculus::{Constant, Label, Name, Node, Pattern, Primitive, Site};
use typed_arena::Arena;

use crate::runtime::{Block, Body, Counts, Discipline, Lookout, Runtime, Watched};
use catalogue::Catalogue;
use charges::Charges;
use state::{Ending, INLINING_STEPS, Known, Role, State, Value};
use steps::total;
use versions::Purpose;

/// The most lookouts that may be nested on the way to one variant.
const MOST_LOOKOUTS: usize = 12;

/// With more nodes than this, a program's variants would crowd the processor's caches.
const LARGE: usize = 20_000;

/// What the compiler must remember of a lookout, to compile its variants later.
struct Post {
    block: Block,
    /// The heads that the enclosing lookouts have seen.
    seen: Vec<Option<Block>>,
    /// How many arguments the head gets, or `None` if the lookout watches the fuel alone.
    arguments: Option<usize>,
}

/// An operator in a block. The block counts its steps as it starts, so a fault must take some back.
struct Hazard {
    site: Site,
    block: Block,
    /// How many of the block's steps come before the operator. `untaken` counts the rest.
    taken: usize,
    untaken: Counts,
}

pub(crate) struct Compiler {
    pub catalogue: Catalogue,
    /// By lookout.
    posts: Vec<Post>,
    /// By the number of the operator's result.
    hazards: Vec<Hazard>,
    /// By block, the stretch of `binders` that its βs bind.
    betas: Vec<Range<u32>>,
    binders: Vec<Name>,
    /// For a profile.
    pub charges: Option<Charges>,
    bytes: usize,
}

impl Compiler {
    pub fn new(catalogue: Catalogue, is_profiled: bool) -> Self {
        let (posts, hazards, betas, binders) = Default::default();
        let charges = is_profiled.then(Charges::default);
        Compiler { bytes: catalogue.bytes(), catalogue, posts, hazards, betas, binders, charges }
    }

    /// The block of the whole term.
    pub fn root(&mut self, runtime: &mut Runtime) -> Block {
        let Catalogue { forest, versions, .. } = &mut self.catalogue;
        let version = versions.select(forest, forest.term.root(), &mut [], runtime);
        versions.get(version).block
    }

    /// Gives `block` its body.
    pub fn compile(
        &mut self,
        block: Block,
        runtime: &mut Runtime,
        watch: &Watch,
    ) -> Result<(), Stop> {
        let lists = Arena::new();
        let state = symbolic::run(&self.catalogue, &lists, block, &[]);
        let (forest, start) = (&self.catalogue.forest, self.binders.len() as u32);
        let betas = state.taken.iter().filter(|(rule, _)| rule.label() == Label::Beta);
        self.binders.extend(betas.filter_map(|&(_, node)| match forest.get(node?) {
            Node::Const(Constant::Defined(name, _)) => Some(name),
            lambda => lambda.binding().map(|(x, _)| forest.name_of(x)),
        }));
        self.betas.resize(self.betas.len().max(block.index() + 1), 0..0);
        self.betas[block.index()] = start..self.binders.len() as u32;
        if let Some(charges) = &mut self.charges {
            charges.add(block, &state.taken, state.user);
        }
        let body = self.body(&state, block, Vec::new(), runtime, watch)?;
        runtime.define(block, &body);
        Ok(())
    }

    /// Gives `lookout` a variant for closures of `head`, unless the call has too few arguments for
    /// `head`.
    pub fn specialise(
        &mut self,
        lookout: Lookout,
        head: Block,
        runtime: &mut Runtime,
        watch: &Watch,
    ) -> Result<(), Stop> {
        let &Post { block, ref seen, arguments } = &self.posts[lookout.index()];
        if let Purpose::Version(_, arity) = self.catalogue.versions.purpose(head)
            && arguments < Some(arity.into())
        {
            runtime.decline(lookout);
            return Ok(());
        }
        let (seen, lists) = ([seen, &[arguments.map(|_| head)][..]].concat(), Arena::new());
        let state = symbolic::run(&self.catalogue, &lists, block, &seen);
        let body = self.body(&state, block, seen, runtime, watch)?;
        runtime.define_variant(lookout, head, &body);
        Ok(())
    }

    /// Writes the body for a symbolic run of `block`, whose lookouts have `seen` these heads.
    fn body(
        &mut self,
        state: &State<'_>,
        block: Block,
        seen: Vec<Option<Block>>,
        runtime: &mut Runtime,
        watch: &Watch,
    ) -> Result<Body, Stop> {
        runtime.reserve(state.values.len(), watch)?;
        let mut body =
            residual::write(&mut self.catalogue, state, self.hazards.len() as u32, runtime);
        let Catalogue { forest, strategy, .. } = &self.catalogue;
        for &(_, taken) in &state.results {
            let Some(Node::Prim(Primitive::Operator(_, site), ..)) =
                state.taken[taken].1.map(|it| forest.get(it))
            else {
                unreachable!("a result is an operator's")
            };
            let untaken = total(&state.taken[taken..], *strategy);
            self.hazards.push(Hazard { site, block, taken, untaken });
        }
        let is_wanted =
            seen.len() < MOST_LOOKOUTS && !(runtime.has_native() && self.is_left_to_guesses(state));
        body.watched = self.watched(state).filter(|_| is_wanted);
        if let Some(watched) = body.watched {
            let arguments = (watched != Watched::Fuel).then(|| state.arguments());
            self.posts.push(Post { block, seen, arguments });
        }
        self.weigh();
        Ok(body)
    }

    /// What a lookout should watch, if knowing that would let the symbolic run go further.
    fn watched(&self, state: &State<'_>) -> Option<Watched> {
        // A lookout pays the head's debt for good, which call-by-name must not.
        if self.catalogue.discipline == Discipline::Name
            || self.charges.is_some()
            || state.steps >= INLINING_STEPS - 8
        {
            return None;
        }
        let is_awaited =
            || state.stack.iter().any(|it| !matches!(it.0, Role::Argument | Role::Update));
        let is_useful = |known: Known| match state.stack.last() {
            Some((Role::Argument, _)) => true,
            // All Ints have one block, so a lookout cannot tell them apart.
            Some(&(Role::Case(case), _)) if state.ending == Ending::Choice => {
                !matches!(self.catalogue.branches(case).next(), Some((Pattern::Int(_), _)))
            }
            _ => known != Known::Evaluated && is_awaited(),
        };
        match state[state.head?] {
            _ if state.ending == Ending::Caution => Some(Watched::Fuel),
            _ if state.may_fault && self.catalogue.is_lazy => None,
            Value::Input(place, known) if is_useful(known) => Some(Watched::Head(place)),
            _ => None,
        }
    }

    /// Whether machine code should guess this head, in place of a lookout. A guess does not copy
    /// the frames that wait for the head, as a variant does. So a variant is better only for a
    /// plain call, in a lazy program that is not large.
    fn is_left_to_guesses(&self, state: &State<'_>) -> bool {
        let is_plain = state.stack.iter().all(|it| matches!(it.0, Role::Argument | Role::Update));
        let Catalogue { forest, is_lazy, .. } = &self.catalogue;
        !(is_plain && state.results.is_empty() && *is_lazy && forest.size() <= LARGE)
    }

    /// The variables that the βs of a compiled block bind, in order.
    pub fn binders(&self, block: Block) -> &[Name] {
        let Range { start, end } = self.betas[block.index()];
        &self.binders[start as usize..end as usize]
    }

    /// The step limit falls within `block`, which has not started. Gives the steps that come before
    /// its β number `betas`, counted from 0.
    pub fn begin(&mut self, block: Block, betas: usize) -> Counts {
        let mut taken = symbolic::run(&self.catalogue, &Arena::new(), block, &[]).taken;
        let mut places = (0..taken.len()).filter(|&at| taken[at].0.label() == Label::Beta);
        taken.truncate(places.nth(betas).expect("the block has more βs"));
        let counts = total(&taken, self.catalogue.strategy);
        if let Some(charges) = &mut self.charges {
            charges.begun = taken;
        }
        counts
    }

    /// The operator with this number has faulted. Gives its place, and the steps that were counted
    /// and are now never taken.
    pub fn abandon(&mut self, number: u32) -> (Site, Counts) {
        let Hazard { site, block, taken, untaken } = self.hazards[number as usize];
        if let Some(charges) = &mut self.charges {
            charges.broken = Some((block, taken));
        }
        (site, untaken)
    }

    /// The memory in use. A stream asks for this at every bit, so it is cached, and is worked out
    /// again after each body.
    pub fn bytes(&self) -> usize {
        self.bytes
    }

    fn weigh(&mut self) {
        let betas = size_of_val(&*self.betas) + size_of_val(&*self.binders);
        let tables = betas + size_of_val(&*self.posts) + size_of_val(&*self.hazards);
        self.bytes =
            self.catalogue.bytes() + tables + self.charges.as_ref().map_or(0, Charges::bytes);
    }
}
