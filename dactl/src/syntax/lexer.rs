//! Text to lexemes.

use gmachine_base::{Source, Span, is_blank};

use super::{CLASSES, Class};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tag {
    Symbol,
    Id,
    Class(Class),
    /// A number without its sign.
    Number,
    /// A character or a string.
    Quoted,
    /// A reserved word or a mark, which is known by its text.
    Fixed,
    /// A character that the language has no use for, or a quote that is never closed.
    Stray,
    End,
}

const RESERVED: [&str; 7] =
    ["MODULE", "ENDMODULE", "SYMBOL", "PATTERN", "IMPORTS", "PUBLIC", "RULE"];
const MARKS: [&str; 18] =
    ["=>", "->", ":=", "=", ":", ";", ",", "|", "[", "]", "(", ")", "*", "#", "^", "+", "-", "&"];

#[derive(Clone, Copy)]
pub struct Lexeme<'s> {
    pub tag: Tag,
    pub text: &'s str,
    pub span: Span,
}

/// The first lexeme from byte `at` on.
pub fn lexeme_at(text: &str, at: usize) -> Lexeme<'_> {
    let mut rest = text[at..].trim_start_matches(is_blank);
    while rest.starts_with('{') {
        rest = rest
            .split_once(['}', '\n'])
            .map_or("", |(_, after)| after)
            .trim_start_matches(is_blank);
    }
    let (tag, length) = match rest.chars().next() {
        // The end's span is right after the last lexeme, which is the best place to report that
        // something is missing.
        None => return Lexeme { tag: Tag::End, text: "", span: Span { start: at, end: at } },
        _ if rest.strip_prefix('.').unwrap_or(rest).starts_with(|c: char| c.is_ascii_digit()) => {
            (Tag::Number, number(rest))
        }
        Some(quote @ ('"' | '\'')) => {
            quoted(rest, quote).map_or((Tag::Stray, 1), |length| (Tag::Quoted, length))
        }
        Some(first) if first.is_alphabetic() => {
            let word = &rest[..rest
                .find(|c: char| !c.is_alphanumeric() && !"._'\"".contains(c))
                .unwrap_or(rest.len())];
            let tag = match CLASSES.iter().find(|(name, _)| *name == word) {
                Some(&(_, class)) => Tag::Class(class),
                None if RESERVED.contains(&word) => Tag::Fixed,
                None if first.is_uppercase() => Tag::Symbol,
                None => Tag::Id,
            };
            (tag, word.len())
        }
        Some(first) => match MARKS.iter().find(|mark| rest.starts_with(**mark)) {
            Some(mark) => (Tag::Fixed, mark.len()),
            None => (Tag::Stray, first.len_utf8()),
        },
    };
    let start = text.len() - rest.len();
    Lexeme { tag, text: &rest[..length], span: Span { start, end: start + length } }
}

/// Whether every character outside comments and quotes is one of the language's.
pub fn is_well_spelled(source: &Source) -> bool {
    let next = |last: &Lexeme<'_>| Some(lexeme_at(source.text(), last.span.end));
    let lexemes = std::iter::successors(Some(lexeme_at(source.text(), 0)), next);
    lexemes.take_while(|it| it.tag != Tag::End).all(|it| it.tag != Tag::Stray)
}

/// Whether the text starts as only a Dactl file does.
pub fn looks_like_dactl(text: &str) -> bool {
    let first = lexeme_at(text, 0);
    first.text == "MODULE" && lexeme_at(text, first.span.end).tag == Tag::Symbol
}

/// The length of the number that `text` starts with. Letters that follow count too, so that `2x` is
/// reported as one bad number.
fn number(text: &str) -> usize {
    let goes_on = |&(at, c): &(usize, char)| {
        let is_exponent =
            text[..at].ends_with(['e', 'E']) && !text.starts_with("0x") && !text.starts_with("0X");
        c.is_alphanumeric() || c == '.' || (matches!(c, '+' | '-') && is_exponent)
    };
    text.char_indices().find(|it| !goes_on(it)).map_or(text.len(), |(at, _)| at)
}

fn quoted(text: &str, quote: char) -> Option<usize> {
    let mut is_escaped = true;
    let mut line = text.char_indices().take_while(|&(_, c)| c != '\n');
    let (end, _) = line.find(|&(_, c)| {
        let closes = c == quote && !is_escaped;
        is_escaped = c == '\\' && !is_escaped;
        closes
    })?;
    Some(end + 1)
}
