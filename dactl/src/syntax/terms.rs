//! Terms, with a stack of the brackets that are open.

use super::lexer::Tag;
use super::parser::{Parsed, Parser};
use super::{Form, Mark, Term, TermId};
use crate::data::DataValue;

/// An operand, and the operator after it.
type Left = (TermId, fn(TermId, TermId) -> Form);

/// An unfinished term, which waits for the term that is being read.
enum Nest {
    /// A symbol, with its successors so far.
    Successors(Term),
    /// What stands before a `(`, and the operand and the operator so far.
    Operators(Term, Option<Left>),
}

impl Parser<'_> {
    pub(super) fn term(&mut self) -> Parsed<TermId> {
        let mut stack: Vec<Nest> = Vec::new();
        loop {
            let Some(mut term) = self.start(&mut stack)? else { continue };
            loop {
                let last = self.add(term);
                term = match stack.pop() {
                    None => return Ok(last),
                    Some(Nest::Successors(mut symbol)) => {
                        if let Form::Symbol(successors) = &mut symbol.form {
                            successors.push(last);
                        }
                        if !self.skip("]")? {
                            stack.push(Nest::Successors(symbol));
                            break;
                        }
                        symbol
                    }
                    Some(Nest::Operators(before, left)) => {
                        let Some(whole) = self.operator(before, left, last, &mut stack)? else {
                            break;
                        };
                        whole
                    }
                };
            }
        }
    }

    /// Reads a whole term, or else the start of one, which is left open.
    fn start(&mut self, stack: &mut Vec<Nest>) -> Parsed<Option<Term>> {
        let is_successor = matches!(stack.last(), Some(Nest::Successors(_)));
        let (notifies, mut mark, mut id) = (is_successor && self.skip("^")?, self.mark()?, None);
        if self.next.tag == Tag::Id && self.second().text == ":" {
            id = Some(self.take()?.span);
            self.take()?;
            // The paper also puts the mark before the id.
            mark = if mark == Mark::Idle { self.mark()? } else { mark };
        }
        let (start, second) = (self.next.span.start, self.second());
        let is_negative =
            second.tag == Tag::Number && second.span.start == start + 1 && self.skip("-")?;
        let (text, span) = (self.next.text, gmachine_base::Span { start, end: self.next.span.end });
        let data = |data: Result<DataValue, &str>| {
            data.map(Form::Data).map_err(|cause| self.file.error(span, &format!("{{}} {cause}")))
        };
        let form = match self.next.tag {
            Tag::Id if id.is_none() => Form::Id,
            Tag::Class(class) => Form::Class(class),
            Tag::Number => data(DataValue::number(is_negative, text))?,
            Tag::Quoted => data(DataValue::quoted(text))?,
            // All integers are long here.
            Tag::Symbol if text == "LONG" => Form::Class(super::Class::Int),
            Tag::Symbol if matches!(text, "PTR" | "VECTORC" | "VECTORO") => {
                let message = "{} is left out, as are all pointers and vectors";
                return Err(self.file.error(span, message));
            }
            Tag::Symbol => Form::Symbol(Vec::new()),
            _ if text == "(" => Form::Id,
            _ if is_successor && text == "]" => return Err(self.unexpected("a successor")),
            _ if is_successor && id.is_none() => return Err(self.unexpected("a successor or `]`")),
            _ => return Err(self.unexpected("a node")),
        };
        self.take()?;
        let term = Term { id, mark, notifies, span, form };
        stack.push(match term.form {
            _ if text == "(" => Nest::Operators(term, None),
            Form::Symbol(_) if self.skip("[")? => Nest::Successors(term),
            _ => return Ok(Some(term)),
        });
        Ok(None)
    }

    /// Reads what follows an operand in brackets. At a `)` it gives the whole term, and at an operator
    /// it leaves the term open on the stack.
    fn operator(
        &mut self,
        before: Term,
        left: Option<Left>,
        last: TermId,
        stack: &mut Vec<Nest>,
    ) -> Parsed<Option<Term>> {
        let form = left.map(|(left, operator)| operator(left, last));
        let operator = match self.next.text {
            "+" => Form::Union,
            "-" => Form::Difference,
            "&" => Form::Intersection,
            _ => {
                self.expect(")", "`+`, `-`, `&` or `)`")?;
                let form = form.unwrap_or_else(|| Form::Intersection(last, self.anything(&before)));
                return Ok(Some(Term { form, ..before }));
            }
        };
        self.take()?;
        let whole = form.map_or(last, |form| self.add(Term { id: None, form, ..before }));
        stack.push(Nest::Operators(before, Some((whole, operator))));
        Ok(None)
    }

    /// `(t)` is `(t & ANY)`, so that both `t` and the brackets can have an id.
    fn anything(&mut self, before: &Term) -> TermId {
        self.add(Term { id: None, form: Form::Class(super::Class::Any), ..*before })
    }

    fn mark(&mut self) -> Parsed<Mark> {
        let mut count = 0;
        while self.skip("#")? {
            count += 1;
        }
        Ok(match count {
            0 if self.skip("*")? => Mark::Active,
            0 => Mark::Idle,
            _ => Mark::Suspended(count),
        })
    }

    fn add(&mut self, term: Term) -> TermId {
        self.file.terms.push(term);
        self.file.terms.len() - 1
    }
}
