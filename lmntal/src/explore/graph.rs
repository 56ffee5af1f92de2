//! The graph of states, for a user to look at.

use std::fmt::{self, Write};
use std::sync::{Mutex, MutexGuard, PoisonError};

use gmachine_base::{Limits, Stop, Watch, dot_string};

use super::space::Space;
use super::store::State;
use super::worker::Worker;
use crate::graph::Graph;
use crate::print::print;

/// The states that were found, and the transitions among them. States are numbered from 0, breadth first.
pub struct StateGraph {
    pub(super) space: Space,
    pub(super) worker: Mutex<Worker>,
    /// The states of a counterexample, in its order.
    pub(super) marked: Vec<State>,
}

/// A way from one state to another. Two states have one for each rule that leads from one to the other.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Edge {
    /// The state that it leads to.
    pub to: usize,
    /// The name of the rule, the operation or the function, if it has one.
    pub rule: Option<String>,
    /// The line on which the rule starts.
    pub line: Option<usize>,
}

impl StateGraph {
    /// A state as text, without its rules, if there is one of that number.
    pub fn state(&self, number: usize) -> Option<String> {
        let state = State::try_from(number).ok().filter(|&state| state < self.space.store.len())?;
        self.text(state, None).ok()
    }

    /// The edges from a state, unless the search ended before it came to them.
    pub fn edges(&self, from: usize) -> Option<Vec<Edge>> {
        let (worker, (_, edges)) = (self.worker(), self.space.record(from.try_into().ok()?)?);
        let edge = |&(to, cause): &(State, _)| {
            let (rule, line) = worker.brancher.describe(cause);
            Edge { to: to as usize, rule: rule.map(str::to_owned), line }
        };
        Some(edges.iter().map(edge).collect())
    }

    /// The graph in Graphviz's language. The first state is bold, and a final one has a double border.
    /// One whose edges are not known is dashed, and a counterexample is red.
    pub fn dot(&self, limits: &Limits) -> Result<String, Stop> {
        let watch = Watch::start(limits).beside(self.space.bytes());
        let mut steps: Vec<&[State]> = self.marked.windows(2).collect();
        let mut marked = self.marked.clone();
        steps.sort_unstable();
        marked.sort_unstable();
        let red = |is_marked: bool| if is_marked { ", color=red3" } else { "" };
        let mut text = "digraph states {\nnode [shape=box];\nedge [fontsize=10];\n".to_owned();
        for state in 0..self.space.store.len() {
            watch.check(text.len())?;
            let (label, edges) =
                (dot_string(&self.text(state, Some(&watch))?), self.edges(state as usize));
            let look = match &edges {
                None => ", style=dashed",
                Some(edges) if edges.is_empty() => ", peripheries=2",
                Some(_) => "",
            };
            let first = if state == 0 { ", penwidth=2.5" } else { "" };
            let colour = red(marked.binary_search(&state).is_ok());
            let _ = writeln!(text, "s{state} [label={label}{first}{look}{colour}];");
            for alike in edges.unwrap_or_default().chunk_by(|a, b| a.to == b.to) {
                let name = |edge: &Edge| {
                    edge.rule.clone().or(edge.line.map(|line| format!("line {line}")))
                };
                let (to, names) =
                    (alike[0].to as State, alike.iter().filter_map(name).collect::<Vec<_>>());
                let colour = red(steps.binary_search(&&[state, to][..]).is_ok());
                let _ = writeln!(
                    text,
                    "s{state} -> s{to} [label={}{colour}];",
                    dot_string(&names.join(", "))
                );
            }
        }
        Ok(text + "}")
    }

    fn text(&self, state: State, watch: Option<&Watch>) -> Result<String, Stop> {
        let mut worker = self.worker();
        worker.load(self.space.store.code(state));
        let graph = &worker.brancher.world().graph;
        print(graph, graph.inside(Graph::ROOT), watch)
    }

    fn worker(&self) -> MutexGuard<'_, Worker> {
        self.worker.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl fmt::Debug for StateGraph {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("StateGraph")
            .field("states", &self.space.store.len())
            .finish_non_exhaustive()
    }
}
