//! Text to lexemes.

use std::borrow::Cow;

use gmachine_base::{Diagnostic, Source, Span};

use super::Operator;

/// The letter after a backslash in a string, and what it stands for.
pub const ESCAPES: [(char, char); 6] =
    [('n', '\n'), ('t', '\t'), ('r', '\r'), ('f', '\u{C}'), ('"', '"'), ('\\', '\\')];

/// How the features that are left out begin.
const LEFT_OUT: [(&str, &str); 9] = [
    ("<<", "`<<`"),
    (">>", "`>>`"),
    (">*<", "`>*<`"),
    (">+<", "`>+<`"),
    ("[:", "foreign code (`[: … :]`)"),
    ("::", "`::`"),
    ("?", "`?`"),
    ("===", "`===`"),
    ("\\===", "`\\===`"),
];

#[derive(Clone, Debug, PartialEq)]
pub enum Lexeme<'a> {
    Word(&'a str),
    Quoted(Cow<'a, str>),
    String(String),
    Number,
    Link,
    Hyperlink,
    Context,
    Rules,
    Operator(Operator),
    /// One of `( ) [ ] { } , . | \`.
    Mark(char),
    /// `:-`
    Neck,
    /// `@@`
    Names,
    End,
}

#[derive(Clone)]
pub struct Lexer<'a> {
    source: &'a Source,
    at: usize,
}

impl<'a> Lexer<'a> {
    pub fn new(source: &'a Source) -> Self {
        Lexer { source, at: 0 }
    }

    pub fn next(&mut self) -> Result<(Lexeme<'a>, Span), Diagnostic> {
        self.skip_blanks()?;
        let (lexeme, length) = self.lexeme()?;
        let span = self.span(length);
        self.at += length;
        Ok((lexeme, span))
    }

    fn rest(&self) -> &'a str {
        &self.source.text()[self.at..]
    }

    fn span(&self, length: usize) -> Span {
        Span { start: self.at, end: self.at + length }
    }

    fn error(&self, message: impl Into<String>, length: usize) -> Diagnostic {
        Diagnostic::error(message).at(self.source, self.span(length))
    }

    fn skip_blanks(&mut self) -> Result<(), Diagnostic> {
        loop {
            self.at += self.rest().len() - self.rest().trim_start().len();
            let rest = self.rest();
            if rest.starts_with(['%', '#']) || rest.starts_with("//") {
                self.at += rest.find('\n').unwrap_or(rest.len());
            } else if let Some(comment) = rest.strip_prefix("/*") {
                let end = comment.find("*/");
                self.at += 4 + end.ok_or_else(|| self.error("this comment is never closed", 2))?;
            } else {
                return Ok(());
            }
        }
    }

    fn lexeme(&self) -> Result<(Lexeme<'a>, usize), Diagnostic> {
        let rest = self.rest();
        let Some(first) = rest.chars().next() else { return Ok((Lexeme::End, 0)) };
        let after = &rest[first.len_utf8()..];
        if self.source.text()[..self.at].ends_with('}')
            && let Some(flag) = self.cell_suffix()?
        {
            return Ok((flag, 1));
        }
        if let length @ 1.. = number_length(rest) {
            return Ok((Lexeme::Number, length));
        }
        if starts_link(first) {
            return Ok((Lexeme::Link, word_length(rest)));
        }
        if first.is_alphabetic() {
            let word = &rest[..name_length(rest)];
            return Ok((
                Operator::named(word).map_or(Lexeme::Word(word), Lexeme::Operator),
                word.len(),
            ));
        }
        if let Some((start, feature)) = LEFT_OUT.iter().find(|(start, _)| rest.starts_with(start)) {
            return Err(left_out(feature, self.source, self.span(start.len())));
        }
        match (first, word_length(after)) {
            ('\'', _) => self.quoted(),
            ('"', _) => self.string(),
            ('$', length @ 1..) => Ok((Lexeme::Context, 1 + length)),
            ('@', length @ 1..) => Ok((Lexeme::Rules, 1 + length)),
            ('!', length @ 1..) if after.starts_with(starts_link) => {
                Ok((Lexeme::Hyperlink, 1 + length))
            }
            ('!', length @ 1..) => {
                Err(self.error("a hyperlink's name starts with a capital, as in `!H`", 1 + length))
            }
            ('@', _) if after.starts_with('@') => Ok((Lexeme::Names, 2)),
            ('\\', _) if after.starts_with('+') => Ok((Lexeme::Word(&rest[..2]), 2)),
            (':', _) if after.starts_with('-') => Ok((Lexeme::Neck, 2)),
            ('(' | ')' | '[' | ']' | '{' | '}' | ',' | '.' | '|', _) => {
                Ok((Lexeme::Mark(first), 1))
            }
            _ => match Operator::starting(rest) {
                Some(operator) => Ok((Lexeme::Operator(operator), operator.text.len())),
                None if first == '\\' => Ok((Lexeme::Mark(first), 1)),
                None => Err(gmachine_base::stray_character(
                    self.source,
                    self.span(first.len_utf8()),
                    None,
                )),
            },
        }
    }

    /// What touches a cell's closing brace belongs to it: in `{a}/.` there is no operator `/.`.
    fn cell_suffix(&self) -> Result<Option<Lexeme<'a>>, Diagnostic> {
        let rest = self.rest();
        match ["_", "*", "@", "/@"].into_iter().find(|suffix| rest.starts_with(suffix)) {
            Some(suffix) => {
                let feature = format!("cell suffixes but `/` (`{{…}}{suffix}`)");
                Err(left_out(&feature, self.source, self.span(suffix.len())))
            }
            None => {
                Ok(Operator::named("/").filter(|_| rest.starts_with('/')).map(Lexeme::Operator))
            }
        }
    }

    fn quoted(&self) -> Result<(Lexeme<'a>, usize), Diagnostic> {
        let (rest, mut end) = (self.rest(), 1);
        loop {
            end += rest[end..].find(['\'', '\n']).unwrap_or(rest.len() - end);
            match &rest.as_bytes()[end..] {
                [b'\'', b'\'', ..] => end += 2,
                [b'\'', ..] if end == 1 => return Err(self.error("a name cannot be empty", 2)),
                [b'\'', ..] => break,
                _ => return Err(self.error("this quote is not closed on its line", 1)),
            }
        }
        let text = &rest[1..end];
        let text = if text.contains('\'') { text.replace("''", "'").into() } else { text.into() };
        Ok((Lexeme::Quoted(text), end + 1))
    }

    fn string(&self) -> Result<(Lexeme<'a>, usize), Diagnostic> {
        let (mut text, mut characters) = (String::new(), self.rest().char_indices().skip(1));
        while let Some((offset, character)) = characters.next() {
            match character {
                '"' => return Ok((Lexeme::String(text), offset + 1)),
                '\\' => {
                    let Some((_, letter)) = characters.next() else { break };
                    match ESCAPES.iter().find(|(written, _)| *written == letter) {
                        Some((_, meant)) => text.push(*meant),
                        None => text.extend([character, letter]),
                    }
                }
                _ => text.push(character),
            }
        }
        Err(self.error("this string is never closed", 1))
    }
}

