//! Normalising gives the normal form that plain substitution does. Name takes just as many βs as
//! that, need takes no more, and only the value orders and marks may fail to get there.

use gmachine::{Engine, Strategy};
use gmachine_proofs_tests::runs::*;
use gmachine_proofs_tests::*;

fn property(Mixed(Open(t)): Mixed<Open>) {
    let Some((normal_form, betas)) = reference::normal_form(&t.unmarked(), MOST_BETAS) else {
        return;
    };
    let (program, wanted) = (program(&t), term(&normal_form));
    for &strategy in strategies(&program) {
        for engine in [Engine::Fast, Engine::Calculus] {
            let mut options = options(strategy, engine);
            options.normalize = true;
            let outcome = program.eval(&options).unwrap();
            match strategy {
                Strategy::Name => assert_eq!(outcome.cost.beta, betas),
                Strategy::Need if !program.has_marks() => assert!(outcome.cost.beta <= betas),
                _ if outcome.result.is_err() => continue,
                _ => {}
            }
            let mut found = term(&outcome.result.unwrap());
            found.unmark();
            assert!(found == wanted, "{engine} {strategy}");
        }
    }
}

#[test]
fn holds() {
    check(property as fn(_));
}
