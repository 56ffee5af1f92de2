//! Patterns, with a stack of what is open.

use gmachine_base::Span;
use gmachine_calculus::Constant;

use super::{Parsed, Parser, Tag};
use crate::syntax::{Ident, Pattern, PatternId};

/// An open construct, which waits for the pattern that is being read.
enum Nest {
    Fields(Ident, Vec<PatternId>),
    /// The pattern on the left of a `:`, and the place of the `:`.
    Tail(PatternId, Span),
    Bracket(Span),
    List(Span, Vec<PatternId>),
}

impl Parser<'_> {
    pub(super) fn pattern(&mut self) -> Parsed<PatternId> {
        self.pattern_or_parameter(false)
    }

    pub(super) fn parameters(&mut self) -> Parsed<Vec<PatternId>> {
        let parameters =
            std::iter::from_fn(|| self.is_at_pattern().then(|| self.pattern_or_parameter(true)));
        let parameters = parameters.collect::<Parsed<_>>()?;
        if self.next.text == "!" {
            let help = "call the function as `f $! x`, or start its body with `let !y = x in`";
            return Err(self.tree.error_with(
                self.next.span,
                "a parameter cannot be strict",
                Some(help),
            ));
        }
        Ok(parameters)
    }

    pub(super) fn add_pattern(&mut self, pattern: Pattern) -> PatternId {
        self.tree.patterns.push(pattern);
        self.tree.patterns.len() - 1
    }

    pub(super) fn constructor_pattern(
        &mut self,
        name: &str,
        span: Span,
        fields: Vec<PatternId>,
    ) -> PatternId {
        let name = self.spelled(name, span);
        self.add_pattern(Pattern::Constructor(name, fields))
    }

    fn is_at_pattern(&self) -> bool {
        matches!(self.next.tag, Tag::Lower | Tag::Upper | Tag::Number)
            || matches!(self.next.text, "(" | "[")
    }

    /// A parameter, like a field, needs brackets unless it is one word or a list.
    fn pattern_or_parameter(&mut self, is_parameter: bool) -> Parsed<PatternId> {
        let mut stack: Vec<Nest> = Vec::new();
        loop {
            let is_field =
                stack.last().map_or(is_parameter, |open| matches!(open, Nest::Fields(..)));
            let Some(mut whole) = self.start_pattern(is_field, &mut stack)? else { continue };
            loop {
                whole = match stack.pop() {
                    None if is_parameter => return Ok(whole),
                    Some(Nest::Fields(word, mut fields)) => {
                        fields.push(whole);
                        if self.is_at_pattern() {
                            stack.push(Nest::Fields(word, fields));
                            break;
                        }
                        self.add_pattern(Pattern::Constructor(word, fields))
                    }
                    open if self.next.text == ":" => {
                        stack
                            .extend(open.into_iter().chain([Nest::Tail(whole, self.take()?.span)]));
                        break;
                    }
                    Some(Nest::Tail(head, symbol)) => {
                        self.constructor_pattern("Cons", symbol, vec![head, whole])
                    }
                    Some(Nest::Bracket(opening)) => {
                        self.close_bracket(")", opening).map(|()| whole)?
                    }
                    Some(Nest::List(opening, mut elements)) => {
                        elements.push(whole);
                        if self.skip(",")? {
                            stack.push(Nest::List(opening, elements));
                            break;
                        }
                        self.close_bracket("]", opening)?;
                        let nil = self.constructor_pattern("Nil", opening, Vec::new());
                        let cons = |tail, head| {
                            self.constructor_pattern("Cons", opening, vec![head, tail])
                        };
                        elements.into_iter().rev().fold(nil, cons)
                    }
                    None => return Ok(whole),
                };
            }
        }
    }

    /// Reads a whole pattern with no parts, or else the start of one, which is left open.
    fn start_pattern(
        &mut self,
        is_field: bool,
        stack: &mut Vec<Nest>,
    ) -> Parsed<Option<PatternId>> {
        let start = self.next.span.start;
        let pattern = match (self.next.tag, self.next.text) {
            (Tag::Lower, _) => Pattern::Variable(self.variable()?),
            (Tag::Upper, _) => match self.word(Tag::Upper, "")? {
                word if is_field || !self.is_at_pattern() => Pattern::Constructor(word, Vec::new()),
                word => {
                    stack.push(Nest::Fields(word, Vec::new()));
                    return Ok(None);
                }
            },
            (_, "[") if self.second().text == "]" => {
                self.take()?;
                let end = self.take()?.span.end;
                Pattern::Constructor(self.spelled("Nil", Span { start, end }), Vec::new())
            }
            (_, opening @ ("(" | "[")) => {
                let span = self.take()?.span;
                stack.push(if opening == "(" {
                    Nest::Bracket(span)
                } else {
                    Nest::List(span, Vec::new())
                });
                return Ok(None);
            }
            _ if self.is_at_number() => match (self.number()?, Span { start, end: self.end }) {
                (Constant::Int(number), span) => Pattern::Int(number, span),
                (_, span) => {
                    return Err(self
                        .tree
                        .error(span, "a Float is no pattern; compare it with `==.`"));
                }
            },
            _ => return Err(self.unexpected("a pattern")),
        };
        Ok(Some(self.add_pattern(pattern)))
    }
}
