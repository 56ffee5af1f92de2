//! Theorem 4.3, weak simulation, in lock step. Each rule of the calculus is a fixed run of at most
//! four transitions, all ε but the last, which has the rule's label. After it the machine's graph
//! is isomorphic to the translation of the enriched term, garbage aside, with the token at the
//! window. From an answer, one ε leads to the final state.

use gmachine_base::Watch;
use gmachine_calculus::{CalculusRun, Goal, Label, Run, Strategy, Term, Token};
use gmachine_machine::graph::Rewriting;
use gmachine_proofs_tests::runs::*;
use gmachine_proofs_tests::*;
use gmachine_translate::{Translation, translate};

/// For rules 1 to 10.
const TRANSITIONS: [usize; 10] = [2, 4, 2, 4, 4, 1, 3, 4, 1, 2];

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

/// The paper's Definition 4.2.
fn assert_related(enriched: &Term, machine: &Rewriting, strategy: Strategy) {
    let watch = Watch::default();
    let Translation { graph, window } = translate(enriched, strategy, &watch).unwrap();
    assert_eq!(
        shapes::of_graph(machine.graph(), machine.position()),
        shapes::of_graph(&graph, window)
    );

    // The stacks are those that a token has when it first comes from the root to the window.
    let mut fresh = Rewriting::new(graph);
    while fresh.position() != window {
        let step = fresh.step(&watch).unwrap().unwrap();
        assert!(!["beta", "open", "copy"].contains(&step.rule));
    }
    assert_eq!(without_links(machine.token()), without_links(fresh.token()));
}

fn property(Small(t): Small) {
    let (t, watch) = (term(&t), watch(MOST_WATCHED_BETAS));
    for strategy in REWRITING {
        let mut calculus = CalculusRun::new(&t, strategy, Goal::Value, &watch).unwrap();
        let mut machine = Rewriting::new(graph(&t, strategy));
        while let Ok(next) = calculus.step(&watch) {
            let mut transition = || machine.step(&watch).unwrap();
            let Some(rule) = next else {
                assert_eq!(
                    [transition().map(|step| step.label), transition().map(|step| step.label)],
                    [Some(Label::Epsilon), None]
                );
                break;
            };
            for _ in 1..TRANSITIONS[rule.rule.parse::<usize>().unwrap() - 1] {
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
    check(property as fn(_));
}
