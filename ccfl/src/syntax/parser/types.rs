//! Types, written as in Haskell.

use gmachine_base::Span;

use super::{Parsed, Parser, Tag};
use crate::syntax::{Ident, Type, TypeId};

/// An open construct, which waits for the type that is being read.
enum Nest {
    Arguments(Ident, Vec<TypeId>),
    Arrow(Span, TypeId),
    /// An opening bracket, and the text that will close it.
    Bracket(Span, &'static str),
}

impl Parser<'_> {
    pub(super) fn type_(&mut self) -> Parsed<TypeId> {
        self.type_or_field(false)
    }

    /// The types of a constructor's fields.
    pub(super) fn fields(&mut self, parameters: &[Ident]) -> Parsed<Vec<TypeId>> {
        let mut fields = Vec::new();
        while self.is_at_type() {
            if let Some(foreign) = self.foreign_word(self.next)
                && parameters.iter().all(|it| self.tree.text(it.name) != self.next.text)
            {
                return Err(foreign);
            }
            fields.push(self.type_or_field(true)?);
        }
        Ok(fields)
    }

    fn is_at_type(&self) -> bool {
        matches!(self.next.tag, Tag::Lower | Tag::Upper) || matches!(self.next.text, "(" | "[")
    }

    fn type_or_field(&mut self, is_field: bool) -> Parsed<TypeId> {
        let mut stack: Vec<Nest> = Vec::new();
        loop {
            let is_argument =
                stack.last().map_or(is_field, |open| matches!(open, Nest::Arguments(..)));
            let mut whole = match (self.next.tag, self.next.text) {
                (Tag::Lower, _) => Type::Variable(self.word(Tag::Lower, "")?),
                (Tag::Upper, _) => match self.word(Tag::Upper, "")? {
                    word if is_argument || !self.is_at_type() => Type::Named(word, Vec::new()),
                    word => {
                        stack.push(Nest::Arguments(word, Vec::new()));
                        continue;
                    }
                },
                (_, opening @ ("(" | "[")) => {
                    stack.push(Nest::Bracket(
                        self.take()?.span,
                        if opening == "(" { ")" } else { "]" },
                    ));
                    continue;
                }
                _ => return Err(self.unexpected("a type")),
            };
            loop {
                self.tree.types.push(whole);
                let last = self.tree.types.len() - 1;
                whole = match stack.pop() {
                    None if is_field => return Ok(last),
                    Some(Nest::Arguments(word, mut arguments)) => {
                        arguments.push(last);
                        if self.is_at_type() {
                            stack.push(Nest::Arguments(word, arguments));
                            break;
                        }
                        Type::Named(word, arguments)
                    }
                    open if self.next.text == "->" => {
                        stack
                            .extend(open.into_iter().chain([Nest::Arrow(self.take()?.span, last)]));
                        break;
                    }
                    Some(Nest::Arrow(arrow, from)) => Type::Function(arrow, from, last),
                    Some(Nest::Bracket(opening, closing)) => {
                        self.close_bracket(closing, opening)?;
                        match closing {
                            "]" => Type::Named(self.spelled("List", opening), vec![last]),
                            _ => self.tree.types.pop().expect("it was just pushed"),
                        }
                    }
                    None => return Ok(last),
                };
            }
        }
    }
}
