//! The store: the constraints that it has been told, and what follows from them.
//!
//! Variables that have been unified form a class, and one of them, the *leader*, stands for the class.
//! A constraint is always posted to the model in terms of leaders. When a leader gives way to another,
//! its constraints are posted again.

use std::rc::Rc;

use gmachine_base::{Stop, Watch};

use crate::interval::{Interval, range};
use crate::model::Model;
use crate::{Polynomial, Relation, Set, Variable};

/// What a store can be told or asked.
#[derive(Clone, Debug)]
pub enum Constraint {
    /// The polynomial has this relation to zero.
    Relation(Polynomial, Relation),
    /// Its value is in the set.
    Within(Polynomial, Set),
    /// No two of the polynomials have the same value. Each value must fit in 32 bits.
    Different(Vec<Polynomial>),
}

/// A constraint as the store keeps it.
pub(crate) enum Told {
    Relation(Polynomial, Relation),
    Different(Vec<Variable>),
}

#[derive(Default)]
pub(crate) struct Record {
    /// If the variable is a leader, all the variables of its class, itself included. Otherwise this is
    /// empty.
    members: Vec<Variable>,
    /// The intersection of all the sets that the variable was told to be in.
    pub set: Option<Set>,
    /// The constraints on it, by their places among those told.
    pub told: Vec<usize>,
}

/// Variables, and constraints on them. Once an operation has given `false` or met a limit, the store
/// must not be used again.
pub struct Store {
    pub(crate) model: Model,
    pub(crate) told: Vec<Told>,
    /// By variable.
    pub(crate) records: Vec<Record>,
    /// For each variable, the leader of the variables that it has been unified with.
    leaders: Vec<Variable>,
}

impl Default for Store {
    fn default() -> Self {
        let model = Model::new(Rc::default(), false);
        Store { model, told: Vec::new(), records: Vec::new(), leaders: Vec::new() }
    }
}

impl Store {
    /// A new variable, which may have any value.
    pub fn variable(&mut self) -> Variable {
        let variable = self.model.add_variable((i32::MIN, i32::MAX));
        self.records.push(Record { members: vec![variable], ..Record::default() });
        self.leaders.push(variable);
        variable
    }

    /// Adds a constraint, narrows the domains, and gives whether none is empty.
    pub fn tell(&mut self, constraint: Constraint, watch: &Watch) -> Result<bool, Stop> {
        self.model.budget.watch.replace(watch.clone());
        match constraint {
            Constraint::Relation(polynomial, relation) => {
                self.keep(Told::Relation(polynomial, relation))?
            }
            Constraint::Within(polynomial, set) => {
                let variable = self.variable_for(polynomial)?;
                self.restrict(variable, &set)?;
            }
            Constraint::Different(all) => {
                let variables =
                    all.into_iter().map(|it| self.variable_for(it)).collect::<Result<_, _>>()?;
                self.keep(Told::Different(variables))?;
            }
        }
        self.model.settle()
    }

    /// Makes two variables one, narrows the domains, and gives whether none is empty. Unlike an
    /// equation, this lets the two cancel, as in `x - y`.
    pub fn unify(&mut self, a: Variable, b: Variable, watch: &Watch) -> Result<bool, Stop> {
        self.model.budget.watch.replace(watch.clone());
        let mut pair = [a, b].map(|variable| self.leader(variable));
        pair.sort_by_key(|it| self.records[it.0].members.len() + self.records[it.0].told.len());
        let [gone, kept] = pair;
        if gone != kept {
            let domain = self.domain(gone);
            let Record { members, set, told } = std::mem::take(&mut self.records[gone.0]);
            members.iter().for_each(|member| self.leaders[member.0] = kept);
            self.records[kept.0].members.extend(members);
            self.model.changed.borrow_mut().push(kept);
            set.map_or(Ok(()), |set| self.restrict(kept, &set))?;
            self.model.within(kept, &domain)?;
            told.iter()
                .try_for_each(|&at| self.told[at].post(&mut self.model, |it| self.leaders[it.0]))?;
            self.records[kept.0].told.extend(told);
        }
        self.model.settle()
    }

