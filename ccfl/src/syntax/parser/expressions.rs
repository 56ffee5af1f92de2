//! Expressions, by operator precedence, with a stack of what is open.

use gmachine_base::{Span, quoted};
use gmachine_calculus::{Constant, Float, Form, Operation, Operator};

use super::{Parsed, Parser, Tag};
use crate::syntax::{Expr, ExprId, Infix, Pattern, TypeId, Variable};

/// What waits for the expression in hand. Each is kept with the place of its first lexeme.
enum Nest {
    /// The function, where its text starts, and where its argument's does.
    Apply(ExprId, usize, usize),
    Infix(Infix, Span, ExprId),
    Bracket,
    /// The elements so far.
    List(Vec<ExprId>),
    Subject,
    Branch(ExprId, Vec<(Pattern, ExprId)>, Pattern),
    Bound(Binding),
    LetBody(Binding, ExprId),
    WithBody(Vec<(Variable, TypeId)>),
}

/// `x =` or `!x =`, and where the value starts.
struct Binding {
    variable: Variable,
    bang: Option<Span>,
    value: usize,
}

type Stack = Vec<(Nest, Span)>;

const APPLICATION: u8 = 10;
const COMPARISON: u8 = 6;
const TELL: u8 = 2;

fn rank(infix: Infix) -> u8 {
    match infix {
        Infix::Operator(Operator(Operation::Multiply | Operation::Divide, _)) => 9,
        Infix::Operator(Operator(Operation::Add | Operation::Subtract, _)) => 8,
        Infix::Cons => 7,
        Infix::Operator(_) => COMPARISON,
        Infix::And => 5,
        Infix::Or => 4,
        Infix::Strict => 3,
        Infix::Tell => TELL,
        Infix::Both => 1,
    }
}

