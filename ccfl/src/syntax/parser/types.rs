//! Types, written as in Haskell.

use gmachine_base::Span;

use super::{Kind, Parsed, Parser};
use crate::syntax::{Type, TypeId, Word};

/// What waits for the type in hand.
enum Open {
    Arguments(Word, Vec<TypeId>),
    Arrow(Span, TypeId),
    /// With the mark that closes it.
    Bracket(Span, &'static str),
}

impl Parser<'_> {
    pub(super) fn type_(&mut self) -> Parsed<TypeId> {
        self.type_or_field(false)
    }

    /// The types of a constructor's fields.
    pub(super) fn fields(&mut self) -> Parsed<Vec<TypeId>> {
        std::iter::from_fn(|| self.is_at_type().then(|| self.type_or_field(true))).collect()
    }

    fn is_at_type(&self) -> bool {
        matches!(self.next.kind, Kind::Lower | Kind::Upper) || matches!(self.next.text, "(" | "[")
    }

    fn type_or_field(&mut self, is_field: bool) -> Parsed<TypeId> {
        let mut stack: Vec<Open> = Vec::new();
        loop {
            let is_argument =
                stack.last().map_or(is_field, |open| matches!(open, Open::Arguments(..)));
            let mut whole = match (self.next.kind, self.next.text) {
                (Kind::Lower, _) => Type::Variable(self.word(Kind::Lower, "")?),
                (Kind::Upper, _) => match self.word(Kind::Upper, "")? {
                    word if is_argument || !self.is_at_type() => Type::Named(word, Vec::new()),
                    word => {
                        stack.push(Open::Arguments(word, Vec::new()));
                        continue;
                    }
                },
                (_, opening @ ("(" | "[")) => {
                    stack.push(Open::Bracket(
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
                    Some(Open::Arguments(word, mut arguments)) => {
                        arguments.push(last);
                        if self.is_at_type() {
                            stack.push(Open::Arguments(word, arguments));
                            break;
                        }
                        Type::Named(word, arguments)
                    }
                    open if self.next.text == "->" => {
                        stack
                            .extend(open.into_iter().chain([Open::Arrow(self.take()?.span, last)]));
                        break;
                    }
                    Some(Open::Arrow(arrow, from)) => Type::Function(arrow, from, last),
                    Some(Open::Bracket(opening, closing)) => {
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
