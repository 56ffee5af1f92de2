//! Pumpkin's search, in lexicographic order, on a copy of the part of the store that matters.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use gmachine_base::{Stop, Watch};
use pumpkin_conflict_resolvers::resolvers::{NoLearningResolver, ResolutionResolver};
use pumpkin_core::branching::{Brancher, BrancherEvent, SelectionContext};
use pumpkin_core::conflict_resolving::ConflictResolver;
use pumpkin_core::predicate;
use pumpkin_core::predicates::Predicate;
use pumpkin_core::termination::TerminationCondition;
use pumpkin_core::variables::DomainId;

use crate::interval::{FAR, Interval, narrow, range};
use crate::model::Model;
use crate::store::Told;
use crate::wide::Budget;
use crate::{Polynomial, Relation, Store, Variable};

/// Which solutions a search is for.
#[derive(Clone, Debug)]
pub enum Goal {
    /// The first solution among those for which this polynomial is least. With a constant, that is
    /// simply the first solution.
    Least(Polynomial),
    /// Every solution.
    Every,
}

/// How a search ends.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Found {
    /// The solutions in order, each with a value for each variable that was asked for.
    Solutions(Vec<Vec<i32>>),
    /// Nothing bounds this variable from below, or from above.
    Unbounded(Variable),
}

/// The part of a store that a search needs: some variables, and all the variables and constraints that
/// are connected to them.
struct Problem<'a> {
    store: &'a Store,
    /// For each leader in the problem, its *image*: the variable that stands for it in the search's own
    /// model.
    images: BTreeMap<Variable, Variable>,
    told: Vec<&'a Told>,
    watch: &'a Watch,
}

impl Store {
    /// Looks for values of some variables, and leaves the store as it is. They must include the goal's
    /// variables.
    pub fn search(
        &self,
        variables: &[Variable],
        goal: &Goal,
        watch: &Watch,
    ) -> Result<Found, Stop> {
        let problem = Problem::new(self, variables, watch);
        if let Some(variable) = problem.unbounded(variables)? {
            return Ok(Found::Unbounded(variable));
        }
        let images: Vec<Variable> =
            variables.iter().map(|&variable| problem.image(variable)).collect();
        Ok(Found::Solutions(match goal {
            Goal::Every => problem.every(&images)?,
            Goal::Least(cost) => problem.least(&images, cost)?.into_iter().collect(),
        }))
    }
}

impl<'a> Problem<'a> {
    fn new(store: &'a Store, variables: &[Variable], watch: &'a Watch) -> Self {
        let (mut leaders, mut places, mut pending) =
            (BTreeSet::new(), BTreeSet::new(), variables.to_vec());
        while let Some(leader) = pending.pop().map(|variable| store.leader(variable)) {
            if leaders.insert(leader) && store.value(leader).is_none() {
                let new = store.records[leader.0].told.iter().filter(|&&at| places.insert(at));
                pending.extend(new.flat_map(|&at| store.told[at].variables()));
            }
        }
        let images = leaders.into_iter().zip((0..).map(Variable)).collect();
        Problem {
            store,
            images,
            told: places.into_iter().map(|at| &store.told[at]).collect(),
            watch,
        }
    }

    fn image(&self, variable: Variable) -> Variable {
        self.images[&self.store.leader(variable)]
    }

    /// Finds a variable that the constraints leave unbounded. The store's own bounds cannot tell: after
    /// `x < y`, it has `x < 2147483647` only because `y` has 32 bits. So this goes through the
    /// constraints again, starting from no bounds, to see which bounds they really give.
    fn unbounded(&self, variables: &[Variable]) -> Result<Option<Variable>, Stop> {
        let start = |&leader: &Variable| {
            let told = self.store.records[leader.0].set.as_ref().and_then(|set| set.bounds());
            let is_given = told.is_some() || self.store.value(leader).is_some();
            if is_given { self.store.interval(leader) } else { Interval::ALL }
        };
        let mut bounds: Vec<Interval> = self.images.keys().map(start).collect();
        let ends = |it: Interval| usize::from(it.0 > -FAR) + usize::from(it.1 < FAR);
        loop {
            let open = variables.iter().copied().find(|&it| ends(bounds[self.image(it).0]) < 2);
            let mut has_gained = false;
            for &told in self.told.iter().take_while(|_| open.is_some()) {
                self.watch.tick(|| 0)?;
                let Told::Relation(polynomial, relation @ (Relation::Equal | Relation::AtMost)) =
                    told
                else {
                    continue;
                };
                let polynomial = polynomial.renamed(|it| self.image(it));
                for (Variable(at), new) in narrow(&polynomial, *relation, |it| bounds[it.0]) {
                    if ends(new) > ends(bounds[at]) && !new.is_empty() {
                        (bounds[at], has_gained) = (bounds[at].and(new), true);
                    }
                }
            }
            if !has_gained {
                return Ok(open);
            }
        }
    }

