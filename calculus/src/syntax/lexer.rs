//! Text to lexemes.

use gmachine_base::{Diagnostic, Source, Span, is_invisible};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Tag {
    Name,
    /// `\` or `λ`.
    Lambda,
    /// `.` or `->`.
    Dot,
    Open,
    Close,
    Equals,
    Semicolon,
    Let,
    In,
    /// A character that the language has no use for.
    Stray,
    End,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Lexeme {
    pub tag: Tag,
    pub span: Span,
    pub in_column_one: bool,
}

/// A copy looks ahead without moving the original.
#[derive(Clone, Copy)]
pub(super) struct Lexer<'s> {
    text: &'s str,
    /// The end of the last lexeme taken.
    pub at: usize,
}

impl<'s> Lexer<'s> {
    pub fn new(text: &'s str) -> Self {
        Lexer { text, at: 0 }
    }

    pub fn peek(mut self) -> Lexeme {
        self.take()
    }

    #[inline]
    pub fn take(&mut self) -> Lexeme {
        let rest = skip_blanks(&self.text[self.at..]);
        let Some(first) = rest.chars().next() else {
            // What is missing is best shown right after what is there.
            let span = Span { start: self.at, end: self.at };
            return Lexeme { tag: Tag::End, span, in_column_one: false };
        };
        let (tag, length) = match first {
            '\\' | 'λ' => (Tag::Lambda, first.len_utf8()),
            '.' => (Tag::Dot, 1),
            '-' if rest.starts_with("->") => (Tag::Dot, 2),
            '(' => (Tag::Open, 1),
            ')' => (Tag::Close, 1),
            '=' => (Tag::Equals, 1),
            ';' => (Tag::Semicolon, 1),
            _ => match &rest[..rest.find(|c| !is_in_name(c)).unwrap_or(rest.len())] {
                "" => (Tag::Stray, first.len_utf8()),
                "let" => (Tag::Let, 3),
                "in" => (Tag::In, 2),
                name => (Tag::Name, name.len()),
            },
        };
        let start = self.text.len() - rest.len();
        self.at = start + length;
        let before =
            self.text[..start].trim_end_matches(|c: char| !c.is_ascii() && is_invisible(c));
        Lexeme { tag, span: Span { start, end: self.at }, in_column_one: before.ends_with('\n') }
    }
}

/// Many scripts write their vowels as combining marks, which are not alphanumeric.
fn is_in_name(c: char) -> bool {
    match c.is_ascii() {
        true => c.is_ascii_alphanumeric() || c == '_' || c == '\'',
        false => c != 'λ' && (c.is_alphanumeric() || unicode_ident::is_xid_continue(c)),
    }
}

#[inline]
fn skip_blanks(mut text: &str) -> &str {
    // A compiler's output is tens of megabytes with hardly a blank.
    if matches!(text.as_bytes().first(), Some(b'$'..=b',' | b'.'..=b'~')) {
        return text;
    }
    loop {
        text = text.trim_start_matches(gmachine_base::is_blank);
        if !text.starts_with("--") && !text.starts_with('#') {
            return text;
        }
        text = &text[text.find('\n').unwrap_or(text.len())..];
    }
}

/// Whether the text has nothing but spaces and comments.
pub fn is_blank(source: &Source) -> bool {
    skip_blanks(source.text()).is_empty()
}

/// Whether the text stops where more must come: in a bracket or a `let`, or before a term.
pub fn is_unfinished(source: &Source) -> bool {
    let (mut lexer, mut open, mut last) = (Lexer::new(source.text()), 0usize, Tag::End);
    loop {
        let tag = lexer.take().tag;
        match tag {
            Tag::End => {
                return open > 0 || matches!(last, Tag::Lambda | Tag::Dot | Tag::Equals | Tag::In);
            }
            Tag::Open | Tag::Let => open += 1,
            Tag::Close | Tag::In if open > 0 => open -= 1,
            Tag::Close | Tag::In | Tag::Stray => return false,
            _ => {}
        }
        last = tag;
    }
}

/// Whether every character has a use and every dot has its λ. A reading in the wrong code page
/// seldom passes, and a syntax error seldom fails.
pub fn is_well_spelled(source: &Source) -> bool {
    let mut lexer = Lexer::new(source.text());
    let mut after_lambda = false;
    loop {
        match lexer.take().tag {
            Tag::End => return true,
            Tag::Stray => return false,
            Tag::Dot if !after_lambda => return false,
            Tag::Name => {}
            tag => after_lambda = tag == Tag::Lambda,
        }
    }
}

pub(super) fn stray_character(source: &Source, span: Span) -> Diagnostic {
    let text = &source.text()[span.range()];
    let help = match text {
        "[" | "]" | "{" | "}" | "（" | "）" => "terms are grouped with `(` and `)`",
        "/" | "¥" => "a λ is written `\\` or `λ`, and a comment starts with `--` or `#`",
        ":" | "≡" | "≔" => "a definition is written `name = term`",
        ">" | "→" | "⇒" => "a λ is written `\\x. t` or `\\x -> t`",
        "," => "arguments and binders are separated by spaces: `f a b`, `\\x y. t`",
        "+" | "*" | "^" | "<" => {
            "there are no operators; `--prelude` has `add`, `mul`, `pow` and `lt`"
        }
        "’" | "‘" | "′" => "a prime is written `'`",
        _ => "a name holds letters, digits, `_` and `'`",
    };
    gmachine_base::stray_character(source, span, Some(help))
}
