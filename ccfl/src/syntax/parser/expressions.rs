//! Expressions, by operator precedence, with a stack of what is open.

use gmachine_base::{Span, quoted};
use gmachine_calculus::{Form, Operation, Operator, Request, Sort};

use super::{Parsed, Parser, Tag};
use crate::syntax::lexer::{is_in_pattern, lexemes_from};
use crate::syntax::{Branch, Equation, Expr, ExprId, Infix, PatternId, TypeId, Variable};

/// An open construct, which waits for the expression that is being read. The stack keeps each with the
/// place of its first lexeme.
enum Nest {
    /// The function, where its text starts, and where its argument's does.
    Apply(ExprId, usize, usize),
    Infix(Infix, Span, ExprId),
    Bracket,
    /// As in `(+ e)`.
    Section(Infix, Span),
    /// The elements so far.
    List(Vec<ExprId>),
    /// `[a..`, with its `a`.
    Range(ExprId),
    Lambda(Vec<PatternId>),
    Condition,
    Then(ExprId),
    Else(ExprId, ExprId),
    Subject,
    /// The subject, the branches so far, and the next one's pattern with where that starts.
    Branch(ExprId, Vec<Branch>, (PatternId, usize)),
    Bound(Binding),
    LetBody(Binding, ExprId),
    WithBody(Vec<(Variable, Option<TypeId>)>),
}

/// `x =`, `!x =` or `f x =`, and where the value starts.
struct Binding {
    variable: Variable,
    parameters: Vec<PatternId>,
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
        Infix::Cons | Infix::Append => 7,
        Infix::Operator(_) => COMPARISON,
        Infix::And => 5,
        Infix::Or => 4,
        Infix::Strict => 3,
        Infix::Tell | Infix::Request(_) => TELL,
        Infix::Both => 1,
    }
}

