//! From the sub-machine's state to a [`Term`].

use gmachine_base::{Stop, Watch};
use rustc_hash::FxHashMap;

use super::rules::{Frame, SubMachine};
use super::store::{Binding, Expr, Pointer, Variable};
use crate::{Binder, Builder, Id, Node, Term, UNREAD};

#[derive(Clone, Copy)]
pub(super) enum StoreSeed {
    /// The whole enriched term, with its substitutions explicit.
    Enriched,
    /// A term. Outside `Enriched`, its substitutions are carried out.
    Term(Pointer),
    /// The window, inside the frames from this one on.
    Context(usize),
    /// Remember the subterm that was just finished as what this variable is bound to.
    Bound(Variable),
    /// Read this variable's substitution, though nothing may mention it.
    Mention(Variable),
    /// Put the explicit substitutions around the subterm that was just finished.
    Pile,
    Nothing,
}

pub(super) struct ReadBack<'m> {
    machine: &'m SubMachine,
    /// For a variable whose substitution holds the window, the first frame inside it.
    entered: FxHashMap<Variable, usize>,
    binders: FxHashMap<Variable, Binder>,
    carried_out: FxHashMap<Variable, Id>,
    /// Inside `Enriched`: the substitutions read so far, each after those that it mentions.
    pile: Option<Vec<(Binder, Id)>>,
}

impl<'m> ReadBack<'m> {
    pub fn new(machine: &'m SubMachine) -> Self {
        let entered =
            machine.context.iter().enumerate().filter_map(|(depth, frame)| match *frame {
                Frame::Substitution(x) => Some((x, depth + 1)),
                _ => None,
            });
        let (binders, carried_out) = Default::default();
        ReadBack { machine, entered: entered.collect(), binders, carried_out, pile: None }
    }

    pub fn read(mut self, mut builder: Builder<StoreSeed>, watch: &Watch) -> Result<Term, Stop> {
        while let Some(seed) = builder.next_seed() {
            watch.tick(|| builder.bytes() + 16 * (self.binders.len() + self.carried_out.len()))?;
            self.grow(seed, &mut builder);
        }
        Ok(builder.term)
    }

    fn grow(&mut self, seed: StoreSeed, builder: &mut Builder<StoreSeed>) {
        let SubMachine { store, context, window, touched, parts, .. } = self.machine;
        match seed {
            StoreSeed::Enriched => {
                self.pile = Some(Vec::new());
                builder.push(StoreSeed::Pile);
                builder.push(touched.map_or(StoreSeed::Nothing, StoreSeed::Mention));
                builder.push(
                    parts
                        .as_ref()
                        .map_or(StoreSeed::Context(0), |parts| StoreSeed::Term(parts.whole)),
                );
            }
            StoreSeed::Context(depth) => match context.get(depth) {
                Some(&Frame::Function { argument, mark }) => {
                    builder.app(StoreSeed::Context(depth + 1), StoreSeed::Term(argument), mark)
                }
                Some(&Frame::Argument { function, mark }) => {
                    builder.app(StoreSeed::Term(function), StoreSeed::Context(depth + 1), mark)
                }
                Some(&Frame::Left(primitive, u)) => {
                    builder.primitive(primitive, StoreSeed::Context(depth + 1), StoreSeed::Term(u))
                }
                Some(&Frame::Right(primitive, t)) => {
                    builder.primitive(primitive, StoreSeed::Term(t), StoreSeed::Context(depth + 1))
                }
                Some(&Frame::Substitution(x)) => self.variable(x, builder),
                None => {
                    if self.pile.is_some() {
                        builder.window();
                    }
                    builder.push(StoreSeed::Term(*window));
                }
            },
            StoreSeed::Term(term) if parts.as_ref().is_some_and(|parts| parts.hole == term) => {
                builder.push(StoreSeed::Context(0))
            }
            StoreSeed::Term(term) => match store[term] {
                Expr::Input(x) if let Binding::Substitution(list) = store[x].binding => {
                    builder.push(StoreSeed::Term(list))
                }
                Expr::Var(x) | Expr::Input(x) => self.variable(x, builder),
                Expr::Free(name) => builder.leaf(Node::Free(name)),
                Expr::Const(constant) => builder.leaf(Node::Const(constant)),
                Expr::Prim(primitive, t, u) => {
                    builder.primitive(primitive, StoreSeed::Term(t), StoreSeed::Term(u))
                }
                Expr::App(t, u, mark) => builder.app(StoreSeed::Term(t), StoreSeed::Term(u), mark),
                Expr::Lam(x, t) => {
                    let binder = self.bind(x, builder);
                    builder.lam(binder, StoreSeed::Term(t));
                }
            },
            StoreSeed::Mention(x) => {
                if !self.binders.contains_key(&x) {
                    self.bind(x, builder);
                    self.read_substitution(x, builder);
                }
            }
            StoreSeed::Bound(x) => match &mut self.pile {
                Some(pile) => pile.push((self.binders[&x], builder.take())),
                None => _ = self.carried_out.insert(x, builder.last()),
            },
            StoreSeed::Pile => {
                for (x, bound) in self.pile.take().into_iter().flatten().rev() {
                    let body = builder.take();
                    builder.leaf(Node::Sub(body, x, bound));
                }
            }
            StoreSeed::Nothing => {}
        }
    }

    fn variable(&mut self, x: Variable, builder: &mut Builder<StoreSeed>) {
        match self.machine.store[x].binding {
            Binding::Lambda { .. } => builder.leaf(Node::Var(self.binders[&x])),
            Binding::Opened(binder) => builder.leaf(Node::Var(binder)),
            Binding::Normal(normal_form) => builder.share(normal_form),
            Binding::Marker(marker) => builder.free(marker.name()),
            Binding::Unread => builder.free(UNREAD),
            _ if self.pile.is_some() => {
                self.grow(StoreSeed::Mention(x), builder);
                builder.leaf(Node::Var(self.binders[&x]));
            }
            _ => match self.carried_out.get(&x) {
                Some(&id) => builder.share(id),
                None => self.read_substitution(x, builder),
            },
        }
    }

    fn read_substitution(&self, x: Variable, builder: &mut Builder<StoreSeed>) {
        builder.push(StoreSeed::Bound(x));
        builder.push(match self.machine.store[x].binding {
            Binding::Substitution(u) | Binding::Inert(u) => StoreSeed::Term(u),
            _ => StoreSeed::Context(self.entered[&x]),
        });
    }

    fn bind(&mut self, x: Variable, builder: &mut Builder<StoreSeed>) -> Binder {
        let binder = builder.term.bind(self.machine.store[x].name);
        self.binders.insert(x, binder);
        binder
    }
}
