//! A propagator for any relation: it never overflows, and it stops at a limit.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use gmachine_base::{Stop, Watch};
use num_bigint::Sign;
use pumpkin_core::predicate;
use pumpkin_core::predicates::{Predicate, PropositionalConjunction};
use pumpkin_core::proof::InferenceCode;
use pumpkin_core::propagation::{
    PropagationContext, Propagator, PropagatorConstructor, PropagatorConstructorContext,
    PropagatorSpec, ReadDomains,
};
use pumpkin_core::state::{PropagationStatusCP, PropagatorConflict};
use pumpkin_core::variables::DomainId;

use crate::interval::{Interval, narrow, range};
use crate::model::woken_by;
use crate::{Polynomial, Relation, Variable};

/// About the bytes that Pumpkin keeps for each narrowing outside a search, where nothing is ever
/// undone.
const NARROWING: usize = 200;

/// The limits, as Pumpkin's callbacks see them.
#[derive(Debug, Default)]
pub struct Budget {
    pub watch: RefCell<Watch>,
    pub bytes: Cell<usize>,
    work: Cell<u64>,
    /// The limit that was met. From then on, narrowing is left undone.
    stop: Cell<Option<Stop>>,
}

impl Budget {
    pub fn spend(&self, bytes: usize) -> Result<(), Stop> {
        self.bytes.set(self.bytes.get() + bytes);
        self.work.set(self.work.get() + 1);
        let watch = self.watch.borrow();
        let is_overworked = self.work.get() > watch.max_work();
        let stop =
            watch.tick(|| self.bytes.get()).err().or(is_overworked.then_some(Stop::StepLimit));
        self.stop.set(self.stop.get().or(stop));
        self.stop.get().map_or(Ok(()), Err)
    }
}

#[derive(Clone)]
pub struct Wide {
    /// The polynomial, whose variables are numbered by their positions in `domains`.
    pub polynomial: Polynomial,
    pub relation: Relation,
    pub domains: Vec<DomainId>,
    pub code: InferenceCode,
    /// Whether to tell Pumpkin the reason for each narrowing. Only a search uses the reasons, to learn
    /// from conflicts.
    pub gives_reasons: bool,
    pub budget: Rc<Budget>,
}

impl PropagatorConstructor for Wide {
    type PropagatorImpl = Wide;

    fn create(self, _: PropagatorConstructorContext) -> PropagatorSpec<Wide> {
        woken_by(&self.domains.clone(), self)
    }
}

impl Propagator for Wide {
    fn name(&self) -> &str {
        "Wide"
    }

    fn propagate_from_scratch(&self, mut context: PropagationContext) -> PropagationStatusCP {
        let bounds: Vec<(i32, i32)> = self
            .domains
            .iter()
            .map(|it| (context.lower_bound(it), context.upper_bound(it)))
            .collect();
        let reason = || self.reason(&bounds);
        let Some(conclusions) = self.conclusions(&bounds) else {
            return Err(PropagatorConflict {
                conjunction: reason(),
                inference_code: self.code.clone(),
            }
            .into());
        };
        for conclusion in conclusions {
            let bytes = if self.gives_reasons { 0 } else { NARROWING };
            if self.budget.spend(bytes).is_ok() {
                context.post(conclusion, (reason(), &self.code))?;
            }
        }
        Ok(())
    }
}

impl Wide {
    /// What follows from these bounds, or `None` if they rule the relation out.
    fn conclusions(&self, bounds: &[(i32, i32)]) -> Option<Vec<Predicate>> {
        let interval = |Variable(at)| Interval(bounds[at].0.into(), bounds[at].1.into());
        let mut open = (0..bounds.len()).filter(|&at| bounds[at].0 < bounds[at].1);
        match (open.next(), self.relation) {
            (None, relation) => {
                let sign = self.polynomial.value(|Variable(at)| bounds[at].0).sign();
                return relation.admits(sign).then(Vec::new);
            }
            (Some(last), Relation::Unequal) => {
                let value = open.next().is_none().then(|| self.forbidden(last, bounds)).flatten();
                let domain = self.domains[last];
                return Some(value.map(|value| predicate![domain != value]).into_iter().collect());
            }
            _ => (range(&self.polynomial, interval).0 <= 0).then_some(())?,
        }
        let mut conclusions = Vec::new();
        for (Variable(at), new) in narrow(&self.polynomial, self.relation, interval) {
            (!new.is_empty()).then_some(())?;
            let (domain, low, high) = (self.domains[at], new.0 as i32, new.1 as i32);
            conclusions.extend((low > bounds[at].0).then(|| predicate![domain >= low]));
            conclusions.extend((high < bounds[at].1).then(|| predicate![domain <= high]));
        }
        Some(conclusions)
    }

    /// The value of the one open variable that makes the polynomial zero, if it is linear in that.
    fn forbidden(&self, open: usize, bounds: &[(i32, i32)]) -> Option<i32> {
        let rest = self
            .polynomial
            .substituted(|it| if it.0 == open { Ok(it) } else { Err(bounds[it.0].0) })?;
        let (terms, constant) = rest.linear()?;
        let &[(_, coefficient)] = &*terms else { return None };
        let value = i32::try_from(-constant / coefficient).ok()?;
        (constant % coefficient == 0 && (bounds[open].0..=bounds[open].1).contains(&value))
            .then_some(value)
    }

    fn reason(&self, bounds: &[(i32, i32)]) -> PropositionalConjunction {
        let facts = |(&domain, &(low, high)): (&DomainId, &(i32, i32))| {
            [
                (low > i32::MIN).then(|| predicate![domain >= low]),
                (high < i32::MAX).then(|| predicate![domain <= high]),
            ]
        };
        let variables = self.domains.iter().zip(bounds).take_while(|_| self.gives_reasons);
        variables.flat_map(facts).flatten().collect()
    }
}

impl Relation {
    pub(crate) fn admits(self, sign: Sign) -> bool {
        match self {
            Relation::Equal => sign == Sign::NoSign,
            Relation::Unequal => sign != Sign::NoSign,
            Relation::AtMost => sign != Sign::Plus,
        }
    }
}
