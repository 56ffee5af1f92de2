//! Whatever the LMNtal runtime chooses, the membranes give the token machine's result after as many
//! βs, and none where the machine has none. Under a sequential strategy the βs come in the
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

fn membranes(strategy: Strategy, concurrent: bool, seed: u64) -> Options {
    let mut options = options(strategy, Engine::Membrane);
    (options.concurrent, options.seed) = (concurrent, Some(seed));
    options
}

#[test]
fn in_order_under_any_seed() {
    fn property(Closed(t): Closed, seed: u64) {
        let program = program(&t);
        for &strategy in Strategy::ALL {
            let machine = walk(&program, &options(strategy, Engine::Graph));
            assert_eq!(walk(&program, &membranes(strategy, false, seed)), machine, "{strategy}");
        }
    }
    check(property as fn(_, _));
}

#[test]
fn concurrently_under_any_seed() {
    fn property(Closed(t): Closed, seed: u64) {
        let program = program(&t);
        let both =
            [options(Strategy::ValueLr, Engine::Graph), membranes(Strategy::ValueLr, true, seed)];
        let [(mut betas, result), (mut ours, our_result)] =
            both.map(|options| walk(&program, &options));
        betas.sort();
        ours.sort();
        assert_eq!(our_result, result);
        assert!(result.is_err() || ours == betas);
    }
    check(property as fn(_, _));
}

#[test]
fn concurrent_arguments_do_interleave() {
    let program = Program::parse(r"((\a. a) (\b. b) (\f. f)) ((\x. x) (\y. y) (\z. z))").unwrap();
    let orders =
        (0..300).map(|seed| walk(&program, &membranes(Strategy::ValueLr, true, seed)).0.concat());
    let wanted = ["abxyf", "axbyf", "axybf", "xabyf", "xaybf", "xyabf"].map(String::from);
    assert_eq!(orders.collect::<BTreeSet<_>>(), wanted.into());
}
