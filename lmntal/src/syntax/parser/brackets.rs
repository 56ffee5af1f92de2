//! Brackets, and the marks that divide what is between them.

use gmachine_base::{Diagnostic, Span};

use super::{Expect, Parser};
use crate::Name;
use crate::syntax::lexer::Lexeme;
use crate::syntax::{Form, Operator};

/// The kind of an open bracket. A span is that of the name or context before the bracket.
#[derive(Default)]
pub enum Bracket {
    #[default]
    Program,
    Group,
    Cell(Name, Span),
    Arguments(Name, Span),
    List,
    Links(Span),
}

impl Bracket {
    fn closer(&self) -> Lexeme<'static> {
        match self {
            Bracket::Program => Lexeme::End,
            Bracket::Group | Bracket::Arguments(..) => Lexeme::Mark(')'),
            Bracket::Cell(..) => Lexeme::Mark('}'),
            Bracket::List | Bracket::Links(_) => Lexeme::Mark(']'),
        }
    }

    fn holds_processes(&self) -> bool {
        matches!(self, Bracket::Program | Bracket::Group | Bracket::Cell(..))
    }
}

/// An open bracket.
#[derive(Default)]
pub struct Nest {
    bracket: Bracket,
    span: Span,
    first_term: usize,
    pub first_waiting: usize,
    statement: Statement,
}

/// What has been read since the last period. For `\`, `:-` and `|`, it has the number of terms that
/// came before the mark.
#[derive(Clone, Copy, Default)]
struct Statement {
    span: Span,
    first_term: usize,
    name: Option<Span>,
    backslash: Option<usize>,
    neck: Option<usize>,
    bar: Option<usize>,
}

