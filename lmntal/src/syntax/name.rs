//! The names of atoms, and how they are spelled.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use super::lexer::{ESCAPES, needs_no_quotes, number_length};

/// What an atom is called. `Display` spells it so that it reads back in.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Name {
    /// As in `append` or `'Any text'`.
    Symbol(Arc<str>),
    /// As in `"text"`.
    String(Arc<str>),
    /// As in `-7`.
    Int(i64),
    /// As in `2.5`. Two are the same name if their bits are.
    Float(f64),
    /// An end of a hyperlink, as in `!H`. In one run, the ends of one hyperlink have the same number.
    Hyperlink(u64),
}

impl Name {
    /// The name that `text` has between single quotes. So `"7"` gives a number.
    #[doc(hidden)]
    pub fn quoted(text: &str) -> Name {
        Name::number(text).unwrap_or_else(|| Name::Symbol(text.into()))
    }

    /// The text of a symbol.
    pub fn as_symbol(&self) -> Option<&str> {
        match self {
            Name::Symbol(text) => Some(text),
            _ => None,
        }
    }

    /// The value of an integer.
    pub fn as_int(&self) -> Option<i64> {
        match self {
            Name::Int(value) => Some(*value),
            _ => None,
        }
    }

    /// The number that all of `text` spells, if it is in range.
    pub(crate) fn number(text: &str) -> Option<Name> {
        let (sign, digits) = text.strip_prefix('-').map_or((1, text), |digits| (-1, digits));
        if digits.is_empty() || number_length(digits) != digits.len() {
            return None;
        }
        let magnitude = match digits.strip_prefix("0x") {
            Some(hexadecimal) => i128::from_str_radix(hexadecimal, 16),
            None if digits.contains(['.', 'e', 'E']) => return text.parse().ok().map(Name::Float),
            None => digits.parse(),
        };
        i64::try_from(sign * magnitude.ok()?).ok().map(Name::Int)
    }
}

/// A float as the word that an atom holds. Every NaN gives the same word.
pub fn float_bits(value: f64) -> i64 {
    if value.is_nan() { f64::NAN } else { value }.to_bits().cast_signed()
}

pub fn float_of(bits: i64) -> f64 {
    f64::from_bits(bits.cast_unsigned())
}

impl PartialEq for Name {
    fn eq(&self, other: &Name) -> bool {
        match (self, other) {
            (Name::Symbol(a), Name::Symbol(b)) | (Name::String(a), Name::String(b)) => a == b,
            (Name::Int(a), Name::Int(b)) => a == b,
            (Name::Float(a), Name::Float(b)) => float_bits(*a) == float_bits(*b),
            (Name::Hyperlink(a), Name::Hyperlink(b)) => a == b,
            _ => false,
        }
    }
}

impl Eq for Name {}

impl Hash for Name {
    fn hash<H: Hasher>(&self, state: &mut H) {
        match self {
            Name::Symbol(text) | Name::String(text) => text.hash(state),
            Name::Int(value) => value.hash(state),
            Name::Hyperlink(number) => number.hash(state),
            Name::Float(value) => float_bits(*value).hash(state),
        }
    }
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Name::Symbol(text) if needs_no_quotes(text) => f.write_str(text),
            Name::Symbol(text) => write!(f, "'{}'", text.replace('\'', "''")),
            Name::String(text) => {
                f.write_str("\"")?;
                for character in text.chars() {
                    match ESCAPES.iter().find(|(_, meant)| *meant == character) {
                        Some((written, _)) => write!(f, "\\{written}")?,
                        None => write!(f, "{character}")?,
                    }
                }
                f.write_str("\"")
            }
            Name::Int(value) => value.fmt(f),
            Name::Hyperlink(number) => write!(f, "!H{number}"),
            // These have no literal of their own.
            Name::Float(value) if value.is_nan() => f.write_str("(0.0 /. 0.0)"),
            Name::Float(f64::INFINITY) => f.write_str("1e999"),
            Name::Float(f64::NEG_INFINITY) => f.write_str("-1e999"),
            Name::Float(value) => write!(f, "{value:?}"),
        }
    }
}
