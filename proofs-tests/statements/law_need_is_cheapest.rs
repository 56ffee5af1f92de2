//! If a value order ends, so does need, with no more β. Need ends exactly when name does, with no
//! more β. And if a term ends with any marks, it ends under need without them, with no more β.

use gmachine::{Engine, Strategy};
use gmachine_proofs_tests::runs::*;
use gmachine_proofs_tests::*;

fn property(Closed(t): Closed) {
    let program = program(&t);
    let need = eval(&program, Strategy::Need, Engine::Graph);
    for strategy in [Strategy::ValueLr, Strategy::ValueRl, Strategy::Name] {
        let other = eval(&program, strategy, Engine::Graph);
        assert!(
            other.result.is_err() || (need.result.is_ok() && need.cost.beta <= other.cost.beta),
            "{strategy}"
        );
    }
    // Each σ under need at most doubles the βs under name. So if the σs are few, name has a bound that
    // is small enough to run.
    if let (Ok(_), Some(sigma @ ..=24)) = (need.result, need.cost.sigma) {
        let mut patient = options(Strategy::Name, Engine::Fast);
        patient.limits = limits(need.cost.beta << sigma);
        assert!(program.eval(&patient).unwrap().result.is_ok());
    }
}

fn with_marks(Mixed(Closed(t)): Mixed<Closed>) {
    let need = eval(&program(&t.unmarked()), Strategy::Need, Engine::Graph);
    for strategy in REWRITING {
        let mixed = eval(&program(&t), strategy, Engine::Graph);
        assert!(
            mixed.result.is_err() || (need.result.is_ok() && need.cost.beta <= mixed.cost.beta),
            "{strategy}"
        );
    }
}

#[test]
fn holds_with_marks() {
    check(with_marks as fn(_));
}

#[test]
fn holds() {
    check(property as fn(_));
}
