//! A Pumpkin solver with the variables and constraints that have been posted to it. This module decides
//! which propagator gets each constraint.

use std::cell::RefCell;
use std::rc::Rc;

use gmachine_base::Stop;
use pumpkin_constraints as stock;
use pumpkin_core::constraints::Constraint as _;
use pumpkin_core::options::SolverOptions;
use pumpkin_core::predicates::Predicate;
use pumpkin_core::proof::{ConstraintTag, InferenceCode};
use pumpkin_core::propagation::{
    DomainEvents, EnqueueDecision, EventsToRegister, LocalId, NotificationContext,
    OpaqueDomainEvent, PropagationContext, Propagator, PropagatorConstructor,
    PropagatorConstructorContext, PropagatorSpec, ReadDomains, RuntimeCheckers,
};
use pumpkin_core::results::CSPSolverExecutionFlag;
use pumpkin_core::state::PropagationStatusCP;
use pumpkin_core::variables::{DomainId, TransformableVariable};
use pumpkin_core::{Solver, predicate};

use crate::gaps::Gaps;
use crate::wide::{Budget, Wide};
use crate::{Polynomial, Relation, Set, Variable};

/// Pumpkin's own propagators get a relation only if the absolute values of its terms add up to less
/// than this, so that they cannot overflow.
const SMALL_SUM: i128 = 1 << 29;

/// Each variable of such a relation must also have fewer values than this, so that the narrowing ends
/// soon.
const FEW_VALUES: i64 = 1 << 12;

/// A gap in a set up to this long is taken out value by value.
const SHORT_GAP: i64 = 64;

/// About what Pumpkin takes for a variable, or for a propagator and each of its variables.
const ENTRY: usize = 400;

pub struct Model {
    pub solver: Solver,
    /// By variable.
    pub domains: Vec<DomainId>,
    pub budget: Rc<Budget>,
    tag: ConstraintTag,
    is_for_search: bool,
    is_refuted: bool,
    /// Whether a variable was made with the least or the greatest 32-bit number for a bound.
    pub has_extreme_bound: bool,
    /// The variables whose domains have changed. A model that is made for a search leaves this empty.
    pub changed: Rc<RefCell<Vec<Variable>>>,
}

impl Model {
    pub fn new(budget: Rc<Budget>, is_for_search: bool) -> Model {
        let mut solver = Solver::with_options(SolverOptions {
            memory_preallocated: 0,
            ..SolverOptions::default()
        });
        let (tag, domains, changed) = (solver.new_constraint_tag(), Vec::new(), Rc::default());
        Model {
            solver,
            domains,
            budget,
            tag,
            is_for_search,
            is_refuted: false,
            has_extreme_bound: false,
            changed,
        }
    }

    pub fn add_variable(&mut self, (low, high): (i32, i32)) -> Variable {
        let (variable, domain) =
            (Variable(self.domains.len()), self.solver.new_bounded_integer(low, high));
        self.domains.push(domain);
        self.has_extreme_bound |= low == i32::MIN || high == i32::MAX;
        self.budget.bytes.set(self.budget.bytes.get() + 2 * ENTRY);
        if !self.is_for_search {
            self.solver.add_propagator(Observer {
                variable,
                domain,
                changed: Rc::clone(&self.changed),
            });
        }
        variable
    }

    pub fn bounds(&self, Variable(at): Variable) -> (i32, i32) {
        (self.solver.lower_bound(&self.domains[at]), self.solver.upper_bound(&self.domains[at]))
    }

    pub fn value(&self, variable: Variable) -> Option<i32> {
        let (low, high) = self.bounds(variable);
        (low == high).then_some(low)
    }

    /// The values that Pumpkin has left to a variable. This still includes the long gaps, which `Gaps`
    /// enforces only at the bounds.
    pub fn values(&self, variable: Variable) -> Set {
        let state = self.solver.get_solution_reference();
        let holes =
            Set::new(state.get_holes(&self.domains[variable.0]).map(|value| (value, value)));
        Set::new([self.bounds(variable)]).and(&holes.complement())
    }

    /// Narrows all domains as far as the constraints do, and gives whether none is empty.
    pub fn settle(&mut self) -> Result<bool, Stop> {
        self.is_refuted = self.is_refuted
            || self.solver.is_inconsistent()
            || self.solver.propagate_to_fixpoint() == CSPSolverExecutionFlag::Infeasible;
        self.budget.spend(0).map(|()| !self.is_refuted)
    }

    pub fn refute(&mut self) {
        self.is_refuted = true;
    }

    pub fn clause(&mut self, predicates: impl IntoIterator<Item = Predicate>) {
        if !self.is_refuted && !self.solver.is_inconsistent() {
            self.solver.add_clause(predicates, self.tag);
        }
    }

