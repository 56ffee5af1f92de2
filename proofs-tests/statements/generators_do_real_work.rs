//! The random terms are worth testing on: enough of them run long, copy nested boxes, tell the
//! strategies apart and have normal forms. And they shrink to closed terms.

use gmachine::{Engine, Strategy};
use gmachine_machine::Kind;
use gmachine_proofs_tests::runs::*;
use gmachine_proofs_tests::*;
use quickcheck::Arbitrary;

fn copies_a_nested_box(t: &Expr) -> bool {
    let (mut found, mut members) = (false, Vec::new());
    observe(graph(&term(t), Strategy::Need), MOST_WATCHED_BETAS, |step, machine| {
        if step.rule == "copy" {
            let graph = machine.graph();
            graph.list_members(graph.target(machine.position()), &mut members);
            found |= members[1..].iter().any(|&node| matches!(graph[node].kind, Kind::Bang { .. }));
        }
    });
    found
}

#[test]
fn the_shares_are_large_enough() {
    let wanted = [
        ("end under need after over 20 βs", 40),
        ("copy a nested box", 70),
        ("end under need, name and value with three different βs", 15),
        ("end under need but not under value", 1),
        ("are small, and take over 20 βs under need", 30),
        ("are small, and copy a nested box", 60),
        ("have a normal form that the plain normaliser finds", 70),
    ];
    let (mut source, mut counts) = (source(), [0; 7]);
    let cases = cases().clamp(1000, 20_000);
    for _ in 0..cases {
        let (Closed(t), Small(small)) = Arbitrary::arbitrary(&mut source);
        let program = program(&t);
        let [need, name, value] =
            [Strategy::Need, Strategy::Name, Strategy::ValueLr].map(|strategy| {
                let outcome = eval(&program, strategy, Engine::Graph);
                outcome.result.ok().map(|_| outcome.cost.beta)
            });
        let facts = [
            need > Some(20),
            copies_a_nested_box(&t),
            name.is_some() && value.is_some() && need != name && need != value && name != value,
            need.is_some() && value.is_none(),
            eval(&runs::program(&small), Strategy::Need, Engine::Graph).cost.beta > 20,
            copies_a_nested_box(&small),
            reference::normal_form(&t, MOST_BETAS).is_some(),
        ];
        counts.iter_mut().zip(facts).for_each(|(count, fact)| *count += u64::from(fact));
    }
    let shares = wanted
        .iter()
        .zip(counts)
        .map(|(&(what, least), count)| (what, least, 100.0 * count as f64 / cases as f64));
    shares.clone().for_each(|(what, _, share)| println!("{share:5.1}% {what}"));
    shares.for_each(|(what, least, share)| assert!(share >= f64::from(least), "too few {what}"));
}

fn shrinks_to_closed_terms(t: Closed) {
    for Closed(smaller) in t.shrink().step_by(17).take(8) {
        assert!(smaller.size() < t.0.size() && program(&smaller).warnings().is_empty());
    }
}

#[test]
fn closed_terms_shrink_to_smaller_closed_terms() {
    check(shrinks_to_closed_terms as fn(_));
}
