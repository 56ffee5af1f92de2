//! Reduction by substitution, as textbooks show it.
//!
//! The term is kept as a `tree`: a flat row of symbols with de Bruijn indices, which each step
//! writes anew. Its outer `definitions` are set aside, and are unfolded only when needed.
//!
//! [`Reducer`] takes each step in four parts. `search` finds the redex that the [`Order`] takes
//! next, and `contract` rewrites it. `naming` renames the binders that would now capture a
//! variable, and `history` notices if the term has come back. None of this is shared with an
//! engine, so that each can check the other.

mod contract;
mod definitions;
mod history;
mod naming;
mod order;
mod search;
mod tree;

use std::sync::Arc;

use gmachine_base::{Stop, Watch};

use crate::{Names, Term};
use contract::{Redex, contract};
use definitions::Definitions;
use history::History;
pub use naming::Renaming;
pub use order::Order;
use search::Search;
use tree::{Symbol, Tree};

/// What a step does.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Rule {
    /// `(λx. t) u` becomes `t`, with `u` for `x`.
    Beta,
    /// `λx. t x` becomes `t`, which has no `x`.
    Eta,
    /// The name of a definition becomes its body.
    Unfold,
}

impl Rule {
    /// The word for it in JSON output, such as `beta`.
    pub fn name(self) -> &'static str {
        match self {
            Rule::Beta => "beta",
            Rule::Eta => "eta",
            Rule::Unfold => "unfold",
        }
    }
}

/// One step of a reduction.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Step {
    /// Its place among the steps of every rule, from 1.
    pub number: u64,
    /// What it did.
    pub rule: Rule,
    /// The binders that it renamed, as they would have captured a variable.
    pub renamings: Vec<Renaming>,
}

/// Why a reduction has no result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Halt {
    /// The term came back, up to renaming.
    Loop {
        /// The number of the step after which it first stood, or 0 for the start.
        first: u64,
    },
    /// A limit was reached.
    Stopped(Stop),
}

impl From<Stop> for Halt {
    fn from(stop: Stop) -> Self {
        Halt::Stopped(stop)
    }
}

impl std::fmt::Display for Halt {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Halt::Loop { first } => write!(f, "a loop: the term of step {first} has come back"),
            Halt::Stopped(stop) => stop.fmt(f),
        }
    }
}

impl std::error::Error for Halt {}

/// A term on its way to the normal form of an [`Order`].
#[derive(Debug)]
pub struct Reducer {
    names: Arc<Names>,
    definitions: Definitions,
    search: Search,
    /// The last step that the user chose, or else 0, and its term. Later terms are not kept: to
    /// confirm a loop, they are computed again from this one.
    start: (u64, Tree),
    tree: Tree,
    next: Option<Redex>,
    history: History,
    /// If the term has occurred before, the step at which it did.
    first: Option<u64>,
    steps: u64,
    /// The symbols that all steps have written.
    work: u64,
    /// The βs so far.
    pub beta: u64,
    /// The ηs so far.
    pub eta: u64,
}

impl Reducer {
    /// Starts on a linked λ-term, which is pure and has no primitives.
    pub fn new(term: &Term, order: Order, eta: bool, watch: &Watch) -> Result<Self, Stop> {
        let mut names = Arc::clone(term.names());
        let (definitions, mut tree) = Definitions::split(term, &mut names, watch)?;
        let watch = &watch.beside(definitions.bytes() + 2 * tree.bytes());
        naming::avoid_capture(&mut tree, &definitions, &mut names, watch)?;
        let search = Search::new(order, eta, &definitions, watch)?;
        let next = search.find(&tree, watch)?;
        let mut history = History::default();
        history.add(tree.fingerprint(watch)?, 0, |_| Ok(false))?;
        Ok(Reducer {
            names,
            definitions,
            search,
            start: (0, tree.clone()),
            tree,
            next,
            history,
            first: None,
            steps: 0,
            work: 0,
            beta: 0,
            eta: 0,
        })
    }