    pub fn within(&mut self, variable: Variable, set: &Set) -> Result<(), Stop> {
        let (domain, old) = (self.domains[variable.0], self.bounds(variable));
        let set = set.and(&Set::new([old]));
        let Some((low, high)) = set.bounds() else {
            self.refute();
            return Ok(());
        };
        let bounds =
            [(low > old.0, predicate![domain >= low]), (high < old.1, predicate![domain <= high])];
        bounds
            .into_iter()
            .filter(|&(is_new, _)| is_new)
            .for_each(|(_, bound)| self.clause([bound]));
        let mut has_long_gap = false;
        for (before, after) in set.ranges().windows(2).map(|pair| (pair[0].1, pair[1].0)) {
            if i64::from(after) - i64::from(before) > SHORT_GAP {
                has_long_gap = true;
                continue;
            }
            self.budget.spend(ENTRY * (after - before) as usize)?;
            (before + 1..after).for_each(|value| self.clause([predicate![domain != value]]));
        }
        if has_long_gap {
            self.solver.add_propagator(Gaps {
                domain,
                set,
                code: InferenceCode::unknown_label(self.tag),
            });
        }
        Ok(())
    }

    pub fn different(&mut self, variables: &[Variable]) -> Result<(), Stop> {
        for (at, &a) in variables.iter().enumerate() {
            for &b in &variables[..at] {
                self.budget.spend(ENTRY)?;
                match (self.value(a), self.value(b)) {
                    _ if a == b => self.refute(),
                    (Some(a), Some(b)) => self.is_refuted |= a == b,
                    _ => stock::binary_not_equals(self.domains[a.0], self.domains[b.0], self.tag)
                        .post(&mut self.solver),
                }
            }
        }
        Ok(())
    }

    pub fn relate(&mut self, polynomial: &Polynomial, relation: Relation) -> Result<(), Stop> {
        let simple =
            polynomial.substituted(|variable| self.value(variable).map_or(Ok(variable), Err));
        let polynomial = simple.as_ref().unwrap_or(polynomial);
        let variables = polynomial.variables();
        self.budget.spend(ENTRY * (1 + variables.len()))?;
        // Bounds alone would take a step for each value to see that `2x = 2y + 1` has no solution.
        let coefficients = polynomial.terms().filter(|(product, _)| !product.is_empty());
        let divisor = coefficients.fold(0, |divisor, (_, it)| num_integer::gcd(divisor, it));
        if relation == Relation::Equal && divisor > 1 && polynomial.constant() % divisor != 0 {
            self.refute();
            return Ok(());
        }
        if variables.is_empty() {
            self.is_refuted |= !relation.admits(polynomial.value(|_| 0).sign());
        } else if !self.relate_by_stock(polynomial, relation) {
            let place = |variable| Variable(variables.binary_search(&variable).unwrap_or_default());
            self.solver.add_propagator(Wide {
                polynomial: polynomial.renamed(place),
                relation,
                domains: variables.iter().map(|variable| self.domains[variable.0]).collect(),
                code: InferenceCode::unknown_label(self.tag),
                gives_reasons: self.is_for_search,
                budget: Rc::clone(&self.budget),
            });
        }
        Ok(())
    }

    /// Posts a relation to Pumpkin's own propagators if that is safe, and gives whether it did.
    fn relate_by_stock(&mut self, polynomial: &Polynomial, relation: Relation) -> bool {
        let Some((terms, constant)) = polynomial.linear().filter(|(terms, _)| terms.len() > 1)
        else {
            return false;
        };
        let size = |&(variable, coefficient): &(Variable, i128)| {
            let (low, high) = self.bounds(variable);
            let most = i128::from(low.unsigned_abs().max(high.unsigned_abs()));
            if i64::from(high) - i64::from(low) < FEW_VALUES {
                coefficient.abs().saturating_mul(most)
            } else {
                SMALL_SUM
            }
        };
        if terms.iter().map(size).fold(constant.abs(), i128::saturating_add) >= SMALL_SUM {
            return false;
        }
        let views: Vec<_> = terms
            .iter()
            .map(|&(it, coefficient)| self.domains[it.0].scaled(coefficient as i32))
            .collect();
        let (right, tag, solver) = (-constant as i32, self.tag, &mut self.solver);
        match relation {
            Relation::Equal => stock::equals(views, right, tag).post(solver),
            Relation::Unequal => stock::not_equals(views, right, tag).post(solver),
            Relation::AtMost => stock::less_than_or_equals(views, right, tag).post(solver),
        }
        true
    }
}

/// Has Pumpkin call a propagator whenever one of these variables changes.
pub fn woken_by<P>(domains: &[DomainId], propagator: P) -> PropagatorSpec<P> {
    let events = (0..).zip(domains).fold(EventsToRegister::builder(), |events, (place, domain)| {
        events.add(domain, DomainEvents::ANY_INT, LocalId::from(place))
    });
    PropagatorSpec { registration: events.build(), checkers: RuntimeCheckers::empty(), propagator }
}

/// Notes each change to a variable, and narrows nothing.
#[derive(Clone)]
struct Observer {
    variable: Variable,
    domain: DomainId,
    changed: Rc<RefCell<Vec<Variable>>>,
}

impl PropagatorConstructor for Observer {
    type PropagatorImpl = Observer;

    fn create(self, _: PropagatorConstructorContext) -> PropagatorSpec<Observer> {
        woken_by(&[self.domain], self)
    }
}

impl Propagator for Observer {
    fn name(&self) -> &str {
        "Observer"
    }

    fn notify(
        &mut self,
        _: NotificationContext,
        _: LocalId,
        _: OpaqueDomainEvent,
    ) -> EnqueueDecision {
        self.changed.borrow_mut().push(self.variable);
        EnqueueDecision::Skip
    }

    fn propagate_from_scratch(&self, _: PropagationContext) -> PropagationStatusCP {
        Ok(())
    }
}
