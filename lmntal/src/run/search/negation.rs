//! Negative guards.

use gmachine_base::Stop;

use super::Search;
use crate::compile::HOME;
use crate::graph::Graph;

impl Search<'_> {
    /// Whether the pattern of a negative guard has no match among what the head leaves in a cell.
    pub(super) fn is_absent(&mut self, number: u32) -> Result<bool, Stop> {
        let negation = &self.rule.guard.negations[number as usize];
        let cell = self.found.cell(self.rule.head[negation.context].cell);
        let mut inner = self.found.inner.take().unwrap_or_default();
        inner.start(&self.world.graph, cell, negation.pattern.body.slots);
        inner.barred.clone_from(&self.found.taken);
        let (rule, rank, watch) = (&negation.pattern, self.rank, self.watch);
        let mut search =
            Search { world: self.world, found: &mut inner, dice: None, rule, rank, watch };
        let is_there = search.go_on(&negation.plan, Graph::ROOT, Some(0))?;
        self.found.inner = Some(inner);
        for (place, &node) in self.found.taken.iter().enumerate() {
            self.world.graph.set_claim(node, place);
        }
        if is_there && negation.is_deep() {
            // A change in an inner cell could remove the pattern. Once a cell's exits are known,
            // changes at any depth are reported to it.
            self.world.graph.learn_exits(cell, self.watch)?;
        }
        Ok(!is_there)
    }

    /// Whether the search has taken every member of the cell that it runs in.
    pub(super) fn is_whole(&self) -> bool {
        let (graph, home) = (&self.world.graph, self.found.cell(HOME));
        let taken = self.found.taken.iter().filter(|&&node| graph.cell_of(node) == home);
        taken.count() == graph.size(home) as usize
    }
}
