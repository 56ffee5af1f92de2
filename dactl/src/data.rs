//! Data values, read and written as in C.

use std::fmt;

#[derive(Clone, Debug, PartialEq)]
pub enum DataValue {
    Int(i64),
    Real(f64),
    Char(char),
    String(String),
}

const ESCAPES: [(char, char); 8] = [
    ('n', '\n'),
    ('t', '\t'),
    ('r', '\r'),
    ('a', '\x07'),
    ('b', '\x08'),
    ('f', '\x0C'),
    ('v', '\x0B'),
    ('\\', '\\'),
];

impl DataValue {
    /// Reads a number, or says why it is malformed. A suffix such as C's `L` is ignored.
    pub fn number(is_negative: bool, digits: &str) -> Result<DataValue, &'static str> {
        let sign = if is_negative { "-" } else { "" };
        let (radix, whole) = match digits.strip_prefix("0x").or(digits.strip_prefix("0X")) {
            Some(rest) => (16, rest),
            None if digits.contains(['.', 'e', 'E']) => {
                let digits = digits.strip_suffix(['f', 'F', 'l', 'L']).unwrap_or(digits);
                let real: f64 = format!("{sign}{digits}").parse().or(Err("is no number"))?;
                return real
                    .is_finite()
                    .then_some(DataValue::Real(real))
                    .ok_or("is too large for a real");
            }
            None => (if digits.starts_with('0') { 8 } else { 10 }, digits),
        };
        let (whole, suffix) = whole.split_at(whole.trim_end_matches(['u', 'U', 'l', 'L']).len());
        if !["", "u", "l", "ll", "ul", "lu", "ull", "llu"].contains(&&*suffix.to_lowercase()) {
            return Err("has a suffix that C does not");
        }
        match i64::from_str_radix(&format!("{sign}{whole}"), radix) {
            Ok(number) => Ok(DataValue::Int(number)),
            Err(_) if !whole.is_empty() && whole.chars().all(|c| c.is_digit(radix)) => {
                Err("does not fit 64 bits")
            }
            Err(_) if radix == 8 => Err("is no number; one that starts with 0 is octal"),
            Err(_) => Err("is no number"),
        }
    }

    /// Reads a character or a string, quotes included, or says why it is malformed.
    pub fn quoted(text: &str) -> Result<DataValue, &'static str> {
        let (mut rest, mut string) = (&text[1..text.len() - 1], String::new());
        while let Some((plain, escape)) = rest.split_once('\\') {
            // Reads a character's code of at most `most` digits from `start` on, and also gives where
            // the digits end.
            let code = |start: usize, radix, most| {
                let digits = escape[start..].chars().take(most).take_while(|c| c.is_digit(radix));
                let end = start + digits.count();
                (u32::from_str_radix(&escape[start..end], radix).ok().and_then(char::from_u32), end)
            };
            let (character, length) = match escape.chars().next() {
                Some('0'..='7') => code(0, 8, 3),
                Some('x') => code(1, 16, 8),
                same @ Some('\'' | '"' | '?') => (same, 1),
                letter => (ESCAPES.iter().find(|it| Some(it.0) == letter).map(|it| it.1), 1),
            };
            string += plain;
            string.push(character.ok_or("has an escape that C does not")?);
            rest = &escape[length..];
        }
        string += rest;
        match text.starts_with('"') {
            true => Ok(DataValue::String(string)),
            false => string.parse().map(DataValue::Char).or(Err("is not one character")),
        }
    }
}

impl fmt::Display for DataValue {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (quote, text) = match self {
            DataValue::Int(number) => return write!(f, "{number}"),
            DataValue::Real(number) => return write!(f, "{number:?}"),
            DataValue::Char(character) => ('\'', &character.to_string()),
            DataValue::String(text) => ('"', text),
        };
        write!(f, "{quote}")?;
        for c in text.chars() {
            match ESCAPES.iter().find(|it| it.1 == c) {
                Some((letter, _)) => write!(f, "\\{letter}"),
                None if c == quote => write!(f, "\\{c}"),
                None if c.is_control() => write!(f, "\\{:03o}", u32::from(c)),
                None => write!(f, "{c}"),
            }?;
        }
        write!(f, "{quote}")
    }
}
