//! Theorem 4.3, weak simulation, in lock step. Each rule of the calculus is a fixed run of at most
//! four transitions, all ε but the last, which has the rule's label. After it the machine's graph
//! is isomorphic to the translation of the enriched term, garbage aside, with the token at the
//! window. From an answer, one ε leads to the final state.
//!
//! The same holds of the rules for CCFL's primitives, and both sides meet the same run-time errors.

use gmachine_base::Watch;
use gmachine_calculus::{CalculusRun, Goal, Label, Node, Primitive, Run, Strategy, Term, Token};
use gmachine_machine::Rewriting;
use gmachine_proofs_tests::runs::*;
use gmachine_proofs_tests::typed::Typed;
use gmachine_proofs_tests::*;
use gmachine_translate::{Translation, translate};

fn transitions(rule: &str) -> usize {
    match rule {
        "subject" | "operand" => 1,
        "unfold" | "other" | "part" => 2,
        "operate" | "match" => 3,
        "construct" => 4,
        _ => [2, 4, 2, 4, 4, 1, 3, 4, 1, 2][rule.parse::<usize>().unwrap() - 1],
    }
}

/// The two graphs number their links differently.
fn without_links(mut token: Token) -> Token {
    let links = token
        .stacks
        .iter_mut()
        .flat_map(|stack| &mut stack.items)
        .filter(|item| item.starts_with('e'));
    links.for_each(|link| link.truncate(1));
    token
}

/// Asserts that a term with its window and a state of the machine correspond, as in the paper's
/// Definition 4.2.
fn assert_related(enriched: &Term, machine: &Rewriting, strategy: Strategy) {
    let watch = Watch::default();
    let Translation { graph, window } = translate(enriched, strategy, &watch).unwrap();
    assert_eq!(
        shapes::of_graph(machine.graph(), machine.position()),
        shapes::of_graph(&graph, window)
    );

    // The token gets to a field of the result by a jump, and not from the root.
    if enriched.nodes().any(|(_, node)| matches!(node, Node::Prim(Primitive::Part, ..))) {
        return;
    }
    // The stacks are those that a token has when it first comes from the root to the window.
    let mut fresh = Rewriting::new(graph);
    while fresh.position() != window {
        let step = fresh.step(&watch).unwrap().unwrap();
        assert!(step.label == Label::Epsilon && step.rule != "open");
    }
    assert_eq!(without_links(machine.token()), without_links(fresh.token()));
}

fn assert_lock_step(t: Term) {
    let watch = watch(MOST_WATCHED_BETAS);
    for strategy in REWRITING {
        let mut calculus = CalculusRun::new(&t, strategy, Goal::Value, &watch).unwrap();
        let mut machine = Rewriting::new(graph(&t, strategy));
        while let Ok(next) = calculus.step(&watch) {
            let mut transition = || machine.step(&watch).unwrap();
            if let Some(impasse) = calculus.impasse() {
                assert_eq!([(); 3].map(|()| transition().is_some()), [true, true, false]);
                assert_eq!(machine.impasse(), Some(&impasse));
                break;
            }
            let Some(rule) = next else {
                assert_eq!(
                    [transition().map(|step| step.label), transition().map(|step| step.label)],
                    [Some(Label::Epsilon), None]
                );
                break;
            };
            for _ in 1..transitions(rule.rule) {
                assert_eq!(transition().unwrap().label, Label::Epsilon);
            }
            let last = transition().unwrap();
            assert_eq!((last.label, last.binder), (rule.label, rule.binder));
            assert_related(&calculus.enriched(&watch).unwrap().unwrap(), &machine, strategy);
        }
    }
}

#[test]
fn holds() {
    check((|Mixed(Small(t))| assert_lock_step(term(&t))) as fn(_));
}

#[test]
fn holds_with_primitives() {
    check_some((|typed: Typed| assert_lock_step(ccfl(&typed))) as fn(_), 5);
}
