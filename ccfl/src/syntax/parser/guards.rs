//! Guarded alternatives.

use gmachine_calculus::{Name, Request};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Parsed, Parser, Tag};
use crate::syntax::lexer::lexemes_from;
use crate::syntax::{Alternative, Ask, Expr, ExprId, Infix, Test};

impl Parser<'_> {
    /// Whether a body starts with a guard: an `->` comes before any keyword.
    pub(super) fn is_at_guard(&self) -> bool {
        let first = lexemes_from(self.text, self.next.span.start).find(|lexeme| match lexeme.tag {
            Tag::Fixed => !matches!(lexeme.text, "(" | ")" | "[" | "]" | "," | ".." | "..."),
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
        const WANTED: &str = "a guard: `bound x`, `x =:= pattern`, or a relation such as `x #< y`";
        let after_second = super::lexeme_at(self.text, self.second().span.end).text;
        let is_bound = self.second().tag == Tag::Lower
            && matches!(after_second, "&" | "->")
            && self.skip("bound")?;
        if is_bound || self.next.tag == Tag::Lower && self.second().text == "=:=" {
            let word = self.word(Tag::Lower, WANTED)?;
            let subject = self.add(Expr::Name(word.name), word.span.start);
            let test = if self.skip("=:=")? { Test::Match(self.pattern()?) } else { Test::Bound };
            return Ok(Ask { subject, test });
        }
        let subject = self.conjunct()?;
        match self.tree.exprs[subject] {
            (Expr::Infix(Infix::Request(Request::Compare(_) | Request::Within), ..), _) => {
                Ok(Ask { subject, test: Test::Entailed })
            }
            (_, span) => {
                let help = "a `;` may be missing before a branch; to test a Bool, write `if c then a else b`";
                Err(self.tree.error_with(span, &format!("expected {WANTED}"), Some(help)))
            }
        }
    }

    /// Sorts a guard's asks so that each follows the one that binds its subject, with the relations
    /// last. Asks that depend on each other in a cycle are kept, for the scope check to report.
    fn in_order(&self, asks: Vec<Ask>) -> Vec<Ask> {
        let bound = |ask: &Ask| -> Vec<Name> {
            let variables = self.tree.pattern_variables(ask.pattern().as_slice());
            variables.into_iter().map(|variable| self.tree.variables[variable].name).collect()
        };
        let (relations, asks): (Vec<Ask>, Vec<Ask>) =
            asks.into_iter().partition(|ask| matches!(ask.test, Test::Entailed));
        let inner: FxHashSet<Name> = asks.iter().flat_map(bound).collect();
        let (mut ordered, mut waiting) = (Vec::new(), FxHashMap::<Name, Vec<Ask>>::default());
        for ask in asks {
            match self.tree.exprs[ask.subject].0 {
                Expr::Name(name) if inner.contains(&name) && !bound(&ask).contains(&name) => {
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
        ordered.into_iter().chain(rest).chain(relations).collect()
    }
}
