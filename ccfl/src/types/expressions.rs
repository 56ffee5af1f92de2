//! The typing rules of the report's section 2.3. What is expected of an expression is passed down
//! to it, so that an error is found at the smallest culprit.

use gmachine_base::{Failure, Span};
use gmachine_calculus::{Constant, Sort};

use super::unifier::{Misfit, Node, Ty};
use super::{Assignment, Inference};
use crate::check::Meaning;
use crate::syntax::{Def, Expr, ExprId, Infix, Pattern};

enum Claim<'a> {
    /// This expression must have this type.
    Check(ExprId, Ty),
    /// This application must have the first type, and its function has the second.
    Call(ExprId, Ty, Ty),
    Match(&'a Pattern, Ty),
    /// What is written there must have the first type, and has the second.
    Fit(Span, Ty, Ty),
}

impl<'a> Inference<'a> {
    pub(super) fn definition(&mut self, def: &Def, whole: Ty) -> Result<(), Failure> {
        let result = self.unifier.unknown();
        let mut own = result;
        for &parameter in def.parameters.iter().rev() {
            self.variables[parameter] = self.unifier.unknown();
            own = self.arrow(self.variables[parameter], own);
        }
        let mut claims =
            vec![Claim::Check(def.body, result), Claim::Fit(def.name.span, whole, own)];
        while let Some(claim) = claims.pop() {
            self.watch.tick(|| self.unifier.bytes() + size_of_val(&*claims))?;
            let next = match claim {
                Claim::Check(expr, expected) => self.check(expr, expected)?,
                Claim::Call(expr, expected, function) => self.call(expr, expected, function)?,
                Claim::Match(pattern, subject) => self.pattern(pattern, subject)?,
                Claim::Fit(span, expected, found) => {
                    self.fit(span, expected, found).map(|()| Vec::new())?
                }
            };
            claims.extend(next.into_iter().rev());
        }
        Ok(())
    }