    fn model(&self) -> Result<Model, Stop> {
        let budget = Rc::new(Budget::default());
        budget.watch.replace(self.watch.beside(self.store.bytes()));
        let mut model = Model::new(budget, true);
        for &leader in self.images.keys() {
            let image = model.add_variable(self.store.model.bounds(leader));
            model.within(image, &self.store.domain(leader))?;
        }
        self.told.iter().try_for_each(|told| told.post(&mut model, |it| self.image(it)))?;
        Ok(model)
    }

    /// Finds all solutions. Pumpkin's search would stop at the first, so the brancher notes each
    /// solution and then forces a conflict, which makes Pumpkin backtrack. It does so by deciding
    /// `dead_end`, a Boolean for which either value is a conflict.
    fn every(&self, images: &[Variable]) -> Result<Vec<Vec<i32>>, Stop> {
        let mut model = self.model()?;
        let [dead_end, other] = [(); 2].map(|()| model.solver.new_bounded_integer(0, 1));
        for (a, b) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
            model.clause([predicate![dead_end == a], predicate![other == b]]);
        }
        model.explore(images, Some(dead_end), &mut NoLearningResolver)
    }

    /// Finds the cheapest solution by bisection: each search asks for the first solution whose cost is
    /// within a bound. The bound of a successful search admits all the cheapest solutions, so if it
    /// finds one of them, that is the first of them.
    fn least(&self, images: &[Variable], cost: &Polynomial) -> Result<Option<Vec<i32>>, Stop> {
        let floor =
            range(&cost.renamed(|it| self.store.leader(it)), |it| self.store.interval(it)).0;
        let cost = cost.renamed(|it| self.image(it));
        let cost_of = |values: &[i32]| {
            let of: BTreeMap<_, _> = images.iter().zip(values).collect();
            range(&cost, |it| Interval((*of[&it]).into(), (*of[&it]).into())).1
        };
        let (Some(mut best), mut floor) = (self.model()?.first(images)?, floor) else {
            return Ok(None);
        };
        while floor < cost_of(&best) {
            let (bound, mut model) = (floor + (cost_of(&best) - floor - 1) / 2, self.model()?);
            model.relate(&cost.clone().less(bound), Relation::AtMost)?;
            match model.first(images)? {
                // Costs are clamped at `FAR`, so a solution within the bound may not look cheaper. It
                // then counts as none.
                Some(better) if cost_of(&better) < cost_of(&best) => best = better,
                _ => floor = bound + 1,
            }
        }
        Ok(Some(best))
    }
}

impl Model {
    fn first(&mut self, variables: &[Variable]) -> Result<Option<Vec<i32>>, Stop> {
        // To learn from a conflict, Pumpkin needs a 32-bit number below and above each domain. Without
        // that, it must search without learning.
        let mut solutions = match self.has_extreme_bound {
            true => self.explore(variables, None, &mut NoLearningResolver)?,
            false => self.explore(variables, None, &mut ResolutionResolver::default())?,
        };
        Ok(solutions.pop())
    }

    fn explore(
        &mut self,
        variables: &[Variable],
        dead_end: Option<DomainId>,
        resolver: &mut impl ConflictResolver,
    ) -> Result<Vec<Vec<i32>>, Stop> {
        let (domains, budget) =
            (variables.iter().map(|it| self.domains[it.0]).collect(), Rc::clone(&self.budget));
        let mut order = InOrder { domains, dead_end, solutions: Vec::new(), budget: &budget };
        if self.settle()? {
            self.solver.satisfy(&mut order, &mut Patience(&budget), resolver);
        }
        budget.spend(0).map(|()| order.solutions)
    }
}

/// Tries the least value of the first variable that has a choice, and notes each solution.
#[derive(Debug)]
struct InOrder<'a> {
    domains: Vec<DomainId>,
    dead_end: Option<DomainId>,
    solutions: Vec<Vec<i32>>,
    budget: &'a Budget,
}

impl Brancher for InOrder<'_> {
    fn next_decision(&mut self, context: &mut SelectionContext) -> Option<Predicate> {
        if let Some(&domain) =
            self.domains.iter().find(|&&domain| !context.is_integer_fixed(domain))
        {
            return Some(predicate![domain <= context.lower_bound(domain)]);
        }
        self.solutions
            .push(self.domains.iter().map(|&domain| context.lower_bound(domain)).collect());
        self.budget.spend(48 + 4 * self.domains.len()).ok()?;
        self.dead_end.map(|domain| predicate![domain >= 1])
    }

    fn subscribe_to_events(&self) -> Vec<BrancherEvent> {
        Vec::new()
    }
}

struct Patience<'a>(&'a Budget);

impl TerminationCondition for Patience<'_> {
    fn should_stop(&mut self) -> bool {
        self.0.spend(0).is_err()
    }
}
