//! Under call-by-name the graph never changes, and β is the length of the weak head reduction. The
//! price is that σ can be quadratic in β, and the token can grow without end.

use gmachine::Strategy;
use gmachine_machine::{Link, Passing};
use gmachine_proofs_tests::runs::*;
use gmachine_proofs_tests::*;

/// The last state, and whether that is final.
fn run(text: &impl ToString, betas: u64) -> (Passing, bool) {
    let (mut machine, watch) = (Passing::new(graph(&term(text), Strategy::Name)), watch(betas));
    loop {
        match machine.step(&watch) {
            Ok(Some(_)) => {}
            end => return (machine, end.is_ok()),
        }
    }
}

fn property(Closed(t): Closed) {
    let (machine, is_final) = run(&t, MOST_BETAS);
    let start = graph(&term(&t), Strategy::Need);
    assert_eq!(shapes::of_graph(machine.graph(), Link::ROOT), shapes::of_graph(&start, Link::ROOT));
    if let Some(betas) = reference::betas_by_name(&t, MOST_BETAS) {
        assert_eq!((is_final, machine.cost().beta), (true, betas));
    }
}

#[test]
fn holds() {
    check(property as fn(_));
}

#[test]
fn omega_has_quadratic_sigma_and_a_growing_token() {
    let [short, long] = [100, 1000].map(|betas| run(&r"(\x. x x) (\x. x x)", betas).0);
    assert_eq!(
        [short.cost().sigma, long.cost().sigma],
        [Some(100 * 101 / 2), Some(1000 * 1001 / 2)]
    );
    assert!(long.bytes() > 5 * short.bytes());
}
