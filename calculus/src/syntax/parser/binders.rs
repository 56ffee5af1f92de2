//! What stands between a λ and its body, or at the head of a definition.

use gmachine_base::Failure;

use super::{Nest, Parser};
use crate::name::by_depth;
use crate::syntax::lexer::{Lexeme, Lexer, Tag};
use crate::syntax::module::{Mention, ScopeKind};
use crate::syntax::outline::Head;
use crate::syntax::readings::is_number;
use crate::{Id, Node};

impl<'s> Parser<'s> {
    /// After a `λ`: all the names up to a dot are bound, or with no dot the first alone.
    pub(super) fn open_lambdas(&mut self, lambda: Lexeme) -> Result<(), Failure> {
        if self.lexer.dialect.notation.first_index().is_some() {
            self.open_nameless();
            return Ok(());
        }
        let mut ahead = self.lexer;
        let first = ahead.take();
        // Most λs have one binder, which is then read only once.
        if first.tag == Tag::Name && !first.in_column_one && ahead.take().tag == Tag::Dot {
            self.lexer = ahead;
            self.open_lambda(first, ScopeKind::Lambda);
            return Ok(());
        }
        let (names, mut ahead) = self.binders()?;
        let has_dot = ahead.take().tag == Tag::Dot;
        if !has_dot && self.lexer.text_of(lambda) == "^" {
            return Err(self.stray(lambda));
        } else if first.tag != Tag::Name || names == 0 {
            return Err(self.expected("a name after the λ", first, "a λ is written `\\x. t`"));
        } else if !has_dot {
            return self.bind_names(1, ScopeKind::DotlessLambda);
        }
        self.bind_names(names, ScopeKind::Lambda)?;
        self.lexer = ahead;
        Ok(())
    }

    /// Takes `word` as a λ if it is `lambda`, `fun` or `fn`, and binders and a dot follow.
    pub(super) fn open_worded_lambdas(&mut self, word: Lexeme) -> Result<bool, Failure> {
        if !self.lexer.is_lambda_word(word) || word.span.start < self.dotless_until {
            return Ok(false);
        }
        let (names, mut ahead) = self.binders()?;
        let after = ahead.take();
        let is_python = after.tag == Tag::Colon && self.lexer.text_of(word) == "lambda";
        if names == 0 || after.tag != Tag::Dot && !is_python {
            self.dotless_until = after.span.start;
            return Ok(false);
        }
        self.bind_names(names, ScopeKind::Lambda)?;
        self.lexer = ahead;
        Ok(true)
    }

    /// How many names come next, with or without commas, and the place after them.
    fn binders(&self) -> Result<(usize, Lexer<'s>), Failure> {
        let (mut lexer, mut names) = (self.lexer, 0);
        loop {
            self.tick()?;
            let mut ahead = lexer;
            match ahead.take() {
                lexeme if self.ends_definition(lexeme) => return Ok((names, lexer)),
                Lexeme { tag: Tag::Name, .. } => names += 1,
                Lexeme { tag: Tag::Comma, .. } => {}
                _ => return Ok((names, lexer)),
            }
            lexer = ahead;
        }
    }

    fn bind_names(&mut self, mut count: usize, kind: ScopeKind) -> Result<(), Failure> {
        while count > 0 {
            self.tick()?;
            let lexeme = self.lexer.take();
            if lexeme.tag == Tag::Name {
                self.open_lambda(lexeme, kind);
                count -= 1;
            }
        }
        Ok(())
    }

    fn open_lambda(&mut self, binder: Lexeme, kind: ScopeKind) {
        let name = self.mention(binder);
        let binding = self.bind(name);
        self.open(Nest::Lambda(binding, kind));
    }

    fn open_nameless(&mut self) {
        let name = self.module.forest.intern(by_depth(self.nameless.len()));
        let binder = self.new_binder(name);
        self.nameless.push(binder);
        self.open(Nest::Nameless(binder));
        if self.lexer.peek().tag == Tag::Dot {
            self.lexer.take();
        }
    }

    /// The variable that a de Bruijn index stands for, when the nearest λ has the index `first`.
    pub(super) fn index(&mut self, lexeme: Lexeme, first: usize) -> Result<Id, Failure> {
        let (text, around) = (self.lexer.text_of(lexeme), self.nameless.len());
        let out = text.parse().ok().and_then(|index: usize| index.checked_sub(first));
        if let Some(&binder) = out.and_then(|out| self.nameless.iter().rev().nth(out)) {
            return Ok(self.module.forest.push(Node::Var(binder)));
        }
        let help = match text {
            "0" if first == 1 => "for indices from 0, use `--from de-bruijn-0`".to_owned(),
            _ if text.len() > 1 => "digits side by side are one number".to_owned(),
            _ => format!("indices count from {first}, and the number of λs around it is {around}"),
        };
        Err(self.error(lexeme.span, format!("the index {} has no λ", self.quote(lexeme)), &help))
    }

    /// Reads a definition's head up to its name.
    pub(super) fn defined_name(&mut self) -> Result<(Head, Mention), Failure> {
        let Some(head) = self.lexer.head() else {
            let help = "write `let a = t; f x = u in body`";
            return Err(match self.lexer.pass_binders() {
                0 => self.expected("a name to define", self.lexer.peek(), help),
                _ => self.expected("`=`", self.lexer.peek(), help),
            });
        };
        self.lexer = self.lexer.from(head.name.span.end);
        self.warn_of_keyword(head);
        Ok((head, self.mention(head.name)))
    }

    /// Reads the rest of the head: each parameter is a λ's.
    pub(super) fn open_parameters(&mut self, head: Head) -> Result<(), Failure> {
        for _ in 0..head.parameters {
            let parameter = self.lexer.peek();
            if is_number(self.lexer.text_of(parameter)) {
                let help = "there are no patterns; name the parameter, and test it in the body";
                return Err(self.error(parameter.span, "a parameter cannot be a number", help));
            }
            self.bind_names(1, ScopeKind::Lambda)?;
        }
        self.lexer.take();
        Ok(())
    }
}
