//! Proposition 4.5, soundness and completeness: the evaluation of `t` ends with `A⟨⦇v⦈⟩` just if the
//! execution on `t†` ends, with the graph `A‡ ∘ v†`. They have the same β and σ, the execution has
//! O(|t|·β) ε-transitions, and just β of those are rewrites.

use gmachine_calculus::{CalculusRun, Goal, Run};
use gmachine_machine::Link;
use gmachine_proofs_tests::runs::*;
use gmachine_proofs_tests::*;

fn property(Mixed(Closed(t)): Mixed<Closed>) {
    let (t, watch) = (term(&t), watch(MOST_BETAS));
    for strategy in REWRITING {
        let mut calculus = CalculusRun::new(&t, strategy, Goal::Value, &watch).unwrap();
        let mut opens = 0;
        let (machine, is_final) = observe(graph(&t, strategy), MOST_BETAS, |step, _| {
            opens += u64::from(step.rule == "open")
        });
        assert_eq!(calculus.finish(&watch).is_ok(), is_final);
        if is_final {
            let answer = graph(&calculus.enriched(&watch).unwrap().unwrap(), strategy);
            assert_eq!(
                shapes::of_graph(machine.graph(), machine.position()),
                shapes::of_graph(&answer, Link::ROOT)
            );
            assert_eq!(machine.token().to_string(), "↓  S=□ B=!");
            let (evaluation, execution) = (calculus.cost(), machine.cost());
            assert_eq!(
                (execution.beta, execution.sigma, opens),
                (evaluation.beta, evaluation.sigma, evaluation.beta)
            );
            assert!(execution.epsilon.unwrap() <= 3 * t.size() as u64 * evaluation.beta + 1);
        }
    }
}

#[test]
fn holds() {
    check(property as fn(_));
}
