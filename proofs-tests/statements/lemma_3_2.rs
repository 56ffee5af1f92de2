//! Lemma 3.2, the sub-graph property: every box, at every step, is a box of the starting graph.

use gmachine_machine::{Graph, Kind, NodeId};
use gmachine_proofs_tests::runs::*;
use gmachine_proofs_tests::shapes::{self, Canonical};
use gmachine_proofs_tests::*;

/// The boxes inside these are part of their shapes.
fn outermost_boxes(graph: &Graph) -> impl Iterator<Item = Canonical> {
    let is_outermost = |bang: &NodeId| {
        let below = std::iter::successors(Some(*bang), |&node| match graph[node].kind {
            Kind::Root | Kind::Contraction { .. } => None,
            _ => Some(graph[node].input.source()),
        });
        !below.skip(1).any(|node| matches!(graph[node].kind, Kind::Bang { .. }))
    };
    bangs(graph).filter(is_outermost).map(|bang| shapes::of_box(graph, bang))
}

fn bangs(graph: &Graph) -> impl Iterator<Item = NodeId> {
    graph.nodes().filter(|&node| matches!(graph[node].kind, Kind::Bang { .. }))
}

fn property(Mixed(Small(t)): Mixed<Small>) {
    for strategy in REWRITING {
        let start = graph(&term(&t), strategy);
        let original: Vec<Canonical> =
            bangs(&start).map(|bang| shapes::of_box(&start, bang)).collect();
        observe(start, MOST_WATCHED_BETAS, |step, machine| {
            // A pass leaves the boxes as they are.
            if ["beta", "open", "copy"].contains(&step.rule) {
                assert!(
                    outermost_boxes(machine.graph()).all(|shape| original.contains(&shape)),
                    "after {}",
                    step.rule
                );
            }
        });
    }
}

#[test]
fn holds() {
    check(property as fn(_));
}
