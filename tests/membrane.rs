//! The membrane encoding. `proofs-tests/` checks its answers, and this the rest.

mod support;

use gmachine::Strategy::*;
use gmachine::*;
use support::*;

fn compiled(text: &str, strategy: Strategy) -> String {
    Program::parse(text).unwrap().compile(Target::Lmntal, &options(strategy, Engine::Fast)).unwrap()
}

fn run(program: &str) -> lmntal::Outcome {
    lmntal::Program::parse(program).unwrap().run(&lmntal::Options::default()).unwrap()
}

#[test]
fn the_printed_program_is_all_that_the_engine_runs() {
    let text = r"3 2 (\x. x) (\y. y)";
    for &strategy in Strategy::ALL {
        let cost = eval(text, &options(strategy, Engine::Membrane)).cost;
        assert_eq!(cost.rewrites, Some(run(&compiled(text, strategy)).rewrites));
        assert_eq!(cost.sigma, None);
    }
}

#[test]
fn no_garbage_is_left() {
    let text = r"(\k. k (3 (\p. p p p)) (2 2)) (\unused n. n (\x. x) (\y. y))";
    for &strategy in Strategy::ALL {
        let wanted = match strategy.is_by_value() {
            true => "result(heap{value(L0)}). y_12(L0). {module(rules)}.",
            false => "result(y_12).",
        };
        assert_eq!(run(&compiled(text, strategy)).result.unwrap(), wanted);
    }
}

#[test]
fn rewrites_for_each_beta_do_not_grow() {
    for strategy in [Need, ValueLr, ValueRl] {
        let [small, large] = [8, 14].map(|n| {
            let cost =
                eval(&format!(r"{n} 2 (\x. x) (\y. y)"), &options(strategy, Engine::Membrane)).cost;
            cost.rewrites.unwrap() as f64 / cost.beta as f64
        });
        assert!(large < 1.05 * small && large < 8.0, "{strategy}: {small} {large}");
    }
}

#[test]
fn names_of_any_kind_compile() {
    let text =
        r"(\R r app 4k é x' x1 X Kept V A L G. R r app 4k é x' x' x1 X X Kept V A L G) (\i. i)";
    for &strategy in Strategy::ALL {
        let [ours, theirs] = [Engine::Membrane, Engine::Graph]
            .map(|engine| eval(text, &options(strategy, engine)).result.unwrap());
        assert_eq!(ours.as_str(), theirs.as_str());
        assert!(compiled(text, strategy).is_ascii());
    }
}

#[test]
fn deep_terms_and_many_users() {
    let deep = 30_000;
    let spine = format!(r"(\i. {}) (\x. x)", "i ".repeat(deep));
    let nest = format!(r"{deep} (\x. x) (\y. y)");
    let binders = format!(r"{}\y. y", r"\x. ".repeat(deep));
    for strategy in [Need, ValueLr] {
        for text in [&spine, &nest, &binders] {
            let [ours, theirs] = [Engine::Membrane, Engine::Fast]
                .map(|engine| eval(text, &options(strategy, engine)));
            assert!((ours.result, ours.cost.beta) == (theirs.result, theirs.cost.beta));
        }
    }
}

#[test]
fn a_long_chain_of_shares_does_not_rescan_its_cell() {
    // The numeral's body shares one variable 200,000 times.
    let outcome = eval(r"200000 (\x. x) (\y. y)", &options(ValueLr, Engine::Membrane));
    assert_eq!((outcome.result.unwrap().as_str(), outcome.cost.beta), ("λy. y", 200_002));
}

#[test]
fn too_many_free_variables_are_refused() {
    let names = |count| (0..count).map(|n| format!("x{n} ")).collect::<String>();
    for (count, limit) in [(1500, "500000 free variables in all"), (100_000, "free variables")] {
        let program = Program::parse(&format!(r"\{0}. {0}", names(count))).unwrap();
        let refusal = program.eval(&options(Need, Engine::Membrane)).unwrap_err().to_string();
        assert!(refusal.contains(limit) && refusal.contains("`fast`"), "{refusal}");
    }
}

#[test]
fn options_that_do_not_apply_are_refused() {
    for arguments in [
        "eval --concurrent -s value",
        "eval --concurrent --engine membrane",
        "eval --normalize --engine membrane",
        "trace --only sigma --engine membrane",
        "compile --to blc --concurrent -s value",
    ] {
        let arguments: Vec<&str> = arguments.split(' ').chain(["-e", "1"]).collect();
        assert_eq!(gmachine(&arguments, "").status, 2, "{arguments:?}");
    }
    let done = gmachine(&["eval", "--engine", "membrane", "-e", r"\x. y"], "");
    assert!(done.status == 1 && done.stderr.contains("`y` is free"));
}

