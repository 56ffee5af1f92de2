//! The names that the user wrote.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

/// A name, as a place in a table of [`Names`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Name(u32);

impl Name {
    /// Stands for a binder that the user did not write. Every table has it.
    pub const ANONYMOUS: Name = Name(0);

    /// The name whose [`index`](Self::index) is `index`.
    pub fn from_index(index: u32) -> Self {
        Name(index)
    }

    /// The place in the table.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A table that holds each name once.
#[derive(Clone, Debug)]
pub struct Names {
    texts: IndexSet<Box<str>, FxBuildHasher>,
    bytes: usize,
}

impl Default for Names {
    fn default() -> Self {
        Names { texts: std::iter::once("".into()).collect(), bytes: 0 }
    }
}

/// The name for a variable that has none, by the number of λs around its own.
pub(crate) fn by_depth(depth: usize) -> &'static str {
    &"abcdefghijklmnopqrstuvwxyz"[depth % 26..][..1]
}

impl Names {
    /// The name for `text`, which is added if it is new.
    pub fn intern(&mut self, text: &str) -> Name {
        self.find(text).unwrap_or_else(|| {
            self.bytes += text.len() + 64;
            Name(self.texts.insert_full(text.into()).0 as u32)
        })
    }

    /// The name for `text`, if there is one.
    pub fn find(&self, text: &str) -> Option<Name> {
        self.texts.get_index_of(text).map(|index| Name(index as u32))
    }

    /// The text of `name`.
    pub fn text(&self, name: Name) -> &str {
        &self.texts[name.index()]
    }

    pub(crate) fn count(&self) -> usize {
        self.texts.len()
    }

    pub(crate) fn bytes(&self) -> usize {
        self.bytes
    }
}
