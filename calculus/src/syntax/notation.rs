//! The ways to write a term.

use std::str::FromStr;

use gmachine_base::Diagnostic;

/// A way to write λ-terms.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Notation {
    /// With names, as in a `.lam` file.
    #[default]
    Lam,
    /// With a letter for each name, as in `λxyz.xz(yz)`. A defined name is taken whole.
    Letters,
    /// With de Bruijn indices from 1, as in `λλ2`.
    DeBruijn,
    /// With de Bruijn indices from 0.
    DeBruijn0,
    /// Binary lambda calculus, as text or packed, as in a `.blc` or `.blc8` file.
    Blc,
}

impl Notation {
    /// Every notation.
    pub const ALL: &[Notation] =
        &[Self::Lam, Self::Letters, Self::DeBruijn, Self::DeBruijn0, Self::Blc];

    /// The word for it on the command line, such as `de-bruijn`.
    pub fn name(self) -> &'static str {
        match self {
            Notation::Lam => "lam",
            Notation::Letters => "letters",
            Notation::DeBruijn => "de-bruijn",
            Notation::DeBruijn0 => "de-bruijn-0",
            Notation::Blc => "blc",
        }
    }

    /// The index of the nearest λ, if the notation has de Bruijn indices.
    pub fn first_index(self) -> Option<usize> {
        match self {
            Notation::DeBruijn => Some(1),
            Notation::DeBruijn0 => Some(0),
            _ => None,
        }
    }
}

impl FromStr for Notation {
    type Err = Diagnostic;

    fn from_str(text: &str) -> Result<Self, Diagnostic> {
        let found = Notation::ALL.iter().copied().find(|notation| notation.name() == text);
        found.ok_or_else(|| {
            Diagnostic::error("the notations are lam, letters, de-bruijn, de-bruijn-0 and blc")
        })
    }
}
