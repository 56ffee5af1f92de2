//! The part of LaTeX in which terms are written.

use super::lexer::{Tag, name_length};

/// Commands that only affect layout or typeface, and so are skipped.
#[rustfmt::skip]
const BLANKS: &[&str] = &[
    ",", ";", ":", "!", " ", "\\", "(", ")", "[", "]", "quad", "qquad",
    "left", "right", "big", "bigl", "bigr", "Big", "Bigl", "Bigr",
    "mathbf", "mathit", "mathrm", "mathsf", "mathtt", "operatorname", "text", "textsf", "texttt",
];

/// The word or the one sign after the `\` that `text` starts with.
pub(super) fn command(text: &str) -> Option<&str> {
    let rest = text.strip_prefix('\\')?;
    rest.get(..rest.bytes().take_while(u8::is_ascii_alphabetic).count().max(1))
}

/// The length of what `text` starts with, if that means nothing to a term.
pub(super) fn blank(text: &str) -> Option<usize> {
    match text.starts_with(['$', '~']) {
        true => Some(1),
        false => command(text).filter(|word| BLANKS.contains(word)).map(|word| 1 + word.len()),
    }
}

/// The sign that `text` starts with, if LaTeX has its own meaning for it.
pub(super) fn sign(text: &str) -> Option<(Tag, usize)> {
    if let Some(length) = braced_name(text) {
        return Some((Tag::Name, length));
    }
    let tag = match text.as_bytes().first()? {
        b'{' if !text.starts_with("{-") => return Some((Tag::Open, 1)),
        b'}' => return Some((Tag::Close, 1)),
        b'^' => return Some((Tag::Stray, 1)),
        _ => match command(text)? {
            "lambda" => Tag::Lambda,
            "to" | "mapsto" | "rightarrow" | "Rightarrow" | "cdot" | "ldotp" => Tag::Dot,
            "equiv" | "coloneqq" | "triangleq" => Tag::Equals,
            // The text may have plain λs too, such as `\x. t` and `\xs. t`.
            word if word.len() == 1 || text[1 + word.len()..].starts_with('.') => return None,
            _ => Tag::Stray,
        },
    };
    Some((tag, 1 + command(text)?.len()))
}

/// The length of a name in braces, as in `\lambda{x}` and `x_{1}`.
pub(super) fn braced_name(text: &str) -> Option<usize> {
    let inner = text.strip_prefix('{')?;
    let mut length = name_length(inner, false);
    if inner[..length].ends_with('_')
        && let Some(subscript) = inner[length..].strip_prefix('{')
        && subscript[name_length(subscript, false)..].starts_with('}')
    {
        length += name_length(subscript, false) + 2;
    }
    (length > 0 && inner[length..].starts_with('}')).then_some(length + 2)
}
