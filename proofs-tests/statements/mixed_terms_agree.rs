//! On a term with marks, all five engines take the same βs in the same order, to the same result.
//! Those that count σ and ε have the same. Each term gets one strategy, so that a million can be run.

use gmachine::{Engine, Program};
use gmachine_proofs_tests::runs::*;
use gmachine_proofs_tests::*;
use quickcheck::Arbitrary;

#[test]
fn holds() {
    let mut source = source();
    let mut next = || program(&Mixed::<Small>::arbitrary(&mut source).0.0);
    let programs = std::iter::repeat_with(&mut next).filter(Program::has_marks);
    let (mut ended, mut betas) = (0, 0);
    for (case, program) in (0..cases()).zip(programs) {
        let strategy = REWRITING[case as usize % 3];
        let runs = Engine::ALL.iter().map(|&engine| {
            let mut options = options(strategy, engine);
            options.limits = limits(100);
            let (binders, outcome) = walk(&program, &options);
            (outcome.cost, (binders, outcome.result))
        });
        let (costs, runs): (Vec<_>, Vec<_>) = runs.unzip();
        assert!(runs.iter().all(|run| *run == runs[0]), "case {case}, {strategy}: {runs:?}");
        if let ([fast, graph, calculus, ..], Ok(_)) = (&costs[..], &runs[0].1) {
            let wanted = (graph.sigma, graph.sigma, graph.epsilon);
            assert_eq!((fast.sigma, calculus.sigma, fast.epsilon), wanted, "case {case}");
            (ended, betas) = (ended + 1, betas + fast.beta);
        }
    }
    println!("{} terms agree; {ended} of them ended, after {betas} βs in all", cases());
    assert!(ended > cases() / 2 && betas > 10 * ended);
}
