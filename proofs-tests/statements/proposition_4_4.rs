//! Proposition 4.4: an evaluation that ends has O(β) σ-reductions and O(|t|·β) ε-reductions.
//! With the constants: σ ≤ 2β, and ε ≤ |t|·β.

use gmachine::Engine;
use gmachine_proofs_tests::runs::*;
use gmachine_proofs_tests::*;

fn property(Mixed(Closed(t)): Mixed<Closed>) {
    let program = program(&t);
    for strategy in REWRITING {
        let outcome = eval(&program, strategy, Engine::Calculus);
        if outcome.result.is_ok() {
            let beta = outcome.cost.beta;
            assert!(outcome.cost.sigma.unwrap() <= 2 * beta);
            assert!(outcome.cost.epsilon.unwrap() <= t.size() as u64 * beta);
        }
    }
}

#[test]
fn holds() {
    check(property as fn(_));
}
