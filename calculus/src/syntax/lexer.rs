//! Text to lexemes.

use gmachine_base::{Span, is_blank, is_invisible};

use super::dialect::Dialect;
use super::latex;
use super::notation::Notation;
use crate::Application;

/// The λs of Unicode's mathematical alphabets, which come with text that is copied from a paper.
pub(super) const MATH_LAMBDAS: [char; 5] = ['𝜆', '𝛌', '𝝀', '𝝺', '𝞴'];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Tag {
    Name,
    /// `\`, `λ` or `^`.
    Lambda,
    /// `.` or an arrow.
    Dot,
    Colon,
    Comma,
    /// `(` or `[`.
    Open,
    Close,
    /// `=`, `:=` or `≡`.
    Equals,
    Semicolon,
    /// `@`, `@>` or `@<`.
    Mark(Application),
    /// `!`, before the name of a strict definition.
    Bang,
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

/// A position in a text. To look ahead, copy the lexer and advance the copy.
#[derive(Clone, Copy)]
pub(super) struct Lexer<'s> {
    text: &'s str,
    pub dialect: &'s Dialect,
    /// The end of the last lexeme taken.
    pub at: usize,
}

impl<'s> Lexer<'s> {
    pub fn new(text: &'s str, dialect: &'s Dialect) -> Self {
        Lexer { text, dialect, at: 0 }
    }

    pub fn from(self, at: usize) -> Self {
        Lexer { at, ..self }
    }

    pub fn text_of(&self, lexeme: Lexeme) -> &'s str {
        &self.text[lexeme.span.range()]
    }

    /// Whether it is a name that stands for a λ if binders and a dot follow.
    pub fn is_lambda_word(&self, lexeme: Lexeme) -> bool {
        matches!(self.text_of(lexeme), "lambda" | "fun" | "fn")
    }

    pub fn peek(mut self) -> Lexeme {
        self.take()
    }

    /// Takes the next lexeme. A generated term can be tens of megabytes of brackets and single
    /// letters, so those have a fast path.
    #[inline(always)]
    pub fn take(&mut self) -> Lexeme {
        let start = self.at + usize::from(self.text.as_bytes().get(self.at) == Some(&b' '));
        let tag = match self.text.as_bytes()[start..] {
            _ if self.dialect.is_latex => return self.take_any(),
            [b'(', ..] => Tag::Open,
            [b')', ..] => Tag::Close,
            [b'\\', ..] => Tag::Lambda,
            [b'.', ..] => Tag::Dot,
            [b'a'..=b'z' | b'A'..=b'Z', b' ' | b'.' | b')', ..] => Tag::Name,
            _ => return self.take_any(),
        };
        self.at = start + 1;
        Lexeme { tag, span: Span { start, end: self.at }, in_column_one: false }
    }

    fn take_any(&mut self) -> Lexeme {
        let (rest, in_column_one) = self.skip_blanks();
        let Some(first) = rest.chars().next() else {
            // The end is placed right after the last lexeme, where an error about something missing
            // is best shown.
            let span = Span { start: self.at, end: self.at };
            return Lexeme { tag: Tag::End, span, in_column_one: false };
        };
        let start = self.text.len() - rest.len();
        let is_latex = self.dialect.is_latex && !self.dialect.named_lambdas.contains(&start);
        let sign = if is_latex { latex::sign(rest) } else { None };
        let (tag, length) = sign.unwrap_or_else(|| self.plain(first, rest));
        self.at = start + length;
        Lexeme { tag, span: Span { start, end: self.at }, in_column_one }
    }

    fn plain(&self, first: char, rest: &str) -> (Tag, usize) {
        let tag = match first {
            '\\' | 'λ' | '^' => Tag::Lambda,
            '-' | '=' if rest[1..].starts_with('>') => return (Tag::Dot, 2),
            ':' if rest[1..].starts_with('=') => return (Tag::Equals, 2),
            '.' | '→' | '⇒' | '↦' => Tag::Dot,
            '·' if self.dialect.has_middle_dots => Tag::Dot,
            '(' | '[' => Tag::Open,
            ')' | ']' => Tag::Close,
            '=' | '≡' | '≝' | '≔' | '≜' => Tag::Equals,
            '@' => return mark(rest),
            '!' => Tag::Bang,
            ';' => Tag::Semicolon,
            ':' => Tag::Colon,
            ',' => Tag::Comma,
            // A comment that is never closed takes the rest, which is then searched only once.
            '{' | '/' if rest.starts_with("{-") || rest.starts_with("/*") => {
                return (Tag::Stray, rest.len());
            }
            _ if self.dialect.has_math_lambdas && MATH_LAMBDAS.contains(&first) => Tag::Lambda,
            _ if is_in_name(first) => return self.word(rest),
            _ => Tag::Stray,
        };
        (tag, first.len_utf8())
    }

    fn word(&self, rest: &str) -> (Tag, usize) {
        let Dialect { notation, is_latex, has_math_lambdas, has_middle_dots, .. } = *self.dialect;
        let mut length = match notation {
            Notation::Letters => {
                letter_length(rest).max(self.dialect.longest_word(rest).unwrap_or(0))
            }
            _ => name_length(rest, has_middle_dots),
        };
        if has_math_lambdas {
            length = rest[..length].find(MATH_LAMBDAS).unwrap_or(length);
        }
        if is_latex && rest[..length].ends_with('_') {
            length += latex::braced_name(&rest[length..]).unwrap_or(0);
            length += rest[length..].bytes().take_while(|&byte| byte == b'\'').count();
        }
        match &rest[..length] {
            "let" => (Tag::Let, 3),
            "in" => (Tag::In, 2),
            _ => (Tag::Name, length),
        }
    }

    /// The text after any blanks and comments. Also gives whether that text, or a comment before it
    /// on its line, starts in column 1.
    fn skip_blanks(&self) -> (&'s str, bool) {
        let (mut text, mut in_column_one) = (&self.text[self.at..], false);
        loop {
            let rest = text.trim_start_matches(is_blank);
            let gap = &text[..text.len() - rest.len()];
            if gap.contains('\n') {
                let gap = gap.trim_end_matches(|c: char| !c.is_ascii() && is_invisible(c));
                in_column_one = gap.ends_with('\n');
            }
            let latex = || self.dialect.is_latex.then(|| latex::blank(rest))?;
            match comment_length(rest).or_else(latex) {
                Some(length) => text = &rest[length..],
                None => return (rest, in_column_one),
            }
        }
    }
}

