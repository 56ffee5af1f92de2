//! The ten rules of the paper's Figure 1.
//!
//! An enriched term `E⟨⦇t⦈⟩` is kept as the window `t` and a stack of frames for `E`. Explicit
//! substitutions are floated outward, into the variables that they bind: so every answer context
//! `A` is empty, and rule 9 finds its binder in O(1).

mod primitives;

use gmachine_base::{Stop, Watch};

use super::store::{Binding, Expr, Pointer, Root, Store, Variable};
use crate::Application::{LeftToRight, Need, RightToLeft};
use crate::{Constant, Impasse, Mark, Primitive, Step, Strategy, Term};
use primitives::Parts;

/// One layer of an evaluation context.
#[derive(Clone, Copy)]
pub(super) enum Frame {
    /// `⟨·⟩ @ u`, `⟨·⟩ @→ u` or `⟨·⟩ @← v`.
    Function { argument: Pointer, mark: Mark },
    /// `v @→ ⟨·⟩` or `t @← ⟨·⟩`.
    Argument { function: Pointer, mark: Mark },
    /// `E⟨x⟩[x←⟨·⟩]`, where `E` is the frames below.
    Substitution(Variable),
    /// A primitive with the hole as its first part, and its other part.
    Left(Primitive, Pointer),
    /// The same, with the hole as its second part.
    Right(Primitive, Pointer),
}

pub(super) struct SubMachine {
    pub store: Store,
    pub strategy: Strategy,
    pub context: Vec<Frame>,
    pub window: Pointer,
    /// The variable whose substitution the last rule made or used.
    pub touched: Option<Variable>,
    /// Whether the window holds an application that was found to be inert.
    stuck: bool,
    pub parts: Option<Parts>,
    pub impasse: Option<Impasse>,
    /// Whether the window holds a result whose parts are all evaluated.
    is_over: bool,
}

impl SubMachine {
    pub fn new(term: &Term, strategy: Strategy, watch: &Watch) -> Result<Self, Stop> {
        let (store, window) = Store::load(term, watch)?;
        Ok(SubMachine {
            store,
            strategy,
            context: Vec::new(),
            window,
            touched: None,
            stuck: false,
            parts: None,
            impasse: None,
            is_over: false,
        })
    }

    /// Starts again at `⦇term⦈`, under the substitutions made so far.
    pub fn restart(&mut self, term: Pointer) {
        (self.window, self.stuck) = (term, false);
    }

    /// Applies the one rule that fits, or none to an answer.
    pub fn step(&mut self, watch: &Watch) -> Result<Option<Step>, Stop> {
        self.touched = None;
        let stuck = std::mem::take(&mut self.stuck);
        let step = match self.store[self.window] {
            _ if self.is_over || self.impasse.is_some() => return Ok(None),
            Expr::App(function, argument, mark) if !stuck => self.search(function, argument, mark),
            Expr::Var(x) => match self.store[x].binding {
                // E⟨⦇x⦈⟩[x←u]  →σ  E⟨⦇u⦈⟩[x←u]
                Binding::Substitution(u) if self.strategy == Strategy::Name => {
                    self.substitute(x, u, watch)?;
                    Step::sigma("name")
                }
                // E⟨⦇x⦈⟩[x←u]  →ε  E⟨x⟩[x←⦇u⦈]
                Binding::Substitution(u) => {
                    self.store[x].binding = Binding::InWindow;
                    self.enter(Frame::Substitution(x), u, "9")
                }
                _ => return self.answer(watch),
            },
            Expr::Const(Constant::Defined(name, number)) => self.unfold(name, number, watch)?,
            Expr::Prim(primitive, t, u) if primitive != Primitive::Field => {
                self.descend(primitive, t, u)
            }
            // The window holds a value, or an inert term.
            _ => {
                self.stuck = stuck && self.context.is_empty();
                return self.answer(watch);
            }
        };
        Ok(Some(step))
    }

