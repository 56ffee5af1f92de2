//! Which definition a name means.

use std::collections::BTreeSet;
use std::sync::Arc;

use gmachine_base::{Stop, Watch};

use super::module::{Item, Module};

/// A place among the definitions: a module, and how many of its definitions come before.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Position {
    pub module: usize,
    pub definition: usize,
}

/// The libraries, then the program. Nothing here takes time for a definition that is not reached.
pub(super) struct Modules<'m>(pub Vec<&'m Module>);

impl<'m> Modules<'m> {
    pub fn new(libraries: &'m [Arc<Module>], program: &'m Module) -> Self {
        Modules(libraries.iter().map(Arc::as_ref).chain([program]).collect())
    }

    /// Where the program's term stands.
    pub fn end(&self) -> Position {
        let module = self.0.len() - 1;
        Position { module, definition: self.0[module].definitions.len() }
    }

    /// The last definition of `name` before `at`.
    pub fn resolve(&self, name: &str, at: Position) -> Option<Position> {
        (0..=at.module).rev().find_map(|module| {
            let before = if module == at.module { at.definition } else { usize::MAX };
            Some(Position { module, definition: self.0[module].definition_of(name, before)? })
        })
    }

    /// The names that are defined before `at`, the nearest first.
    pub fn names_before(&self, at: Position) -> impl Iterator<Item = &'m str> {
        self.0[..=at.module].iter().enumerate().rev().flat_map(move |(index, &module)| {
            let count = if index == at.module { at.definition } else { module.definitions.len() };
            module.definitions[..count]
                .iter()
                .rev()
                .map(|definition| module.text(definition.name.name))
        })
    }

    /// The definitions to bind: all of the program's, and those of the libraries that it reaches.
    pub fn reached(&self, watch: &Watch) -> Result<BTreeSet<Position>, Stop> {
        let (end, mut reached) = (self.end(), BTreeSet::new());
        let mentioned = |item: &'m Item, at: Position| {
            item.free
                .iter()
                .filter_map(move |free| self.resolve(self.0[at.module].text(free.name), at))
        };
        let mut pending: Vec<Position> =
            (0..end.definition).map(|definition| Position { definition, ..end }).collect();
        match &self.0[end.module].last {
            Some(last) => pending.extend(mentioned(last, end)),
            None => pending.extend(self.resolve("main", end)),
        }
        while let Some(at) = pending.pop() {
            watch.tick(|| (pending.len() + 2 * reached.len()) * size_of::<Position>())?;
            if reached.insert(at) {
                pending.extend(mentioned(&self.0[at.module].definitions[at.definition].value, at));
            }
        }
        Ok(reached)
    }
}
