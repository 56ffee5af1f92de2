//! Whatever their runtimes choose, the membranes and the markings give the token machine's result after
//! as many βs, and none where the machine has none. Under a sequential strategy the βs come in the
//! machine's order. Under the concurrent one they are those of call-by-value, in any order.

use std::collections::BTreeSet;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use gmachine::explore::{self, StateGraph, Verdict};
use gmachine::{Engine, Options, Program, Stop, Strategy, Target, Value, lmntal};
use gmachine_proofs_tests::runs::*;
use gmachine_proofs_tests::*;

fn betas_and_result(program: &Program, options: &Options) -> (Vec<String>, Result<Value, Stop>) {
    let (binders, outcome) = walk(program, options);
    (binders, outcome.result)
}

/// A term with more states than this is passed over.
const MOST_STATES: u64 = 20_000;

const ENCODINGS: [Engine; 2] = [Engine::Membrane, Engine::Dactl];

fn encoded(engine: Engine, strategy: Strategy, concurrent: bool, seed: u64) -> Options {
    let mut options = options(strategy, engine);
    (options.concurrent, options.seed) = (concurrent, Some(seed));
    options
}

#[test]
fn in_order_under_any_seed() {
    fn property(Mixed(Closed(t)): Mixed<Closed>, seed: u64) {
        let program = program(&t);
        for &strategy in strategies(&program) {
            let machine = betas_and_result(&program, &options(strategy, Engine::Graph));
            for engine in ENCODINGS {
                assert_eq!(
                    betas_and_result(&program, &encoded(engine, strategy, false, seed)),
                    machine,
                    "{engine} {strategy}"
                );
            }
        }
    }
    check_some(property as fn(_, _), 4);
}

#[test]
fn concurrently_under_any_seed() {
    fn property(Closed(t): Closed, seed: u64) {
        let program = program(&t);
        let (mut betas, result) =
            betas_and_result(&program, &options(Strategy::ValueLr, Engine::Graph));
        betas.sort();
        for engine in ENCODINGS {
            let (mut ours, our_result) =
                betas_and_result(&program, &encoded(engine, Strategy::ValueLr, true, seed));
            ours.sort();
            assert_eq!(our_result, result, "{engine}");
            assert!(result.is_err() || ours == betas, "{engine}");
        }
    }
    check_some(property as fn(_, _), 4);
}

/// Three or four combinators, applied to each other. A random term mostly has too many states.
fn small_program((shape, a, b, c, d): (u8, u8, u8, u8, u8)) -> Program {
    let terms = [
        r"\x. x",
        r"\x y. x",
        r"\x y. y",
        r"\x. x x",
        r"\f x. f x",
        r"\f x. f (f x)",
        r"\x f. f x",
    ];
    let [a, b, c, d] = [a, b, c, d].map(|n| format!("({})", terms[usize::from(n) % terms.len()]));
    let text = match shape % 5 {
        0 => format!("{a} {b} {c}"),
        1 => format!("{a} ({b} {c})"),
        2 => format!("{a} ({b} {c}) {d}"),
        _ => format!("({a} {b}) ({c} {d})"),
    };
    Program::parse(&text).unwrap()
}

/// For each state, the number of βs on every way to it. It panics if two ways differ.
fn betas_on_the_way(graph: &StateGraph, states: usize) -> Vec<u64> {
    let mut counts = vec![None; states];
    counts[0] = Some(0);
    for from in 0..states {
        for edge in graph.edges(from).unwrap() {
            let is_beta = edge.rule.is_some_and(|rule| rule.starts_with("beta_"));
            let count = counts[from].unwrap() + u64::from(is_beta);
            assert_eq!(*counts[edge.to].get_or_insert(count), count, "two schedules differ in βs");
        }
    }
    counts.into_iter().flatten().collect()
}

/// Tries every order in which the rules can fire. All must end in one state, after the machine's βs.
#[test]
fn concurrently_under_every_schedule() {
    static WITH_A_CHOICE: AtomicU64 = AtomicU64::new(0);
    fn property(choices: (u8, u8, u8, u8, u8)) {
        let (program, mut search) = (small_program(choices), explore::Options::default());
        let machine = eval(&program, Strategy::ValueLr, Engine::Graph);
        if machine.result.is_err() {
            return;
        }
        let options = encoded(Engine::Membrane, Strategy::ValueLr, true, 0);
        let text = program.compile(Target::Lmntal, &options).unwrap();
        (search.graph, search.jobs, search.limits) = (true, 1, limits(MOST_STATES));
        let outcome = lmntal::Program::parse(&text).unwrap().explore(&search).unwrap();
        if outcome.result == Err(Stop::StepLimit) {
            return;
        }
        assert_eq!((outcome.result, outcome.finals), (Ok(Verdict::Holds), 1));
        let (graph, states) = (outcome.graph.unwrap(), outcome.states as usize);
        let end = (0..states).find(|&state| graph.edges(state).unwrap().is_empty()).unwrap();
        assert_eq!(betas_on_the_way(&graph, states)[end], machine.cost.beta);
        WITH_A_CHOICE.fetch_add(u64::from(outcome.transitions >= outcome.states), Relaxed);
    }
    check_some(property as fn(_), 20);
    let searched = WITH_A_CHOICE.load(Relaxed);
    println!("{searched} terms with more than one schedule were searched whole");
    assert!(searched > cases() / 60);
}

#[test]
fn concurrent_arguments_do_interleave() {
    let program = Program::parse(r"((\a. a) (\b. b) (\f. f)) ((\x. x) (\y. y) (\z. z))").unwrap();
    let wanted = ["abxyf", "axbyf", "axybf", "xabyf", "xaybf", "xyabf"].map(String::from);
    for engine in ENCODINGS {
        let orders = (0..300).map(|seed| {
            betas_and_result(&program, &encoded(engine, Strategy::ValueLr, true, seed)).0.concat()
        });
        assert_eq!(orders.collect::<BTreeSet<_>>(), wanted.clone().into(), "{engine}");
    }
}
