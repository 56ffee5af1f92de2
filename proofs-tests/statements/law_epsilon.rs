//! On a run that ends, ε follows from σ and from the βs of each kind of application:
//!
//! | | each β of `@` | of `@→` | of `@←` | each σ | at the end |
//! |---|---|---|---|---|---|
//! | calculus | 1 | 2 | 2 | 1 | 0 |
//! | machine | 5 | 9 | 7 | 2 | 1 |

use gmachine::Engine;
use gmachine_proofs_tests::runs::*;
use gmachine_proofs_tests::*;

fn property(Mixed(Closed(t)): Mixed<Closed>) {
    let program = program(&t);
    for strategy in REWRITING {
        let run = program.start(&options(strategy, Engine::Calculus)).unwrap();
        let rules: Vec<&str> = run.map(|step| step.rule).collect();
        let counts =
            ["2", "5", "8", "10"].map(|rule| rules.iter().filter(|it| **it == rule).count());
        for (engine, each, last) in [
            (Engine::Calculus, [1, 2, 2, 1], 0),
            (Engine::Graph, [5, 9, 7, 2], 1),
            (Engine::Fast, [5, 9, 7, 2], 1),
        ] {
            let outcome = eval(&program, strategy, engine);
            let law: usize = counts.iter().zip(each).map(|(count, each)| count * each).sum();
            assert!(
                outcome.result.is_err() || outcome.cost.epsilon == Some(law as u64 + last),
                "{engine} {strategy}"
            );
        }
    }
}

#[test]
fn holds() {
    check(property as fn(_));
}
