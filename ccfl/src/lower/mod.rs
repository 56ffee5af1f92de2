//! Lowers a checked tree to a term with primitives.
//!
//! The term grows from the root down, in a [`Builder`]. An [`ExprSeed`] is a part that is still to be
//! built, and [`Lowering::grow`] turns it into one node over further seeds. `matching` does that for
//! equations and nested patterns, and `guards` for guarded alternatives. The other forms are simple:
//!
//! | CCFL | term |
//! |---|---|
//! | `def f x y = t` | the definition `λx. λy. t` |
//! | `let x = t in u` | `(λx. u) t` |
//! | `t $! u`, `let !x = t in u` | `t @→ u`, `(λx. u) @→ t` |
//! | `t && u`, `t \|\| u` | a `case` on `t` |
//! | `with x in t` | `case` a new variable `of x -> t` |
//! | `t + 1 #< u` | a request to the store for each operator |

mod guards;
mod matching;

use gmachine_base::{Span, Stop, Watch};
use gmachine_calculus::{
    self as calculus, Application, Binder, Builder, Constant, Constraint, Gap, Name, Node,
    Operation, Operator, Primitive, Request, Site, Sort, Term,
};
use rustc_hash::FxHashSet;

use crate::check::{Checked, Meaning};
use crate::syntax::{
    Alternative, Branch, Expr, ExprId, Infix, Pattern, PatternId, Tree, TypeId, Variable,
};
use guards::Asks;
use matching::Match;