#[test]
fn marks_fix_the_order_and_stay_in_the_result() {
    let both = r"((\a. a) (\f g. g)) MARK ((\b. b) (\c. c))";
    let kept = r"(\k l. k) @ ((\x. x @ x) (\y. y) @> (\z. z) @< (\w. w))";
    for strategy in [Need, ValueLr, ValueRl] {
        let options = options(strategy, Engine::Membrane);
        for (mark, wanted) in [("@", "af"), ("@>", "abf"), ("@<", "baf")] {
            let program = Program::parse(&both.replace("MARK", mark)).unwrap();
            let betas: String =
                program.start(&options).unwrap().filter_map(|step| step.binder).collect();
            assert_eq!(betas, wanted, "{strategy} {mark}");
        }
        let result = eval(kept, &options).result.unwrap();
        assert_eq!(result.as_str(), r"λl. (λx. x @ x) (λy. y) @> (λz. z) @< (λw. w)");
        assert!(compiled(kept, strategy).contains("% x_3 x = x @ x\n"));
        // The printed program needs nothing else, and leaves no garbage.
        let text = format!(r"(\u v w s. s) @ ({kept}) @< ({kept}) @> ({kept})");
        assert_eq!(run(&compiled(&text, strategy)).result.unwrap(), "result(s_4).");
    }
}

#[test]
fn a_term_with_marks_has_no_concurrent_form() {
    for command in ["eval --engine membrane", "eval --engine dactl", "compile --to lmntal"] {
        let rest = ["--concurrent", "-s", "value", "-e", r"(\x. x) @> (\y. y)"];
        let done = gmachine(&command.split(' ').chain(rest).collect::<Vec<_>>(), "");
        assert!(done.status == 1 && done.stderr.contains("no concurrent form"), "{command}");
    }
}

/// The bindings of a CCFL program's result, which must be the same under many seeds.
fn solved(main: &str, strategy: Strategy) -> Result<String, Stop> {
    let text = format!(
        "def first a b = a
        def pick a b r = bound a -> r =:= 1 | bound b -> r =:= 2
        def late n = case n of 0 -> 0; m -> late (m - 1)
        def main = with x, y :: Int, l :: List Int in {main}"
    );
    let solve = |seed| {
        let mut options = options(strategy, Engine::Membrane);
        options.seed = seed;
        let value = eval(&text, &options).result?;
        Ok(value.bindings().map(|(_, value)| value).collect::<Vec<_>>().join(" "))
    };
    let unseeded = solve(None);
    (0..10).for_each(|seed| assert_eq!(solve(Some(seed)), unseeded, "{main} {strategy} {seed}"));
    unseeded
}

#[test]
fn a_strict_call_waits_for_an_operator_but_not_for_a_variable() {
    for strategy in [Need, ValueLr, ValueRl] {
        for (main, wanted) in [
            ("y =:= (first 1 $! x)", Ok("x 1 l")),
            ("y =:= (first 1 $! (x + 1))", Err(Stop::Suspended)),
            ("y =:= (first 1 $! (x + 1)) & x =:= 2", Ok("2 1 l")),
            ("(let !z = x in y =:= z + 1) & x =:= 2", Ok("2 3 l")),
            ("l =:= (Cons $! x) [] & x =:= 2", Ok("2 y [2]")),
            ("case (Cons $! (1 / 0)) [] of a : b -> Success", Err(Stop::Fault)),
            ("with f :: Int -> Int in x =:= (f $! (1 / 0))", Err(Stop::Fault)),
        ] {
            assert_eq!(solved(main, strategy), wanted.map(String::from), "{main} {strategy}");
        }
    }
}

#[test]
fn a_guard_that_has_lost_gives_up_a_strict_call() {
    // Each argument would fail long before `main` ends, if it ran on.
    for lost in ["first 1 $! (1 / late 30)", "(first (first 1) $! (1 / late 30)) $! 2"] {
        let main = format!("pick ({lost}) x y & x =:= late 3 & l =:= [late 200]");
        assert_eq!(solved(&main, Need).unwrap(), "0 2 [0]", "{lost}");
    }
}
