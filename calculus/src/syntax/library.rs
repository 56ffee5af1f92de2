//! Which definition a name means.

use std::collections::BTreeSet;
use std::sync::Arc;

use gmachine_base::{Diagnostic, Stop, Watch};
use im::{HashMap, Vector};

use super::module::{Definition, Item, Module};

/// The definitions of some modules, numbered in order. Each may use and hide those before it.
///
/// A clone is a cheap snapshot, which shares its data with the original. So a program can add its
/// own definitions to a clone of a library, and pay nothing for the definitions that it does not
/// use.
#[derive(Clone, Debug, Default)]
pub struct Library {
    /// Each is a module, and a place among its definitions.
    definitions: Vector<(Arc<Module>, usize)>,
    /// For each name, the numbers of its definitions.
    numbers: HashMap<Box<str>, Vector<usize>>,
    pub(super) warnings: Vector<Diagnostic>,
    bytes: usize,
}

impl Library {
    /// Adds the definitions of `module`.
    pub fn add(&mut self, module: &Arc<Module>) {
        for (place, definition) in module.definitions.iter().enumerate() {
            let numbers = self.numbers.entry(module.text(definition.name.name).into());
            numbers.or_default().push_back(self.definitions.len());
            self.definitions.push_back((Arc::clone(module), place));
        }
        self.warnings.extend(module.warnings.iter().cloned());
        self.bytes += module.bytes();
    }

    /// The number of definitions.
    pub fn count(&self) -> usize {
        self.definitions.len()
    }

    pub(super) fn get(&self, number: usize) -> (&Module, &Definition) {
        let (module, place) = &self.definitions[number];
        (module, &module.definitions[*place])
    }

    /// The last definition of `name` among the first `count`.
    pub(super) fn resolve(&self, name: &str, count: usize) -> Option<usize> {
        let numbers = self.numbers.get(name)?;
        let (Ok(after) | Err(after)) = numbers.binary_search(&count);
        Some(numbers[after.checked_sub(1)?])
    }

    /// The name and the text of each of the first `count` definitions that no other of those
    /// hides, the latest first.
    pub fn visible(&self, count: usize) -> impl Iterator<Item = (&str, &str)> {
        (0..count).rev().filter_map(move |number| {
            let (module, Definition { name, span, .. }) = self.get(number);
            let (name, text) = (module.text(name.name), &module.source.text()[span.range()]);
            (self.resolve(name, count) == Some(number)).then_some((name, text))
        })
    }

    /// The definitions to bind for `program`, which was added last: all of its own, and those that
    /// it reaches.
    pub(super) fn reached(&self, program: &Module, watch: &Watch) -> Result<BTreeSet<usize>, Stop> {
        let (end, mut reached) = (self.count(), BTreeSet::new());
        let mentioned = |module: &Module, item: &Item, count: usize| -> Vec<usize> {
            item.free
                .iter()
                .filter_map(|free| self.resolve(module.text(free.name), count))
                .collect()
        };
        let mut pending: Vec<usize> = (end - program.definitions.len()..end).collect();
        match &program.last {
            Some(last) => pending.extend(mentioned(program, last, end)),
            None => pending.extend(self.resolve("main", end)),
        }
        while let Some(number) = pending.pop() {
            watch.tick(|| (pending.len() + 2 * reached.len()) * size_of::<usize>())?;
            if reached.insert(number) {
                let (module, definition) = self.get(number);
                pending.extend(mentioned(module, &definition.value, number));
            }
        }
        Ok(reached)
    }

    /// The memory that it takes.
    pub fn bytes(&self) -> usize {
        self.bytes
    }
}