impl Parser<'_> {
    pub(super) fn open(&mut self, bracket: Bracket, span: Span) -> Expect {
        let (first_term, first_waiting) = (self.terms.len(), self.waiting.len());
        let nest = Nest { bracket, span, first_term, first_waiting, ..Nest::default() };
        self.outer_nests.push(std::mem::replace(&mut self.nest, nest));
        self.start_statement();
        Expect::Anything
    }

    pub(super) fn start_statement(&mut self) {
        self.nest.statement =
            Statement { span: self.next.1, first_term: self.terms.len(), ..Statement::default() };
    }

    pub(super) fn name_rule(&mut self, name: Span) -> Result<Expect, Diagnostic> {
        if self.nest.statement.span != name || !self.nest.bracket.holds_processes() {
            let help = "end what comes before it with a period, or put the rule in brackets";
            let error = self.error("a rule's name must come first in the rule", name);
            return Err(error.with_help(help.to_owned()));
        }
        self.nest.statement.name = Some(name);
        self.take()?;
        Ok(Expect::Operand)
    }

    /// Handles a comma, a closing bracket or a mark of a rule. `is_empty` says that no term came
    /// directly before it.
    pub(super) fn delimiter(
        &mut self,
        lexeme: &Lexeme<'_>,
        span: Span,
        is_empty: bool,
    ) -> Result<Expect, Diagnostic> {
        while self.waiting.len() > self.nest.first_waiting {
            self.reduce();
        }
        let Nest { bracket, statement, .. } = &mut self.nest;
        let here = Some(self.terms.len());
        let in_head = bracket.holds_processes() && statement.neck.is_none();
        let in_guard = statement.neck.is_some() && statement.bar.is_none();
        let in_tail = !bracket.holds_processes() && statement.bar.is_some();
        // The parts of a rule, and what is in round brackets, may end in a comma. Nothing else may.
        let is_cut_short = is_empty
            && matches!(bracket, Bracket::Program | Bracket::Cell(..))
            && self.terms.len() > statement.first_term
            && statement.neck.or(statement.backslash).is_none()
            && !matches!(lexeme, Lexeme::Neck | Lexeme::Mark('\\'));
        match (lexeme, &*bracket) {
            _ if is_cut_short => return Err(self.misplaced(lexeme, span, is_empty)),
            _ if *lexeme == bracket.closer() => return self.close(span),
            (Lexeme::Mark(','), Bracket::List | Bracket::Links(_)) if !is_empty && !in_tail => {}
            (Lexeme::Mark(','), _) if !is_empty && !in_tail => return Ok(Expect::Anything),
            (Lexeme::Mark('.'), Bracket::Program | Bracket::Cell(..)) => {
                self.end_statement(span)?;
                return Ok(Expect::Anything);
            }
            (Lexeme::Mark('\\'), _) if in_head && statement.backslash.is_none() => {
                statement.backslash = here;
                return Ok(Expect::Anything);
            }
            (Lexeme::Neck, _) if in_head => {
                statement.neck = here;
                return Ok(Expect::Anything);
            }
            (Lexeme::Mark('|'), _) if in_guard => {
                statement.bar = here;
                return Ok(Expect::Anything);
            }
            (Lexeme::Mark('|'), Bracket::Links(_)) if !in_tail => statement.bar = here,
            (Lexeme::Mark('|'), Bracket::List) if !in_tail && !is_empty => statement.bar = here,
            _ => return Err(self.misplaced(lexeme, span, is_empty)),
        }
        Ok(Expect::Operand)
    }

    fn misplaced(&self, lexeme: &Lexeme<'_>, span: Span, is_empty: bool) -> Diagnostic {
        let opener = &self.source.text()[self.nest.span.range()];
        let wanted = match self.nest.bracket.closer() {
            _ if is_empty => "an atom, a link or a cell".to_owned(),
            Lexeme::Mark(']') if self.nest.statement.bar.is_some() => "`]`".to_owned(),
            Lexeme::Mark('}') => "`,`, `.` or `}`".to_owned(),
            Lexeme::Mark(closer) => format!("`,` or `{closer}`"),
            _ => "`,` or `.`".to_owned(),
        };
        match lexeme {
            Lexeme::End => self.error(format!("this `{opener}` is never closed"), self.nest.span),
            Lexeme::Mark(closer @ (')' | ']' | '}')) if opener.is_empty() => {
                self.error(format!("this `{closer}` closes nothing"), span)
            }
            Lexeme::Mark(')' | ']' | '}' | '.') if !opener.is_empty() => {
                let line = self.source.line_at(self.nest.span.start).0;
                self.unexpected(&wanted, span)
                    .with_help(format!("the `{opener}` on line {line} is still open"))
            }
            Lexeme::Neck => {
                let help = "end each rule with a period; among commas, a rule needs brackets";
                self.unexpected(&wanted, span).with_help(help.to_owned())
            }
            _ => self.unexpected(&wanted, span),
        }
    }

    /// Folds the terms since the last period into a rule, if they are one.
    fn end_statement(&mut self, end: Span) -> Result<(), Diagnostic> {
        let Statement { span, first_term, name, backslash, neck, bar } = self.nest.statement;
        match neck {
            Some(neck) => {
                let kept = backslash.unwrap_or(first_term);
                let cuts = [first_term, kept, neck, bar.unwrap_or(neck), self.terms.len()];
                let parts = [0, 1, 2, 3].map(|part| {
                    self.tree.add(Form::Group, span, &self.terms[cuts[part]..cuts[part + 1]])
                });
                self.terms.truncate(first_term);
                self.terms.extend(parts);
                self.fold(first_term, Form::Rule { name }, Span { end: self.ends[0], ..span });
            }
            None if name.is_some() || backslash.is_some() => {
                return Err(self.unexpected("the `:-` of a rule", end));
            }
            None => {}
        }
        self.start_statement();
        Ok(())
    }

    /// `-(7)` is the number `-7`.
    fn signed_number(&self, sign: Span, first_term: usize) -> Option<Name> {
        let &[digits] = &self.terms[first_term..] else { return None };
        let is_literal = self.tree.children(digits).is_empty()
            && matches!(self.tree.form(digits), Form::Atom(_));
        match &self.source.text()[sign.range()] {
            "+" if is_literal => Name::number(self.tree.text(digits)),
            "-" if is_literal => Name::number(&format!("-{}", self.tree.text(digits))),
            _ => None,
        }
    }

    fn close(&mut self, end: Span) -> Result<Expect, Diagnostic> {
        if self.nest.bracket.holds_processes() {
            self.end_statement(end)?;
        }
        let Some(outer) = self.outer_nests.pop() else {
            self.fold(0, Form::Group, Span::default());
            return Ok(Expect::Operator);
        };
        let Nest { bracket, span, first_term, statement, .. } =
            std::mem::replace(&mut self.nest, outer);
        let last = self.terms[first_term..].last().copied();
        match bracket {
            Bracket::Group if self.terms.len() == first_term + 1 => {}
            Bracket::Program | Bracket::Group => self.fold(first_term, Form::Group, span),
            Bracket::Arguments(name, span) => {
                let number = self.signed_number(span, first_term);
                self.terms.truncate(if number.is_some() { first_term } else { usize::MAX });
                self.fold(first_term, Form::Atom(number.unwrap_or(name)), span);
            }
            Bracket::Cell(name, span) => {
                let is_stable = matches!(self.next.0, Lexeme::Operator(Operator { text: "/", .. }));
                if is_stable {
                    self.take()?;
                }
                self.fold(first_term, Form::Cell { name, is_stable }, span);
            }
            Bracket::Links(span) => {
                if let Some(last) = last.filter(|_| statement.bar.is_some())
                    && *self.tree.form(last) != Form::Bundle
                {
                    return Err(self.unexpected("a bundle, as in `*X`", self.tree.span(last)));
                }
                self.fold(first_term, Form::Context { is_bare: false }, span);
            }
            Bracket::List => {
                if statement.bar.is_none() {
                    self.leaf(Form::Atom(Name::Symbol("[]".into())), end);
                }
                let cons = Form::Atom(Name::Symbol(".".into()));
                while self.terms.len() > first_term + 1 {
                    self.fold(self.terms.len() - 2, cons.clone(), span);
                }
            }
        }
        Ok(Expect::Operator)
    }
}
