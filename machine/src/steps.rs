//! How many transitions a token has taken, by label.

use gmachine_calculus::{Cost, Label, Step};

use crate::Graph;

#[derive(Clone, Debug, Default)]
pub struct Steps {
    pub beta: u64,
    pub sigma: u64,
    pub epsilon: u64,
    delta: u64,
}

impl Steps {
    pub fn count(&mut self, step: &Step) {
        match step.label {
            Label::Beta => self.beta += 1,
            Label::Sigma => self.sigma += 1,
            Label::Delta => self.delta += 1,
            _ => self.epsilon += 1,
        }
    }

    pub fn cost(&self, graph: &Graph, copied: u64) -> Cost {
        let mut cost = Cost::new(self.beta, self.sigma, self.epsilon);
        cost.delta = graph.has_primitives().then_some(self.delta);
        (cost.copied, cost.peak_nodes) = (Some(copied), Some(graph.peak() as u64));
        cost
    }
}
