//! Patterns, and the guards that hold them.

use gmachine_base::Span;
use gmachine_calculus::{Constant, Name};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Parsed, Parser, Tag};
use crate::syntax::lexer::lexemes_from;
use crate::syntax::{Alternative, Ask, Expr, ExprId, Pattern};

impl Parser<'_> {
    pub(super) fn pattern(&mut self) -> Parsed<Pattern> {
        let mut brackets = Vec::new();
        while self.next.text == "(" {
            brackets.push(self.take()?.span);
        }
        let start = self.next.span.start;
        let pattern = match self.next.tag {
            Tag::Upper => Pattern::Constructor(self.word(Tag::Upper, "")?, self.variables()?),
            Tag::Lower if self.second().text == ":" => {
                let (head, symbol) = (self.variable()?, self.take()?.span);
                self.refuse_nesting()?;
                Pattern::Constructor(self.spelled("Cons", symbol), vec![head, self.variable()?])
            }
            Tag::Lower => Pattern::Variable(self.variable()?),
            _ if self.next.text == "[" && self.second().text == "]" => {
                self.take()?;
                let end = self.take()?.span.end;
                Pattern::Constructor(self.spelled("Nil", Span { start, end }), Vec::new())
            }
            _ if self.is_at_number() => match (self.number()?, Span { start, end: self.end }) {
                (Constant::Int(number), span) => Pattern::Int(number, span),
                (_, span) => {
                    return Err(self
                        .tree
                        .error(span, "a Float is no pattern; compare it with `==.`"));
                }
            },
            _ => return self.refuse_nesting().and(Err(self.unexpected("a pattern"))),
        };
        self.refuse_nesting()?;
        brackets.into_iter().rev().try_for_each(|opening| self.close_bracket(")", opening))?;
        Ok(pattern)
    }

    fn refuse_nesting(&self) -> Parsed<()> {
        if matches!(self.next.tag, Tag::Upper | Tag::Number)
            || matches!(self.next.text, "(" | "[" | ":")
        {
            let help = "name each field by a variable, and take that apart with another `case`";
            return Err(self.tree.error_with(self.next.span, "patterns do not nest", Some(help)));
        }
        Ok(())
    }

    /// Whether a body starts with a guard: an `->` comes before any keyword.
    pub(super) fn is_at_guard(&self) -> bool {
        let first = lexemes_from(self.text, self.next.span.start).find(|lexeme| match lexeme.tag {
            Tag::Fixed => !matches!(lexeme.text, "(" | ")" | "[" | "]" | ","),
            tag => tag == Tag::End || self.watch.tick(|| 0).is_err(),
        });
        first.is_some_and(|lexeme| lexeme.text == "->")
    }

    pub(super) fn guarded(&mut self) -> Parsed<ExprId> {
        let (start, mut alternatives) = (self.next.span.start, Vec::new());
        while alternatives.is_empty() || self.skip("|")? {
            let mut asks = vec![self.ask()?];
            while self.skip("&")? {
                asks.push(self.ask()?);
            }
            self.expect("->", "`&` or `->`")?;
            alternatives.push(Alternative { guard: self.in_order(asks), body: self.expression()? });
        }
        Ok(self.add(Expr::Guarded(alternatives), start))
    }

    fn ask(&mut self) -> Parsed<Ask> {
        const WANTED: &str = "a guard: `bound x` or `x =:= pattern`";
        let is_bound = self.second().tag == Tag::Lower && self.skip("bound")?;
        let word = self.word(Tag::Lower, WANTED)?;
        let subject = self.add(Expr::Name(word.name), word.span.start);
        if is_bound {
            return Ok(Ask { subject, pattern: None });
        }
        self.expect("=:=", WANTED)?;
        Ok(Ask { subject, pattern: Some(self.pattern()?) })
    }

    /// The asks of a guard may be written in any order. Those in a cycle are left to the scope check.
    fn in_order(&self, asks: Vec<Ask>) -> Vec<Ask> {
        let bound = |ask: &Ask| -> Vec<Name> {
            let variables = ask.pattern.iter().flat_map(Pattern::variables);
            variables.map(|&variable| self.tree.variables[variable].name).collect()
        };
        let inner: FxHashSet<Name> = asks.iter().flat_map(bound).collect();
        let (mut ordered, mut waiting) = (Vec::new(), FxHashMap::<Name, Vec<Ask>>::default());
        for ask in asks {
            match self.tree.exprs[ask.subject].0 {
                Expr::Name(name) if inner.contains(&name) => {
                    waiting.entry(name).or_default().push(ask)
                }
                _ => ordered.push(ask),
            }
        }
        let mut done = 0;
        while let Some(names) = ordered.get(done).map(bound) {
            ordered.extend(names.iter().flat_map(|name| waiting.remove(name)).flatten());
            done += 1;
        }
        let mut rest: Vec<Ask> = waiting.into_values().flatten().collect();
        rest.sort_by_key(|ask| ask.subject);
        ordered.into_iter().chain(rest).collect()
    }
}
