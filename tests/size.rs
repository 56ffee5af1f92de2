//! Deep, wide and exploding terms. Test threads have small stacks, so any recursion on depth shows.

mod support;

use gmachine::Strategy::*;
use gmachine::*;
use support::*;

const MILLION: usize = 1_000_000;

fn numbered(count: usize, part: impl Fn(usize) -> String) -> String {
    (0..count).map(part).collect()
}

/// Each engine under one lazy and one strict strategy, and so each strategy somewhere.
fn spread() -> [Options; 6] {
    use Engine::*;
    [
        (Need, Fast),
        (ValueLr, Fast),
        (ValueRl, Graph),
        (Name, Graph),
        (Need, Calculus),
        (ValueRl, Calculus),
    ]
    .map(|(strategy, engine)| options(strategy, engine))
}

#[test]
fn terms_a_million_deep_run() {
    let close = ")".repeat(MILLION);
    for text in [
        format!(r"{}\x. x{close}", "(".repeat(MILLION)),
        format!(r"(\i. {}i{close}) (\x. x)", "i (".repeat(MILLION)),
        format!(r"(\i. {}) (\x. x)", "i ".repeat(MILLION)),
        format!(r"{}\x. x{}", "let a = ".repeat(MILLION), " in a".repeat(MILLION)),
    ] {
        let program = Program::parse(&text).unwrap();
        for options in spread() {
            assert_eq!(program.eval(&options).unwrap().result.unwrap().as_str(), "λx. x");
        }
    }
}

#[test]
fn results_a_million_deep_print_and_read_back() {
    let binders = format!("λy. {}y", "λx. ".repeat(MILLION));
    let arguments = format!("λf. {}f f{}", "f (".repeat(MILLION), ")".repeat(MILLION));
    for text in [binders, arguments] {
        let program = Program::parse(&text).unwrap();
        let normal = [Engine::Fast, Engine::Calculus].map(|engine| normalizing(Need, engine));
        for options in spread().into_iter().skip(1).take(4).chain(normal) {
            assert!(program.eval(&options).unwrap().result.unwrap().as_str() == text);
        }
    }
}

#[test]
fn a_result_a_million_closures_deep_prints() {
    for options in spread().into_iter().filter(|options| options.strategy.is_by_value()) {
        let result = eval(r"6 10 (\n s. s n) (\z. z)", &options).result.unwrap();
        assert_eq!(result.as_str().matches("λs. s").count(), MILLION);
    }
}

#[test]
fn a_deep_pile_of_binders_of_one_name_is_renamed_in_linear_time() {
    // Each `x` is bound inside the others, and all are used at the end.
    let text = r"100000 (\rest spine. \x. rest (spine x)) (\spine. spine) head";
    let normal_form = eval(text, &normalizing(Need, Engine::Fast)).result.unwrap();
    assert!(normal_form.as_str().len() < 2_000_000 && value(normal_form.as_str()) == normal_form);
}

#[test]
fn fifty_thousand_definitions_run_even_if_all_stay_in_use() {
    let count = 50_000;
    let definitions = numbered(count, |i| format!("d{} = (\\y. y) (\\x. d{i} x)\n", i + 1));
    let uses = numbered(count, |i| format!("d{} (", i % 7 * (i / 7)));
    let program =
        Program::parse(&format!("d0 = \\x. x\n{definitions}\\z. {uses}z{}", ")".repeat(count)))
            .unwrap();
    let chain = Program::parse(&format!("d0 = \\x. x\n{definitions}d{count} d0")).unwrap();
    for &strategy in Strategy::ALL {
        let [fast, calculus] =
            [Engine::Fast, Engine::Calculus].map(|engine| options(strategy, engine));
        assert_eq!(program.eval(&fast).unwrap().result, program.eval(&calculus).unwrap().result);
        assert_eq!(chain.eval(&fast).unwrap().result.unwrap().as_str(), "λx. x");
    }
}

#[test]
fn a_term_with_quadratically_many_doors_is_linear_on_fast_and_refused_on_graph() {
    let count = 100_000;
    let binders = numbered(count, |i| format!("λx{i}. "));
    let nested = numbered(count - 2, |i| format!("x{i} ("))
        + &format!("x{} x{}", count - 2, count - 1)
        + &")".repeat(count - 2);
    for body in [numbered(count, |i| format!(" x{i}")), nested] {
        let text = format!("{binders}{}", body.trim());
        for strategy in [Need, ValueLr] {
            let mut options = normalizing(strategy, Engine::Fast);
            options.limits.max_memory = 400 << 20;
            assert!(eval(&text, &options).result.unwrap().as_str() == text);
        }
        let refusal = Program::parse(&text)
            .unwrap()
            .eval(&options(Need, Engine::Graph))
            .unwrap_err()
            .to_string();
        assert!(
            refusal.contains("4999950000 `?` doors") && refusal.contains("--engine fast"),
            "{refusal}"
        );
    }
}

