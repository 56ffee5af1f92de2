//! What the lexer must know of a whole text before it starts.
//!
//! `\lambda`, `𝜆` and `·` can be parts of names. They are signs only in a text that uses them so.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;

use super::lexer::{Lexer, MATH_LAMBDAS, Tag};
use super::library::Library;
use super::notation::Notation;

#[derive(Debug, Default)]
pub(super) struct Dialect {
    pub notation: Notation,
    pub is_latex: bool,
    /// The places where `\lambda` binds a variable of that name.
    pub named_lambdas: FxHashSet<usize>,
    pub has_math_lambdas: bool,
    pub has_middle_dots: bool,
    /// In the notation `letters`, the defined names, which are not split into letters. `lengths`
    /// has their lengths.
    words: FxHashSet<Box<str>>,
    lengths: BTreeSet<usize>,
}

impl Dialect {
    pub fn of(text: &str, notation: Notation, library: &Library) -> Self {
        let mut dialect = Dialect::default();
        if text.contains("\\lambda") {
            dialect.find_latex(text, notation);
        }
        if !text.is_ascii() {
            dialect.has_math_lambdas = text.contains(MATH_LAMBDAS)
                && (notation != Notation::Lam
                    || has_dot_with_no_lambda(Lexer::new(text, &dialect)));
            dialect.has_middle_dots = text.contains('·')
                && (notation != Notation::Lam || !has_name_with_dot(Lexer::new(text, &dialect)));
        }
        if notation == Notation::Letters {
            let mut words = defined_names(Lexer::new(text, &dialect));
            words.extend(library.visible(library.count()).map(|(name, _)| name.into()));
            dialect.lengths = words.iter().map(|word| word.len()).collect();
            dialect.words = words;
        }
        Dialect { notation, ..dialect }
    }

    /// The length of the longest defined name that `text` starts with.
    pub fn longest_word(&self, text: &str) -> Option<usize> {
        let is_word =
            |&length: &usize| text.get(..length).is_some_and(|it| self.words.contains(it));
        self.lengths.iter().rev().copied().find(is_word)
    }

    /// Decides whether the text is LaTeX. A `\lambda` is LaTeX's λ, unless its body uses a variable
    /// called `lambda`.
    fn find_latex(&mut self, text: &str, notation: Notation) {
        let plain = Dialect::default();
        let mut lexer = Lexer::new(text, &plain);
        // Each `\lambda` whose body is open, with the depth of brackets at which it stands.
        let (mut open, mut all): (Vec<(usize, usize)>, Vec<usize>) = Default::default();
        let (mut depth, mut has_definitions) = (0usize, false);
        loop {
            let lexeme = lexer.take();
            let (start, word) = (lexeme.span.start, lexer.text_of(lexeme));
            let is_escaped = text[..start].ends_with('\\');
            if has_definitions && lexeme.in_column_one && depth == 0 {
                open.clear();
            }
            match lexeme.tag {
                Tag::End => break,
                Tag::Name if word == "lambda" && is_escaped => {
                    open.push((start - 1, depth));
                    all.push(start - 1);
                }
                Tag::Name if word == "lambda" => {
                    self.named_lambdas.extend(open.drain(..).map(|it| it.0))
                }
                Tag::Open | Tag::Let => depth += 1,
                Tag::Equals => has_definitions |= depth == 0,
                Tag::Close | Tag::In | Tag::Semicolon if !is_escaped => {
                    while open.pop_if(|it| it.1 >= depth).is_some() {}
                    depth = depth.saturating_sub(usize::from(lexeme.tag != Tag::Semicolon));
                }
                _ => {}
            }
        }
        self.is_latex = true;
        // With no binder and dot after it, `\lambda` can only be a name, as in `\lambda. x`.
        let has_binders = |at: usize| {
            let mut lexer = Lexer::new(text, self).from(at);
            lexer.take();
            lexer.pass_binders() > 0 && lexer.take().tag == Tag::Dot
        };
        let mut unnamed = all.into_iter().filter(|at| !self.named_lambdas.contains(at));
        self.is_latex = unnamed.any(|at| notation.first_index().is_some() || has_binders(at));
    }
}

pub(super) fn has_dot_with_no_lambda(mut lexer: Lexer<'_>) -> bool {
    let mut after_lambda = false;
    loop {
        let lexeme = lexer.take();
        match lexeme.tag {
            Tag::End => return false,
            Tag::Dot if !after_lambda => return true,
            Tag::Name | Tag::Comma => after_lambda |= lexer.is_lambda_word(lexeme),
            tag => after_lambda = tag == Tag::Lambda,
        }
    }
}

/// Whether a `·` stands anywhere but in the place of a λ's missing dot.
fn has_name_with_dot(mut lexer: Lexer<'_>) -> bool {
    let mut lacks_dot = false;
    loop {
        let lexeme = lexer.take();
        match lexeme.tag {
            Tag::End => return false,
            Tag::Lambda => {
                let mut ahead = lexer;
                ahead.pass_binders();
                lacks_dot = ahead.take().tag != Tag::Dot;
            }
            Tag::Name if lexer.text_of(lexeme).contains('·') => {
                if !std::mem::take(&mut lacks_dot) {
                    return true;
                }
            }
            Tag::Name | Tag::Comma => {}
            _ => lacks_dot = false,
        }
    }
}

/// The names that the text defines, and the keywords that it uses to do so.
fn defined_names(mut lexer: Lexer<'_>) -> FxHashSet<Box<str>> {
    let (mut names, mut last) = (FxHashSet::default(), Tag::Semicolon);
    loop {
        let (before, lexeme) = (lexer, lexer.take());
        if lexeme.tag == Tag::End {
            return names;
        }
        if (lexeme.in_column_one || matches!(last, Tag::Semicolon | Tag::Let))
            && let Some(head) = before.head()
        {
            names.extend([lexeme, head.name].map(|it| lexer.text_of(it).into()));
            if last == Tag::Let {
                names.extend(["let".into(), "in".into()]);
            }
        }
        last = lexeme.tag;
    }
}
