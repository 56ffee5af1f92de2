//! Whatever their runtimes choose, the membranes and the markings give the token machine's result after
//! as many βs, and none where the machine has none. Under a sequential strategy the βs come in the
//! machine's order. Under the concurrent one they are those of call-by-value, in any order.

use std::collections::BTreeSet;

use gmachine::{Engine, Options, Program, Stop, Strategy, Value};
use gmachine_proofs_tests::runs::*;
use gmachine_proofs_tests::*;

fn walk(program: &Program, options: &Options) -> (Vec<String>, Result<Value, Stop>) {
    let mut run = program.start(options).unwrap();
    let binders = run.by_ref().filter_map(|step| step.binder).collect();
    (binders, run.finish().unwrap().result)
}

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
            let machine = walk(&program, &options(strategy, Engine::Graph));
            for engine in ENCODINGS {
                assert_eq!(
                    walk(&program, &encoded(engine, strategy, false, seed)),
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
        let (mut betas, result) = walk(&program, &options(Strategy::ValueLr, Engine::Graph));
        betas.sort();
        for engine in ENCODINGS {
            let (mut ours, our_result) =
                walk(&program, &encoded(engine, Strategy::ValueLr, true, seed));
            ours.sort();
            assert_eq!(our_result, result, "{engine}");
            assert!(result.is_err() || ours == betas, "{engine}");
        }
    }
    check_some(property as fn(_, _), 4);
}

#[test]
fn concurrent_arguments_do_interleave() {
    let program = Program::parse(r"((\a. a) (\b. b) (\f. f)) ((\x. x) (\y. y) (\z. z))").unwrap();
    let wanted = ["abxyf", "axbyf", "axybf", "xabyf", "xaybf", "xyabf"].map(String::from);
    for engine in ENCODINGS {
        let orders = (0..300)
            .map(|seed| walk(&program, &encoded(engine, Strategy::ValueLr, true, seed)).0.concat());
        assert_eq!(orders.collect::<BTreeSet<_>>(), wanted.clone().into(), "{engine}");
    }
}
