//! What each name in an expression stands for, by the rules of the report's section 2.2.

use gmachine_base::{Failure, Span, Watch};
use gmachine_calculus::Name;
use rustc_hash::FxHashMap;

use super::{Checked, Constructor, Meaning, count, distinct, unknown};
use crate::syntax::{
    Alternative, Branch, Expr, ExprId, Ident, Infix, Pattern, PatternId, Test, Tree, Variable,
};

/// The most variables of one `with`. Each is a cell on the `membrane` engine's heap, and those of
/// `main` are numbered in 16 bits.
const MOST_LOGIC_VARIABLES: usize = 10_000;

enum Visit<'t> {
    Enter(ExprId),
    /// An expression to check with these variables in scope.
    Scope(Vec<Variable>, ExprId),
    /// An expression to check with the variables of these patterns in scope.
    Patterns(&'t [PatternId], ExprId),
    Alternative(&'t Alternative),
    Leave(Vec<Variable>),
}

struct Resolver<'t, 'c> {
    tree: &'t Tree,
    checked: &'c mut Checked<'t>,
    needed: Vec<usize>,
    /// For each name, the variables in scope that have it, the innermost last.
    visible: FxHashMap<Name, Vec<Variable>>,
    uses: Vec<usize>,
    visits: Vec<Visit<'t>>,
    watch: &'c Watch,
}

pub(super) fn check<'t>(
    tree: &'t Tree,
    checked: &mut Checked<'t>,
    watch: &Watch,
) -> Result<(), Failure> {
    checked.meanings = vec![None; tree.exprs.len()];
    let (visible, uses, visits) = Default::default();
    checked.uses = vec![Vec::new(); tree.defs.len()];
    checked.is_needed = (0..tree.defs.len()).map(|def| def < tree.own_defs).collect();
    let needed = (0..tree.own_defs).collect();
    let mut scopes = Resolver { tree, checked, needed, visible, uses, visits, watch };
    // `needed` starts as the program's own `def`s, and grows by each one of the prelude that is used.
    let mut next = 0;
    while let Some(&def) = scopes.needed.get(next) {
        if let Some((_, declared)) = scopes.checked.declared[def].filter(|_| def >= tree.own_defs) {
            scopes.checked.type_(tree, declared, None, watch)?;
        }
        let equations = tree.defs[def].equations.iter().rev();
        scopes.visits.extend(equations.map(|it| Visit::Patterns(&it.parameters, it.body)));
        while let Some(visit) = scopes.visits.pop() {
            watch.tick(|| 16 * tree.exprs.len() + size_of_val(&*scopes.visits))?;
            scopes.work(visit)?;
        }
        scopes.checked.uses[def] = std::mem::take(&mut scopes.uses);
        next += 1;
    }
    Ok(())
}