enum ExprSeed<'t> {
    Expr(ExprId),
    /// An expression that is the body of a branch.
    Body(ExprId),
    /// An operand of a finite-domain relation. Its arithmetic is *posted*: handed to the store, and not
    /// evaluated.
    Posted(ExprId),
    /// A relation in a guard.
    Question(Request, Site, ExprId, ExprId),
    Leaf(Constant),
    Var(Binder),
    /// The `def` of this number.
    Def(usize),
    /// A side of an `&`. A variable there is waited for.
    Conjunct(ExprId, Site),
    /// A λ for each binder, around a body. The outermost binder is last in the list.
    Lambdas(Vec<Binder>, Box<ExprSeed<'t>>),
    /// The branches of a `case`, in reverse order.
    Branches(Vec<(calculus::Pattern, ExprSeed<'t>)>),
    Match(Match),
    /// A call of the function that tries the later equations.
    Next(Binder),
    /// These logic variables, their place in `main` if they open it, and their scope.
    With(&'t [(Variable, Option<TypeId>)], Option<u16>, ExprId),
    /// Guarded alternatives, from the process of the one with this number on.
    Spawn(&'t [Alternative], usize, Site),
    Asks(Asks<'t>),
    /// That constructor, applied to these variables.
    Offer(Name, Vec<Variable>),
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
    let main = tree.defs[checked.main].equations[0].body;
    let root = match &tree.exprs[main].0 {
        Expr::With(typed, body) => ExprSeed::With(typed, Some(0), *body),
        _ => ExprSeed::Expr(main),
    };
    let (builder, binders) =
        (Builder::new(Term::new(&tree.names), root), vec![None; tree.variables.len()]);
    let mut lowering = Lowering { tree, checked, builder, numbers, binders, choice: None };
    let defs = || reached[1..].iter().rev().map(|&def| &tree.defs[def]);
    reached[1..].iter().rev().for_each(|&def| lowering.builder.push(ExprSeed::Def(def)));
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

fn lambdas<'t>(binders: &[Binder], body: ExprSeed<'t>) -> ExprSeed<'t> {
    ExprSeed::Lambdas(binders.iter().rev().copied().collect(), Box::new(body))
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
            // The engines take the λs at the start of a branch for its pattern's variables. So a body
            // that is itself a λ is hidden behind a call of the identity.
            ExprSeed::Body(expr) if matches!(self.tree.exprs[expr].0, Expr::Lambda(..)) => {
                let f = self.binder("f");
                self.builder.app(lambdas(&[f], ExprSeed::Var(f)), ExprSeed::Expr(expr), None);
            }
            ExprSeed::Body(expr) => self.expr(expr),
            ExprSeed::Posted(expr) => self.posted(expr),
            ExprSeed::Question(request, site, t, u) => self.constraint(
                Constraint::Question(request),
                site,
                ExprSeed::Posted(t),
                ExprSeed::Posted(u),
            ),
            ExprSeed::Var(x) => self.builder.leaf(Node::Var(x)),
            ExprSeed::Def(def) => {
                let def = &self.tree.defs[def];
                let function = self.function(&def.equations, site(def.name.span));
                self.builder.push(function);
            }
            ExprSeed::Match(all) => self.grow_match(all),
            ExprSeed::Next(next) => self.call_next(next),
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
            ExprSeed::Lambdas(mut binders, body) => match binders.pop() {
                Some(x) => self.builder.lam(x, ExprSeed::Lambdas(binders, body)),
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
            ExprSeed::With([], _, body) => self.builder.push(ExprSeed::Body(body)),
            ExprSeed::With([(variable, _), rest @ ..], place, body) => {
                let (word, is_shown) =
                    (self.tree.variables[*variable], !self.tree.is_blank(*variable));
                let scope = lambdas(
                    &[self.bind(*variable)],
                    ExprSeed::With(rest, place.map(|place| place + 1), body),
                );
                self.fresh(
                    Constant::Fresh(word.name, place.filter(|_| is_shown)),
                    site(word.span),
                    scope,
                );
            }
            ExprSeed::Spawn(alternatives, at, site) => self.spawn(alternatives, at, site),
            ExprSeed::Asks(asks) => self.ask(asks),
            ExprSeed::Offer(constructor, variables) => self.offer(constructor, &variables),
        }
    }

    fn expr(&mut self, id: ExprId) {
        let (expr, span) = &self.tree.exprs[id];
        match expr {
            &Expr::Number(number) => self.builder.leaf(Node::Const(number)),
            Expr::Name(_) | Expr::Predefined(_) => {
                self.builder.leaf(match self.checked.meanings[id].expect("it was checked") {
                    Meaning::Variable(variable) => {
                        Node::Var(self.binders[variable].expect("it is in scope"))
                    }
                    Meaning::Def(def) => Node::Const(self.defined(def)),
                })
            }
            &Expr::Constructor(name) => {
                self.builder.leaf(Node::Const(match self.tree.text(name) {
                    "Fail" => Constant::Fail(site(*span)),
                    _ => self.constructor(name),
                }))
            }
            Expr::Lambda(blamed, equation) => {
                let function = self.function(std::slice::from_ref(equation), site(*blamed));
                self.builder.push(function);
            }
            &Expr::Apply(t, u)
                if self.is_predefined(t, "minimize") || self.is_predefined(t, "maximize") =>
            {
                self.apply(id, ExprSeed::Expr(t), ExprSeed::Posted(u))
            }
            &Expr::Apply(t, u) => self.apply(id, ExprSeed::Expr(t), ExprSeed::Expr(u)),
            &Expr::Infix(infix, symbol, t, u) => {
                let (site, mut second) = (site(symbol), ExprSeed::Expr(u));
                let primitive = match infix {
                    Infix::Operator(operator) => Primitive::Operator(operator, site),
                    Infix::Tell => Primitive::Constraint(Constraint::Tell, site),
                    Infix::Request(Request::Range) => {
                        Primitive::Constraint(Constraint::Request(Request::Range), site)
                    }
                    Infix::Request(request) => {
                        let [t, u] = [t, u].map(ExprSeed::Posted);
                        return self.constraint(Constraint::Request(request), site, t, u);
                    }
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
                    Infix::Cons | Infix::Append | Infix::Strict => {
                        unreachable!("the parser makes an application")
                    }
                };
                self.builder.primitive(primitive, ExprSeed::Expr(t), second);
            }
            Expr::Case(keyword, subject, all) => {
                let all = self.branches(all, site(*keyword));
                self.case(site(*keyword), ExprSeed::Expr(*subject), all);
            }
            &Expr::Let(variable, bound, body) => {
                let x = self.bind(variable);
                self.apply(id, lambdas(&[x], ExprSeed::Expr(body)), ExprSeed::Expr(bound))
            }
            Expr::With(typed, body) => self.builder.push(ExprSeed::With(typed, None, *body)),
            Expr::Guarded(alternatives) => self.guarded(alternatives, site(*span)),
        }
    }

    /// Directly under a relation, `+`, `-`, `*` and `#sum` are left to the store.
    fn posted(&mut self, id: ExprId) {
        match self.tree.exprs[id].0 {
            Expr::Infix(Infix::Operator(Operator(operation, Sort::Int)), symbol, t, u)
                if operation != Operation::Divide =>
            {
                let [t, u] = [t, u].map(ExprSeed::Posted);
                self.constraint(
                    Constraint::Request(Request::Compute(operation)),
                    site(symbol),
                    t,
                    u,
                )
            }
            Expr::Apply(t, list) if self.is_predefined(t, "#sum") => {
                let total = self.defined(self.prelude("_total"));
                self.apply(id, ExprSeed::Leaf(total), ExprSeed::Expr(list))
            }
            _ => self.expr(id),
        }
    }

    fn prelude(&self, name: &str) -> usize {
        self.checked.prelude[&self.tree.names.find(name).expect("the prelude has it")]
    }

    fn is_predefined(&self, expr: ExprId, name: &str) -> bool {
        matches!(self.checked.meanings[expr], Some(Meaning::Def(def)) if def >= self.tree.own_defs && def == self.prelude(name))
    }

    fn defined(&self, def: usize) -> Constant {
        Constant::Defined(self.tree.defs[def].name.name, self.numbers[def].expect("it is reached"))
    }

    fn bind(&mut self, variable: Variable) -> Binder {
        *self.binders[variable].insert(self.builder.term.bind(self.tree.variables[variable].name))
    }

    /// A new binder that stands for no variable of the program.
    fn binder(&mut self, name: &str) -> Binder {
        let name = self.builder.term.intern(name);
        self.builder.term.bind(name)
    }

    /// The application that the expression `id` is lowered to.
    fn apply(&mut self, id: ExprId, function: ExprSeed<'t>, argument: ExprSeed<'t>) {
        let Tree { source, marks, gaps, .. } = self.tree;
        let mark = marks.get(&id).map(|_| Application::LeftToRight);
        let gap =
            gaps.get(&id).map(|&(argument, form)| Gap { source: source.clone(), argument, form });
        self.builder.written_app(function, argument, mark, gap);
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

    /// With a nested pattern, the subject gets a name, and the patterns are matched against that.
    fn branches(&mut self, all: &'t [Branch], site: Site) -> ExprSeed<'t> {
        if all.iter().any(|it| !self.are_variables(self.tree.patterns[it.pattern].fields())) {
            let (subject, rows) =
                (self.binder("t"), all.iter().map(|it| (vec![it.pattern], it.body)).collect());
            let choice =
                Match { subjects: vec![subject], rows, next: None, site, is_in_branch: true };
            return branches([(
                calculus::Pattern::Variable,
                lambdas(&[subject], ExprSeed::Match(choice)),
            )]);
        }
        branches(all.iter().map(|Branch { pattern, body, .. }| {
            let parts = self.parts(pattern);
            let binders = self.binders_for(parts);
            self.name_subjects(parts, &binders);
            (self.fits(&self.tree.patterns[*pattern]), lambdas(&binders, ExprSeed::Body(*body)))
        }))
    }

    /// The patterns that a branch binds variables for: a constructor's fields, or the pattern itself if
    /// it is a variable.
    fn parts<'p>(&self, pattern: &'p PatternId) -> &'p [PatternId]
    where
        't: 'p,
    {
        match &self.tree.patterns[*pattern] {
            Pattern::Variable(_) => std::slice::from_ref(pattern),
            other => other.fields(),
        }
    }

    fn fits(&self, pattern: &Pattern) -> calculus::Pattern {
        match *pattern {
            Pattern::Int(number, _) => calculus::Pattern::Int(number),
            Pattern::Variable(_) => calculus::Pattern::Variable,
            Pattern::Constructor(word, _) => match self.constructor(word.name) {
                Constant::Constructor(name, _) => calculus::Pattern::Constructor(name),
                truth => calculus::Pattern::Bool(truth == Constant::Bool(true)),
            },
        }
    }

    /// A constructor as a constant. The predefined `Nil` and `Cons` are named `[]` and `:`, so that
    /// they print as a list.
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
}
