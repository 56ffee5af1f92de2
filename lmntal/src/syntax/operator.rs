//! The operators, and how tightly they bind.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Grouping {
    Left,
    Right,
    None,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Operator {
    pub text: &'static str,
    /// The higher, the tighter.
    pub level: u8,
    pub grouping: Grouping,
}

const TABLE: [(u8, Grouping, &[&str]); 9] = [
    (0, Grouping::Right, &[":"]),
    (1, Grouping::None, &["=", "==", "\\=", "\\==", "!=", "<", ">", "=<", ">=", "=:=", "=\\="]),
    (1, Grouping::None, &["<.", ">.", "=<.", ">=.", "=:=.", "=\\=."]),
    (1, Grouping::None, &["><"]),
    (2, Grouping::Left, &["+", "-", "+.", "-.", "logior", "logxor"]),
    (3, Grouping::Left, &["*", "/", "*.", "/.", "logand", "ash"]),
    (4, Grouping::None, &["mod"]),
    (4, Grouping::Left, &["**"]),
    (5, Grouping::Left, &["^"]),
];

impl Operator {
    fn all() -> impl Iterator<Item = Operator> {
        TABLE.into_iter().flat_map(|(level, grouping, texts)| {
            texts.iter().map(move |text| Operator { text, level, grouping })
        })
    }

    pub fn named(text: &str) -> Option<Operator> {
        Operator::all().find(|operator| operator.text == text)
    }

    /// The longest one that `text` starts with.
    pub fn starting(text: &str) -> Option<Operator> {
        Operator::all()
            .filter(|operator| text.starts_with(operator.text))
            .max_by_key(|o| o.text.len())
    }

    pub fn is_word(self) -> bool {
        self.text.starts_with(char::is_alphabetic)
    }

    /// Whether it may also stand before one operand.
    pub fn is_sign(self) -> bool {
        self.text.starts_with(['+', '-'])
    }
}
