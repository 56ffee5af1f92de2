//! Going on under binders: a function is applied to a marker, and an inert term is taken apart.
//!
//! Under need and the value orders, a shared value must be normalised only once. So the normaliser
//! leaves a *note* on the value's cell, which leads to its normal form. A *promise* is a note that
//! is left before that normal form is finished.

use std::num::NonZeroU32;

use crate::runtime::{Cell, View};
use gmachine_base::{Stop, Watch};
use gmachine_calculus::{Binder, Builder, Id, Node, Strategy, Term};
use rustc_hash::FxHashMap;

use crate::atom::{Atom, marked};
use crate::evaluator::Evaluator;

/// What is left to do. All but `Fulfil` work on the value on top of the runtime's stack, and pop
/// it.
enum Errand {
    /// Evaluate the top value, then take it apart.
    Evaluate,
    /// Take the top value apart.
    Value,
    /// Note the normal form that was just finished as that of the top value.
    Remember,
    /// The normal form that was just finished is that of the latest promise.
    Fulfil,
}

pub(crate) struct Normalizer {
    builder: Builder<Errand>,
    /// By the number of an atom, the index of its node plus one. All its occurrences share that
    /// node.
    leaves: Vec<Option<NonZeroU32>>,
    /// By note, the node of a normal form. An open promise holds the note of the promise before it
    /// instead, so the open ones form a stack.
    notes: Vec<u32>,
    /// The note of the latest promise that is still open.
    promised: u32,
    /// The normal forms of statics. Other values have theirs noted on the heap.
    statics: FxHashMap<Cell, Id>,
    strategy: Strategy,
}

impl Normalizer {
    pub fn new(blank: Term, strategy: Strategy) -> Self {
        Normalizer {
            builder: Builder::new(blank, Errand::Value),
            leaves: Vec::new(),
            notes: Vec::new(),
            promised: 0,
            statics: FxHashMap::default(),
            strategy,
        }
    }

    /// Builds the normal form until a part needs evaluating. Gives `true` if it has started that
    /// evaluation, and `false` once the normal form is whole.
    pub fn advance(&mut self, evaluator: &mut Evaluator, watch: &Watch) -> Result<bool, Stop> {
        while let Some(errand) = self.builder.next_seed() {
            evaluator.held = self.bytes();
            watch.tick(|| evaluator.bytes())?;
            if let Errand::Fulfil = errand {
                let normal_form = self.builder.last().index() as u32;
                self.promised =
                    std::mem::replace(&mut self.notes[self.promised as usize], normal_form);
                continue;
            }
            let runtime = &mut evaluator.runtime;
            // A value need not be entered, but its debt must still be paid.
            runtime.settle();
            let top = runtime.top();
            match (errand, runtime.view(top)) {
                (Errand::Remember, _) if runtime.is_static(top) => {
                    self.statics.insert(top, self.builder.last());
                    runtime.pop();
                }
                (Errand::Remember, _) => {
                    runtime.note(self.add_note(self.builder.last().index() as u32), watch)?
                }
                (_, View::Noted(note)) => {
                    self.builder.share(Id::from_index(self.notes[note as usize]));
                    runtime.pop();
                }
                (_, View::Atom(number)) => {
                    self.atom(number);
                    runtime.pop();
                }
                (_, View::Stuck(function, _)) => {
                    let mark = marked(runtime, function).map(|(_, kind)| kind);
                    self.promise(evaluator, watch)?;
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
                    evaluator.open(lambda, Atom::Marker(binder.index() as u32).number(), watch)?;
                    return Ok(true);
                }
                (_, view) => unreachable!("no value of a λ-term is {view:?}"),
            }
        }
        Ok(false)
    }

    /// Arranges for the top value to be normalised only once. Call-by-name shares nothing, so that
    /// its βs are those of normal order.
    fn plan_to_remember(&mut self, evaluator: &mut Evaluator, watch: &Watch) -> Result<(), Stop> {
        if self.strategy != Strategy::Name {
            self.builder.push(Errand::Remember);
            evaluator.runtime.duplicate(watch)?;
        }
        Ok(())
    }

    /// An inert term is noted before it is taken apart, so that a long chain need not stay on the
    /// heap. Nothing below it can lead back to it, so the note is read only once it is fulfilled.
    fn promise(&mut self, evaluator: &mut Evaluator, watch: &Watch) -> Result<(), Stop> {
        if self.strategy != Strategy::Name {
            self.builder.push(Errand::Fulfil);
            self.promised = self.add_note(self.promised);
            evaluator.runtime.duplicate(watch)?;
            evaluator.runtime.note(self.promised, watch)?;
        }
        Ok(())
    }

    fn add_note(&mut self, content: u32) -> u32 {
        self.notes.push(content);
        self.notes.len() as u32 - 1
    }

    fn atom(&mut self, number: u32) {
        let place = number as usize;
        if let Some(&Some(past)) = self.leaves.get(place) {
            return self.builder.share(Id::from_index(past.get() - 1));
        }
        self.builder.leaf(match Atom::from_number(number) {
            Atom::Free(name) => Node::Free(name),
            Atom::Marker(marker) => Node::Var(Binder::from_index(marker)),
            Atom::Mark(_) => unreachable!("it is read with its application"),
        });
        self.leaves.resize(self.leaves.len().max(place + 1), None);
        self.leaves[place] = NonZeroU32::new(self.builder.term.size() as u32);
    }

    pub fn into_term(self) -> Term {
        self.builder.term
    }

    pub fn bytes(&self) -> usize {
        self.builder.bytes() + size_of_val(&*self.leaves) + size_of_val(&*self.notes)
    }
}