    /// Takes the next step, if there is one. After a halt, the term is still that of the last step.
    pub fn step(&mut self, watch: &Watch) -> Result<Option<Step>, Halt> {
        if let Some(first) = self.first {
            return Err(Halt::Loop { first });
        }
        self.next.map(|redex| self.take(redex, watch)).transpose().map_err(Halt::from)
    }

    /// Contracts the redex with this number among the [`choices`](Self::choices), if there is one.
    pub fn choose(&mut self, number: usize, watch: &Watch) -> Result<Option<Step>, Stop> {
        let Some(&redex) = self.search.all(&self.tree, watch)?.get(number) else { return Ok(None) };
        // A term that comes back is a loop only if the order alone brought it back, so a choice
        // clears the history.
        self.history = History::default();
        let step = self.take(redex, watch)?;
        self.start = (self.steps, self.tree.clone());
        Ok(Some(step))
    }

    fn take(&mut self, redex: Redex, watch: &Watch) -> Result<Step, Stop> {
        let rule = redex.rule();
        if rule == Rule::Beta && self.beta >= watch.max_steps() {
            return Err(Stop::StepLimit);
        }
        watch.report(self.beta, 0, self.work)?;
        let watch = watch.beside(self.bytes());
        let mut tree = contract(&self.tree, redex, &self.definitions, &watch)?;
        let watch = &watch.beside(tree.bytes());
        let renamings =
            naming::avoid_capture(&mut tree, &self.definitions, &mut self.names, watch)?;
        let (next, number) = (self.search.find(&tree, watch)?, self.steps + 1);
        self.first = self.history.add(tree.fingerprint(watch)?, number, |earlier| {
            replay(&self.start.1, earlier - self.start.0, &self.search, &self.definitions, watch)?
                .is_alike(&tree, watch)
        })?;
        self.work += tree.len() as u64;
        self.beta += u64::from(rule == Rule::Beta);
        self.eta += u64::from(rule == Rule::Eta);
        (self.tree, self.next, self.steps) = (tree, next, number);
        Ok(Step { number, rule, renamings })
    }

    /// The term as it stands, in which the name of a definition is a free variable.
    pub fn term(&self, watch: &Watch) -> Result<Term, Stop> {
        self.term_with(|_, _| false, watch)
    }

    /// The same, with what the next step rewrites in a window.
    pub fn marked(&self, watch: &Watch) -> Result<Term, Stop> {
        self.term_with(|at, symbol| self.is_next(at, symbol), watch)
    }

    /// The same with a window round every redex. For each, its rule and whether the next step takes it.
    pub fn choices(&self, watch: &Watch) -> Result<(Term, Vec<(Rule, bool)>), Stop> {
        let redexes = self.search.all(&self.tree, watch)?;
        let is_redex = |at, _| redexes.binary_search_by_key(&Some(at), |it| it.start()).is_ok();
        let is_next = |at: usize| self.is_next(at, self.tree.0[at]);
        let choices = redexes.iter().map(|it| (it.rule(), it.start().is_some_and(is_next)));
        Ok((self.term_with(is_redex, watch)?, choices.collect()))
    }

    fn is_next(&self, at: usize, symbol: Symbol) -> bool {
        self.next.is_some_and(|it| it.starts(at, symbol))
    }

    fn term_with(
        &self,
        is_marked: impl Fn(usize, Symbol) -> bool,
        watch: &Watch,
    ) -> Result<Term, Stop> {
        let name = |definition| self.definitions.name(definition);
        self.tree.to_term(&self.names, name, is_marked, &watch.beside(self.bytes()))
    }

    /// The memory in use.
    pub fn bytes(&self) -> usize {
        let trees = self.definitions.bytes() + self.start.1.bytes() + self.tree.bytes();
        trees + self.history.bytes() + self.names.bytes()
    }
}

/// The term after that many `steps` from `start`, without renaming its binders.
fn replay(
    start: &Tree,
    steps: u64,
    search: &Search,
    definitions: &Definitions,
    watch: &Watch,
) -> Result<Tree, Stop> {
    let mut tree = start.clone();
    for _ in 0..steps {
        let watch = &watch.beside(tree.bytes());
        let Some(redex) = search.find(&tree, watch)? else { break };
        tree = contract(&tree, redex, definitions, watch)?;
    }
    Ok(tree)
}
