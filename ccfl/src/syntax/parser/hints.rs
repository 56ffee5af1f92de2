//! The error for a lexeme that does not fit. The cause is most often a habit from Haskell, so the error
//! says what to write instead.

use gmachine_base::{Failure, Span, quoted, stray_character};

use super::{Lexeme, Parser, Tag};
use crate::syntax::lexer::lexemes_from;

/// Keywords of Haskell and Curry, each with its advice. They are ordinary names in CCFL, so the parser
/// fails only further on, and must look back for them.
const FOREIGN: [(&str, &str); 9] = [
    (
        "where",
        "write `let y = … in …` before the expression, or give the helper a `def` of its own",
    ),
    ("deriving", "leave it out: every value prints, and `=:=` compares any data"),
    ("class", "pass the functions as arguments"),
    ("instance", "pass the functions as arguments"),
    ("import", "leave it out: a program is one file, and the prelude is always there"),
    ("module", "leave it out: a program is one file, and the prelude is always there"),
    ("newtype", "write `data`"),
    ("type", "write the type out where it is used"),
    ("do", "a program has no input or output; its result is `main`"),
];

impl Parser<'_> {
    pub(super) fn unexpected(&self, wanted: &str) -> Failure {
        let Lexeme { tag, text, span } = self.next;
        if let Some(foreign) = self.foreign_form() {
            return foreign;
        }
        let help = Some(self.help(wanted)).filter(|help| !help.is_empty());
        match tag {
            Tag::Stray if text == "{-" => self.tree.error(span, "this comment is never closed"),
            Tag::Stray => stray_character(&self.tree.source, span, help).into(),
            Tag::End => self.tree.error_with(
                span,
                &format!("expected {wanted}, found the end of the text"),
                help,
            ),
            _ => self.tree.error_with(
                span,
                &format!("expected {wanted}, found {}", quoted(text)),
                help,
            ),
        }
    }

    pub(super) fn lacks(&self, what: &str, span: Span, help: &str) -> Failure {
        self.tree.error_with(span, &format!("CCFL has no {what}"), Some(help))
    }

    pub(super) fn foreign_word(&self, word: Lexeme<'_>) -> Option<Failure> {
        let (_, help) = FOREIGN.iter().find(|(foreign, _)| *foreign == word.text)?;
        let what = if matches!(word.text, "class" | "instance") {
            "classes".into()
        } else {
            quoted(word.text)
        };
        Some(self.lacks(&what, word.span, help))
    }

    /// The lexemes of the present declaration, up to and including the next one.
    fn so_far(&self) -> impl Iterator<Item = Lexeme<'_>> {
        let lexemes = lexemes_from(self.text, self.declaration_start);
        lexemes.take_while(|it| it.tag != Tag::End && it.span.start <= self.next.span.start)
    }

    fn foreign_form(&self) -> Option<Failure> {
        let Lexeme { text, span, .. } = self.next;
        let (mut brackets, mut last, mut word) = (Vec::new(), self.next, None);
        for lexeme in self.so_far() {
            word = word.or_else(|| self.foreign_word(lexeme));
            match lexeme.text {
                _ if lexeme.span == span => break,
                "(" | "[" => brackets.push(lexeme.text),
                ")" | "]" => drop(brackets.pop()),
                _ => {}
            }
            last = lexeme;
        }
        word.or_else(|| {
            Some(match (text, brackets.last().copied()) {
                ("in", _) if last.text == "free" => {
                    self.lacks("`free`", last.span, "write `with x in …`")
                }
                (",", Some("(")) => self.lacks(
                    "tuples",
                    span,
                    "declare `data Pair a b = Pair a b`, and write `Pair x y`",
                ),
                (")", _) if last.text == "(" => {
                    self.lacks("`()`", span, "declare `data Unit = Unit`")
                }
                ("|", Some("[")) => {
                    self.lacks("list comprehensions", span, "write `map f (filter p xs)`")
                }
                ("]", _) if last.text == ".." => self.lacks(
                    "endless ranges",
                    last.span,
                    "define `def from n = n : from (n + 1)`",
                ),
                ("..", Some("[")) => {
                    self.lacks("ranges with a step", span, "write `map (\\i -> 2 * i + 1) [0..n]`")
                }
                ("\"" | "'", _) => self.lacks(
                    "strings or characters",
                    span,
                    "use a list of Ints, or constructors of your own",
                ),
                _ if self.text[span.start..].starts_with("=>") => {
                    self.lacks("classes", span, "leave out all up to the `=>`")
                }
                _ => return None,
            })
        })
    }

    fn help(&self, wanted: &str) -> &'static str {
        let Lexeme { text, span, .. } = self.next;
        let (before, rest) = (&self.text[..span.end], &self.text[span.start..]);
        // Haskell starts a definition at the left edge, with no keyword.
        let line = before.rsplit('\n').next().unwrap_or("");
        let lacks_keyword = wanted.contains("`def`")
            && line.starts_with(char::is_lowercase)
            && lexemes_from(line, 0)
                .take_while(|it| it.span.end < line.len() && it.tag != Tag::End)
                .all(|it| !matches!(it.text, "def" | "with" | "in" | "=" | "&" | "=:=" | "->"));
        match text {
            _ if rest.starts_with("::=") || before.ends_with(":=") => "a tell is written `=:=`",
            _ if rest.starts_with("!=") || before.ends_with("/=") => {
                "\"not equal\" is written `~=`"
            }
            "%" => "the remainder is `mod a b`",
            "`" => "write the function first, as in `mod a b`",
            "." => "to compose functions, write `\\x -> f (g x)`",
            "$" => "put the argument in brackets",
            "@" => "name the whole as a parameter, and take it apart with `case`",
            "#" => {
                "the constraints are `#=`, `#~=`, `#<`, `#<=`, `#>`, `#>=` and `#elem`, and `#sum` adds up a list"
            }
            text if text == "::" && wanted.contains("`def`")
                || lacks_keyword && self.second().text == "::" =>
            {
                "a signature starts with `fun`, as in `fun f :: Int -> Int`, and each equation with `def`"
            }
            _ if lacks_keyword => "each definition starts with `def`",
            "=" if wanted.contains("`->`") && !wanted.contains('&') => {
                "a branch is written `pattern -> result`"
            }
            "=" => "a tell is written `=:=`, and a comparison `==`",
            "->" if !wanted.contains("pattern") => {
                "a `;` may be missing between two branches, or a `|` between two alternatives"
            }
            "|" if wanted.contains("parameter") => "write `if c then a else b` after the `=`",
            "|" => "guarded alternatives are the whole body of a `def`",
            _ => "",
        }
    }
}
