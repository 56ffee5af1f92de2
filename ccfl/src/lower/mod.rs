//! From a checked tree to a term with primitives.
//!
//! | CCFL | term |
//! |---|---|
//! | `def f x y = t` | the definition `λx. λy. t` |
//! | `let x = t in u` | `(λx. u) t` |
//! | `t $! u`, `let !x = t in u` | `t @→ u`, `(λx. u) @→ t` |
//! | `t && u`, `t \|\| u` | a `case` on `t` |
//! | `with x in t` | `case` a new variable `of x -> t` |
//! | guarded alternatives | a new variable, the *choice*; a process for each guard, which offers that its alternative and its variables; and a `case` on the choice |

use gmachine_base::{Span, Stop, Watch};
use gmachine_calculus::{
    self as calculus, Application, Binder, Builder, Constant, Constraint, Gap, Name, Node,
    Primitive, Site, Term,
};
use rustc_hash::FxHashSet;

use crate::check::{Checked, Meaning};
use crate::syntax::{Alternative, Ask, Expr, ExprId, Infix, Pattern, Tree, TypeId, Variable};

enum ExprSeed<'t> {
    Expr(ExprId),
    Leaf(Constant),
    Choice,
    /// A side of an `&`. A variable there is waited for.
    Conjunct(ExprId, Site),
    /// A λ for each variable, the last first in the list, around the rest.
    Lambdas(Vec<Variable>, Box<ExprSeed<'t>>),
    /// The last first in the list.
    Branches(Vec<(calculus::Pattern, ExprSeed<'t>)>),
    /// These logic variables, their place in `main` if they open it, and their scope.
    With(&'t [(Variable, TypeId)], Option<u16>, ExprId),
    /// The choice between these alternatives is made, from its λ on.
    Guarded(&'t [Alternative], Site),
    /// The same, from the process of the alternative with this number on.
    Spawn(&'t [Alternative], usize, Site),
    /// What is left of a guard, and the number and the whole of its alternative.
    Asks(&'t [Ask], usize, &'t Alternative),
    /// That constructor, applied to these variables.
    Offer(Constant, Vec<Variable>),
}

struct Lowering<'t> {
    tree: &'t Tree,
    checked: &'t Checked<'t>,
    builder: Builder<ExprSeed<'t>>,
    /// By `def`, its number among the term's definitions.
    numbers: Vec<Option<u32>>,
    binders: Vec<Option<Binder>>,
    choice: Option<Binder>,
}

/// The root is the body of `main`, and the definitions are those that it reaches.
pub fn lower(tree: &Tree, checked: &Checked<'_>, watch: &Watch) -> Result<Term, Stop> {
    let (mut numbers, mut reached) = (vec![None; tree.defs.len()], vec![checked.main]);
    let mut done = 0;
    while let Some(&user) = reached.get(done) {
        for &used in &checked.uses[user] {
            numbers[used].get_or_insert_with(|| {
                reached.push(used);
                reached.len() as u32 - 2
            });
        }
        done += 1;
    }
    let main = tree.defs[checked.main].body;
    let root = match &tree.exprs[main].0 {
        Expr::With(typed, body) => ExprSeed::With(typed, Some(0), *body),
        _ => ExprSeed::Expr(main),
    };
    let (builder, binders) =
        (Builder::new(Term::new(&tree.names), root), vec![None; tree.variables.len()]);
    let mut lowering = Lowering { tree, checked, builder, numbers, binders, choice: None };
    let defs = || reached[1..].iter().rev().map(|&def| &tree.defs[def]);
    defs()
        .for_each(|def| lowering.builder.push(lambdas(&def.parameters, ExprSeed::Expr(def.body))));
    while let Some(seed) = lowering.builder.next_seed() {
        watch.tick(|| lowering.builder.bytes())?;
        lowering.grow(seed);
    }
    let mut builder = lowering.builder;
    builder.take();
    let bodies: Vec<_> = defs().map(|def| (def.name.name, builder.take())).collect();
    bodies.into_iter().rev().for_each(|(name, body)| builder.term.add_definition(name, body));
    Ok(builder.term)
}

fn lambdas<'t>(variables: &[Variable], body: ExprSeed<'t>) -> ExprSeed<'t> {
    ExprSeed::Lambdas(variables.iter().rev().copied().collect(), Box::new(body))
}

fn branches<'t>(
    branches: impl IntoIterator<Item = (calculus::Pattern, ExprSeed<'t>)>,
) -> ExprSeed<'t> {
    // A branch that an earlier one always beats is left out, so that their order does not matter.
    let (mut seen, mut is_open) = (FxHashSet::default(), true);
    let mut reached: Vec<_> = branches.into_iter().collect();
    reached.retain(|&(pattern, _)| {
        let is_otherwise = matches!(pattern, calculus::Pattern::Variable | calculus::Pattern::Any);
        let is_reached = is_open && seen.insert(pattern);
        is_open &= !is_otherwise;
        is_reached
    });
    reached.reverse();
    ExprSeed::Branches(reached)
}

fn site(span: Span) -> Site {
    Site(span.start as u32)
}

impl<'t> Lowering<'t> {
    fn grow(&mut self, seed: ExprSeed<'t>) {
        match seed {
            ExprSeed::Expr(expr) => self.expr(expr),
            ExprSeed::Leaf(constant) => self.builder.leaf(Node::Const(constant)),
            ExprSeed::Choice => {
                self.builder.leaf(Node::Var(self.choice.expect("it is in a guarded body")))
            }
            ExprSeed::Conjunct(expr, site)
                if matches!(self.checked.meanings[expr], Some(Meaning::Variable(_))) =>
            {
                let success = self.builder.term.intern("Success");
                let branch = (
                    calculus::Pattern::Constructor(success),
                    ExprSeed::Leaf(Constant::Constructor(success, 0)),
                );
                self.case(site, ExprSeed::Expr(expr), branches([branch]));
            }
            ExprSeed::Conjunct(expr, _) => self.expr(expr),
            ExprSeed::Lambdas(mut variables, body) => match variables.pop() {
                Some(variable) => {
                    let x = self.builder.term.bind(self.tree.variables[variable].name);
                    self.binders[variable] = Some(x);
                    self.builder.lam(x, ExprSeed::Lambdas(variables, body));
                }
                None => self.builder.push(*body),
            },
            ExprSeed::Branches(mut rest) => match rest.pop() {
                Some((pattern, body)) => self.builder.primitive(
                    Primitive::Branch(pattern),
                    body,
                    ExprSeed::Branches(rest),
                ),
                None => self.builder.leaf(Node::Const(Constant::NoBranch)),
            },
            ExprSeed::With([], _, body) => self.expr(body),
            ExprSeed::With([(variable, _), rest @ ..], place, body) => {
                let (word, is_shown) =
                    (self.tree.variables[*variable], !self.tree.is_blank(*variable));
                let scope =
                    lambdas(&[*variable], ExprSeed::With(rest, place.map(|place| place + 1), body));
                self.fresh(
                    Constant::Fresh(word.name, place.filter(|_| is_shown)),
                    site(word.span),
                    scope,
                );
            }
            ExprSeed::Guarded(alternatives, site) => {
                let choice = *self.choice.insert(self.builder.term.bind(Name::ANONYMOUS));
                self.builder.lam(choice, ExprSeed::Spawn(alternatives, 0, site));
            }
            ExprSeed::Spawn(alternatives, at, site)
                if let Some(alternative) = alternatives.get(at) =>
            {
                let (guard, rest) = (
                    ExprSeed::Asks(&alternative.guard, at, alternative),
                    ExprSeed::Spawn(alternatives, at + 1, site),
                );
                self.constraint(Constraint::Spawn, site, guard, rest);
            }
            ExprSeed::Spawn(alternatives, _, site) => {
                let chosen = branches(alternatives.iter().enumerate().map(|(at, alternative)| {
                    let body = lambdas(&alternative.variables(), ExprSeed::Expr(alternative.body));
                    (calculus::Pattern::Constructor(self.alternative(at)), body)
                }));
                self.case(site, ExprSeed::Choice, chosen);
            }
            ExprSeed::Asks([ask, rest @ ..], at, alternative) => {
                let rest = ExprSeed::Asks(rest, at, alternative);
                let holds = match &ask.pattern {
                    Some(pattern) => self.branch(pattern, rest),
                    None => (calculus::Pattern::Any, rest),
                };
                let site = site(self.tree.exprs[ask.subject].1);
                let fails = (calculus::Pattern::Any, ExprSeed::Leaf(Constant::Bool(false)));
                let subject = ExprSeed::Expr(ask.subject);
                self.constraint(Constraint::Ask, site, subject, branches([holds, fails]));
            }
            ExprSeed::Asks([], at, alternative) => {
                let variables = alternative.variables();
                let offer = ExprSeed::Offer(
                    Constant::Constructor(self.alternative(at), variables.len() as u32),
                    variables,
                );
                self.constraint(Constraint::Offer, Site::PREDEFINED, ExprSeed::Choice, offer);
            }
            ExprSeed::Offer(constructor, variables) => {
                let term = &mut self.builder.term;
                let mut offer = term.push(Node::Const(constructor));
                for variable in variables {
                    let x = self.binders[variable].expect("the guard has bound it");
                    let field = term.push(Node::Var(x));
                    offer = term.push(Node::App(offer, field, None));
                }
                self.builder.share(offer);
            }
        }
    }

    fn expr(&mut self, id: ExprId) {
        let (expr, span) = &self.tree.exprs[id];
        match expr {
            &Expr::Number(number) => self.builder.leaf(Node::Const(number)),
            &Expr::Name(name) => {
                self.builder.leaf(match self.checked.meanings[id].expect("it was checked") {
                    Meaning::Variable(variable) => {
                        Node::Var(self.binders[variable].expect("it is in scope"))
                    }
                    Meaning::Def(def) => Node::Const(Constant::Defined(
                        name,
                        self.numbers[def].expect("it is reached"),
                    )),
                })
            }
            &Expr::Constructor(name) => {
                self.builder.leaf(Node::Const(match self.tree.text(name) {
                    "Fail" => Constant::Fail(site(*span)),
                    _ => self.constructor(name),
                }))
            }
            &Expr::Apply(t, u) => self.apply(id, ExprSeed::Expr(t), u),
            &Expr::Infix(infix, symbol, t, u) => {
                let (site, mut second) = (site(symbol), ExprSeed::Expr(u));
                let primitive = match infix {
                    Infix::Operator(operator) => Primitive::Operator(operator, site),
                    Infix::Tell => Primitive::Constraint(Constraint::Tell, site),
                    Infix::Both => {
                        let [t, u] = [t, u].map(|side| ExprSeed::Conjunct(side, site));
                        return self.constraint(Constraint::Both, site, t, u);
                    }
                    Infix::And | Infix::Or => {
                        let (settles, fits) = (infix == Infix::Or, calculus::Pattern::Bool);
                        second = branches([
                            (fits(!settles), second),
                            (fits(settles), ExprSeed::Leaf(Constant::Bool(settles))),
                        ]);
                        Primitive::Case(site)
                    }
                    Infix::Cons | Infix::Strict => unreachable!("the parser makes an application"),
                };
                self.builder.primitive(primitive, ExprSeed::Expr(t), second);
            }
            Expr::Case(keyword, subject, all) => {
                let all = branches(
                    all.iter().map(|(pattern, body)| self.branch(pattern, ExprSeed::Expr(*body))),
                );
                let is_predefined = id == self.tree.defs[0].body;
                let site = if is_predefined { Site::PREDEFINED } else { site(*keyword) };
                self.case(site, ExprSeed::Expr(*subject), all);
            }
            &Expr::Let(variable, bound, body) => {
                self.apply(id, lambdas(&[variable], ExprSeed::Expr(body)), bound)
            }
            Expr::With(typed, body) => self.builder.push(ExprSeed::With(typed, None, *body)),
            Expr::Guarded(alternatives) => {
                let site = site(self.tree.exprs[alternatives[0].guard[0].subject].1);
                self.fresh(
                    Constant::Fresh(Name::ANONYMOUS, None),
                    site,
                    ExprSeed::Guarded(alternatives, site),
                )
            }
        }
    }

    /// The application that the expression `id` is lowered to.
    fn apply(&mut self, id: ExprId, function: ExprSeed<'t>, argument: ExprId) {
        let Tree { source, marks, gaps, .. } = self.tree;
        let mark = marks.get(&id).map(|_| Application::LeftToRight);
        let gap =
            gaps.get(&id).map(|&(argument, form)| Gap { source: source.clone(), argument, form });
        self.builder.written_app(function, ExprSeed::Expr(argument), mark, gap);
    }

    fn fresh(&mut self, variable: Constant, site: Site, scope: ExprSeed<'t>) {
        self.case(site, ExprSeed::Leaf(variable), branches([(calculus::Pattern::Variable, scope)]));
    }

    fn case(&mut self, site: Site, subject: ExprSeed<'t>, branches: ExprSeed<'t>) {
        self.builder.primitive(Primitive::Case(site), subject, branches);
    }

    fn constraint(&mut self, kind: Constraint, site: Site, t: ExprSeed<'t>, u: ExprSeed<'t>) {
        self.builder.primitive(Primitive::Constraint(kind, site), t, u);
    }

    fn branch(&self, pattern: &Pattern, body: ExprSeed<'t>) -> (calculus::Pattern, ExprSeed<'t>) {
        let fits = match *pattern {
            Pattern::Int(number, _) => calculus::Pattern::Int(number),
            Pattern::Variable(_) => calculus::Pattern::Variable,
            Pattern::Constructor(word, _) => match self.constructor(word.name) {
                Constant::Constructor(name, _) => calculus::Pattern::Constructor(name),
                truth => calculus::Pattern::Bool(truth == Constant::Bool(true)),
            },
        };
        (fits, lambdas(pattern.variables(), body))
    }

    /// Those of the predefined list are named by their notation, which is how they print.
    fn constructor(&self, name: Name) -> Constant {
        let spelled = match (self.tree.text(name), self.tree.has_predefined_list) {
            (truth @ ("True" | "False"), _) => return Constant::Bool(truth == "True"),
            ("Nil", true) => self.tree.names.find("[]"),
            ("Cons", true) => self.tree.names.find(":"),
            _ => None,
        };
        Constant::Constructor(
            spelled.unwrap_or(name),
            self.checked.constructors[&name].fields.len() as u32,
        )
    }

    /// The constructor that says which alternative is chosen. No user's starts with a small letter.
    fn alternative(&mut self, at: usize) -> Name {
        self.builder.term.intern(&format!("alternative{}", at + 1))
    }
}
