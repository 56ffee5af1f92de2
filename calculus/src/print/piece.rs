//! What waits to be printed.

use crate::{Binder, Id, Node};

/// Something that waits to be printed. It takes one word, as a term may be millions deep.
#[derive(Clone, Copy)]
pub(super) enum Piece {
    /// A length, and up to six bytes of text.
    Text(u8, [u8; 6]),
    Name(Binder),
    /// The constant at this node.
    Constant(Id),
    /// The pattern of the branch at this node.
    Pattern(Id),
    Term(Id, Stance),
    /// A space, and an argument.
    Next(Id),
    /// This many closing brackets.
    Close(u32),
    /// The end of this many λs, which de Bruijn indices then no longer count.
    Leave(u32),
}

/// A keyword or a symbol.
#[inline]
pub(super) fn text(word: &'static str) -> Piece {
    let mut bytes = [0; 6];
    bytes[..word.len()].copy_from_slice(word.as_bytes());
    Piece::Text(word.len() as u8, bytes)
}

/// Where a term stands, which decides whether it needs brackets.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Stance {
    Whole,
    Function,
    Argument,
    /// Beside an operator.
    Operand,
    /// After a binding of a `let`, where another may join it.
    AfterLet,
}

impl Stance {
    /// Whether a node of a pure term can stand here without brackets.
    pub fn fits(self, node: Node) -> bool {
        match node {
            Node::Lam(..) => self == Stance::Whole,
            Node::App(..) => self != Stance::Argument,
            _ => true,
        }
    }
}
