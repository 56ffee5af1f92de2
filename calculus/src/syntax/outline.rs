//! What the lexemes alone tell of a text's shape.

use gmachine_base::{Source, Span};

use super::dialect::{Dialect, has_dot_with_no_lambda};
use super::lexer::{Lexeme, Lexer, Tag};
use super::library::Library;
use super::notation::Notation;

/// `name parameters =`, perhaps after `rec` or `!`.
#[derive(Clone, Copy)]
pub(super) struct Head {
    pub is_rec: bool,
    pub bang: Option<Span>,
    pub name: Lexeme,
    pub parameters: usize,
}

impl Lexer<'_> {
    /// The head of a definition, if one comes next.
    pub fn head(mut self) -> Option<Head> {
        let bang = (self.peek().tag == Tag::Bang).then(|| self.take().span);
        let first = Some(self.take()).filter(|it| it.tag == Tag::Name)?;
        let (second, mut parameters) = (self.peek(), 0);
        loop {
            match self.take() {
                Lexeme { tag: Tag::Name, in_column_one: false, .. } => parameters += 1,
                Lexeme { tag: Tag::Equals, .. } => break,
                _ => return None,
            }
        }
        Some(match self.text_of(first) {
            "rec" if parameters > 0 => {
                Head { is_rec: true, bang, name: second, parameters: parameters - 1 }
            }
            _ => Head { is_rec: false, bang, name: first, parameters },
        })
    }

    /// Goes past names and commas, and counts the names.
    pub fn pass_binders(&mut self) -> usize {
        let mut names = 0;
        while let tag @ (Tag::Name | Tag::Comma) = self.peek().tag {
            names += usize::from(tag == Tag::Name);
            self.take();
        }
        names
    }

    /// Goes past the rest of a definition and the `;` after it. A line that starts in column 1 ends
    /// one that is `at_top`.
    pub fn pass_definition(&mut self, at_top: bool) {
        let (mut depth, mut last) = (0usize, Tag::In);
        loop {
            let Lexeme { tag, in_column_one, .. } = self.peek();
            match tag {
                _ if at_top && in_column_one && depth == 0 && last != Tag::In => return,
                Tag::Open | Tag::Let => depth += 1,
                Tag::Close | Tag::In if depth > 0 => depth -= 1,
                Tag::Semicolon if depth == 0 => return self.skip_semicolons(),
                Tag::Close | Tag::In | Tag::End => return,
                _ => {}
            }
            last = self.take().tag;
        }
    }

    pub fn skip_semicolons(&mut self) {
        while self.peek().tag == Tag::Semicolon {
            self.take();
        }
    }

    /// Where each `let` that has no `in` starts, in order.
    pub fn lone_lets(mut self) -> Vec<usize> {
        let mut lets = Vec::new();
        loop {
            match self.take() {
                Lexeme { tag: Tag::End, .. } => return lets,
                Lexeme { tag: Tag::Let, span, .. } => lets.push(span.start),
                Lexeme { tag: Tag::In, .. } => _ = lets.pop(),
                _ => {}
            }
        }
    }
}

fn scan<T>(source: &Source, look: impl FnOnce(Lexer<'_>) -> T) -> T {
    let dialect = Dialect::of(source.text(), Notation::Lam, &Library::default());
    look(Lexer::new(source.text(), &dialect))
}

/// Whether the text has nothing but spaces and comments.
pub fn is_blank(source: &Source) -> bool {
    Lexer::new(source.text(), &Dialect::default()).peek().tag == Tag::End
}

/// Whether the text stops where more must come: in a bracket, a comment or a `let`, or before a
/// term. A `let` that starts a definition needs no `in`.
pub fn is_unfinished(source: &Source) -> bool {
    scan(source, |mut lexer| {
        let (mut open, mut last) = (0usize, Tag::End);
        let lone_lets = lexer.lone_lets();
        loop {
            let lexeme = lexer.take();
            match lexeme.tag {
                Tag::End => {
                    let needs_term = [Tag::Lambda, Tag::Dot, Tag::Equals, Tag::Let, Tag::In];
                    return open > 0 || needs_term.contains(&last) || matches!(last, Tag::Mark(_));
                }
                Tag::Let
                    if open == 0
                        && (matches!(last, Tag::End | Tag::Semicolon) || lexeme.in_column_one)
                        && lone_lets.binary_search(&lexeme.span.start).is_ok() => {}
                Tag::Open | Tag::Let => open += 1,
                Tag::Close | Tag::In if open > 0 => open -= 1,
                Tag::Close | Tag::In => return false,
                Tag::Stray => return matches!(lexer.text_of(lexeme).get(..2), Some("{-" | "/*")),
                _ => {}
            }
            last = lexeme.tag;
        }
    })
}

/// Whether the text has definitions and nothing to evaluate: no term, and no `main`.
pub fn has_only_definitions(source: &Source) -> bool {
    scan(source, |mut lexer| {
        let lone_lets = if source.text().contains("let") { lexer.lone_lets() } else { vec![] };
        loop {
            if lone_lets.binary_search(&lexer.peek().span.start).is_ok() {
                lexer.take();
            }
            if lexer.head().is_none_or(|head| lexer.text_of(head.name) == "main") {
                return false;
            }
            lexer.pass_definition(true);
            if lexer.peek().tag == Tag::End {
                return true;
            }
        }
    })
}

/// Whether every character has a use and every dot has its λ. This helps to guess a file's
/// encoding: a text decoded with the wrong code page seldom passes, while one with a mere syntax
/// error usually does.
pub fn is_well_spelled(source: &Source) -> bool {
    scan(source, |mut lexer| {
        !has_dot_with_no_lambda(lexer)
            && std::iter::repeat_with(|| lexer.take().tag)
                .find(|tag| matches!(tag, Tag::Stray | Tag::End))
                == Some(Tag::End)
    })
}
