//! What the runtime's inert constants stand for.

use gmachine_calculus::Name;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Atom {
    /// A free variable of the program.
    Free(Name),
    /// A stand-in for an argument, with which to look inside a function.
    Marker(u32),
}

impl Atom {
    pub fn number(self) -> u32 {
        match self {
            Atom::Free(name) => (name.index() as u32) << 1,
            Atom::Marker(marker) => marker << 1 | 1,
        }
    }

    pub fn from_number(number: u32) -> Self {
        match number & 1 {
            0 => Atom::Free(Name::from_index(number >> 1)),
            _ => Atom::Marker(number >> 1),
        }
    }
}