#[test]
fn a_result_of_two_to_the_sixty_nodes_prints_with_let() {
    let tree = r"60 (\t p. p t t) (\x. x)";
    let by_value = Engine::ALL.iter().map(|&engine| (tree.to_owned(), options(ValueLr, engine)));
    let under_a_binder = r"\x. 60 (\t p. p t t) (x x)".to_owned();
    let normal = [Engine::Fast, Engine::Calculus]
        .map(|engine| (under_a_binder.clone(), normalizing(Need, engine)));
    for (text, options) in by_value.chain(normal) {
        let result = eval(&text, &options).result.unwrap();
        assert!(result.as_str().contains("let ") && result.as_str().len() < 3000);
        let tree =
            if options.normalize { format!(r"({result}) (\x. x)") } else { result.to_string() };
        assert_eq!(value(&format!(r"60 (\t. t (\l r. r)) ({tree})")).as_str(), "λx. x");
    }
}

#[test]
fn let_comes_only_past_a_hundred_thousand_nodes() {
    // Each doubling takes n nodes to 2n + 4: 14 give 98,300, and 15 give 196,604.
    let has_let = |n| {
        eval(&format!(r"{n} (\t p. p t t) (\x. x)"), &options(ValueLr, Engine::Fast))
            .result
            .unwrap()
            .as_str()
            .contains("let")
    };
    assert_eq!([has_let(14), has_let(15)], [false, true]);
}

fn assert_constant_space(text: &str, strategy: Strategy, engine: Engine) {
    let mut options = options(strategy, engine);
    options.limits.max_steps = Some(if engine == Engine::Fast { 20_000_000 } else { 300_000 });
    options.limits.max_memory = if engine == Engine::Fast { 3 << 20 } else { 1 << 20 };
    assert_eq!(
        eval(text, &options).result.err(),
        Some(Stop::StepLimit),
        "{text} {strategy} {engine}"
    );
}

#[test]
fn a_loop_with_little_live_data_takes_constant_space() {
    let toggle = r"loop = \b. b (\_. loop (\t f. f)) (\_. loop (\t f. t)) b; loop (\t f. t)";
    let stream =
        r"ones = \u p. p u ones; walk = \s. s (\h t. walk (t (\u. u))); walk (ones (\u. u))";
    for text in [OMEGA, toggle, stream] {
        for options in everywhere().filter(|options| options.strategy != Name) {
            assert_constant_space(text, options.strategy, options.engine);
        }
    }
}

#[test]
fn fast_and_membrane_also_drop_chains_that_the_papers_graph_keeps() {
    // A variable that is only passed on, and a call that is the last thing that a thunk does.
    for text in [
        r"loop = \x. loop x; loop (\y. y)",
        r"g = \k x. k x; loop = \x. g (g (g (g (g (g (g loop)))))) x; loop (\y. y)",
        r"loop = \f. f (\x. x) (loop (\y. y)); loop (\y. y)",
    ] {
        assert_constant_space(text, Need, Engine::Fast);
        assert_constant_space(text, Need, Engine::Membrane);
    }
}

#[test]
fn a_long_chain_of_variables_is_counted_exactly_and_walked_in_one_step() {
    let cost = |n: usize, uses: &str, engine| {
        let chain = numbered(n, |i| format!("x{} = x{i}\n", i + 1));
        let cost =
            eval(&format!("x0 = \\y. y\n{chain}{uses} x{n} x0"), &options(Name, engine)).cost;
        (cost.beta, cost.sigma.unwrap())
    };
    assert_eq!(cost(3000, "2 10", Engine::Fast), cost(3000, "2 10", Engine::Calculus));
    // Each further link is a β once, and a σ at each of the million uses: far more than 32 bits hold.
    let (beta, sigma) = cost(1, "6 10", Engine::Fast);
    assert_eq!(cost(100_001, "6 10", Engine::Fast), (beta + 100_000, sigma + 100_000 * 1_000_000));

    let step = r"\k a. let b = a; c = b; d = c; e = d; f = e; g = f; h = g in k h";
    let mut options = options(Name, Engine::Fast);
    options.limits.max_steps = Some(20_000_000);
    let outcome = eval(&format!(r"use = \x. x use x; 6 10 ({step}) use (\y. y)"), &options);
    assert_eq!(outcome.result, Err(Stop::StepLimit));
}