/// The error for a feature of other LMNtal systems that this one lacks.
pub fn left_out(feature: &str, source: &Source, span: Span) -> Diagnostic {
    Diagnostic::error(format!("gmachine's LMNtal has no {feature}")).at(source, span)
}

fn starts_link(first: char) -> bool {
    first == '_' || first.is_uppercase()
}

fn word_length(text: &str) -> usize {
    text.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(text.len())
}

/// The length of a word, or of `module.word`.
fn name_length(text: &str) -> usize {
    let length = word_length(text);
    match text[length..].strip_prefix('.') {
        Some(word) if word.starts_with(|c: char| c.is_alphanumeric() && !c.is_uppercase()) => {
            length + 1 + word_length(word)
        }
        _ => length,
    }
}

/// The length of the unsigned number that `text` starts with, or 0.
pub fn number_length(text: &str) -> usize {
    let bytes = text.as_bytes();
    let digits = |from: usize| bytes[from..].iter().take_while(|b| b.is_ascii_digit()).count();
    if let [b'0', b'x', rest @ ..] = bytes
        && let count @ 1.. = rest.iter().take_while(|b| b.is_ascii_hexdigit()).count()
    {
        return 2 + count;
    }
    let mut length = digits(0);
    match bytes[length..] {
        [b'.', b'0'..=b'9', ..] => length += 1 + digits(length + 1),
        // As in `f(1.)`, this point makes a float. Before anything else, the point after an integer is
        // a period.
        [b'.', b',' | b'(' | b')' | b'|' | b']', ..] if length > 0 => return length + 1,
        _ => {}
    }
    match bytes[length..] {
        _ if length == 0 => 0,
        [b'e' | b'E', b'0'..=b'9', ..] => length + 1 + digits(length + 1),
        [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] => length + 2 + digits(length + 2),
        _ => length,
    }
}

/// Whether every LMNtal system reads `symbol` as it stands.
pub fn needs_no_quotes(symbol: &str) -> bool {
    symbol.starts_with(|c: char| c.is_ascii_lowercase())
        && symbol.is_ascii()
        && name_length(symbol) == symbol.len()
        && symbol != "typedef"
        && Operator::named(symbol).is_none()
}

/// Whether the text has nothing but spaces and comments.
pub fn is_blank(source: &Source) -> bool {
    matches!(Lexer::new(source).next(), Ok((Lexeme::End, _)))
}

/// Whether the text stops in a comment, in brackets, or after a comma, an operator or a part of a rule.
pub fn is_unfinished(source: &Source) -> bool {
    let (mut lexer, mut depth, mut goes_on) = (Lexer::new(source), 0, false);
    loop {
        let Ok((lexeme, _)) = lexer.next() else { return lexer.rest().starts_with("/*") };
        match lexeme {
            Lexeme::End => return depth > 0 || goes_on,
            Lexeme::Mark('(' | '[' | '{') => depth += 1,
            Lexeme::Mark(')' | ']' | '}') => depth -= 1,
            _ => {}
        }
        goes_on = matches!(
            lexeme,
            Lexeme::Mark(',' | '|' | '\\') | Lexeme::Neck | Lexeme::Names | Lexeme::Operator(_)
        );
    }
}

/// Whether the text is all valid lexemes, with no undecodable character. This helps to guess a file's
/// encoding.
pub fn is_well_spelled(source: &Source) -> bool {
    let mut lexer = Lexer::new(source);
    loop {
        match lexer.next() {
            Ok((Lexeme::End, _)) => return true,
            Ok((_, span)) if !source.text()[span.range()].contains('\u{FFFD}') => {}
            _ => return false,
        }
    }
}
