//! A side that evaluates each subterm as it is looked at.

use std::sync::Arc;

use gmachine_base::{Stop, Watch};
use gmachine_calculus::{Cost, Goal, Id, Strategy, Term};

use super::{Shape, Side};
use crate::atom::Atom;
use crate::compiler::catalogue::Catalogue;
use crate::compiler::forest::Forest;
use crate::evaluator::Evaluator;
use crate::runtime::{Tuning, View};

/// The βs that a side may take to show what it has at a difference.
const SKETCH_BETAS: u64 = 10_000;

pub(super) struct Evaluated {
    pub evaluator: Evaluator,
    /// The λ that was last looked at, if it was one.
    lambda: Option<Id>,
    /// Whether an evaluation has been started, which the next look finishes.
    is_started: bool,
}

impl Evaluated {
    pub fn new(term: &Arc<Term>, tuning: Tuning, watch: &Watch) -> Result<Self, Stop> {
        let forest = Forest::new(Arc::clone(term));
        let catalogue = Catalogue::new(forest, Strategy::Need, Goal::Value, tuning, watch)?;
        Ok(Evaluated {
            evaluator: Evaluator::new(catalogue, watch)?,
            lambda: None,
            is_started: false,
        })
    }

    pub fn cost(sides: &[Evaluated; 2]) -> Cost {
        let [a, b] = sides.each_ref().map(|side| side.evaluator.cost(false));
        let sum = |a: Option<u64>, b: Option<u64>| a.unwrap_or(0).saturating_add(b.unwrap_or(0));
        Cost::new(a.beta + b.beta, sum(a.sigma, b.sigma), sum(a.epsilon, b.epsilon))
    }
}

impl Side for Evaluated {
    #[inline]
    fn look(&mut self, watch: &Watch) -> Result<Shape, Stop> {
        let runtime = &mut self.evaluator.runtime;
        if std::mem::take(&mut self.is_started) {
            self.evaluator.finish(watch)?;
        } else if let View::Atom(_) | View::Stuck(..) = runtime.view(runtime.top()) {
            // A value need not be entered, but its debt must still be paid.
            runtime.settle();
        } else {
            runtime.start(None, &[], watch)?;
            self.evaluator.finish(watch)?;
        }
        let Evaluator { runtime, compiler, .. } = &self.evaluator;
        let (head, count) = runtime.spine();
        self.lambda = None;
        Ok(match runtime.view(head) {
            View::Atom(number) => Shape::Spine(Some(Atom::from_number(number)), count),
            View::Closure(block) => {
                let Catalogue { forest, versions, .. } = &compiler.catalogue;
                let lambda = *self.lambda.insert(versions.get(versions.of_closure(block)).node);
                let (x, _) = forest.get(lambda).binding().expect("a value is a λ");
                Shape::Lambda(forest.name_of(x))
            }
            view => unreachable!("no value of a λ-term is {view:?}"),
        })
    }

    #[inline]
    fn enter(&mut self, level: u32, watch: &Watch) -> Result<(), Stop> {
        let atom = Atom::Marker(level).number();
        self.is_started = true;
        match self.lambda {
            Some(lambda) => self.evaluator.open(lambda, atom, watch),
            None => self.evaluator.runtime.start(None, &[atom], watch),
        }
    }

    #[inline]
    fn split(&mut self, count: usize, watch: &Watch) -> Result<(), Stop> {
        self.evaluator.runtime.unwind(count, watch)
    }

    #[inline]
    fn make_way(&mut self, other: &Self, bytes: usize, watch: &Watch) {
        let other = &other.evaluator;
        self.evaluator.held = other.own_bytes() + bytes;
        self.evaluator.elsewhere = [other.beta(), other.runtime.counts().sigma];
        self.evaluator.most_betas = Some(watch.max_steps() - other.beta());
    }

    fn wind_down(&mut self) {
        self.evaluator.most_betas = Some(self.evaluator.beta() + SKETCH_BETAS);
    }

    fn bytes(&self) -> usize {
        self.evaluator.own_bytes()
    }
}