impl Parser<'_> {
    pub(super) fn expression(&mut self) -> Parsed<ExprId> {
        let mut stack = Stack::new();
        loop {
            let mut operand = self.operand(&mut stack)?;
            while let Some(expr) = operand {
                if stack.is_empty() && self.next_rank().is_none() {
                    return Ok(expr);
                }
                operand = self.after(expr, &mut stack)?;
            }
        }
    }

    /// Reads a whole operand, or else the start of one, which is left open.
    fn operand(&mut self, stack: &mut Stack) -> Parsed<Option<ExprId>> {
        let span = self.next.span;
        let expr = match (self.next.tag, self.next.text) {
            (Tag::Lower, _) => Expr::Name(self.word(Tag::Lower, "")?.name),
            (Tag::Upper, _) => Expr::Constructor(self.word(Tag::Upper, "")?.name),
            _ if self.is_at_number() => Expr::Number(self.number()?),
            (_, "[") if self.second().text == "]" => {
                self.take()?;
                self.take()?;
                Expr::Constructor(self.spelled("Nil", span).name)
            }
            (_, opening @ ("(" | "[" | "case" | "let" | "with")) => {
                self.take()?;
                let open = match opening {
                    "(" => Nest::Bracket,
                    "[" => Nest::List(Vec::new()),
                    "case" => Nest::Subject,
                    "let" => self.binding()?,
                    _ => Nest::WithBody(self.logic_variables()?),
                };
                stack.push((open, span));
                return Ok(None);
            }
            (_, "-") => {
                let message = "a sign is part of a number, and none follows";
                let help = "to negate `x`, write `0 - x`";
                return Err(self.tree.error_with(span, message, Some(help)));
            }
            _ => return Err(self.unexpected("an expression")),
        };
        self.operand_start = span.start;
        Ok(Some(self.add(expr, span.start)))
    }

    /// How tightly the next lexeme binds to an operand before it, if it goes on with that.
    fn next_rank(&self) -> Option<u8> {
        match (self.next.tag, self.next.text) {
            (Tag::Infix(infix), _) => Some(rank(infix)),
            (Tag::Lower | Tag::Upper | Tag::Number, _)
            | (_, "(" | "[" | "case" | "let" | "with") => Some(APPLICATION),
            _ => None,
        }
    }

    /// With `expr` in hand: closes one thing and gives that, or opens one that needs an operand.
    fn after(&mut self, expr: ExprId, stack: &mut Stack) -> Parsed<Option<ExprId>> {
        let Some(next) = self.next_rank() else { return self.close(expr, stack) };
        let last = match stack.last() {
            Some((Nest::Apply(..), _)) => APPLICATION,
            Some(&(Nest::Infix(infix, ..), _)) => rank(infix),
            _ => 0,
        };
        if last == next && matches!(next, COMPARISON | TELL) {
            let help = format!("join two with `{}`", if next == TELL { "&" } else { "&&" });
            let message = format!("`{}` does not chain", self.next.text);
            return Err(self.tree.error_with(self.next.span, &message, Some(&help)));
        }
        if last > next || (last == next && ![Infix::Cons, Infix::Strict].map(rank).contains(&next))
        {
            return self.close(expr, stack);
        }
        let open = match self.next.tag {
            Tag::Infix(infix) => Nest::Infix(infix, self.take()?.span, expr),
            _ => Nest::Apply(expr, self.operand_start, self.next.span.start),
        };
        stack.push((open, self.tree.exprs[expr].1));
        Ok(None)
    }

    fn close(&mut self, expr: ExprId, stack: &mut Stack) -> Parsed<Option<ExprId>> {
        let (open, first) = stack.pop().expect("something is open");
        let id = self.tree.exprs.len();
        self.operand_start = first.start;
        let mut reopen = |open: Nest| {
            stack.push((open, first));
            Ok(None)
        };
        let whole = match open {
            Nest::Apply(function, start, argument) => {
                self.operand_start = start;
                self.tree
                    .gaps
                    .insert(id, (argument, Form::CcflCall(Span { start, end: self.end })));
                Expr::Apply(function, expr)
            }
            Nest::Infix(Infix::Strict, symbol, function) => {
                self.tree.marks.insert(id, symbol);
                Expr::Apply(function, expr)
            }
            Nest::Infix(Infix::Cons, symbol, head) => self.cons(head, symbol, expr),
            Nest::Infix(infix, symbol, left) => Expr::Infix(infix, symbol, left, expr),
            Nest::Bracket => {
                self.close_bracket(")", first)?;
                // An error about a name or a keyword points at that, and not at its bracket.
                if let (Expr::Apply(..) | Expr::Infix(..), span) = &mut self.tree.exprs[expr] {
                    *span = Span { start: first.start, end: self.end };
                }
                return Ok(Some(expr));
            }
            Nest::List(mut elements) => {
                elements.push(expr);
                return if self.skip(",")? {
                    reopen(Nest::List(elements))
                } else {
                    self.list(&elements, first).map(Some)
                };
            }
            Nest::Subject => {
                self.expect("of", "`of`")?;
                return reopen(Nest::Branch(expr, Vec::new(), self.branch()?));
            }
            Nest::Branch(subject, mut branches, pattern) => {
                branches.push((pattern, expr));
                if self.next.text == ";" && !self.is_at_binding() && self.second().text != "in" {
                    self.take()?;
                    return reopen(Nest::Branch(subject, branches, self.branch()?));
                }
                Expr::Case(first, subject, branches)
            }
            Nest::Bound(binding) => {
                let goes_on = self.skip(";")? && self.next.text != "in";
                stack.push((Nest::LetBody(binding, expr), first));
                match goes_on {
                    true => stack.push((self.binding()?, first)),
                    false => self.expect("in", "`;` or `in`")?,
                }
                return Ok(None);
            }
            Nest::LetBody(Binding { variable, bang, value }, bound) => {
                self.tree.marks.extend(bang.map(|bang| (id, bang)));
                self.tree.gaps.insert(
                    id,
                    (value, Form::Definition(self.tree.variables[variable].span.start)),
                );
                Expr::Let(variable, bound, expr)
            }
            Nest::WithBody(variables) => Expr::With(variables, expr),
        };
        Ok(Some(self.add(whole, first.start)))
    }

    pub(super) fn close_bracket(&mut self, closing: &str, opening: Span) -> Parsed<()> {
        if self.next.tag == Tag::End || matches!(self.next.text, "def" | "fun" | "data") {
            let help = format!(
                "a `{closing}` is missing on line {}, or before",
                self.tree.source.line_at(self.end).0
            );
            return Err(self.tree.error_with(opening, "this bracket is never closed", Some(&help)));
        }
        self.expect(closing, &quoted(closing))
    }

    fn cons(&mut self, head: ExprId, symbol: Span, tail: ExprId) -> Expr {
        let (cons, span) = (self.spelled("Cons", symbol).name, self.tree.exprs[head].1);
        self.tree.exprs.push((Expr::Constructor(cons), symbol));
        self.tree.exprs.push((Expr::Apply(self.tree.exprs.len() - 1, head), span));
        Expr::Apply(self.tree.exprs.len() - 1, tail)
    }

    fn list(&mut self, elements: &[ExprId], opening: Span) -> Parsed<ExprId> {
        self.close_bracket("]", opening)?;
        let nil = self.spelled("Nil", opening).name;
        let mut list = self.add(Expr::Constructor(nil), opening.start);
        for &element in elements.iter().rev() {
            let cons = self.cons(element, opening, list);
            list = self.add(cons, self.tree.exprs[element].1.start);
        }
        self.tree.exprs[list].1.start = opening.start;
        Ok(list)
    }

    fn branch(&mut self) -> Parsed<Pattern> {
        let pattern = self.pattern()?;
        self.expect("->", "`->`")?;
        Ok(pattern)
    }

    /// Whether the next lexeme is followed by `name =` or `!`.
    fn is_at_binding(&self) -> bool {
        self.second().text == "!"
            || self.second().tag == Tag::Lower
                && super::lexeme_at(self.text, self.second().span.end).text == "="
    }

    fn binding(&mut self) -> Parsed<Nest> {
        let bang = Some(self.next.span).filter(|_| self.next.text == "!");
        self.skip("!")?;
        let variable = self.variable()?;
        if self.next.tag == Tag::Lower {
            let message = "a `let` names a value, and takes no parameters";
            let help = "define a function with `def`";
            return Err(self.tree.error_with(self.next.span, message, Some(help)));
        }
        self.expect("=", "`=`")?;
        Ok(Nest::Bound(Binding { variable, bang, value: self.next.span.start }))
    }

    fn logic_variables(&mut self) -> Parsed<Vec<(Variable, TypeId)>> {
        let (mut typed, mut untyped) = (Vec::new(), Vec::new());
        loop {
            untyped.push(self.variable()?);
            if self.skip(",")? {
                continue;
            }
            self.expect("::", "`,` or `::`")?;
            let declared = self.type_()?;
            typed.extend(untyped.drain(..).map(|variable| (variable, declared)));
            if !self.skip(",")? {
                return self.expect("in", "`,` or `in`").map(|()| typed);
            }
        }
    }

    pub(super) fn is_at_number(&self) -> bool {
        self.next.tag == Tag::Number
            || (matches!(self.next.text, "-" | "+") && self.second().tag == Tag::Number)
    }

    pub(super) fn number(&mut self) -> Parsed<Constant> {
        let start = self.next.span.start;
        let sign = if self.next.tag == Tag::Number { "" } else { self.take()?.text };
        let digits = self.take()?.text;
        let text = format!("{sign}{digits}");
        let (number, fault) = match digits.contains('.') {
            true if let Ok(number) = text.parse() => {
                (Float::new(number).map(Constant::Float), "is too large for a Float")
            }
            false if digits.bytes().all(|byte| byte.is_ascii_digit()) => {
                (text.parse().ok().map(Constant::Int), "does not fit an Int, which has 32 bits")
            }
            _ => (None, "is no number; write one as in `7`, `0.5` or `1.0e-3`"),
        };
        let span = Span { start, end: self.end };
        number.ok_or_else(|| self.tree.error(span, &format!("{} {fault}", quoted(&text))))
    }
}
