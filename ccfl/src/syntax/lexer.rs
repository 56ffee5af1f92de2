//! Text to lexemes.

use gmachine_base::{Source, Span, is_blank};
use gmachine_calculus::{Operation, Operator, Request};

use super::Infix;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tag {
    Lower,
    Upper,
    /// A number, without its sign.
    Number,
    Infix(Infix),
    /// A keyword or a piece of punctuation. The parser tells them apart by their text.
    Fixed,
    /// A character that the language has no use for.
    Stray,
    End,
}

const KEYWORDS: [&str; 8] = ["data", "fun", "def", "case", "of", "let", "in", "with"];
const MARKS: [&str; 14] =
    ["!", "::", "->", "=", "|", ";", ",", "(", ")", "[", "]", "\\", "..", "..."];

/// The operators of finite domains. Only the prelude may write those from `#plus` on.
const REQUESTS: [(&str, Request); 12] = [
    ("#=", Request::Compare(Operation::Equal)),
    ("#~=", Request::Compare(Operation::Unequal)),
    ("#<", Request::Compare(Operation::Less)),
    ("#<=", Request::Compare(Operation::AtMost)),
    ("#>", Request::Compare(Operation::Greater)),
    ("#>=", Request::Compare(Operation::AtLeast)),
    ("#elem", Request::Within),
    ("#plus", Request::Compute(Operation::Add)),
    ("#push", Request::Push),
    ("#different", Request::Different),
    ("#least", Request::Least),
    ("#every", Request::Every),
];

#[derive(Clone, Copy, Debug)]
pub struct Lexeme<'s> {
    pub tag: Tag,
    pub text: &'s str,
    pub span: Span,
}

/// The first lexeme from byte `at` on.
pub fn lexeme_at(text: &str, at: usize) -> Lexeme<'_> {
    let mut rest = text[at..].trim_start_matches(is_blank);
    while let Some(after) = after_comment(rest) {
        rest = after.trim_start_matches(is_blank);
    }
    let (tag, length) = match rest.chars().next() {
        // What is missing is best shown right after what is there.
        None => return Lexeme { tag: Tag::End, text: "", span: Span { start: at, end: at } },
        Some('0'..='9') => (Tag::Number, number(rest)),
        Some(first) if first.is_alphabetic() || first == '_' => match &rest[..name(rest)] {
            word if KEYWORDS.contains(&word) => (Tag::Fixed, word.len()),
            word => (if first.is_uppercase() { Tag::Upper } else { Tag::Lower }, word.len()),
        },
        Some('{') if rest.starts_with("{-") => (Tag::Stray, 2),
        Some('#') if let word @ 2.. = 1 + name(&rest[1..]) => {
            match REQUESTS.iter().find(|(it, _)| *it == &rest[..word]) {
                Some(&(_, request)) => (Tag::Infix(Infix::Request(request)), word),
                None if &rest[..word] == "#sum" => (Tag::Lower, word),
                None => (Tag::Stray, 1),
            }
        }
        Some(first) => symbol(rest).unwrap_or((Tag::Stray, first.len_utf8())),
    };
    let start = text.len() - rest.len();
    Lexeme { tag, text: &rest[..length], span: Span { start, end: start + length } }
}

/// The lexemes from byte `at` on, and then `End` for ever.
pub fn lexemes_from(text: &str, at: usize) -> impl Iterator<Item = Lexeme<'_>> {
    std::iter::successors(Some(lexeme_at(text, at)), |last| Some(lexeme_at(text, last.span.end)))
}

/// Whether every character outside comments is one of the language's.
pub fn is_well_spelled(source: &Source) -> bool {
    lexemes_from(source.text(), 0)
        .take_while(|it| it.tag != Tag::End)
        .all(|it| it.tag != Tag::Stray)
}

/// Whether the text starts as only a CCFL program does: with a keyword, a name, parameters, and `=` or `::`.
pub fn looks_like_ccfl(text: &str) -> bool {
    let mut lexemes = lexemes_from(text, 0);
    lexemes.next().is_some_and(|first| matches!(first.text, "data" | "fun" | "def"))
        && lexemes.next().is_some_and(|name| matches!(name.tag, Tag::Lower | Tag::Upper))
        && lexemes
            .find(|lexeme| !is_in_pattern(lexeme) && lexeme.text != "!")
            .is_some_and(|it| matches!(it.text, "=" | "::"))
}

pub fn is_in_pattern(lexeme: &Lexeme<'_>) -> bool {
    matches!(lexeme.tag, Tag::Lower | Tag::Upper | Tag::Number)
        || matches!(lexeme.text, "(" | ")" | "[" | "]" | "," | ":" | "-")
}

/// What follows the comment that the text starts with. Those between `{-` and `-}` nest.
fn after_comment(text: &str) -> Option<&str> {
    if text.starts_with("--") {
        return Some(text.trim_start_matches(|c| c != '\n'));
    }
    let (mut rest, mut depth) = (text.strip_prefix("{-")?.as_bytes(), 1);
    while depth > 0 {
        (rest, depth) = match rest {
            [b'{', b'-', rest @ ..] => (rest, depth + 1),
            [b'-', b'}', rest @ ..] => (rest, depth - 1),
            _ => (rest.get(1..)?, depth),
        };
    }
    Some(&text[text.len() - rest.len()..])
}

fn name(text: &str) -> usize {
    let is_in_name =
        |c: char| c.is_alphanumeric() || c == '\'' || unicode_ident::is_xid_continue(c);
    text.find(|c| !is_in_name(c)).unwrap_or(text.len())
}

/// The length of the number that the text starts with. Letters that follow count as part of it, so that
/// `2x` is one bad number and not an application.
fn number(text: &str) -> usize {
    let goes_on = |at: usize, marks: &[char]| {
        text[at..]
            .strip_prefix(marks)
            .is_some_and(|rest| rest.starts_with(|c: char| c.is_ascii_digit()))
    };
    let mut length = name(text);
    if goes_on(length, &['.']) {
        length += 1 + name(&text[length + 1..]);
        if text[..length].ends_with(['e', 'E']) && goes_on(length, &['+', '-']) {
            length += 1 + name(&text[length + 1..]);
        }
    }
    length
}

/// The longest operator or piece of punctuation that the text starts with, and its length.
fn symbol(text: &str) -> Option<(Tag, usize)> {
    let others = [
        (":", Infix::Cons),
        ("&&", Infix::And),
        ("||", Infix::Or),
        ("=:=", Infix::Tell),
        ("&", Infix::Both),
        ("$!", Infix::Strict),
        ("++", Infix::Append),
    ];
    let operators = Operator::all().map(|operator| (operator.symbol(), Infix::Operator(operator)));
    let requests = REQUESTS.map(|(symbol, request)| (symbol, Infix::Request(request)));
    let infixes =
        operators.chain(others).chain(requests).map(|(symbol, infix)| (symbol, Tag::Infix(infix)));
    let all = infixes.chain(MARKS.map(|mark| (mark, Tag::Fixed)));
    let fitting = all.filter(|(symbol, _)| text.starts_with(symbol));
    fitting.map(|(symbol, tag)| (tag, symbol.len())).max_by_key(|&(_, length)| length)
}