    /// The window holds an application.
    fn search(&mut self, function: Pointer, argument: Pointer, mark: Mark) -> Step {
        match self.strategy.application(mark) {
            // ⦇t @ u⦈  →ε  ⦇t⦈ @ u
            Need => self.enter(Frame::Function { argument, mark }, function, "1"),
            // ⦇t @→ u⦈  →ε  ⦇t⦈ @→ u
            LeftToRight => self.enter(Frame::Function { argument, mark }, function, "3"),
            // ⦇t @← u⦈  →ε  t @← ⦇u⦈
            RightToLeft => self.enter(Frame::Argument { function, mark }, argument, "6"),
        }
    }

    /// The window holds a value, or an inert term.
    fn answer(&mut self, watch: &Watch) -> Result<Option<Step>, Stop> {
        let Some(frame) = self.context.pop() else { return Ok(self.next_part()) };
        let v = self.window;
        Ok(Some(match frame {
            Frame::Function { argument, mark } => match self.strategy.application(mark) {
                // ⦇λx.t⦈ @ u  →β  ⦇t⦈[x←u]
                Need => self.beta(v, argument, mark, "2"),
                // ⦇λx.t⦈ @→ u  →ε  (λx.t) @→ ⦇u⦈
                LeftToRight => self.enter(Frame::Argument { function: v, mark }, argument, "4"),
                // ⦇λx.t⦈ @← v  →β  ⦇t⦈[x←v]
                RightToLeft => self.beta(v, argument, mark, "8"),
            },
            Frame::Argument { function, mark } => match self.strategy.application(mark) {
                // (λx.t) @→ ⦇v⦈  →β  ⦇t⦈[x←v]
                LeftToRight => self.beta(function, v, mark, "5"),
                // t @← ⦇v⦈  →ε  ⦇t⦈ @← v
                _ => self.enter(Frame::Function { argument: v, mark }, function, "7"),
            },
            // E⟨x⟩[x←⦇v⦈]  →σ  E⟨⦇v⦈⟩[x←v]
            Frame::Substitution(x) if self.store.is_value(v) => {
                self.store[x].binding = Binding::Substitution(v);
                self.substitute(x, v, watch)?;
                Step::sigma("10")
            }
            // An inert term is not copied, as that would lose the sharing of its arguments.
            Frame::Substitution(x) => {
                self.store[x].binding = Binding::Inert(v);
                self.window = self.store.add(Expr::Var(x));
                Step::epsilon("inert")
            }
            Frame::Left(..) | Frame::Right(..) => return Ok(self.ascend(frame)),
        }))
    }

    fn enter(&mut self, frame: Frame, term: Pointer, rule: &'static str) -> Step {
        self.context.push(frame);
        self.window = term;
        Step::epsilon(rule)
    }

    fn beta(
        &mut self,
        function: Pointer,
        argument: Pointer,
        mark: Mark,
        rule: &'static str,
    ) -> Step {
        let Expr::Lam(x, body) = self.store[function] else {
            if self.store.is_value(function) {
                return self.construct(function, argument);
            }
            self.window = self.store.add(Expr::App(function, argument, mark));
            self.stuck = true;
            return Step::epsilon("inert");
        };
        let is_inert =
            self.strategy.application(mark).is_strict() && !self.store.is_value(argument);
        self.store[x].binding =
            if is_inert { Binding::Inert(argument) } else { Binding::Substitution(argument) };
        (self.window, self.touched) = (body, Some(x));
        Step::beta(rule, self.store[x].name)
    }

    fn substitute(&mut self, x: Variable, term: Pointer, watch: &Watch) -> Result<(), Stop> {
        self.window = self.store.copy(term, watch)?;
        self.touched = Some(x);
        Ok(())
    }

    /// Drops the substitutions that neither the enriched term nor `others` can reach.
    pub fn collect(
        &mut self,
        others: impl Iterator<Item = Root>,
        watch: &Watch,
    ) -> Result<(), Stop> {
        let frames = self.context.iter().map(|&frame| match frame {
            Frame::Function { argument: term, .. }
            | Frame::Argument { function: term, .. }
            | Frame::Left(_, term)
            | Frame::Right(_, term) => Root::Term(term),
            Frame::Substitution(x) => Root::Variable(x),
        });
        let terms = self.parts.iter().map(|parts| parts.whole).chain([self.window]);
        self.store.collect(frames.chain(others).chain(terms.map(Root::Term)), watch)
    }

    pub fn bytes(&self) -> usize {
        self.store.bytes() + size_of_val(&*self.context)
    }
}
