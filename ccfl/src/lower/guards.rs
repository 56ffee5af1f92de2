//! Guarded alternatives. A call makes a new logic variable, its *choice*. Each guard is a process that,
//! if it holds, offers the choice its alternative and its variables. The call is a `case` on the choice.

use gmachine_calculus::{self as calculus, Binder, Constant, Constraint, Name, Node, Site};

use super::{ExprSeed, Lowering, branches, lambdas, site};
use crate::syntax::{Alternative, Ask, Expr, Infix, PatternId, Test, Variable};

/// The part of a guard that is still to be lowered.
pub struct Asks<'t> {
    /// The nested patterns of the last ask that are still to be matched, each with its subject and its
    /// place. The next is last.
    parts: Vec<(PatternId, Binder, Site)>,
    rest: &'t [Ask],
    /// If the guard holds, it offers this constructor, with `variables` as its fields.
    offer: Name,
    variables: Vec<Variable>,
}

impl<'t> Lowering<'t> {
    pub(super) fn guarded(&mut self, alternatives: &'t [Alternative], site: Site) {
        let choice = *self.choice.insert(self.builder.term.bind(Name::ANONYMOUS));
        self.fresh(
            Constant::Fresh(Name::ANONYMOUS, None),
            site,
            lambdas(&[choice], ExprSeed::Spawn(alternatives, 0, site)),
        );
    }

    /// The processes of the alternatives from this one on, and then the `case`.
    pub(super) fn spawn(&mut self, alternatives: &'t [Alternative], at: usize, site: Site) {
        if let Some(alternative) = alternatives.get(at) {
            let (offer, variables) = (self.alternative(at), self.tree.guard_variables(alternative));
            let guard = ExprSeed::Asks(Asks {
                parts: Vec::new(),
                rest: &alternative.guard,
                offer,
                variables,
            });
            return self.constraint(
                Constraint::Spawn,
                site,
                guard,
                ExprSeed::Spawn(alternatives, at + 1, site),
            );
        }
        let chosen = branches(alternatives.iter().enumerate().map(|(at, alternative)| {
            let variables = self.tree.guard_variables(alternative);
            let fields: Vec<Binder> =
                variables.iter().map(|&variable| self.bind(variable)).collect();
            (
                calculus::Pattern::Constructor(self.alternative(at)),
                lambdas(&fields, ExprSeed::Expr(alternative.body)),
            )
        }));
        self.case(site, self.the_choice(), chosen);
    }

    pub(super) fn ask(&mut self, mut asks: Asks<'t>) {
        let (subject, test, place) = match (asks.parts.pop(), asks.rest.split_first()) {
            (Some((pattern, subject, place)), _) => {
                (ExprSeed::Var(subject), Test::Match(pattern), place)
            }
            (None, Some((ask, rest))) => {
                asks.rest = rest;
                match self.tree.exprs[ask.subject] {
                    (Expr::Infix(Infix::Request(request), symbol, t, u), _) => {
                        (ExprSeed::Question(request, site(symbol), t, u), ask.test, site(symbol))
                    }
                    (_, span) => (ExprSeed::Expr(ask.subject), ask.test, site(span)),
                }
            }
            (None, None) => {
                let offer = ExprSeed::Offer(asks.offer, asks.variables);
                return self.constraint(
                    Constraint::Offer,
                    Site::PREDEFINED,
                    self.the_choice(),
                    offer,
                );
            }
        };
        let holds = match test {
            Test::Bound => (calculus::Pattern::Any, ExprSeed::Asks(asks)),
            Test::Entailed => (calculus::Pattern::Bool(true), ExprSeed::Asks(asks)),
            Test::Match(pattern) => {
                let parts = self.parts(&pattern);
                let binders = self.binders_for(parts);
                let inner = self.name_subjects(parts, &binders);
                asks.parts.extend(
                    inner.into_iter().rev().map(|(pattern, binder)| (pattern, binder, place)),
                );
                (self.fits(&self.tree.patterns[pattern]), lambdas(&binders, ExprSeed::Asks(asks)))
            }
        };
        let fails = (calculus::Pattern::Any, ExprSeed::Leaf(Constant::Bool(false)));
        self.constraint(Constraint::Ask, place, subject, branches([holds, fails]));
    }

    pub(super) fn offer(&mut self, constructor: Name, variables: &[Variable]) {
        let term = &mut self.builder.term;
        let mut offer =
            term.push(Node::Const(Constant::Constructor(constructor, variables.len() as u32)));
        for &variable in variables {
            let field =
                term.push(Node::Var(self.binders[variable].expect("the guard has bound it")));
            offer = term.push(Node::App(offer, field, None));
        }
        self.builder.share(offer);
    }

    fn the_choice(&self) -> ExprSeed<'t> {
        ExprSeed::Var(self.choice.expect("it is in a guarded body"))
    }

    /// The constructor that says which alternative is chosen. It starts with a small letter, so it
    /// cannot clash with the program's.
    fn alternative(&mut self, at: usize) -> Name {
        self.builder.term.intern(&format!("alternative{}", at + 1))
    }
}