impl<'t> Resolver<'t, '_> {
    fn work(&mut self, visit: Visit<'t>) -> Result<(), Failure> {
        let (variables, body) = match visit {
            Visit::Enter(expr) => return self.visit(expr),
            Visit::Leave(variables) => {
                for variable in variables {
                    self.visible.get_mut(&self.tree.variables[variable].name).and_then(Vec::pop);
                }
                return Ok(());
            }
            Visit::Scope(variables, body) => {
                self.enter(&variables);
                (variables, body)
            }
            Visit::Patterns(patterns, body) => (self.patterns(patterns)?, body),
            Visit::Alternative(alternative) => {
                let variables = self.tree.guard_variables(alternative);
                self.distinct(&variables)?;
                let (relations, asks): (Vec<_>, _) =
                    alternative.guard.iter().partition(|ask| matches!(ask.test, Test::Entailed));
                for ask in asks {
                    self.visit(ask.subject)?;
                    if let Some(Meaning::Def(def)) = self.checked.meanings[ask.subject] {
                        let name = self.tree.quoted(self.tree.defs[def].name.name);
                        let message =
                            format!("a guard asks about a variable, and {name} is a function");
                        return Err(self.tree.error(self.tree.exprs[ask.subject].1, &message));
                    }
                    self.patterns(ask.pattern().as_slice())?;
                }
                self.visits.extend([Visit::Leave(variables), Visit::Enter(alternative.body)]);
                self.visits.extend(relations.iter().rev().map(|ask| Visit::Enter(ask.subject)));
                return Ok(());
            }
        };
        self.visits.extend([Visit::Leave(variables), Visit::Enter(body)]);
        Ok(())
    }

    fn visit(&mut self, id: ExprId) -> Result<(), Failure> {
        let (tree, (expr, span)) = (self.tree, &self.tree.exprs[id]);
        match expr {
            Expr::Number(_) => {}
            &Expr::Name(name) => {
                self.checked.meanings[id] = Some(self.meaning(Ident { name, span: *span })?)
            }
            Expr::Predefined(name) => {
                self.checked.meanings[id] = Some(self.use_def(self.checked.prelude[name], *span))
            }
            Expr::Lambda(_, equation) => {
                self.visits.push(Visit::Patterns(&equation.parameters, equation.body))
            }
            &Expr::Constructor(name) => _ = self.constructor(Ident { name, span: *span })?,
            &Expr::Apply(t, u) => self.visits.extend([u, t].map(Visit::Enter)),
            &Expr::Infix(infix, symbol, t, u) => {
                self.note_constraint(
                    matches!(infix, Infix::Tell | Infix::Both | Infix::Request(_))
                        .then_some(symbol),
                );
                self.visits.extend([u, t].map(Visit::Enter));
            }
            Expr::Case(_, subject, branches) => {
                let branch =
                    |it: &'t Branch| Visit::Patterns(std::slice::from_ref(&it.pattern), it.body);
                self.visits.extend(branches.iter().rev().map(branch));
                self.visits.push(Visit::Enter(*subject));
            }
            &Expr::Let(variable, bound, body) => {
                self.visits.extend([Visit::Scope(vec![variable], body), Visit::Enter(bound)])
            }
            Expr::With(typed, body) => {
                let keyword = Span { end: span.start + "with".len(), ..*span };
                if typed.len() > MOST_LOGIC_VARIABLES {
                    let message = format!("a `with` has at most {MOST_LOGIC_VARIABLES} variables");
                    return Err(tree.error(keyword, &message));
                }
                self.note_constraint(Some(keyword));
                let variables: Vec<Variable> =
                    typed.iter().map(|&(variable, _)| variable).collect();
                self.distinct(&variables)?;
                let mut types = typed.iter().filter_map(|&(_, declared)| declared);
                types.try_for_each(|declared| {
                    self.checked.type_(tree, declared, None, self.watch)
                })?;
                self.visits.push(Visit::Scope(variables, *body));
            }
            Expr::Guarded(alternatives) => {
                self.note_constraint(Some(*span));
                self.visits.extend(alternatives.iter().rev().map(Visit::Alternative));
            }
        }
        Ok(())
    }

    fn meaning(&mut self, word: Ident) -> Result<Meaning, Failure> {
        if let Some(variable) = self.variable(word.name) {
            return Ok(Meaning::Variable(variable));
        }
        let (tree, Checked { defs, prelude, .. }) = (self.tree, &*self.checked);
        let def = match tree.is_predefined(word.span) {
            true => prelude.get(&word.name),
            false => defs
                .get(&word.name)
                .or(prelude.get(&word.name).filter(|_| !tree.text(word.name).starts_with('_'))),
        };
        if let Some(&def) = def {
            return Ok(self.use_def(def, word.span));
        }
        let is_being_bound = |visit: &Visit<'_>| matches!(visit, Visit::Scope(it, _) if it.iter().any(|&it| tree.variables[it].name == word.name));
        if self.visits.iter().any(is_being_bound) {
            let message = format!(
                "{} cannot be used in its own `let`, which is not recursive",
                tree.quoted(word.name)
            );
            return Err(tree.error_with(word.span, &message, Some("give it a `def` of its own")));
        }
        let variables = self.visible.keys().filter(|&&name| self.variable(name).is_some());
        Err(unknown(
            tree,
            word,
            "variable or function",
            variables.chain(defs.keys()).chain(prelude.keys()).copied(),
        ))
    }

    fn use_def(&mut self, def: usize, span: Span) -> Meaning {
        self.uses.push(def);
        if !std::mem::replace(&mut self.checked.is_needed[def], true) {
            self.needed.push(def);
        }
        if def >= self.tree.own_defs && !self.tree.is_predefined(span) {
            self.checked.mentions.push((def, span));
        }
        Meaning::Def(def)
    }

    fn variable(&self, name: Name) -> Option<Variable> {
        self.visible.get(&name)?.last().copied().filter(|&variable| !self.tree.is_blank(variable))
    }

    fn constructor(&mut self, word: Ident) -> Result<Constructor<'t>, Failure> {
        self.note_constraint(
            matches!(self.tree.text(word.name), "Success" | "Fail").then_some(word.span),
        );
        let known = &self.checked.constructors;
        known
            .get(&word.name)
            .copied()
            .ok_or_else(|| unknown(self.tree, word, "constructor", known.keys().copied()))
    }

    /// Checks some patterns, makes their variables visible, and gives those.
    fn patterns(&mut self, patterns: &[PatternId]) -> Result<Vec<Variable>, Failure> {
        let tree = self.tree;
        for pattern in tree.subpatterns(patterns) {
            if let Pattern::Constructor(word, named) = pattern
                && let fields = self.constructor(*word)?.fields.len()
                && fields != named.len()
            {
                let (name, has) = (tree.quoted(word.name), count(fields, "field"));
                let message = format!("{name} has {has}, but this pattern names {}", named.len());
                let help = named
                    .is_empty()
                    .then_some("as a parameter or a field, a pattern with fields needs brackets");
                return Err(tree.error_with(word.span, &message, help));
            }
        }
        let variables = tree.pattern_variables(patterns);
        self.distinct(&variables)?;
        self.enter(&variables);
        Ok(variables)
    }

    fn distinct(&self, variables: &[Variable]) -> Result<(), Failure> {
        distinct(
            self.tree,
            variables.iter().map(|&variable| self.tree.variables[variable]),
            0,
            "bound",
        )
    }

    fn enter(&mut self, variables: &[Variable]) {
        for &variable in variables {
            self.visible.entry(self.tree.variables[variable].name).or_default().push(variable);
        }
    }

    fn note_constraint(&mut self, span: Option<Span>) {
        self.checked.constraint = self.checked.constraint.or(span);
    }
}
