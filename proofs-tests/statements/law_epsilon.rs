//! On a run that ends, ε follows from β and σ:
//!
//! | | need | value-lr | value-rl |
//! |---|---|---|---|
//! | calculus | β + σ | 2β + σ | 2β + σ |
//! | machine | 5β + 2σ + 1 | 9β + 2σ + 1 | 7β + 2σ + 1 |

use gmachine::Engine;
use gmachine_proofs_tests::runs::*;
use gmachine_proofs_tests::*;

fn property(Closed(t): Closed) {
    let program = program(&t);
    for (engine, per_beta, per_sigma, last) in
        [(Engine::Calculus, [1, 2, 2], 1, 0), (Engine::Graph, [5, 9, 7], 2, 1)]
    {
        for (strategy, per_beta) in REWRITING.into_iter().zip(per_beta) {
            let outcome = eval(&program, strategy, engine);
            let law = per_beta * outcome.cost.beta + per_sigma * outcome.cost.sigma.unwrap() + last;
            assert!(
                outcome.result.is_err() || outcome.cost.epsilon == Some(law),
                "{engine} {strategy}"
            );
        }
    }
}

#[test]
fn holds() {
    check(property as fn(_));
}
