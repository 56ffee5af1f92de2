//! The rules that a cell has.

use std::sync::Arc;

use gmachine_base::Watch;
use rustc_hash::FxHashSet;

use super::World;
use crate::graph::CellId;

/// A set of rules in a cell. Copying one costs the same however many rules it has.
#[derive(Clone)]
pub struct Instance {
    pub set: u32,
    /// Copies share it until one of them fires.
    history: Option<Arc<History>>,
}

/// What the rules with `uniq` have fired on.
#[derive(Clone, Default)]
struct History {
    signatures: FxHashSet<Box<[u64]>>,
    bytes: usize,
}

impl Instance {
    pub fn new(set: u32) -> Instance {
        Instance { set, history: None }
    }

    pub fn has_fired_on(&self, signature: &[u64]) -> bool {
        self.history.as_ref().is_some_and(|history| history.signatures.contains(signature))
    }

    /// Gives the bytes that this took.
    pub fn record(&mut self, signature: &[u64]) -> usize {
        let shared = self.history.get_or_insert_default();
        let copied = if Arc::strong_count(shared) > 1 { shared.bytes } else { 0 };
        let (history, bytes) = (Arc::make_mut(shared), size_of_val(signature) + 48);
        history.signatures.insert(signature.into());
        history.bytes += bytes;
        copied + bytes
    }

    pub fn bytes(&self) -> usize {
        size_of::<Instance>()
            + self.history.as_ref().map_or(0, |history| history.bytes / Arc::strong_count(history))
    }
}

impl World {
    /// If the cell `is_old`, what is already in it is brought before the new rules.
    pub fn add_rules(&mut self, cell: CellId, instance: Instance, is_old: bool, watch: &Watch) {
        if !self.may_spend(1, watch) {
            return;
        }
        if self.program.sets[instance.set as usize].has_history
            || !self.has_rules(cell, instance.set)
        {
            self.added_bytes += size_of::<Instance>();
            self.schedule[cell].rules.push(instance);
            if is_old {
                self.survey(cell, self.schedule[cell].rules.len() - 1, watch);
            }
        }
    }

    pub fn import(&mut self, cell: CellId, module: u32, is_old: bool, watch: &Watch) {
        for at in 0..self.program.modules[module as usize].sets.len() {
            let set = self.program.modules[module as usize].sets[at];
            if self.may_spend(1, watch) && !self.has_rules(cell, set) {
                self.add_rules(cell, Instance::new(set), is_old, watch);
            }
        }
    }

    fn has_rules(&mut self, cell: CellId, set: u32) -> bool {
        self.effort += self.schedule[cell].rules.len();
        self.schedule[cell].rules.iter().any(|instance| instance.set == set)
    }
}
