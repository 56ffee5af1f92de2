//! Numbers. A sign with no operand on its left is part of one.

use gmachine_base::{Span, quoted};
use gmachine_calculus::{Constant, Float};

use super::{Parsed, Parser, Tag};

impl Parser<'_> {
    pub(super) fn is_at_number(&self) -> bool {
        self.next.tag == Tag::Number
            || (matches!(self.next.text, "-" | "+") && self.second().tag == Tag::Number)
    }

    pub(super) fn number(&mut self) -> Parsed<Constant> {
        let start = self.next.span.start;
        let sign = if self.next.tag == Tag::Number { "" } else { self.take()?.text };
        let digits = self.take()?.text;
        let text = format!("{sign}{digits}");
        let (number, fault) = match digits.contains('.') {
            true if let Ok(number) = text.parse() => {
                (Float::new(number).map(Constant::Float), "is too large for a Float")
            }
            false if digits.bytes().all(|byte| byte.is_ascii_digit()) => {
                (text.parse().ok().map(Constant::Int), "does not fit an Int, which has 32 bits")
            }
            _ => (None, "is no number; write one as in `7`, `0.5` or `1.0e-3`"),
        };
        let span = Span { start, end: self.end };
        number.ok_or_else(|| self.tree.error(span, &format!("{} {fault}", quoted(&text))))
    }
}
