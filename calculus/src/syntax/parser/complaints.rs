//! The wording of the parser's errors and warnings.

use gmachine_base::{Diagnostic, Failure, Span};

use super::{Nest, Parser};
use crate::syntax::lexer::{Lexeme, Tag};
use crate::syntax::outline::Head;

impl Parser<'_> {
    pub(super) fn error(&self, span: Span, message: impl Into<String>, help: &str) -> Failure {
        Diagnostic::error(message).at(self.source, span).with_help(help.to_owned()).into()
    }

    pub(super) fn warn(&mut self, span: Span, message: impl Into<String>, help: &str) {
        let warning = Diagnostic::warning(message).at(self.source, span).with_help(help.to_owned());
        self.module.warnings.push(warning);
    }

    pub(super) fn quote(&self, lexeme: Lexeme) -> String {
        match lexeme.tag {
            Tag::End => "the end of the text".to_owned(),
            _ => gmachine_base::quoted(&self.source.text()[lexeme.span.range()]),
        }
    }

    pub(super) fn expected(&self, what: &str, found: Lexeme, help: &str) -> Failure {
        match found.tag {
            Tag::Stray => self.stray(found),
            _ => self.error(
                found.span,
                format!("expected {what}, found {}", self.quote(found)),
                help,
            ),
        }
    }

    pub(super) fn missing_term(&self, lexeme: Lexeme) -> Failure {
        if self.ends_definition(lexeme) {
            let here = Span { start: self.lexer.at, end: self.lexer.at };
            let help = "a line that starts in column 1 ends the definition; indent it to go on";
            return self.error(here, "the definition ends before its term", help);
        }
        let help = match self.nests.last() {
            _ if self.operand.is_some() || matches!(lexeme.tag, Tag::Mark(_)) => {
                "a mark stands between a function and its argument, as in `f @> x`"
            }
            Some((Nest::Lambda(..) | Nest::Nameless(_), _)) => "a λ needs a body, as in `\\x. x`",
            Some((Nest::Bracket(_), _)) => "brackets must hold a term",
            Some((Nest::LetBody(..), _)) => "a `let` needs a body after its `in`",
            None if !self.in_definition => "a term starts with a name, a λ, a `(` or `let`",
            _ => "a definition needs a term after its `=`",
        };
        self.expected("a term", lexeme, help)
    }

    pub(super) fn misplaced_equals(&self, lexeme: Lexeme) -> Failure {
        let waiting = self.nests.iter().rev().map(|&(nest, _)| nest).find(|nest| nest.waits());
        let help = match waiting {
            Some(Nest::Bracket(open)) if self.closer(open) == "]" => {
                "there is no substitution; for `t[x := u]`, write `(\\x. t) u`"
            }
            Some(Nest::Bracket(open)) => {
                let (line, _) = self.source.line_at(lexeme.span.start);
                let help = format!(
                    "a `{}` is missing before the definition on line {line}",
                    self.closer(open)
                );
                return self.error(open, "this bracket is never closed", &help);
            }
            Some(_) => "the definitions of a `let` are separated by `;`, and followed by `in`",
            None if self.in_definition => {
                "start each definition in column 1, or end the one before with `;`"
            }
            None => {
                "definitions come before the term, as `f x = t`; to compare two terms, use `gmachine equal`"
            }
        };
        self.error(lexeme.span, format!("unexpected {}", self.quote(lexeme)), help)
    }

    pub(super) fn closer(&self, open: Span) -> &'static str {
        match self.source.text().as_bytes()[open.start] {
            b'(' => ")",
            b'[' => "]",
            _ => "}",
        }
    }

    pub(super) fn match_brackets(&self, open: Span, close: Lexeme) -> Result<(), Failure> {
        let closer = self.closer(open);
        if self.lexer.text_of(close) == closer {
            return Ok(());
        }
        let help =
            format!("the bracket that is open is on line {}", self.source.line_at(open.start).0);
        Err(self.expected(&format!("`{closer}`"), close, &help))
    }

    pub(super) fn stray(&self, Lexeme { span, .. }: Lexeme) -> Failure {
        let text = &self.source.text()[span.range()];
        let help = match text {
            _ if text.starts_with("{-") || text.starts_with("/*") => {
                let help = "`{-` is closed by `-}`, and `/*` by `*/`";
                let span = Span { end: span.start + 2, ..span };
                return self.error(span, "this comment is never closed", help);
            }
            _ if text.starts_with('\\') => {
                let message =
                    format!("LaTeX's {} is no part of a term", gmachine_base::quoted(text));
                return self.error(
                    span,
                    message,
                    "write the name or the sign itself; a λ is `\\lambda`",
                );
            }
            "{" | "}" | "（" | "）" => "terms are grouped with `(` and `)`",
            "/" | "¥" => "a λ is written `\\` or `λ`, and a comment starts with `--` or `#`",
            ":" => "there are no types: a λ is written `\\x. t`, and a definition `name = term`",
            ">" => "a λ is written `\\x. t` or `\\x -> t`",
            "," => "arguments are separated by spaces: `f a b`",
            "%" | "&" => "a λ is written `\\` or `λ`",
            "!" => "`!a = t` is a strict definition, and `f @> x` a strict application",
            "$" => "LaTeX is read in a text that has a `\\lambda`",
            "+" | "*" | "^" | "<" => {
                "there are no operators; `--prelude` has `add`, `mul`, `pow` and `lt`"
            }
            "’" | "‘" | "′" => "a prime is written `'`, after its name",
            _ => "a name holds letters, digits, `_`, `'`, `?` and inner hyphens",
        };
        gmachine_base::stray_character(self.source, span, Some(help)).into()
    }

    /// Warns of `def f = …` and the like. In other languages the first word is a keyword, but here
    /// it is the name that is defined.
    pub(super) fn warn_of_keyword(&mut self, Head { name, parameters, .. }: Head) {
        let word = self.lexer.text_of(name);
        if parameters > 0
            && matches!(word, "def" | "define" | "letrec" | "val" | "fun" | "function")
            && !std::mem::replace(&mut self.has_keyword, true)
        {
            let help = "a definition needs no keyword: write `name = term`";
            self.warn(name.span, format!("this defines `{word}` itself"), help);
        }
    }

    /// A file with a term on each line is legal, but is seldom meant as one application.
    pub(super) fn warn_of_run_on(&mut self, lexeme: Lexeme) {
        if lexeme.in_column_one && self.nesting == 0 && self.operand.is_some() && !self.run_on {
            self.run_on = true;
            let help = "indent it if that is meant; `--lines` takes each line as a term of its own";
            self.warn(lexeme.span, "this line continues the term before it", help);
        }
    }
}
