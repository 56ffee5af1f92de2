//! After every transition the graph is well formed: links agree at both ends, each `C` counts its
//! inputs, boxes nest and are left only by their own doors, and no garbage outlasts a step.

use gmachine_calculus::Term;
use gmachine_machine::Kind;
use gmachine_proofs_tests::runs::*;
use gmachine_proofs_tests::typed::Typed;
use gmachine_proofs_tests::*;

fn assert_well_formed(t: Term) {
    for strategy in REWRITING {
        let start = graph(&t, strategy);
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
    check((|Mixed(Small(t))| assert_well_formed(term(&t))) as fn(_));
}

#[test]
fn holds_with_primitives() {
    check_some((|typed: Typed| assert_well_formed(ccfl(&typed))) as fn(_), 5);
}
