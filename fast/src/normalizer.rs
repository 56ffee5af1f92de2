//! Going on under binders: a function is applied to a marker, and an inert term is taken apart.

use crate::runtime::{Cell, View};
use gmachine_base::{Stop, Watch};
use gmachine_calculus::{Binder, Builder, Id, Node, Strategy, Term};
use rustc_hash::FxHashMap;

use crate::atom::{Atom, marked};
use crate::evaluator::Evaluator;

/// Each is about the top of the runtime's stack, and pops it.
enum Errand {
    /// Evaluate it, then take it apart.
    Evaluate,
    /// Take it apart.
    Value,
    /// The last normal form is its.
    Remember,
}

pub(crate) struct Normalizer {
    builder: Builder<Errand>,
    /// By marker.
    binders: Vec<Binder>,
    /// The normal forms of statics. Other values have theirs noted on the heap.
    statics: FxHashMap<Cell, Id>,
    strategy: Strategy,
}

impl Normalizer {
    pub fn new(blank: Term, strategy: Strategy) -> Self {
        Normalizer {
            builder: Builder::new(blank, Errand::Value),
            binders: Vec::new(),
            statics: FxHashMap::default(),
            strategy,
        }
    }

    /// Goes on until it has started another evaluation, and says whether it has.
    pub fn advance(&mut self, evaluator: &mut Evaluator, watch: &Watch) -> Result<bool, Stop> {
        while let Some(errand) = self.builder.next_seed() {
            evaluator.held = self.bytes();
            watch.tick(|| evaluator.bytes())?;
            let runtime = &mut evaluator.runtime;
            // What is already a value is not entered, but its use must cost the same.
            runtime.settle();
            let top = runtime.top();
            match (errand, runtime.view(top)) {
                (Errand::Remember, _) if runtime.is_static(top) => {
                    self.statics.insert(top, self.builder.last());
                    runtime.pop();
                }
                (Errand::Remember, _) => runtime.note(self.builder.last().index() as u32, watch)?,
                (_, View::Noted(note)) => {
                    self.builder.share(Id::from_index(note));
                    runtime.pop();
                }
                (_, View::Atom(number)) => {
                    self.builder.leaf(match Atom::from_number(number) {
                        Atom::Free(name) => Node::Free(name),
                        Atom::Marker(marker) => Node::Var(self.binders[marker as usize]),
                        Atom::Mark(_) => unreachable!("it is read with its application"),
                    });
                    runtime.pop();
                }
                (_, View::Stuck(function, _)) => {
                    let mark = marked(runtime, function).map(|(_, kind)| kind);
                    self.plan_to_remember(evaluator, watch)?;
                    evaluator.runtime.split(watch)?;
                    if mark.is_some() {
                        evaluator.runtime.unwind_function();
                    }
                    self.builder.app(Errand::Value, Errand::Evaluate, mark);
                }
                (Errand::Evaluate, _) => {
                    self.builder.push(Errand::Value);
                    runtime.start(None, &[], watch)?;
                    return Ok(true);
                }
                (Errand::Value, View::Closure(block)) => {
                    if let Some(&normal_form) = self.statics.get(&top) {
                        self.builder.share(normal_form);
                        runtime.pop();
                        continue;
                    }
                    let (term, versions) = (
                        &evaluator.compiler.catalogue.forest,
                        &evaluator.compiler.catalogue.versions,
                    );
                    let lambda = versions.get(versions.of_closure(block)).node;
                    let (x, _) = term.get(lambda).binding().expect("a value is a λ");
                    let binder = self.builder.term.bind(term.name_of(x));
                    self.plan_to_remember(evaluator, watch)?;
                    self.builder.lam(binder, Errand::Value);
                    self.binders.push(binder);
                    evaluator.open(
                        lambda,
                        Atom::Marker(self.binders.len() as u32 - 1).number(),
                        watch,
                    )?;
                    return Ok(true);
                }
                (_, view) => unreachable!("no value of a λ-term is {view:?}"),
            }
        }
        Ok(false)
    }

    /// A value is normalised once. But call-by-name shares nothing, so its βs are those of normal order.
    fn plan_to_remember(&mut self, evaluator: &mut Evaluator, watch: &Watch) -> Result<(), Stop> {
        if self.strategy != Strategy::Name {
            self.builder.push(Errand::Remember);
            evaluator.runtime.duplicate(watch)?;
        }
        Ok(())
    }

    pub fn into_term(self) -> Term {
        self.builder.term
    }

    pub fn bytes(&self) -> usize {
        self.builder.bytes() + size_of_val(&*self.binders)
    }
}
