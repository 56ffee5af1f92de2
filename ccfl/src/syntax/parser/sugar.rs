//! The forms that are short for others.
//!
//! | written | is |
//! |---|---|
//! | `[a, b]`, `a : b` | `Cons` and `Nil` |
//! | `[a..b]`, `a ++ b` | a call of the prelude |
//! | `if c then a else b` | `case c of True -> a; False -> b` |
//! | `(+ b)` | `let y = b in \x -> x + y`, so that `b` is evaluated once |
//! | `x #elem [a..b]` | a relation to a range that the store keeps |

use gmachine_base::Span;
use gmachine_calculus::{Constant, Operation, Operator, Request, Sort};

use super::{Parsed, Parser};
use crate::syntax::{Branch, Equation, Expr, ExprId, Infix, Pattern, Variable};

impl Parser<'_> {
    /// Adds `left` and `right` with an operator between them, as an expression that starts at `start`.
    pub(super) fn infix(
        &mut self,
        infix: Infix,
        symbol: Span,
        [left, right]: [ExprId; 2],
        start: usize,
    ) -> ExprId {
        let expr = match infix {
            Infix::Strict => {
                self.tree.marks.insert(self.tree.exprs.len(), symbol);
                Expr::Apply(left, right)
            }
            Infix::Cons => {
                let cons = Expr::Constructor(self.spelled("Cons", symbol).name);
                self.call(cons, symbol, left, right)
            }
            Infix::Append => {
                let append = self.predefined("_append");
                self.call(append, symbol, left, right)
            }
            Infix::Request(Request::Within) => {
                Expr::Infix(infix, symbol, left, self.set(right, symbol))
            }
            _ => Expr::Infix(infix, symbol, left, right),
        };
        self.add(expr, start)
    }

    pub(super) fn list(&mut self, elements: &[ExprId], opening: Span) -> Parsed<ExprId> {
        self.close_bracket("]", opening)?;
        let nil = self.spelled("Nil", opening).name;
        let mut list = self.add(Expr::Constructor(nil), opening.start);
        for &element in elements.iter().rev() {
            list =
                self.infix(Infix::Cons, opening, [element, list], self.tree.exprs[element].1.start);
        }
        self.tree.exprs[list].1.start = opening.start;
        self.tree.bracketed.insert(list);
        Ok(list)
    }

    pub(super) fn range(&mut self, low: ExprId, high: ExprId, opening: Span) -> Expr {
        let range = self.predefined("_range");
        self.call(range, opening, low, high)
    }

    pub(super) fn conditional(
        &mut self,
        keyword: Span,
        condition: ExprId,
        bodies: [ExprId; 2],
    ) -> Expr {
        let branch = |(truth, body)| Branch {
            pattern: self.constructor_pattern(truth, keyword, Vec::new()),
            body,
            start: keyword.start,
        };
        Expr::Case(
            keyword,
            condition,
            ["True", "False"].into_iter().zip(bodies).map(branch).collect(),
        )
    }

    /// An operator in brackets, with either operand or none.
    pub(super) fn section(
        &mut self,
        infix: Infix,
        symbol: Span,
        given: [Option<ExprId>; 2],
        start: usize,
    ) -> ExprId {
        let (mut parameters, mut binding) = (Vec::new(), None);
        let operands = [0, 1].map(|side| match given[side] {
            // The operand is not moved to a `let`: the solver takes its arithmetic only if that stands
            // directly under the relation.
            Some(operand) if matches!(infix, Infix::Request(_)) => operand,
            Some(operand) if matches!(self.tree.exprs[operand].0, Expr::Number(_)) => operand,
            operand => {
                let span = operand.map_or(symbol, |it| self.tree.exprs[it].1);
                // No user can write these names, so they hide nothing.
                let (variable, name) = self.hidden(["x#", "y#"][side], span);
                match operand {
                    Some(operand) => binding = Some((variable, operand)),
                    None => parameters.push(self.add_pattern(Pattern::Variable(variable))),
                }
                name
            }
        });
        let body = self.infix(infix, symbol, operands, start);
        let function = self.add(Expr::Lambda(symbol, Equation { parameters, body, start }), start);
        binding.map_or(function, |(variable, bound)| {
            self.add(Expr::Let(variable, bound, function), start)
        })
    }

    fn hidden(&mut self, name: &str, span: Span) -> (Variable, ExprId) {
        let word = self.spelled(name, span);
        self.tree.variables.push(word);
        (self.tree.variables.len() - 1, self.place(Expr::Name(word.name), span))
    }

    /// The right side of `#elem`, as a set in the store. 0 is added to each bound of a range, because
    /// an addition waits until a logic variable is bound.
    fn set(&mut self, list: ExprId, symbol: Span) -> ExprId {
        let (range, span) = (self.spelled("_range", symbol).name, self.tree.exprs[list].1);
        if let Expr::Apply(start, high) = self.tree.exprs[list].0
            && let Expr::Apply(function, low) = self.tree.exprs[start].0
            && matches!(self.tree.exprs[function].0, Expr::Predefined(name) if name == range)
        {
            let [low, high] = [low, high].map(|end| {
                let zero = self.place(Expr::Number(Constant::Int(0)), symbol);
                let plus = Infix::Operator(Operator(Operation::Add, Sort::Int));
                self.place(Expr::Infix(plus, symbol, end, zero), self.tree.exprs[end].1)
            });
            return self
                .place(Expr::Infix(Infix::Request(Request::Range), symbol, low, high), span);
        }
        let known = self.predefined("_known");
        let known = self.place(known, symbol);
        self.place(Expr::Apply(known, list), span)
    }

    fn predefined(&mut self, name: &str) -> Expr {
        Expr::Predefined(self.spelled(name, Span::default()).name)
    }

    fn call(&mut self, function: Expr, symbol: Span, first: ExprId, second: ExprId) -> Expr {
        let function = self.place(function, symbol);
        Expr::Apply(self.place(Expr::Apply(function, first), self.tree.exprs[first].1), second)
    }

    fn place(&mut self, expr: Expr, span: Span) -> ExprId {
        self.tree.exprs.push((expr, span));
        self.tree.exprs.len() - 1
    }
}
