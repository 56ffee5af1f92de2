//! On a well-typed CCFL program, all engines take the same βs in the same order, and have the same
//! result or error, σ and δ. `fast` has the ε of `graph`, and under name that of `calculus`.
//! Strategies that have a result have the same. No run meets a type fault:
//! each result is of the program's type, and no run is left waiting.

use gmachine::{Engine, Program, Stop, Strategy};
use gmachine_calculus::Goal;
use gmachine_proofs_tests::runs::*;
use gmachine_proofs_tests::typed::{Type, Typed};
use gmachine_proofs_tests::*;

fn is_of(ty: Type, result: &str) -> bool {
    match ty {
        Type::Int => result.parse::<i32>().is_ok(),
        Type::Bool => ["True", "False"].contains(&result),
        Type::Float => result.contains('.') && result.parse::<f64>().is_ok(),
        Type::List => result.starts_with('['),
        Type::Tree => result == "Leaf" || result.starts_with("Node "),
        Type::Function => result == "<function>",
    }
}

fn agree(typed: Typed) {
    let (program, mut results) = (Program::parse(&typed.to_string()).unwrap(), Vec::new());
    for &strategy in strategies(&program) {
        let runs = Engine::ALL.iter().filter(|&&engine| engine != Engine::Dactl).map(|&engine| {
            let mut options = options(strategy, engine);
            // The order of the βs must not depend on the runtime's choices either.
            (options.limits, options.seed) = (limits(100), (typed.ty() != Type::Int).then_some(5));
            let (binders, outcome) = walk(&program, &options);
            assert_eq!(binders.len() as u64, outcome.cost.beta);
            (outcome.cost, (binders, outcome.result, outcome.causes))
        });
        let (costs, runs): (Vec<_>, Vec<_>) = runs.unzip();
        assert!(runs.iter().all(|run| *run == runs[0]), "{strategy}: {runs:#?}");
        match &runs[0].1 {
            Ok(value) => {
                let [fast, graph, calculus, ..] = costs[..] else { unreachable!() };
                assert_eq!(
                    [(fast.sigma, fast.delta), (calculus.sigma, calculus.delta)],
                    [(graph.sigma, graph.delta); 2],
                    "{strategy}"
                );
                let peer = if strategy == Strategy::Name { calculus } else { graph };
                assert_eq!(fast.epsilon, peer.epsilon, "{strategy}");
                assert!(is_of(typed.ty(), value.as_str()), "{value}");
                results.push(value.clone());
            }
            Err(stop) => {
                assert!([Stop::StepLimit, Stop::Fault].contains(stop), "{strategy}: {stop}")
            }
        }
    }
    assert!(results.windows(2).all(|pair| pair[0] == pair[1]), "{results:?}");
}

#[test]
fn holds() {
    check_some(agree as fn(_), 8);
}

#[test]
fn collections_variants_and_profiles_change_nothing() {
    fn property(typed: Typed) {
        let (term, program) = (ccfl(&typed).into(), Program::parse(&typed.to_string()).unwrap());
        for &strategy in strategies(&program) {
            assert_stress_is_invisible(&term, strategy, Goal::Value);
            let profile = program.profile(&options(strategy, Engine::Fast)).unwrap();
            let (outcome, cost) = (eval(&program, strategy, Engine::Fast), profile.outcome.cost);
            let sum = profile
                .shares
                .iter()
                .fold([0; 3], |[b, s, d], it| [b + it.beta, s + it.sigma, d + it.delta.unwrap()]);
            assert_eq!(sum.map(Some), [Some(cost.beta), cost.sigma, cost.delta], "{strategy}");
            assert!(outcome.result.is_err() || cost == outcome.cost, "{strategy}");
            assert_eq!((profile.outcome.result, cost.beta), (outcome.result, outcome.cost.beta));
        }
    }
    check(property as fn(_));
}

#[test]
fn the_programs_do_real_work() {
    let (mut source, mut counts) = (source(), [0; 4]);
    for _ in 0..cases() {
        let program =
            Program::parse(&<Typed as quickcheck::Arbitrary>::arbitrary(&mut source).to_string())
                .unwrap();
        let [need, value] =
            [Strategy::Need, Strategy::ValueLr].map(|it| eval(&program, it, Engine::Fast));
        let kinds = [
            need.result.is_ok() && need.cost.delta > Some(20),
            need.result.is_ok() && value.result.is_ok() && need.cost.beta < value.cost.beta,
            need.result.is_ok() && value.result.is_err(),
            need.result == Err(Stop::Fault),
        ];
        counts = std::array::from_fn(|at| counts[at] + u64::from(kinds[at]));
    }
    let shares = counts.map(|count| 100 * count / cases());
    assert!(shares.iter().zip([20, 15, 10, 5]).all(|(&share, least)| share >= least), "{shares:?}");
}
