//! Printing and then parsing is the identity, up to renaming: for programs, for results, and for
//! results so large that they are printed with `let`.

use std::sync::Arc;

use gmachine_base::Watch;
use gmachine_calculus::{CalculusRun, Goal, Node, Run, Strategy, Term, print};
use gmachine_fast::FastRun;
use gmachine_fast::Tuning;
use gmachine_proofs_tests::Expr::Var;
use gmachine_proofs_tests::runs::*;
use gmachine_proofs_tests::*;

fn result(t: &Term, goal: Goal) -> Option<Term> {
    let watch = watch(MOST_BETAS);
    let mut run = Box::new(CalculusRun::new(t, Strategy::Need, goal, &watch).unwrap());
    run.finish(&watch).ok()?;
    run.result(&watch).ok()
}

fn plainly(Mixed(Open(t)): Mixed<Open>) {
    let t = term(&t);
    for t in [result(&t, Goal::Value), result(&t, Goal::NormalForm), Some(t)].into_iter().flatten()
    {
        let text = print(&t, &Watch::default()).unwrap();
        assert!(text.contains("let ") || term(&text) == t, "{text}");
    }
}

/// `λa. 18 (λs p. p s s) (t a)` has a normal form of over 2^18 nodes, shared under binders. A `let`
/// reads back as a redex, so the two sides are equal once those are reduced.
fn with_let(Open(t): Open) {
    let eighteen = (0..18).fold(Var(0), |body, _| Var(1).app(body)).lam().lam();
    let doubled = eighteen.app(Var(0).app(Var(1)).app(Var(1)).lam().lam()).app(t.app(Var(0))).lam();
    let Some(shared) = result(&term(&doubled), Goal::NormalForm) else { return };
    let watch = Watch::default();
    let text = print(&shared, &watch).unwrap();
    let read = term(&text);
    assert!(text.contains("let ") && read.size() <= 6 * shared.size());
    let lets = read
        .nodes()
        .filter(
            |&(_, node)| matches!(node, Node::App(t, _, _) if matches!(read.get(t), Node::Lam(..))),
        )
        .count();
    let mut run = Box::new(
        FastRun::new(Arc::new(read), Strategy::Need, Goal::NormalForm, Tuning::Speed, &watch)
            .unwrap(),
    );
    run.finish(&watch).unwrap();
    assert_eq!(run.cost().beta, lets as u64);
    assert!(run.result(&watch).unwrap() == shared);
}

/// Equality of terms ignores renaming and nothing else. If it ignored more, the properties that compare
/// terms would prove nothing.
fn equality_is_no_wider(Open(t): Open) {
    for other in quickcheck::Arbitrary::shrink(&Open(t.clone()))
        .take(3)
        .map(|other| other.0)
        .chain([t.with_a_variable_moved()])
    {
        assert_eq!(term(&t) == term(&other), t == other);
    }
}

#[test]
fn holds() {
    check(plainly as fn(_));
}

#[test]
fn holds_with_let() {
    check(with_let as fn(_));
}

#[test]
fn only_renaming_is_ignored() {
    check(equality_is_no_wider as fn(_));
}