impl Parser<'_> {
    pub(super) fn expression(&mut self) -> Parsed<ExprId> {
        self.tighter_than(0)
    }

    /// An expression that ends at an `&`.
    pub(super) fn conjunct(&mut self) -> Parsed<ExprId> {
        self.tighter_than(rank(Infix::Both))
    }

    fn tighter_than(&mut self, floor: u8) -> Parsed<ExprId> {
        let mut stack = Stack::new();
        loop {
            let mut operand = self.operand(&mut stack)?;
            while let Some(expr) = operand {
                if stack.is_empty() && self.next_rank().is_none_or(|rank| rank <= floor) {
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
            _ if self.is_at_then_or_else() => return Err(self.unexpected("an expression")),
            (_, "if") if self.reading.has_if => {
                stack.push((Nest::Condition, self.take()?.span));
                return Ok(None);
            }
            (_, "(") if let Some(infix) = self.section_ahead() => {
                self.take()?;
                let symbol = self.take()?.span;
                if self.skip(")")? {
                    self.operand_start = span.start;
                    return Ok(Some(self.section(infix, symbol, [None, None], span.start)));
                }
                stack.push((Nest::Section(infix, symbol), span));
                return Ok(None);
            }
            (Tag::Lower, _) => Expr::Name(self.word(Tag::Lower, "")?.name),
            (Tag::Upper, _) => Expr::Constructor(self.word(Tag::Upper, "")?.name),
            _ if self.is_at_number() => Expr::Number(self.number()?),
            (_, "[") if self.second().text == "]" => {
                self.take()?;
                self.take()?;
                Expr::Constructor(self.spelled("Nil", span).name)
            }
            (_, opening @ ("(" | "[" | "case" | "let" | "with" | "\\")) => {
                self.take()?;
                let open = match opening {
                    "(" => Nest::Bracket,
                    "[" => Nest::List(Vec::new()),
                    "case" => Nest::Subject,
                    "let" => self.binding()?,
                    "\\" => self.lambda()?,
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

    /// How tightly the next lexeme binds to the operand before it, or `None` if it ends the expression.
    fn next_rank(&self) -> Option<u8> {
        match (self.next.tag, self.next.text) {
            (Tag::Infix(_), _) => self.next_infix().map(rank),
            _ if self.is_at_then_or_else() => None,
            (Tag::Lower | Tag::Upper | Tag::Number, _)
            | (_, "(" | "[" | "case" | "let" | "with" | "\\") => Some(APPLICATION),
            _ => None,
        }
    }

    fn next_infix(&self) -> Option<Infix> {
        match self.next.tag {
            Tag::Infix(Infix::Append)
                if !self.reading.has_append && self.second().tag == Tag::Number =>
            {
                Some(Infix::Operator(Operator(Operation::Add, Sort::Int)))
            }
            Tag::Infix(infix) => Some(infix).filter(|&infix| self.may_write(infix)),
            _ => None,
        }
    }

    /// Only the prelude may speak to the store directly.
    fn may_write(&self, infix: Infix) -> bool {
        let Infix::Request(request) = infix else { return true };
        matches!(request, Request::Compare(_) | Request::Within)
            || self.tree.is_predefined(self.next.span)
    }

    fn is_at_then_or_else(&self) -> bool {
        self.reading.has_if && matches!(self.next.text, "then" | "else")
    }

    /// At a `(`, the operator that follows, if it starts a section and is not the sign of a number.
    fn section_ahead(&self) -> Option<Infix> {
        let second = self.second();
        let Tag::Infix(infix) = second.tag else { return None };
        let is_sign = match (second.text, super::lexeme_at(self.text, second.span.end)) {
            ("-", third) => third.text != ")",
            ("+", third) => third.tag == Tag::Number && !self.reading.has_plus_section,
            _ => false,
        };
        (!is_sign && self.may_write(infix)).then_some(infix)
    }

    /// Takes one step after `expr` has been read. Either `expr` completes the top construct, which is
    /// returned, or the next lexeme opens a new one, and `None` asks for its operand.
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
        let open = match self.next_infix() {
            Some(infix)
                if self.second().text == ")"
                    && matches!(stack.last(), Some((Nest::Bracket, _))) =>
            {
                let symbol = self.take()?.span;
                return Ok(Some(self.section(
                    infix,
                    symbol,
                    [Some(expr), None],
                    self.tree.exprs[expr].1.start,
                )));
            }
            Some(infix) => Nest::Infix(infix, self.take()?.span, expr),
            None => Nest::Apply(expr, self.operand_start, self.next.span.start),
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
                self.note_gap(id, argument, Form::CcflCall(Span { start, end: self.end }));
                Expr::Apply(function, expr)
            }
            Nest::Infix(infix, symbol, left) => {
                return Ok(Some(self.infix(infix, symbol, [left, expr], first.start)));
            }
            Nest::Section(infix, symbol) => {
                self.close_bracket(")", first)?;
                let section = self.section(infix, symbol, [None, Some(expr)], first.start);
                self.tree.bracketed.insert(section);
                return Ok(Some(section));
            }
            Nest::Bracket => {
                self.close_bracket(")", first)?;
                self.tree.bracketed.insert(expr);
                // An error about a name or a keyword points at that, and not at its bracket.
                if let (Expr::Apply(..) | Expr::Infix(..), span) = &mut self.tree.exprs[expr] {
                    *span = Span { start: first.start, end: self.end };
                }
                return Ok(Some(expr));
            }
            Nest::List(mut elements) => {
                if elements.is_empty() && self.skip_dots()? {
                    return reopen(Nest::Range(expr));
                }
                elements.push(expr);
                return if self.skip(",")? {
                    reopen(Nest::List(elements))
                } else {
                    self.list(&elements, first).map(Some)
                };
            }
            Nest::Range(low) => {
                self.close_bracket("]", first)?;
                let range = self.range(low, expr, first);
                self.tree.bracketed.insert(self.tree.exprs.len());
                range
            }
            Nest::Lambda(parameters) => {
                Expr::Lambda(first, Equation { parameters, body: expr, start: first.start })
            }
            Nest::Condition => {
                return self.expect("then", "`then`").and_then(|()| reopen(Nest::Then(expr)));
            }
            Nest::Then(condition) => {
                return self
                    .expect("else", "`else`")
                    .and_then(|()| reopen(Nest::Else(condition, expr)));
            }
            Nest::Else(condition, then) => self.conditional(first, condition, [then, expr]),
            Nest::Subject => {
                self.expect("of", "`of`")?;
                return reopen(Nest::Branch(expr, Vec::new(), self.branch()?));
            }
            Nest::Branch(subject, mut branches, (pattern, start)) => {
                branches.push(Branch { pattern, body: expr, start });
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
            Nest::LetBody(Binding { variable, parameters, .. }, body) if !parameters.is_empty() => {
                let name = self.tree.variables[variable].span;
                let function = Expr::Lambda(name, Equation { parameters, body, start: name.start });
                self.tree.exprs.push((function, name));
                Expr::Let(variable, id, expr)
            }
            Nest::LetBody(Binding { variable, bang, value, .. }, bound) => {
                self.tree.marks.extend(bang.map(|bang| (id, bang)));
                self.note_gap(
                    id,
                    value,
                    Form::Definition(self.tree.variables[variable].span.start),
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

    fn note_gap(&mut self, id: ExprId, argument: usize, form: Form) {
        if self.end <= self.tree.source.text().len() {
            self.tree.gaps.insert(id, (argument, form));
        }
    }

    /// Takes the `..` of `[a..b]`, or the `,...,` of `[a,...,b]`.
    fn skip_dots(&mut self) -> Parsed<bool> {
        if self.next.text == "," && matches!(self.second().text, "..." | "..") {
            self.take()?;
            self.take()?;
            return self.expect(",", "`,`").map(|()| true);
        }
        self.skip("..")
    }

    fn lambda(&mut self) -> Parsed<Nest> {
        let parameters = self.parameters()?;
        if parameters.is_empty() {
            return Err(self.unexpected("a parameter"));
        }
        self.expect("->", "a parameter or `->`").map(|()| Nest::Lambda(parameters))
    }

    fn branch(&mut self) -> Parsed<(PatternId, usize)> {
        let (start, pattern) = (self.next.span.start, self.pattern()?);
        self.expect("->", "`->`").map(|()| (pattern, start))
    }

    /// Whether the next lexeme is followed by `!`, or by a name, any parameters and `=`.
    fn is_at_binding(&self) -> bool {
        let mut later = lexemes_from(self.text, self.next.span.end);
        self.second().text == "!"
            || self.second().tag == Tag::Lower
                && later.find(|it| !is_in_pattern(it)).is_some_and(|it| it.text == "=")
    }

    fn binding(&mut self) -> Parsed<Nest> {
        let bang = Some(self.next.span).filter(|_| self.next.text == "!");
        self.skip("!")?;
        if self.next.tag == Tag::Upper || matches!(self.next.text, "(" | "[") {
            return Err(self.lacks(
                "patterns in a `let`",
                self.next.span,
                "take the value apart with `case`",
            ));
        }
        let variable = self.variable()?;
        let parameters = if bang.is_some() { Vec::new() } else { self.parameters()? };
        self.expect("=", "`=`")?;
        Ok(Nest::Bound(Binding { variable, parameters, bang, value: self.next.span.start }))
    }

    fn logic_variables(&mut self) -> Parsed<Vec<(Variable, Option<TypeId>)>> {
        let (mut variables, mut typed) = (Vec::new(), 0);
        loop {
            variables.push((self.variable()?, None));
            if self.skip("::")? {
                let declared = self.type_()?;
                variables[typed..].iter_mut().for_each(|(_, it)| *it = Some(declared));
                typed = variables.len();
            }
            if !self.skip(",")? {
                return self.expect("in", "`,`, `::` or `in`").map(|()| variables);
            }
        }
    }
}
