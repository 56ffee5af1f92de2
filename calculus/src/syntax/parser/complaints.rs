//! The wording of the parser's errors and warnings.

use gmachine_base::{Diagnostic, Failure, Span};

use super::{Nest, Parser};
use crate::syntax::lexer::{Lexeme, Tag, stray_character};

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
            Tag::Stray => stray_character(self.source, found.span).into(),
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
            Some((Nest::Lambda(..), _)) => "a λ needs a body, as in `\\x. x`",
            Some((Nest::Bracket(_), _)) => "brackets must hold a term",
            Some((Nest::LetBody(..), _)) => "a `let` needs a body after its `in`",
            None if !self.in_definition => "a term starts with a name, a λ, a `(` or `let`",
            _ => "a definition needs a term after its `=`",
        };
        self.expected("a term", lexeme, help)
    }

    pub(super) fn misplaced_equals(&self, lexeme: Lexeme) -> Failure {
        let waiting = self.nests.iter().rev().find_map(|&(nest, _)| {
            matches!(nest, Nest::Bracket(_) | Nest::LetValue(_)).then_some(nest)
        });
        let help = match waiting {
            Some(Nest::Bracket(open)) => {
                let (line, _) = self.source.line_at(lexeme.span.start);
                let help = format!("a `)` is missing before the definition on line {line}");
                return self.error(open, "this bracket is never closed", &help);
            }
            Some(_) => "the definitions of a `let` are separated by `;`, and followed by `in`",
            None if self.in_definition => {
                "start each definition in column 1, or end the one before with `;`"
            }
            None => {
                "definitions come before the term, and parameters go after the `=`: `f = \\x. t`"
            }
        };
        self.error(lexeme.span, "unexpected `=`", help)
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