    /// Whether a constraint holds, or `None` if the domains prove neither that nor the opposite.
    pub fn ask(&self, constraint: &Constraint) -> Option<bool> {
        let (Constraint::Relation(polynomial, _) | Constraint::Within(polynomial, _)) = constraint
        else {
            return None;
        };
        let polynomial =
            polynomial.substituted(|it| self.value(it).map_or(Ok(self.leader(it)), Err))?;
        let Interval(low, high) = range(&polynomial, |variable| self.interval(variable));
        let is_zero = || match (low, high) {
            (0, 0) => Some(true),
            _ => (low > 0 || high < 0 || self.is_never_zero(&polynomial)).then_some(false),
        };
        match constraint {
            Constraint::Relation(_, Relation::Equal) => is_zero(),
            Constraint::Relation(_, Relation::Unequal) => is_zero().map(|it| !it),
            Constraint::Within(_, set) => {
                let has_32_bits = low >= i32::MIN.into() && high <= i32::MAX.into();
                let values =
                    match polynomial.linear().as_ref().map(|(terms, offset)| (&**terms, *offset)) {
                        Some((&[(variable, 1)], offset)) => self.domain(variable).shifted(offset),
                        _ => Set::all()
                            .shifted(low - i128::from(i32::MIN))
                            .and(&Set::all().shifted(high - i128::from(i32::MAX))),
                    };
                let values = if has_32_bits { values } else { Set::all() };
                let inside = values.and(set);
                inside
                    .bounds()
                    .map_or(Some(false), |_| (has_32_bits && inside == values).then_some(true))
            }
            _ => (high <= 0 || low > 0).then_some(high <= 0),
        }
    }

    /// Its one value, if no other is left.
    pub fn value(&self, variable: Variable) -> Option<i32> {
        self.model.value(self.leader(variable))
    }

    /// The values that are left to it.
    pub fn domain(&self, variable: Variable) -> Set {
        let leader = self.leader(variable);
        let values = self.model.values(leader);
        self.records[leader.0].set.as_ref().map_or(values.clone(), |set| values.and(set))
    }

    /// Whether anything has been told of it.
    pub fn is_constrained(&self, variable: Variable) -> bool {
        let record = &self.records[self.leader(variable).0];
        record.set.is_some() || !record.told.is_empty()
    }

    /// The variables of which more has become known since the last call.
    pub fn changed(&mut self) -> Vec<Variable> {
        let mut leaders = self.model.changed.take();
        leaders.sort_unstable();
        leaders.dedup();
        leaders.iter().flat_map(|leader| &self.records[leader.0].members).copied().collect()
    }

    /// About the memory in use.
    pub fn bytes(&self) -> usize {
        self.model.budget.bytes.get()
    }

    pub(crate) fn leader(&self, variable: Variable) -> Variable {
        self.leaders[variable.0]
    }

    pub(crate) fn interval(&self, leader: Variable) -> Interval {
        let (low, high) = self.model.bounds(leader);
        Interval(low.into(), high.into())
    }

    /// Whether the gaps in the domains keep a polynomial from being zero. It can tell only for the
    /// forms `x + c` and `x - y + c`.
    fn is_never_zero(&self, polynomial: &Polynomial) -> bool {
        let Some((terms, constant)) = polynomial.linear() else { return false };
        let (variable, sign, other) = match *terms {
            [(x, sign @ (1 | -1))] => (x, sign, Set::new([(0, 0)])),
            [(x, sign @ (1 | -1)), (y, opposite)] if opposite == -sign => (x, sign, self.domain(y)),
            _ => return false,
        };
        self.domain(variable).shifted(sign * constant).and(&other).bounds().is_none()
    }

    /// The variable that a polynomial is, or else a new one that equals it.
    fn variable_for(&mut self, polynomial: Polynomial) -> Result<Variable, Stop> {
        if let Some((terms, 0)) = polynomial.linear()
            && let [(variable, 1)] = *terms
        {
            return Ok(self.leader(variable));
        }
        let variable = self.variable();
        let difference = polynomial.minus(variable.into()).expect("the variable is new");
        self.keep(Told::Relation(difference, Relation::Equal)).map(|()| variable)
    }

    fn restrict(&mut self, leader: Variable, set: &Set) -> Result<(), Stop> {
        let kept = self.records[leader.0].set.get_or_insert_with(Set::all);
        *kept = kept.and(set);
        self.model.changed.borrow_mut().push(leader);
        if kept.bounds().is_none() {
            self.model.refute();
        }
        self.model.within(leader, set)
    }

    fn keep(&mut self, told: Told) -> Result<(), Stop> {
        for variable in told.variables() {
            self.records[self.leaders[variable.0].0].told.push(self.told.len());
        }
        let posted = told.post(&mut self.model, |variable| self.leaders[variable.0]);
        self.told.push(told);
        posted
    }
}

impl Told {
    pub fn variables(&self) -> Vec<Variable> {
        match self {
            Told::Relation(polynomial, _) => polynomial.variables(),
            Told::Different(variables) => variables.clone(),
        }
    }

    /// Posts the constraint to a model, with each variable replaced by its `image`.
    pub fn post(
        &self,
        model: &mut Model,
        image: impl Fn(Variable) -> Variable,
    ) -> Result<(), Stop> {
        match self {
            Told::Relation(polynomial, relation) => {
                model.relate(&polynomial.renamed(image), *relation)
            }
            Told::Different(all) => {
                model.different(&all.iter().copied().map(image).collect::<Vec<_>>())
            }
        }
    }
}
