//! After every transition the graph is well formed: links agree at both ends, each `C` counts its
//! inputs, boxes nest and are left only by their own doors, and no garbage outlasts a step.

use gmachine_machine::graph::Kind;
use gmachine_proofs_tests::runs::*;
use gmachine_proofs_tests::*;

fn property(Small(t): Small) {
    for strategy in REWRITING {
        let start = graph(&term(&t), strategy);
        assert_eq!(start.check(), Ok(()));
        observe(start, MOST_WATCHED_BETAS, |step, machine| {
            let graph = machine.graph();
            assert_eq!(graph.check(), Ok(()), "after {}", step.rule);
            let is_unused = |node| {
                matches!(graph[node].kind, Kind::Contraction { inputs: 0, .. })
                    && graph.is_substitution(node)
            };
            assert!(graph.nodes().filter(|&node| is_unused(node)).eq(machine.garbage()));
        });
    }
}

#[test]
fn holds() {
    check(property as fn(_));
}
