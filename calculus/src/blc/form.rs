//! Telling the text form from the packed one, and finding where a term ends in a pipe.

use gmachine_base::{Source, is_blank};

const BYTE_ORDER_MARK: &[u8] = "\u{FEFF}".as_bytes();

/// The bytes of a term, and of what follows it.
#[derive(Debug)]
pub struct Bits {
    pub(super) bytes: Vec<u8>,
    pub(super) is_text: bool,
    /// Whether nothing more can follow, so that white space at the end is no input.
    pub(super) is_whole: bool,
}

impl Bits {
    /// Takes a whole file, in either form. As text, it may be in any encoding.
    pub fn of_file(bytes: &[u8]) -> Self {
        let text = |bytes: &[u8]| Bits { bytes: bytes.to_vec(), is_text: true, is_whole: true };
        if let Some(rest) = bytes.strip_prefix(BYTE_ORDER_MARK) {
            return text(rest);
        } else if matches!(bytes, [b'0' | b'1'] | [b'0' | b'1', 1..=0xFF, ..]) {
            return text(bytes);
        }
        // Nearly every packed file shows in its first bytes that it is not worth decoding.
        let may_be_text = |&byte: &u8| !matches!(byte, 1..9 | b'!'..b'0' | b'2'..0x7F);
        if bytes.iter().take(64).all(may_be_text) || matches!(bytes, [0x80..=0xFF, ..]) {
            let decoded = Source::decode("", bytes, |source| is_digits(source.text()));
            // A closed term cannot start with a variable, so a first bit of 1 must belong to a
            // byte-order mark.
            if is_digits(decoded.text()) || matches!(bytes, [0xFF, 0xFE, ..] | [0xFE, 0xFF, ..]) {
                return text(decoded.text().as_bytes());
            }
        }
        Bits { is_text: matches!(bytes, [b'0' | b'1', ..]), ..text(bytes) }
    }

    /// Whether the bytes are all white space.
    pub fn is_blank(&self) -> bool {
        self.bytes.iter().all(u8::is_ascii_whitespace)
    }

    /// The memory that it takes.
    pub fn bytes(&self) -> usize {
        self.bytes.len()
    }
}

fn is_digits(text: &str) -> bool {
    text.contains(['0', '1']) && text.chars().all(|c| matches!(c, '0' | '1') || is_blank(c))
}

/// Gathers bytes from a pipe until they hold a whole term. The caller can then stop reading, and
/// need not wait for the term's own input.
#[derive(Debug, Default)]
pub struct Scanner {
    bytes: Vec<u8>,
    /// The applications so far, less the variables. The term ends when that is negative.
    open: i64,
    /// The first bit of the λ, application or variable in hand.
    first: Option<bool>,
}

impl Scanner {
    /// Takes more bytes, and says whether there are enough.
    pub fn push(&mut self, bytes: &[u8]) -> bool {
        self.bytes.extend(bytes);
        let is_text = self.is_text();
        bytes.iter().any(|&byte| match byte {
            // UTF-16 is read to its end, as a file is.
            _ if self.bytes[0] >= 0xFE => false,
            _ if !is_text => (0..8).rev().any(|place| self.take(byte >> place & 1 == 1)),
            b'0' | b'1' => self.take(byte == b'1'),
            _ => byte.is_ascii_graphic(),
        })
    }

    fn take(&mut self, bit: bool) -> bool {
        (self.first, self.open) = match (self.first, bit) {
            (None, _) | (Some(true), true) => (Some(bit), self.open),
            (Some(false), _) => (None, self.open + i64::from(bit)),
            (Some(true), false) => (None, self.open - 1),
        };
        self.open < 0
    }

    fn is_text(&self) -> bool {
        matches!(self.bytes[..], [b'0' | b'1' | 0xEF, ..])
    }

    /// The memory that it takes.
    pub fn bytes(&self) -> usize {
        self.bytes.len()
    }

    /// All that it was given.
    pub fn finish(mut self) -> Bits {
        if matches!(self.bytes[..], [0xFE..=0xFF, ..]) {
            return Bits::of_file(&self.bytes);
        }
        let is_text = self.is_text();
        if self.bytes.starts_with(BYTE_ORDER_MARK) {
            self.bytes.drain(..BYTE_ORDER_MARK.len());
        }
        Bits { bytes: self.bytes, is_text, is_whole: false }
    }
}
