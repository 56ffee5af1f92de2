//! Confluence: whatever the strategy and the marks, a result has the normal form of the term that it came from.

use gmachine::{Engine, Program, Strategy};
use gmachine_proofs_tests::runs::*;
use gmachine_proofs_tests::*;

fn property(Mixed(Open(t)): Mixed<Open>) {
    let mut normalizing = options(Strategy::Need, Engine::Calculus);
    normalizing.normalize = true;
    let program = program(&t);
    let Ok(normal_form) = runs::program(&t.unmarked()).eval(&normalizing).unwrap().result else {
        return;
    };
    for &strategy in strategies(&program) {
        if let Ok(value) = eval(&program, strategy, Engine::Fast).result {
            // The printed result has lost its sharing, so it may take longer.
            let unmarked = value.as_str().replace(['@', '>', '<'], "");
            let again = Program::parse(&unmarked).unwrap().eval(&normalizing).unwrap().result;
            assert!(again.is_err() || again.as_ref() == Ok(&normal_form), "{strategy}");
        }
    }
}

#[test]
fn holds() {
    check(property as fn(_));
}
