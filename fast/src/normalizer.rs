//! Going on under binders: a function is applied to a marker, and an inert term is taken apart.

use crate::runtime::{Cell, View};
use gmachine_base::{Stop, Watch};
use gmachine_calculus::{Binder, Builder, Id, Node, Strategy, Term};
use rustc_hash::FxHashMap;

use super::atom::Atom;
use super::evaluator::Evaluator;

/// Each is about the top of the machine's stack, and pops it.
enum Task {
    /// Evaluate it, then take it apart.
    Evaluate,
    /// Take it apart.
    Value,
    /// The last normal form is its.
    Remember,
}

pub(super) struct Normalizer {
    builder: Builder<Task>,
    /// By marker.
    binders: Vec<Binder>,
    /// The normal forms of constants. Other values have theirs noted on the heap.
    constants: FxHashMap<Cell, Id>,
    strategy: Strategy,
}

impl Normalizer {
    pub fn new(blank: Term, strategy: Strategy) -> Self {
        Normalizer {
            builder: Builder::new(blank, Task::Value),
            binders: Vec::new(),
            constants: FxHashMap::default(),
            strategy,
        }
    }

    /// Goes on until it has started another evaluation, and says whether it has.
    pub fn advance(&mut self, evaluator: &mut Evaluator, watch: &Watch) -> Result<bool, Stop> {
        while let Some(task) = self.builder.next_seed() {
            evaluator.held = self.bytes();
            watch.tick(|| evaluator.bytes())?;
            let machine = &mut evaluator.machine;
            // What is already a value is not entered, but its use must cost the same.
            machine.settle();
            let top = machine.top();
            match (task, machine.view(top)) {
                (Task::Remember, _) if machine.is_constant(top) => {
                    self.constants.insert(top, self.builder.last());
                    machine.pop();
                }
                (Task::Remember, _) => machine.note(self.builder.last().index() as u32, watch)?,
                (_, View::Noted(note)) => {
                    self.builder.share(Id::from_index(note));
                    machine.pop();
                }
                (_, View::Atom(number)) => {
                    self.builder.leaf(match Atom::from_number(number) {
                        Atom::Free(name) => Node::Free(name),
                        Atom::Marker(marker) => Node::Var(self.binders[marker as usize]),
                    });
                    machine.pop();
                }
                (_, View::Stuck(..)) => {
                    self.plan_to_remember(evaluator, watch)?;
                    evaluator.machine.split(watch)?;
                    self.builder.app(Task::Value, Task::Evaluate);
                }
                (Task::Evaluate, _) => {
                    self.builder.push(Task::Value);
                    machine.start(&[], watch)?;
                    return Ok(true);
                }
                (Task::Value, View::Closure(block)) => {
                    if let Some(&normal_form) = self.constants.get(&top) {
                        self.builder.share(normal_form);
                        machine.pop();
                        continue;
                    }
                    let (term, versions) = (&evaluator.compiler.term, &evaluator.compiler.versions);
                    let lambda = versions.get(versions.of_closure(block)).node;
                    let (x, _) = term[lambda].binding().expect("a value is a λ");
                    let binder = self.builder.term.bind(term.name_of(x));
                    self.plan_to_remember(evaluator, watch)?;
                    self.builder.lam(binder, Task::Value);
                    self.binders.push(binder);
                    evaluator.open(
                        lambda,
                        Atom::Marker(self.binders.len() as u32 - 1).number(),
                        watch,
                    )?;
                    return Ok(true);
                }
                (Task::Value, View::Same(_)) => unreachable!("a value is no alias"),
            }
        }
        Ok(false)
    }

    /// A value is normalised once. But call-by-name shares nothing, so its βs are those of normal order.
    fn plan_to_remember(&mut self, evaluator: &mut Evaluator, watch: &Watch) -> Result<(), Stop> {
        if self.strategy != Strategy::Name {
            self.builder.push(Task::Remember);
            evaluator.machine.duplicate(watch)?;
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
