//! Noticing that a text makes better sense in another notation.

use gmachine_base::Span;

use super::lexer::{Lexeme, Lexer, Tag};

/// A suspicion that the text is in another notation: where it arose, how the text was read, and how
/// to get the other reading.
pub(super) struct Doubt {
    pub span: Span,
    pub message: String,
    pub help: &'static str,
    /// Whether the other reading would also account for a syntax error.
    pub explains_errors: bool,
}

pub(super) const BLC: &str = "for binary lambda calculus, use `--from blc`";

pub(super) fn doubt(lexer: Lexer<'_>) -> Option<Doubt> {
    bits(lexer).or_else(|| indices(lexer)).or_else(|| letters(lexer))
}

pub(super) fn is_number(name: &str) -> bool {
    name.bytes().all(|byte| byte.is_ascii_digit())
}

/// Whether it is a number that starts as a closed term in bits does.
pub(super) fn is_bits(name: &str) -> bool {
    name.len() > 1 && name.starts_with('0') && name.bytes().all(|byte| matches!(byte, b'0' | b'1'))
}

fn lexemes(mut lexer: Lexer<'_>) -> impl Iterator<Item = (Lexeme, &str)> {
    let lexemes = std::iter::repeat_with(move || (lexer.take(), lexer));
    lexemes.take_while(|it| it.0.tag != Tag::End).map(|(it, lexer)| (it, lexer.text_of(it)))
}

fn bits(lexer: Lexer<'_>) -> Option<Doubt> {
    let (first, _) = lexemes(lexer).next().filter(|&(_, text)| is_bits(text))?;
    let message = "these bits are read as a decimal numeral".to_owned();
    lexemes(lexer).all(|(_, text)| is_number(text)).then_some(Doubt {
        span: first.span,
        message,
        help: BLC,
        explains_errors: true,
    })
}

/// Suspects de Bruijn indices if the text has λs and numbers, and no λ has a proper name after it.
fn indices(lexer: Lexer<'_>) -> Option<Doubt> {
    let (mut first, mut has_numbers, mut has_zero) = (None, false, false);
    for (lexeme, text) in lexemes(lexer) {
        if lexeme.tag == Tag::Lambda && text != "^" {
            let mut ahead = lexer.from(lexeme.span.end);
            let next = ahead.peek();
            let is_named = next.tag == Tag::Name && !is_number(lexer.text_of(next));
            if is_named || ahead.pass_binders() > 0 && ahead.take().tag == Tag::Dot {
                return None;
            }
            first.get_or_insert(Span { end: next.span.end, ..lexeme.span });
        }
        (has_numbers, has_zero) = (has_numbers || is_number(text), has_zero || text == "0");
    }
    let help = match has_zero {
        true => "for de Bruijn indices from 0, use `--from de-bruijn-0`",
        false => "for de Bruijn indices, use `--from de-bruijn`, or from 0 `--from de-bruijn-0`",
    };
    let message = "this λ binds a variable whose name is a number".to_owned();
    first.filter(|_| has_numbers).map(|span| Doubt { span, message, help, explains_errors: true })
}

/// Suspects the notation `letters`. `λxy.xy` is closed in both readings, so no free variable gives
/// it away. It is doubted if a binder is a usual run of variables, such as `xy`, and the text never
/// has two names side by side.
fn letters(lexer: Lexer<'_>) -> Option<Doubt> {
    let is_run = |name: &str| {
        let runs = ["abcde", "fgh", "fgx", "mnfx", "nmfx", "fxy", "pqr", "mnsz", "tf", "uvwxyz"];
        name.len() > 1 && runs.iter().any(|run| run.contains(name))
    };
    let (mut found, mut last) = (None, Tag::End);
    for (lexeme, text) in lexemes(lexer) {
        match (last, lexeme.tag) {
            (Tag::Name, Tag::Name) => return None,
            (Tag::Lambda, Tag::Name) if is_run(text) => {
                _ = found.get_or_insert((lexeme.span, text))
            }
            _ => {}
        }
        last = lexeme.tag;
        // Nobody writes at such length by hand.
        if lexeme.span.end > 10_000 {
            return None;
        }
    }
    let help = "`--from letters` takes each letter as a name";
    let (span, name) = found?;
    Some(Doubt {
        span,
        message: format!("`{name}` is read as one name"),
        help,
        explains_errors: false,
    })
}
