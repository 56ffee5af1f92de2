//! The two value orders end together, with the same β, σ, nodes copied and result. Only the order
//! of the βs differs.

use gmachine::{Engine, Strategy};
use gmachine_proofs_tests::runs::*;
use gmachine_proofs_tests::*;

fn property(Closed(t): Closed) {
    let program = program(&t);
    let [lr, rl] = [Strategy::ValueLr, Strategy::ValueRl].map(|strategy| {
        let (mut binders, outcome) = walk(&program, &options(strategy, Engine::Graph));
        binders.sort();
        outcome.result.map(|value| {
            (value, outcome.cost.beta, outcome.cost.sigma, outcome.cost.copied, binders)
        })
    });
    assert_eq!(lr, rl);
}

#[test]
fn holds() {
    check(property as fn(_));
}