    fn check(&mut self, id: ExprId, expected: Ty) -> Result<Vec<Claim<'a>>, Failure> {
        let (expr, span) = &self.tree.exprs[id];
        let has = |found: Ty| Claim::Fit(*span, expected, found);
        Ok(match expr {
            Expr::Number(Constant::Int(_)) => vec![has(self.basic("Int"))],
            Expr::Number(_) => vec![has(self.basic("Float"))],
            Expr::Name(_) => vec![has(match self.checked.meanings[id].expect("it was checked") {
                Meaning::Variable(variable) => self.variables[variable],
                Meaning::Def(def) if self.defs[def].1 => {
                    self.unifier.instance(self.defs[def].0, self.watch)?
                }
                Meaning::Def(def) => self.defs[def].0,
            })],
            &Expr::Constructor(name) => {
                let (fields, value) = self.constructor(name)?;
                vec![has(fields.into_iter().rev().fold(value, |to, from| self.arrow(from, to)))]
            }
            &Expr::Apply(t, _) => {
                let function = self.unifier.unknown();
                vec![Claim::Check(t, function), Claim::Call(id, expected, function)]
            }
            &Expr::Infix(infix, _, t, u) => {
                let (operand, result) = self.infix(infix);
                vec![Claim::Check(t, operand), Claim::Check(u, operand), has(result)]
            }
            Expr::Case(_, subject, branches) => {
                let ty = self.unifier.unknown();
                let branches = branches
                    .iter()
                    .flat_map(|(it, body)| [Claim::Match(it, ty), Claim::Check(*body, expected)]);
                [Claim::Check(*subject, ty)].into_iter().chain(branches).collect()
            }
            &Expr::Let(variable, bound, body) => {
                self.variables[variable] = self.unifier.unknown();
                vec![Claim::Check(bound, self.variables[variable]), Claim::Check(body, expected)]
            }
            Expr::With(typed, body) => {
                let mut assignment = Assignment::default();
                for &(variable, declared) in typed {
                    self.variables[variable] =
                        self.written(declared, &mut assignment, Node::Unknown)?;
                }
                vec![Claim::Check(*body, expected)]
            }
            Expr::Guarded(alternatives) => {
                let constraint = self.basic("C");
                let mut claims = vec![has(constraint)];
                for alternative in alternatives {
                    for ask in &alternative.guard {
                        let ty = self.unifier.unknown();
                        claims.push(Claim::Check(ask.subject, ty));
                        claims.extend(ask.pattern.iter().map(|pattern| Claim::Match(pattern, ty)));
                    }
                    claims.push(Claim::Check(alternative.body, constraint));
                }
                claims
            }
        })
    }

    /// The type of both operands, and of the result.
    fn infix(&mut self, infix: Infix) -> (Ty, Ty) {
        let operand = match infix {
            Infix::Operator(operator) if operator.1 == Sort::Int => self.basic("Int"),
            Infix::Operator(operator) if operator.1 == Sort::Float => self.basic("Float"),
            Infix::Tell => return (self.unifier.unknown(), self.basic("C")),
            Infix::Both => self.basic("C"),
            _ => self.basic("Bool"),
        };
        let compares = matches!(infix, Infix::Operator(it) if it.compares());
        (operand, if compares { self.basic("Bool") } else { operand })
    }

    fn call(&mut self, id: ExprId, expected: Ty, function: Ty) -> Result<Vec<Claim<'a>>, Failure> {
        let &(Expr::Apply(t, u), span) = &self.tree.exprs[id] else {
            unreachable!("it is an application")
        };
        let (from, to) = (self.unifier.unknown(), self.unifier.unknown());
        let arrow = self.arrow(from, to);
        if self.unifier.unify(function, arrow, self.watch)?.is_err() {
            let [found] = self.unifier.show([function], &self.tree.names);
            let message =
                format!("expected a function, as an argument follows, but this has type `{found}`");
            return Err(self.tree.error(self.tree.exprs[t].1, &message));
        }
        Ok(vec![Claim::Check(u, from), Claim::Fit(span, expected, to)])
    }

    fn pattern(&mut self, pattern: &Pattern, subject: Ty) -> Result<Vec<Claim<'a>>, Failure> {
        let (fields, fit) = match *pattern {
            Pattern::Int(_, span) => (Vec::new(), Some((span, self.basic("Int")))),
            Pattern::Variable(_) => (vec![subject], None),
            Pattern::Constructor(word, _) => {
                let (fields, value) = self.constructor(word.name)?;
                (fields, Some((word.span, value)))
            }
        };
        pattern
            .variables()
            .iter()
            .zip(fields)
            .for_each(|(&variable, ty)| self.variables[variable] = ty);
        Ok(Vec::from_iter(fit.map(|(span, found)| Claim::Fit(span, subject, found))))
    }

    fn fit(&mut self, span: Span, expected: Ty, found: Ty) -> Result<(), Failure> {
        let Err(misfit) = self.unifier.unify(expected, found, self.watch)? else { return Ok(()) };
        let [expected, found] = self.unifier.show([expected, found], &self.tree.names);
        let help = match (misfit, &*expected, &*found, self.checked.declared[self.def]) {
            (Misfit::Infinite, ..) => {
                Some("the two are equal only if a type holds itself".to_owned())
            }
            (_, "Int", "Float", _) | (_, "Float", "Int", _) => Some(
                "a Float has a point, as in `2.0`, and so do its operators, as in `+.`".to_owned(),
            ),
            (.., Some((word, _))) => {
                let [declared] = self.unifier.show([self.defs[self.def].0], &self.tree.names);
                Some(format!(
                    "{} is declared as `{declared}` on line {}",
                    self.tree.quoted(word.name),
                    self.tree.line(word.span)
                ))
            }
            _ => None,
        };
        let message = format!("expected type `{expected}`, but this has type `{found}`");
        Err(self.tree.error_with(span, &message, help.as_deref()))
    }
}
