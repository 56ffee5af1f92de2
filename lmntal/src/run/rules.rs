//! The rules that act in a cell: its own, and the systemic ones.

use std::ops::Range;
use std::sync::Arc;

use gmachine_base::Watch;
use rustc_hash::FxHashSet;

use super::agenda::Rank;
use super::{Signature, World};
use crate::compile::systemic::Scope;
use crate::graph::{CellId, Graph, Identity};

/// One cell's copy of a set of rules. It only names the set, so copying it costs the same however many
/// rules there are.
#[derive(Clone)]
pub struct Instance {
    pub set: u32,
    /// What the set's `uniq` rules have fired on. Copies share the history until one of them fires.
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

    /// Each signature that it has fired on, as its words and its hyperlinks.
    pub fn history(
        &self,
    ) -> impl Iterator<Item = (&[u64], impl Iterator<Item = Identity> + Clone)> {
        self.history
            .iter()
            .flat_map(|history| &history.signatures)
            .map(|sealed| Signature::open(sealed))
    }

    pub fn forget(&mut self) {
        self.history = None;
    }

    /// Adds a signature to the history, and gives the bytes that this took.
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
    /// The rules that a rank names.
    #[inline]
    pub fn instance(&mut self, cell: CellId, instance: u32) -> &mut Instance {
        match instance.checked_sub(Rank::SYSTEMIC) {
            Some(at) => &mut self.systemic[at as usize],
            None => &mut self.schedule[cell].rules[instance as usize],
        }
    }

    /// The systemic instances that now act in a cell.
    pub fn systemic_in(&self, cell: CellId) -> Range<u32> {
        let up_to = |last: Scope| {
            let count = self.program.systemic.partition_point(|&(scope, _)| scope <= last);
            Rank::SYSTEMIC + count as u32
        };
        match (self.is_starting, self.graph.parent(cell)) {
            (true, Some(_)) => Rank::SYSTEMIC..up_to(Scope::InitialEverywhere),
            (true, None) => Rank::SYSTEMIC..up_to(Scope::InitialAtTop),
            (false, _) => up_to(Scope::InitialAtTop)..up_to(Scope::Everywhere),
        }
    }

    /// Gives the systemic rules with empty heads their turn.
    pub fn begin_phase(&mut self) {
        let top = self.graph.inside(Graph::ROOT);
        self.systemic_in(top).for_each(|instance| self.sow_headless(top, instance));
    }

    /// Ends the phase of the initial rules. The seeds of all other rules were dropped during it, so
    /// they are sown again.
    #[cold]
    pub fn end_start(&mut self, watch: &Watch) {
        self.is_starting = false;
        self.begin_phase();
        for cell in self.graph.cells_from(self.graph.inside(Graph::ROOT)) {
            self.touched.extend(self.graph.members(cell));
            (0..self.schedule[cell].rules.len()).for_each(|at| self.sow_headless(cell, at as u32));
        }
        self.settle(watch);
    }

    /// Adds a set of rules to a cell. If the cell `is_old`, it may hold nodes that this rewrite will
    /// not touch, so the new rules get seeds for those here.
    pub fn add_rules(&mut self, cell: CellId, instance: Instance, is_old: bool, watch: &Watch) {
        if !self.may_spend(1, watch) {
            return;
        }
        if self.program.sets[instance.set as usize].has_history
            || !self.has_rules(cell, instance.set)
        {
            self.added_bytes += size_of::<Instance>();
            let place = self.schedule[cell].rules.len() as u32;
            self.schedule[cell].rules.push(instance);
            self.sow_headless(cell, place);
            if is_old {
                self.survey(cell, place, watch);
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
