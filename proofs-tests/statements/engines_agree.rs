//! All engines take the same βs in the same order, and end with the same result. On a closed term
//! that is evaluated to a value, they also have the same σ, and the two machines the same ε.

use gmachine::Engine;
use gmachine_proofs_tests::runs::*;
use gmachine_proofs_tests::*;

fn assert_agreement(t: &Expr, normalize: bool, engines: usize) {
    let program = program(t);
    for &strategy in strategies(&program) {
        let mut options = options(strategy, Engine::Fast);
        (options.normalize, options.limits.max_work) = (normalize, Some(u64::MAX));
        let comparison = program.compare(&options).unwrap();
        assert_eq!(comparison.disagreement, None, "{comparison:?}");
        assert!(comparison.runs.len() >= engines);

        let walks = comparison.runs.iter().map(|(engine, outcome)| {
            options.engine = *engine;
            let (binders, walked) = walk(&program, &options);
            assert_eq!(
                (walked.cost.beta, &walked.result),
                (outcome.cost.beta, &outcome.result),
                "{engine} {strategy}"
            );
            (binders, walked.result)
        });
        assert!(walks.collect::<Vec<_>>().windows(2).all(|pair| pair[0] == pair[1]), "{strategy}");
    }
}

#[test]
fn on_closed_terms() {
    // The membranes take most of the time, and `encodings_agree` has more cases for them.
    check_some((|Mixed(Closed(t))| assert_agreement(&t, false, Engine::ALL.len())) as fn(_), 4);
}

#[test]
fn on_open_terms() {
    // Some of these happen to be closed, and then run on the membranes too.
    check_some((|Mixed(Open(t))| assert_agreement(&t, false, 2)) as fn(_), 2);
}

#[test]
fn on_normal_forms() {
    check((|Mixed(Open(t))| assert_agreement(&t, true, 2)) as fn(_));
}
