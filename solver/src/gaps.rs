//! A propagator that moves a variable's bounds across the gaps of a set. Pumpkin takes values out one
//! at a time, and a gap may have billions.

use pumpkin_core::predicate;
use pumpkin_core::predicates::PropositionalConjunction;
use pumpkin_core::proof::InferenceCode;
use pumpkin_core::propagation::{
    PropagationContext, Propagator, PropagatorConstructor, PropagatorConstructorContext,
    PropagatorSpec, ReadDomains,
};
use pumpkin_core::state::PropagationStatusCP;
use pumpkin_core::variables::DomainId;

use crate::Set;
use crate::model::woken_by;

#[derive(Clone)]
pub struct Gaps {
    pub domain: DomainId,
    pub set: Set,
    pub code: InferenceCode,
}

impl PropagatorConstructor for Gaps {
    type PropagatorImpl = Gaps;

    fn create(self, _: PropagatorConstructorContext) -> PropagatorSpec<Gaps> {
        woken_by(&[self.domain], self)
    }
}

impl Propagator for Gaps {
    fn name(&self) -> &str {
        "Gaps"
    }

    fn propagate_from_scratch(&self, mut context: PropagationContext) -> PropagationStatusCP {
        let domain = self.domain;
        if let Some((before, after)) = self.set.gap_at(context.lower_bound(&domain)) {
            let reason = PropositionalConjunction::from(predicate![domain >= before + 1]);
            context.post(predicate![domain >= after], (reason, &self.code))?;
        }
        if let Some((before, after)) = self.set.gap_at(context.upper_bound(&domain)) {
            let reason = PropositionalConjunction::from(predicate![domain <= after - 1]);
            context.post(predicate![domain <= before], (reason, &self.code))?;
        }
        Ok(())
    }
}
