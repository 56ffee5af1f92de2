//! Results, counters and the order of steps, on terms that are small enough to work by hand.

mod support;

use gmachine::Strategy::*;
use gmachine::*;
use support::*;

#[test]
fn the_identity_on_itself_takes_the_papers_transitions() {
    let run =
        Program::parse(r"(\x. x) (\y. y)").unwrap().start(&options(Need, Engine::Graph)).unwrap();
    let rules: Vec<_> = run.map(|step| step.rule).collect();
    assert_eq!(rules, ["@", "D", "!", "open", "λ", "beta", "C", "!", "copy", "! bounce"]);
    let cost = eval(r"(\x. x) (\y. y)", &options(Need, Engine::Graph)).cost;
    assert_eq!(cost.to_string(), "β 1, σ 1, ε 8, copied 3, peak nodes 8");
}

#[test]
fn each_strategy_takes_its_own_rules() {
    for (strategy, wanted) in
        [(Need, "1 2 9 10"), (Name, "1 2 name"), (ValueLr, "3 4 5 9 10"), (ValueRl, "6 7 8 9 10")]
    {
        let run = Program::parse(r"(\x. x) (\y. y)")
            .unwrap()
            .start(&options(strategy, Engine::Calculus))
            .unwrap();
        assert_eq!(run.map(|step| step.rule).collect::<Vec<_>>().join(" "), wanted);
    }
}

#[test]
fn every_engine_takes_the_betas_in_the_strategys_order() {
    let program = Program::parse(r"((\a. a) (\f. f)) ((\b. b) (\z. z))").unwrap();
    for options in everywhere() {
        let binders: String =
            program.start(&options).unwrap().filter_map(|step| step.binder).collect();
        let wanted = match options.strategy {
            ValueLr => "abf",
            ValueRl => "baf",
            _ => "afb",
        };
        assert_eq!(binders, wanted, "{options:?}");
    }
}

#[test]
fn a_variable_bound_to_a_variable_costs_one_sigma_more_once() {
    // Under need: x, y; then x; then z, x. Under name, every use goes all the way.
    for options in everywhere().filter(|options| !options.engine.has_choices()) {
        let sigma = eval(r"(\y. (\x. x x) y) (\z. z)", &options).cost.sigma;
        assert_eq!(sigma, Some(if options.strategy == Name { 5 } else { 4 }), "{options:?}");
    }
}

#[test]
fn an_argument_that_was_forced_shows_as_its_value() {
    for options in everywhere() {
        let result = eval(r"(\x. x (\p. x)) ((\a. a) (\b. b))", &options).result.unwrap();
        let wanted =
            if options.strategy == Name { "λp. (λa. a) (λb. b)" } else { "λp. λb. b" };
        assert_eq!(result.as_str(), wanted, "{options:?}");
    }
}

#[test]
fn the_step_limit_is_exact_whether_walked_or_not() {
    let program = Program::parse(r"3 3 (\x. x) (\y. y)").unwrap();
    for mut options in everywhere() {
        let needed = program.eval(&options).unwrap().cost.beta;
        for limit in [0, 1, 17, needed - 1, needed] {
            options.limits.max_steps = Some(limit);
            let mut run = program.start(&options).unwrap();
            assert_eq!(run.by_ref().filter(|step| step.label == Label::Beta).count() as u64, limit);
            for outcome in [run.finish().unwrap(), program.eval(&options).unwrap()] {
                assert_eq!(outcome.cost.beta, limit);
                assert_eq!(outcome.result.err(), (limit < needed).then_some(Stop::StepLimit));
            }
        }
    }
}

#[test]
fn a_run_can_be_finished_from_any_step() {
    let program = Program::parse(r"2 2 (\x. x) (\y. y)").unwrap();
    for options in everywhere() {
        let whole = program.eval(&options).unwrap();
        for steps in 0..20 {
            let mut run = program.start(&options).unwrap();
            run.by_ref().take(steps).for_each(drop);
            let outcome = run.finish().unwrap();
            assert_eq!((outcome.result, outcome.cost), (whole.result.clone(), whole.cost));
        }
    }
}

#[test]
fn normalising_keeps_sharing_under_need() {
    for engine in [Engine::Fast, Engine::Calculus] {
        // The inner redex is under a λ that is used twice, and in an inert term that is used twice.
        for text in [r"(\v. p v v) (\a. (\b. b) a)", r"(\v. p v v) (q ((\b. b) a))"] {
            assert_eq!(eval(text, &normalizing(Need, engine)).cost.beta, 2);
            assert_eq!(eval(text, &normalizing(Name, engine)).cost.beta, 3);
        }
    }
}

#[test]
fn the_graph_engine_refuses_open_terms_and_normal_forms() {
    let refusal =
        |text, options| Program::parse(text).unwrap().eval(&options).unwrap_err().to_string();
    assert!(refusal(r"\x. x missing", options(Need, Engine::Graph)).contains("`missing` is free"));
    assert!(refusal(r"\x. x", normalizing(Need, Engine::Graph)).contains("does not normalise"));
}

#[test]
fn decoding_forces_only_what_it_needs() {
    let decode = |text: &str, kind: &str| {
        let mut options = Options::default();
        options.decode = Some(kind.parse().unwrap());
        Program::parse(text)
            .unwrap()
            .eval(&options)
            .map(|outcome| outcome.result.unwrap().to_string())
    };
    assert_eq!(decode("0 5", "nat").unwrap(), "1");
    assert_eq!(
        decode(r"\c n. c (\c n. n) (c (\c. c 0) n)", "list:list:bool").unwrap(),
        "[[], [false]]"
    );
    assert_eq!(decode(r"3 (\n z s. s n) (\z s. z)", "scott-nat").unwrap(), "3");
    for (text, kind) in [
        (&*format!(r"\f x. x ({OMEGA})"), "nat"),
        (r"\z s. s (\a b. z)", "scott-nat"),
        ("free", "bool"),
    ] {
        assert!(decode(text, kind).unwrap_err().to_string().contains("the result is not a"));
    }
}

#[test]
fn the_workloads_have_their_known_counters() {
    let folder = std::path::Path::new("benches/workloads");
    let expected: serde_json::Value =
        serde_json::from_slice(&std::fs::read(folder.join("expected.json")).unwrap()).unwrap();
    for (name, row) in expected.as_object().unwrap() {
        let text = std::fs::read_to_string(folder.join(name)).unwrap();
        for (strategy, key) in [(Need, "need"), (ValueLr, "value"), (ValueRl, "value")] {
            let Some(wanted) = row.get(key) else { continue };
            let outcome = eval(&text, &options(strategy, Engine::Fast));
            assert_eq!(
                outcome.result.unwrap(),
                value(wanted["result"].as_str().unwrap()),
                "{name}"
            );
            assert_eq!(
                (Some(outcome.cost.beta), outcome.cost.sigma),
                (wanted["beta"].as_u64(), wanted["sigma"].as_u64())
            );
        }
    }
}
