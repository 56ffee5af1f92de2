//! What the messages of all four languages say alike.

use crate::{Diagnostic, Source, Span};

/// Names longer than this are cut in messages, and not searched for misspellings.
const LONG_NAME: usize = 60;

/// A piece of the user's text in backticks, cut short if it is long.
pub fn quoted(text: &str) -> String {
    match text.char_indices().nth(LONG_NAME) {
        Some((cut, _)) => format!("`{}…`", &text[..cut]),
        None => format!("`{text}`"),
    }
}

/// The one of `known` that `name` may be a misspelling of. Only the first few thousand are tried.
pub fn closest<'a>(name: &str, known: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    const MOST_CANDIDATES: usize = 5000;
    let (length, lower) = (name.chars().count(), name.to_lowercase());
    let similar = known
        .take(MOST_CANDIDATES)
        .filter(|other| length <= LONG_NAME && other.len().abs_diff(name.len()) <= 4);
    let (distance, other) =
        similar.map(|other| (strsim::osa_distance(&lower, &other.to_lowercase()), other)).min()?;
    (distance <= length.div_ceil(4).min(length.saturating_sub(1))).then_some(other)
}

/// Zero-width spaces come with pasted text, and byte-order marks with joined files.
pub fn is_invisible(c: char) -> bool {
    matches!(c, '\u{200B}' | '\u{200E}' | '\u{200F}' | '\u{2060}' | '\u{FEFF}')
}

/// Whether a character is white space, or invisible.
pub fn is_blank(c: char) -> bool {
    c.is_whitespace() || is_invisible(c)
}

/// The error for a character that a language has no use for, with that language's `help` if it has any.
pub fn stray_character(source: &Source, span: Span, help: Option<&str>) -> Diagnostic {
    let text = &source.text()[span.range()];
    let help = match text.chars().next() {
        Some('\u{1B}') => Some("this is a terminal's colour code; save the text without colours"),
        Some('\0' | '\u{FFFD}') => {
            Some("this is not text, or not in a known encoding; save the file as UTF-8")
        }
        _ if help.is_some() => help,
        Some('“' | '”' | '„' | '‘' | '’') => Some("quotes must be straight"),
        Some('−' | '–' | '—') => Some("a minus is written `-`"),
        Some(c) if c == '\u{AD}' || is_invisible(c) => {
            Some("this character is invisible; delete it")
        }
        Some('！'..='～' | '、' | '。') => Some("this is a full-width mark; write it in ASCII"),
        _ => None,
    };
    let shown = if matches!(text, "\"" | "\\" | "'") {
        text.to_owned()
    } else {
        text.escape_debug().to_string()
    };
    Diagnostic::error(format!("unexpected character `{shown}`"))
        .at(source, span)
        .with_help(help.map(str::to_owned))
}