/// The mark that `text` starts with, and its length.
fn mark(text: &str) -> (Tag, usize) {
    let (right, left) = (["@>", "@→", "@->"], ["@<-", "@←", "@<"]);
    let spellings = (right.into_iter().map(|it| (Application::LeftToRight, it)))
        .chain(left.map(|it| (Application::RightToLeft, it)));
    let found = spellings.into_iter().find(|(_, spelling)| text.starts_with(spelling));
    let (kind, spelling) = found.unwrap_or((Application::Need, "@"));
    (Tag::Mark(kind), spelling.len())
}

/// Whether `c` can be part of a name. Combining marks can, though they are not alphanumeric,
/// because many scripts write their vowels so.
fn is_in_name(c: char) -> bool {
    match c.is_ascii() {
        true => c.is_ascii_alphanumeric() || c == '_' || c == '\'',
        false => c != 'λ' && (c.is_alphanumeric() || unicode_ident::is_xid_continue(c)),
    }
}

/// The length of the name that `text` starts with.
pub(super) fn name_length(text: &str, ends_at_middle_dot: bool) -> usize {
    let goes_on = |&(at, c): &(usize, char)| match c {
        '?' | '′' => at > 0,
        '-' => at > 0 && text[at + 1..].starts_with(is_in_name),
        '·' => !ends_at_middle_dot,
        _ => is_in_name(c),
    };
    text.char_indices().find(|it| !goes_on(it)).map_or(text.len(), |(at, _)| at)
}

/// The length of one letter with its primes, digits and accents, or of a number.
fn letter_length(text: &str) -> usize {
    let is_number = text.starts_with(|c: char| c.is_ascii_digit());
    let goes_on = |&(at, c): &(usize, char)| match c {
        _ if is_number => c.is_ascii_digit(),
        '_' => text[at + 1..].starts_with(|c: char| c == '{' || c.is_ascii_digit()),
        '′' => true,
        _ => c != '·' && is_in_name(c) && !c.is_alphabetic(),
    };
    text.char_indices().skip(1).find(|it| !goes_on(it)).map_or(text.len(), |(at, _)| at)
}

/// The length of the comment that `text` starts with, or `None` if there is none or it is never
/// closed.
fn comment_length(text: &str) -> Option<usize> {
    match text.as_bytes() {
        [b'#', ..] | [b'-', b'-', ..] | [b'/', b'/', ..] => text.find('\n').or(Some(text.len())),
        [b'/', b'*', ..] => Some(text[2..].find("*/")? + 4),
        bytes @ [b'{', b'-', ..] => {
            // These nest, as in Haskell.
            let (mut depth, mut at) = (1, 2);
            while depth > 0 {
                (depth, at) = match bytes.get(at..at + 2)? {
                    b"{-" => (depth + 1, at + 2),
                    b"-}" => (depth - 1, at + 2),
                    _ => (depth, at + 1),
                };
            }
            Some(at)
        }
        _ => None,
    }
}
