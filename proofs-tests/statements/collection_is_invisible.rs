//! `fast` gives the same result and counters when its heap is so small that it collects all the time,
//! and it compiles a variant of a block for every head that it meets.

use std::sync::Arc;

use gmachine_calculus::{Cost, Goal, Run, Strategy, Term};
use gmachine_machine::fast::Tuning;
use gmachine_proofs_tests::runs::*;
use gmachine_proofs_tests::*;
use gmachine_translate::FastRun;

/// The result, the counters and the number of collections.
fn run(t: &Arc<Term>, strategy: Strategy, goal: Goal, tuning: Tuning) -> (Option<Term>, Cost, u64) {
    let watch = watch(5 * MOST_BETAS);
    let mut run = Box::new(FastRun::new(Arc::clone(t), strategy, goal, tuning, &watch).unwrap());
    let (end, cost, collections) = (run.finish(&watch), run.cost(), run.collections());
    (end.and_then(|()| run.result(&watch)).ok(), cost, collections)
}

fn property(Open(t): Open) {
    let t = Arc::new(term(&t));
    for &strategy in Strategy::ALL {
        for goal in [Goal::Value, Goal::NormalForm] {
            let [tuned, tiny] =
                [Tuning::Speed, Tuning::Stress].map(|tuning| run(&t, strategy, goal, tuning));
            assert!(tuned.0 == tiny.0 && tuned.1.beta == tiny.1.beta, "{strategy} {goal:?}");
            assert!(tuned.0.is_none() || tuned.1 == tiny.1, "{strategy} {goal:?}");
        }
    }
}

#[test]
fn holds() {
    check(property as fn(_));
}

#[test]
fn the_small_heap_is_collected_all_the_time() {
    let t = Arc::new(term(&r"500 (\n z s. s n) (\z. z) id"));
    let (_, cost, collections) = run(&t, Strategy::Need, Goal::NormalForm, Tuning::Stress);
    assert!(collections > cost.beta / 2, "{collections} collections in {cost}");
}
