//! The typing rules of the report's section 2.3. What is expected of an expression is passed down
//! to it, so that an error is found at the smallest culprit.

use gmachine_base::{Failure, Span};
use gmachine_calculus::{Constant, Operation, Operator, Request, Sort};

use super::unifier::{Misfit, Node, Ty};
use super::{Assignment, Inference};
use crate::check::Meaning;
use crate::syntax::{Def, Equation, Expr, ExprId, Infix, Pattern, PatternId};

/// Something that is still to be checked. A stack of these stands in for recursion.
enum Claim {
    /// This expression must have this type.
    Check(ExprId, Ty),
    /// Like `Check`, for an operand. The last part is the operator's expression, for the error's help.
    Operand(ExprId, Ty, ExprId),
    /// This application must have the first type, and its function has the second.
    Call(ExprId, Ty, Ty),
    Match(PatternId, Ty),
    /// The text at this place must have the first type, and has been found to have the second.
    Fit(Span, Ty, Ty),
}

impl Inference<'_> {
    pub(super) fn definition(&mut self, def: &Def, whole: Ty) -> Result<(), Failure> {
        let mut claims = self.function(&def.equations, def.name.span, whole);
        claims.reverse();
        while let Some(claim) = claims.pop() {
            self.watch.tick(|| self.unifier.bytes() + size_of_val(&*claims))?;
            let next = match claim {
                Claim::Check(expr, expected) => self.check(expr, expected)?,
                Claim::Operand(expr, expected, whole) => {
                    self.operators.insert(self.tree.exprs[expr].1.range(), whole);
                    self.check(expr, expected)?
                }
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

    fn check(&mut self, id: ExprId, expected: Ty) -> Result<Vec<Claim>, Failure> {
        let (expr, span) = &self.tree.exprs[id];
        let has = |found: Ty| Claim::Fit(*span, expected, found);
        Ok(match expr {
            Expr::Number(Constant::Int(_)) => vec![has(self.basic("Int"))],
            Expr::Number(_) => vec![has(self.basic("Float"))],
            Expr::Lambda(_, equation) => {
                self.function(std::slice::from_ref(equation), *span, expected)
            }
            Expr::Name(_) | Expr::Predefined(_) => {
                vec![has(match self.checked.meanings[id].expect("it was checked") {
                    Meaning::Variable(variable) => self.variables[variable],
                    Meaning::Def(def) if self.defs[def].1 => {
                        self.unifier.instance(self.defs[def].0, self.watch)?
                    }
                    Meaning::Def(def) => self.defs[def].0,
                })]
            }
            &Expr::Constructor(name) => {
                let (fields, value) = self.constructor(name)?;
                vec![has(fields.into_iter().rev().fold(value, |to, from| self.arrow(from, to)))]
            }
            &Expr::Apply(t, _) => {
                let function = self.unifier.unknown();
                vec![Claim::Check(t, function), Claim::Call(id, expected, function)]
            }
            // Only the prelude's `solutions` writes `#every`, and its declaration gives the result a
            // type.
            &Expr::Infix(Infix::Request(Request::Every), _, _, u) => {
                vec![Claim::Check(u, self.basic("Int"))]
            }
            &Expr::Infix(infix, _, t, u) => {
                let (operand, result) = self.infix(infix);
                vec![Claim::Operand(t, operand, id), Claim::Operand(u, operand, id), has(result)]
            }
            Expr::Case(_, subject, branches) => {
                let ty = self.unifier.unknown();
                let branches = branches
                    .iter()
                    .flat_map(|it| [Claim::Match(it.pattern, ty), Claim::Check(it.body, expected)]);
                [Claim::Check(*subject, ty)].into_iter().chain(branches).collect()
            }
            &Expr::Let(variable, bound, body) => {
                self.variables[variable] = self.unifier.unknown();
                vec![Claim::Check(bound, self.variables[variable]), Claim::Check(body, expected)]
            }
            Expr::With(typed, body) => {
                let mut assignment = Assignment::default();
                for &(variable, declared) in typed {
                    self.variables[variable] = match declared {
                        Some(declared) => self.written(declared, &mut assignment, Node::Unknown)?,
                        None => self.unifier.unknown(),
                    };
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
                        claims.extend(ask.pattern().map(|pattern| Claim::Match(pattern, ty)));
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
            Infix::Request(Request::Compute(_) | Request::Range | Request::Push) => {
                self.basic("Int")
            }
            Infix::Request(_) => return (self.basic("Int"), self.basic("C")),
            Infix::Both => self.basic("C"),
            _ => self.basic("Bool"),
        };
        let compares = matches!(infix, Infix::Operator(it) if it.compares());
        (operand, if compares { self.basic("Bool") } else { operand })
    }

    fn call(&mut self, id: ExprId, expected: Ty, function: Ty) -> Result<Vec<Claim>, Failure> {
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

    /// The claims that must hold for these equations to be a function of the `expected` type.
    fn function(&mut self, equations: &[Equation], span: Span, expected: Ty) -> Vec<Claim> {
        let parameters: Vec<Ty> =
            equations[0].parameters.iter().map(|_| self.unifier.unknown()).collect();
        let result = self.unifier.unknown();
        let own = parameters.iter().rev().fold(result, |to, &from| self.arrow(from, to));
        let mut claims = vec![Claim::Fit(span, expected, own)];
        for equation in equations {
            claims.extend(
                equation.parameters.iter().zip(&parameters).map(|(&it, &ty)| Claim::Match(it, ty)),
            );
            claims.push(Claim::Check(equation.body, result));
        }
        claims
    }

    fn pattern(&mut self, pattern: PatternId, subject: Ty) -> Result<Vec<Claim>, Failure> {
        Ok(match &self.tree.patterns[pattern] {
            &Pattern::Int(_, span) => vec![Claim::Fit(span, subject, self.basic("Int"))],
            &Pattern::Variable(variable) => {
                self.variables[variable] = subject;
                Vec::new()
            }
            Pattern::Constructor(word, patterns) => {
                let (fields, value) = self.constructor(word.name)?;
                let parts = patterns.iter().zip(fields).map(|(&it, ty)| Claim::Match(it, ty));
                [Claim::Fit(word.span, subject, value)].into_iter().chain(parts).collect()
            }
        })
    }

    /// A guess at what the user meant, where an operator wants an Int and its operand has another type.
    fn operand_help(&self, operand: Span, found: &str) -> Option<&'static str> {
        let Expr::Infix(Infix::Operator(Operator(operation, _)), _, _, right) =
            self.tree.exprs[*self.operators.get(&operand.range())?].0
        else {
            return None;
        };
        match operation {
            Operation::Subtract
                if found.contains("->") && matches!(self.tree.exprs[right].0, Expr::Number(_)) =>
            {
                Some(
                    "this reads as a subtraction; a negative argument needs brackets, as in `f (-1)`",
                )
            }
            Operation::Equal | Operation::Unequal if found == "Bool" => {
                Some("Bools are compared with `==:` and `~=:`")
            }
            Operation::Equal | Operation::Unequal if found != "Float" => Some(
                "`==` and `~=` compare Ints alone; take data apart with `case`, or unify them with `=:=`",
            ),
            _ => None,
        }
    }

    fn fit(&mut self, span: Span, expected: Ty, found: Ty) -> Result<(), Failure> {
        let Err(misfit) = self.unifier.unify(expected, found, self.watch)? else { return Ok(()) };
        let [expected, found] = self.unifier.show([expected, found], &self.tree.names);
        let help = match (misfit, &*expected, &*found, self.checked.declared[self.def]) {
            (Misfit::Infinite, ..) => {
                Some("the two are equal only if a type holds itself".to_owned())
            }
            (_, "Int", found, _) if let Some(help) = self.operand_help(span, found) => {
                Some(help.to_owned())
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
