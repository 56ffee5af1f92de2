//! Confluence: whatever the strategy, a result has the normal form of the term that it came from.

use gmachine::{Engine, Program, Strategy};
use gmachine_proofs_tests::runs::*;
use gmachine_proofs_tests::*;

fn property(Open(t): Open) {
    let mut normalizing = options(Strategy::Need, Engine::Calculus);
    normalizing.normalize = true;
    let program = program(&t);
    let Ok(normal_form) = program.eval(&normalizing).unwrap().result else { return };
    for &strategy in Strategy::ALL {
        if let Ok(value) = eval(&program, strategy, Engine::Fast).result {
            // The printed result has lost its sharing, so it may take longer.
            let again = Program::parse(value.as_str()).unwrap().eval(&normalizing).unwrap().result;
            assert!(again.is_err() || again.as_ref() == Ok(&normal_form), "{strategy}");
        }
    }
}

#[test]
fn holds() {
    check(property as fn(_));
}
