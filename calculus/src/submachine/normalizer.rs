//! Going on under binders: each answer is taken apart, and its parts are evaluated left to right.

use gmachine_base::{Stop, Watch};
use rustc_hash::FxHashMap;

use super::read_back::StoreSeed;
use super::rules::SubMachine;
use super::store::{Binding, Expr, Pointer, Root, Variable};
use crate::{Builder, Id, Node, Strategy, Term};

enum Demand {
    /// Evaluate this, then take it apart.
    Evaluate(Pointer),
    /// Take apart the answer in the window.
    Window,
    /// Take apart this value or inert term.
    Answer(Pointer),
    /// Remember the normal form that was just finished for all values of this origin.
    RememberValue(u64),
    /// Remember the normal form that was just finished for this inert variable.
    RememberInert(Variable),
}

pub(super) struct Normalizer {
    builder: Builder<Demand>,
    /// By origin, so that a value is normalised once however often it was copied.
    normal_forms: FxHashMap<u64, Id>,
    pub is_done: bool,
}

impl Normalizer {
    pub fn new(blank: Term) -> Self {
        Normalizer {
            builder: Builder::new(blank, Demand::Window),
            normal_forms: FxHashMap::default(),
            is_done: false,
        }
    }

    /// Goes on until the machine has another term to evaluate, or the normal form is whole.
    pub fn advance(&mut self, machine: &mut SubMachine, watch: &Watch) -> Result<(), Stop> {
        while let Some(demand) = self.builder.next_seed() {
            watch.tick(|| machine.bytes() + self.bytes())?;
            match demand {
                Demand::Evaluate(term) => {
                    machine.restart(term);
                    self.builder.push(Demand::Window);
                    return Ok(());
                }
                Demand::Window => self.take_apart(machine.window, machine),
                Demand::Answer(answer) => self.take_apart(answer, machine),
                Demand::RememberValue(origin) => {
                    _ = self.normal_forms.insert(origin, self.builder.last())
                }
                Demand::RememberInert(x) => {
                    machine.store[x].binding = Binding::Normal(self.builder.last())
                }
            }
        }
        self.is_done = true;
        Ok(())
    }

    fn take_apart(&mut self, answer: Pointer, machine: &mut SubMachine) {
        let (store, builder) = (&mut machine.store, &mut self.builder);
        match store[answer] {
            Expr::Lam(x, body) => {
                if let Some(&normal_form) = self.normal_forms.get(&store[x].origin) {
                    return builder.share(normal_form);
                }
                // Call-by-name shares nothing, so its βs are those of normal order.
                if machine.strategy != Strategy::Name {
                    builder.push(Demand::RememberValue(store[x].origin));
                }
                let binder = builder.term.bind(store[x].name);
                store[x].binding = Binding::Opened(binder);
                builder.lam(binder, Demand::Evaluate(body));
            }
            Expr::App(t, u, mark) if machine.strategy.application(mark).is_strict() => {
                builder.app(Demand::Answer(t), Demand::Answer(u), mark)
            }
            Expr::App(t, u, mark) => builder.app(Demand::Answer(t), Demand::Evaluate(u), mark),
            Expr::Const(_) | Expr::Prim(..) | Expr::Input(_) => {
                unreachable!("only pure terms are normalised")
            }
            Expr::Free(name) => builder.leaf(Node::Free(name)),
            Expr::Var(x) => match store[x].binding {
                Binding::Opened(binder) => builder.leaf(Node::Var(binder)),
                Binding::Normal(normal_form) => builder.share(normal_form),
                Binding::Inert(term) => {
                    builder.push(Demand::RememberInert(x));
                    builder.push(Demand::Answer(term));
                }
                _ => unreachable!("a variable in an answer is inert"),
            },
        }
    }

    pub fn roots(&self) -> impl Iterator<Item = Root> {
        self.builder.seeds().filter_map(|demand| match *demand {
            Demand::Evaluate(term) | Demand::Answer(term) => Some(Root::Term(term)),
            Demand::RememberInert(x) => Some(Root::Variable(x)),
            Demand::Window | Demand::RememberValue(_) => None,
        })
    }

    /// The normal form so far, with seeds for the part under evaluation and the parts that wait.
    pub fn surroundings(&self) -> Builder<StoreSeed> {
        self.builder.fork(|demand| match *demand {
            Demand::Evaluate(term) | Demand::Answer(term) => StoreSeed::Term(term),
            Demand::Window => StoreSeed::Enriched,
            Demand::RememberValue(_) | Demand::RememberInert(_) => StoreSeed::Nothing,
        })
    }

    pub fn into_term(self) -> Term {
        self.builder.term
    }

    pub fn bytes(&self) -> usize {
        self.builder.bytes() + 17 * self.normal_forms.capacity()
    }
}
