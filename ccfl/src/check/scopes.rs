//! What each name in an expression stands for, by the rules of the report's section 2.2.

use gmachine_base::{Failure, Span, Watch};
use gmachine_calculus::Name;
use rustc_hash::FxHashMap;

use super::{Checked, Constructor, Meaning, count, distinct, unknown};
use crate::syntax::{Alternative, Expr, ExprId, Ident, Infix, Pattern, Tree, Variable};

/// Each is a cell of the `membrane` engine's heap, and those of `main` are numbered in 16 bits.
const MOST_LOGIC_VARIABLES: usize = 10_000;

enum Visit<'t> {
    Enter(ExprId),
    /// These hide any others of their names in that expression.
    Scope(Vec<Variable>, ExprId),
    Branch(&'t Pattern, ExprId),
    Alternative(&'t Alternative),
    Leave(Vec<Variable>),
}

struct Resolver<'t, 'c> {
    tree: &'t Tree,
    checked: &'c mut Checked<'t>,
    /// By name, the innermost last.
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
    let mut scopes = Resolver { tree, checked, visible, uses, visits, watch };
    for def in &tree.defs {
        scopes.distinct(&def.parameters)?;
        scopes.visits.push(Visit::Scope(def.parameters.clone(), def.body));
        while let Some(visit) = scopes.visits.pop() {
            watch.tick(|| 16 * tree.exprs.len() + size_of_val(&*scopes.visits))?;
            scopes.work(visit)?;
        }
        scopes.checked.uses.push(std::mem::take(&mut scopes.uses));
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
            Visit::Branch(pattern, body) => {
                self.pattern(pattern)?;
                (pattern.variables().to_vec(), body)
            }
            Visit::Alternative(alternative) => {
                for ask in &alternative.guard {
                    self.visit(ask.subject)?;
                    if let Some(Meaning::Def(def)) = self.checked.meanings[ask.subject] {
                        let name = self.tree.quoted(self.tree.defs[def].name.name);
                        let message =
                            format!("a guard asks about a variable, and {name} is a function");
                        return Err(self.tree.error(self.tree.exprs[ask.subject].1, &message));
                    }
                    ask.pattern.iter().try_for_each(|pattern| self.pattern(pattern))?;
                }
                (alternative.variables(), alternative.body)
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
            &Expr::Constructor(name) => _ = self.constructor(Ident { name, span: *span })?,
            &Expr::Apply(t, u) => self.visits.extend([u, t].map(Visit::Enter)),
            &Expr::Infix(infix, symbol, t, u) => {
                self.note_constraint(matches!(infix, Infix::Tell | Infix::Both).then_some(symbol));
                self.visits.extend([u, t].map(Visit::Enter));
            }
            Expr::Case(_, subject, branches) => {
                let mut otherwise =
                    branches.iter().filter(|(it, _)| matches!(it, Pattern::Variable(_)));
                if let Some((pattern, _)) = otherwise.nth(1) {
                    let Ident { name, span } = tree.variables[pattern.variables()[0]];
                    let message = format!(
                        "{} is a second otherwise-branch of this `case`",
                        tree.quoted(name)
                    );
                    let help =
                        "a `;` goes to the innermost open `case`; put that in brackets to end it";
                    return Err(tree.error_with(span, &message, Some(help)));
                }
                self.visits.extend(
                    branches.iter().rev().map(|(pattern, body)| Visit::Branch(pattern, *body)),
                );
                self.visits.push(Visit::Enter(*subject));
            }
            &Expr::Let(variable, bound, body) => {
                self.visits.extend([Visit::Scope(vec![variable], body), Visit::Enter(bound)])
            }
            Expr::With(typed, body) => {
                let keyword = crate::syntax::lexeme_at(tree.source.text(), span.start).span;
                if typed.len() > MOST_LOGIC_VARIABLES {
                    let message = format!("a `with` has at most {MOST_LOGIC_VARIABLES} variables");
                    return Err(tree.error(keyword, &message));
                }
                self.note_constraint(Some(keyword));
                let variables: Vec<Variable> =
                    typed.iter().map(|&(variable, _)| variable).collect();
                self.distinct(&variables)?;
                typed.iter().try_for_each(|&(_, declared)| {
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
        let Some(&def) = self.checked.defs.get(&word.name) else {
            let variables = self.visible.keys().filter(|&&name| self.variable(name).is_some());
            return Err(unknown(
                self.tree,
                word,
                "variable or function",
                variables.chain(self.checked.defs.keys()).copied(),
            ));
        };
        self.uses.push(def);
        Ok(Meaning::Def(def))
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

    /// Checks a pattern, and makes its variables visible.
    fn pattern(&mut self, pattern: &Pattern) -> Result<(), Failure> {
        let tree = self.tree;
        if let Pattern::Constructor(word, variables) = pattern
            && let fields = self.constructor(*word)?.fields.len()
            && fields != variables.len()
        {
            let (name, has) = (tree.quoted(word.name), count(fields, "field"));
            return Err(tree.error(
                word.span,
                &format!("{name} has {has}, but this pattern names {}", variables.len()),
            ));
        }
        self.distinct(pattern.variables())?;
        for &variable in pattern.variables() {
            let Ident { name, span } = tree.variables[variable];
            if let Some(earlier) = self.variable(name) {
                let message =
                    format!("a pattern's variables must be new, and {} is not", tree.quoted(name));
                let help =
                    format!("it is bound on line {}", tree.line(tree.variables[earlier].span));
                return Err(tree.error_with(span, &message, Some(&help)));
            }
        }
        self.enter(pattern.variables());
        Ok(())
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
