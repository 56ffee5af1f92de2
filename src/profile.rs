//! β and σ by definition.

use std::cmp::Reverse;
use std::collections::{HashMap, HashSet};

use gmachine_calculus::{Binder, Id, Label, Name, Node, Term};
use gmachine_fast::Tuning;

use crate::{Cost, Diagnostic, Engine, Error, Options, Outcome, Program, Run};

/// A run, and where its βs and σs went.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct Profile {
    /// How the run ended. After a limit, the shares are those so far.
    #[cfg_attr(feature = "serde", serde(flatten))]
    pub outcome: Outcome,
    /// The definitions that took any steps, the largest first. They sum to the outcome's β and σ.
    #[cfg_attr(feature = "serde", serde(rename = "definitions"))]
    pub shares: Vec<Share>,
}

/// What one definition cost.
///
/// A β goes to the definition in which its λ is written. A σ goes to that in which the variable is
/// used, with those of any variables that it was passed through.
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct Share {
    /// Its name, as `outer.inner` if it is inside another; or `None` for the rest of the program.
    /// The λs that spell a stream's input are `(the input)`.
    #[cfg_attr(feature = "serde", serde(rename = "name"))]
    pub definition: Option<String>,
    /// Its βs.
    pub beta: u64,
    /// Its σs.
    pub sigma: u64,
    /// Its δs, in a CCFL program.
    #[cfg_attr(feature = "serde", serde(skip_serializing_if = "Option::is_none"))]
    pub delta: Option<u64>,
}

impl Program {
    /// Runs the program on the `fast` engine, and counts by definition.
    ///
    /// ```
    /// use gmachine::{Options, Program};
    ///
    /// let profile = Program::parse(r"id = \x. x; 5 id id")?.profile(&Options::default())?;
    /// let largest = &profile.shares[0];
    /// assert_eq!((largest.definition.as_deref(), largest.beta), (Some("id"), 5));
    /// # Ok::<(), gmachine::Error>(())
    /// ```
    pub fn profile(&self, options: &Options) -> Result<Profile, Error> {
        Profile::require_fast(options)?;
        let mut run = Run::start(self, options, Tuning::Profile)?;
        let (charges, term) = (run.observe(|run| run.charges()), run.term.clone());
        Ok(Profile::new(&term, &charges, run.finish()?))
    }
}

impl Profile {
    pub(crate) fn require_fast(options: &Options) -> Result<(), Diagnostic> {
        match options.engine {
            Engine::Fast => Ok(()),
            _ => Err(Diagnostic::error("only the `fast` engine makes a profile")),
        }
    }

    pub(crate) fn new(term: &Term, charges: &[(Id, Label, u64)], outcome: Outcome) -> Self {
        let mut shares = shares(term, charges, outcome.cost);
        shares.retain(|share| share.beta > 0 || share.sigma > 0 || share.delta > Some(0));
        shares.sort_by_cached_key(|share| {
            (Reverse((share.beta, share.sigma)), share.definition.clone())
        });
        Profile { shares, outcome }
    }
}

fn shares(term: &Term, charges: &[(Id, Label, u64)], cost: Cost) -> Vec<Share> {
    let (owners, mut unowned) = (Owners::of(term), cost.sigma.unwrap_or(0));
    let mut totals = HashMap::<_, [u64; 3]>::new();
    for &(node, label, count) in charges {
        let [beta, sigma, delta] = totals.entry(owners.name(node)).or_default();
        match label {
            Label::Beta => *beta += count,
            Label::Sigma => (*sigma, unowned) = (*sigma + count, unowned - count),
            _ => *delta += count,
        }
    }
    // The normaliser asks for some values where no variable is written, as do a CCFL result and a stream.
    totals.entry(owners.rest.clone()).or_default()[1] += unowned;
    let share = |(definition, [beta, sigma, delta]): (_, [u64; 3])| Share {
        definition,
        beta,
        sigma,
        delta: cost.delta.map(|_| delta),
    };
    totals.into_iter().map(share).collect()
}

/// A definition, and the one that it is in.
#[derive(Clone, Copy)]
struct Owner(Name, Option<Name>);

impl Owner {
    fn name(self, term: &Term) -> String {
        let text = |name| term.names().text(name);
        self.1.map_or_else(
            || text(self.0).to_owned(),
            |outer| format!("{}.{}", text(outer), text(self.0)),
        )
    }
}

/// For each node, the innermost definition that it is written in.
pub(crate) struct Owners<'t> {
    term: &'t Term,
    by_node: Vec<Option<Owner>>,
    rest: Option<String>,
}

impl<'t> Owners<'t> {
    pub fn of(term: &'t Term) -> Self {
        // All of a CCFL program that is in no other definition is in `main`.
        let rest = term.has_primitives().then(|| "main".to_owned());
        Owners { term, by_node: owners(term), rest }
    }

    pub fn name(&self, node: Id) -> Option<String> {
        match self.by_node.get(node.index()) {
            Some(owner) => owner.map(|owner| owner.name(self.term)).or_else(|| self.rest.clone()),
            None => Some("(the input)".to_owned()),
        }
    }
}

fn owners(term: &Term) -> Vec<Option<Owner>> {
    let defined: HashSet<Binder> = term.defined().iter().copied().collect();
    let mut owners: Vec<Option<Owner>> = vec![None; term.size()];
    for &(name, body) in term.definitions() {
        owners[body.index()] = Some(Owner(name, None));
    }
    for (id, node) in term.nodes().rev() {
        let owner = owners[id.index()];
        node.children().for_each(|child| owners[child.index()] = owner);
        if let Node::App(function, value, _) = node
            && let Node::Lam(x, _) = term.get(function)
            && defined.contains(&x)
        {
            owners[value.index()] = Some(Owner(term.name_of(x), owner.map(|outer| outer.0)));
        }
    }
    owners
}
