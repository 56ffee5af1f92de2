//! CCFL: its syntax, its checks and its values.

mod support;

use gmachine::*;
use serde_json::json;
use support::ccfl::*;
use support::*;

#[test]
fn operators_signs_and_semicolons_group_as_stated() {
    for (body, wanted) in [
        ("1 + 2 * 3 - 4 / 2 : 5-1 : [2 - -1, +3]", "[5,4,3,3]"),
        ("[True || False && False, (1 < 2) ==: True && False]", "[True,False]"),
        ("let a = case 1 of 0 -> 5; _ -> 6; b = a; a = 1; in a + b", "7"),
        ("case 1 of 1 -> case 2 of 1 -> 10; 2 -> 20", "20"),
        ("case -1 of (-1) -> 1 + case [2] of ((x : _)) -> x", "3"),
        ("[-7 / 2, -2147483648, 46341 * -46340]", "[-3,-2147483648,-2147441940]"),
        (
            "[1.0e21, 1.0E-7, -0.0, 0.1 +. 0.2]",
            "[1000000000000000000000.0,0.0000001,-0.0,0.30000000000000004]",
        ),
        ("case not of f -> f False", "True"),
    ] {
        assert_eq!(result(&format!("def main = {body}")), wanted, "{body}");
    }
}

#[test]
fn data_print_as_they_are_written() {
    let text = "data P a b = P a b  def main = P (P (-1) [P 1.5 not]) (P (P 1) [[], [-2]])";
    assert_eq!(result(text), "P (P (-1) [P 1.5 <function>]) (P <function> [[],[-2]])");
    assert_eq!(result("data T = É' | U  def main = case É' of U -> [U]; x -> [x]"), "[É']");
    assert_eq!(result("data List a = Nil | Cons a [a]  def main = [1]"), "Cons 1 Nil");
}

#[test]
fn an_error_names_its_culprit_and_points_at_it() {
    // The culprit comes after the `§`.
    for (text, words) in [
        ("def main = 1 < 2 §< 3", "does not chain"),
        ("def main = §(1 + 2 def f = 1", "never closed"),
        ("def main = §2147483648", "32 bits"),
        ("def main = (( §foo ))", "`foo`"),
        ("def main = §2x", "no number"),
        ("def f x §x = 1", "`x` is bound twice"),
        ("def §not x = x", "`not` is predefined"),
        ("data T = A data U = §A", "`A` is defined twice"),
        ("data §Int = A", "`Int` is predefined"),
        ("fun f :: Int def f = 1 fun §f :: Int", "`f` is declared twice"),
        ("fun §f :: Int", "no `def`"),
        ("data T a = A §b", "type variable `b`"),
        ("data T = A §List", "takes 1 argument"),
        ("data T = A §C", "type `C`"),
        ("data T = A (Int §-> Int)", "a function"),
        ("def main = with x :: §Integer in x", "type `Integer`"),
        ("def main = with x, §x :: Int in x", "bound twice"),
        ("def main = let x = §x in x", "`x`"),
        ("def f l = l =:= a : b & l =:= §a : c -> Success", "`a` is bound twice"),
        ("def f l = §a =:= a : b -> Success", "`a`"),
        ("def main §x = 1", "no parameters"),
        ("fun f :: item -> item def f x = §x + 1 def main = 1", "`Int`, but this has type `item`"),
        ("fun f :: a -> b def f x = §x def main = 1", "`b`, but this has type `a`"),
        ("def f x = x §x def main = 1", "`a`, but this has type `a -> b`"),
        (
            "def id x = x def main = let f = id in case f True of _ -> f §1",
            "`Bool`, but this has type `Int`",
        ),
        ("def main = §1 2", "a function"),
        ("def f x = bound x -> §1 def main = 1", "`C`"),
    ] {
        let column = text.chars().position(|c| c == '§').unwrap() + 1;
        let Err(Error::Invalid(error)) = Program::parse(&text.replace('§', "")) else {
            panic!("{text}")
        };
        assert!(
            error.column() == Some(column) && error.message().contains(words),
            "{text}\n{error}"
        );
    }
}

#[test]
fn a_declaration_may_be_less_general() {
    assert_eq!(
        result("fun id :: Int -> Int def id x = x def k a b = a def main = k (id 1) (k True 2)"),
        "1"
    );
    assert!(Program::parse("fun id :: Int -> Int def id x = x def main = id True").is_err());
}

#[test]
fn a_run_time_error_is_at_its_operator_on_every_engine() {
    for (body, words) in [
        ("-2147483648 §/ -1", "overflow"),
        ("1.0e308 §*. -10.0", "overflow"),
        ("0.0 §/. -0.0", "division by zero"),
        ("[1, 1 §/ 0]", "division by zero"),
        ("§case [1] of [] -> 1", "`_ : _`"),
    ] {
        let text = format!("def main = {body}");
        for options in with_primitives() {
            let Outcome { result, causes, .. } = eval(&text.replace('§', ""), &options);
            assert_eq!(
                (result, causes[0].column()),
                (Err(Stop::Fault), text.find('§').map(|at| at + 1))
            );
            assert!(causes[0].message().contains(words), "{}", causes[0]);
        }
    }
}

#[test]
fn a_def_with_no_parameters_costs_a_beta_at_each_use() {
    for mut options in with_primitives() {
        options.limits.max_steps = Some(9);
        assert_eq!(eval("def two = 2 def main = two + two", &options).cost.beta, 2);
        for endless in ["def main = main", "def main = 1 : main"] {
            let outcome = eval(endless, &options);
            assert_eq!((outcome.result, outcome.cost.beta), (Err(Stop::StepLimit), 9));
        }
    }
}

#[test]
fn under_name_fast_counts_the_searches_of_the_calculus() {
    let text = "def double x = x + x  def main = double (double (double 1))";
    for engine in [Engine::Fast, Engine::Calculus] {
        assert_eq!(eval(text, &options(Strategy::Name, engine)).cost.epsilon, Some(21));
    }
}

#[test]
fn a_fault_and_the_step_limit_come_in_their_order_in_hot_code() {
    let text = "def id x = x  def go n = case id (1 / n) of _ -> go (n - 1)  def main = go 5000";
    for &strategy in Strategy::ALL.iter().filter(|&&it| it != Strategy::Name) {
        let calculus = eval(text, &options(strategy, Engine::Calculus)).cost;
        for (limit, stop) in [
            (calculus.beta - 1, Stop::StepLimit),
            (calculus.beta, Stop::Fault),
            (1 << 40, Stop::Fault),
        ] {
            let mut options = options(strategy, Engine::Fast);
            options.limits.max_steps = Some(limit);
            let Outcome { result, cost, .. } = eval(text, &options);
            assert_eq!((result, cost.beta), (Err(stop), calculus.beta.min(limit)), "{strategy}");
            assert!(stop != Stop::Fault || cost.delta == calculus.delta, "{strategy}");
        }
    }
}

#[test]
fn a_run_with_no_betas_and_no_allocation_keeps_to_the_timeout() {
    let mut options = options(Strategy::Name, Engine::Fast);
    options.limits.timeout = Some(std::time::Duration::from_millis(50));
    let text = format!("def main = let b = True in {} b", "let b = b && b in ".repeat(60));
    assert_eq!(eval(&text, &options).result, Err(Stop::TimeLimit));
}

#[test]
fn wide_constructors_patterns_and_cases_work() {
    let list =
        |each: fn(usize) -> String, between| (0..400).map(each).collect::<Vec<_>>().join(between);
    let text = format!(
        "data T = T {}  def pick n = case n of {}  def main = case T {} of T {} -> {}",
        "Int ".repeat(400),
        list(|n| format!("{n} -> {}", 2 * n), "; "),
        list(|n| format!("(pick {n})"), " "),
        list(|n| format!("x{n}"), " "),
        list(|n| format!("x{n}"), " + "),
    );
    for &strategy in Strategy::ALL {
        let [fast, calculus] =
            [Engine::Fast, Engine::Calculus].map(|it| eval(&text, &options(strategy, it)));
        assert_eq!(fast.result.unwrap().as_str(), "159600");
        assert_eq!((fast.cost.sigma, fast.cost.delta), (calculus.cost.sigma, calculus.cost.delta));
    }
}

#[test]
fn the_command_gives_bindings_causes_and_statuses() {
    let json = |text| gmachine(&["eval", "--json", "-e", text], "");
    let solved = json("def main = with z, a :: Int in z =:= 1");
    assert!(solved.stdout.contains(r#""bindings":{"z":"1","a":"a"}"#), "{}", solved.stdout);
    let stuck = json("def main = with x :: Int in x + 1");
    assert_eq!((stuck.status, &stuck.objects()[0]["waiting"][0]["column"]), (3, &json!(31)));
    assert_eq!([json("def main = Fail").status, json("def main = 1 / 0").status], [1, 1]);
    assert_eq!(
        json("def main = 1 + 2").objects()[0]["cost"],
        json!({"beta": 0, "sigma": 0, "epsilon": 6, "delta": 1})
    );
    assert_eq!(gmachine(&["compare", "-e", "def main = 1 / 0"], "").status, 0);
    for option in ["--normalize", "--prelude", "--lines", "--concurrent"] {
        assert_eq!(gmachine(&["eval", option, "examples/sort.ccfl"], "").status, 2, "{option}");
    }
    assert_eq!(gmachine(&["graph", "examples/dice.ccfl"], "").status, 1);
}

#[test]
fn deep_programs_and_long_results_work() {
    let sum = "def sum n = case n of 0 -> 0; m -> 1 + sum (m - 1) def main = sum 1000000";
    let list = "def down n = case n of 0 -> []; m -> 7 : down (m - 1) def main = down 1000000";
    for strategy in [Strategy::Need, Strategy::ValueRl] {
        assert_eq!(eval(sum, &options(strategy, Engine::Fast)).result.unwrap().as_str(), "1000000");
        assert_eq!(
            eval(list, &options(strategy, Engine::Fast)).result.unwrap().as_str().len(),
            2_000_001
        );
    }
    const DEEP: usize = 100_000;
    let nested = |open: &str, close: &str| format!("{}1{}", open.repeat(DEEP), close.repeat(DEEP));
    for (body, wanted) in [
        (nested("(1 * ", ")"), "1".to_owned()),
        (nested("[", "]"), nested("[", "]")),
        (nested("let x = 1 in ", ""), "1".to_owned()),
        (nested("case ", " of _ -> 1"), "1".to_owned()),
    ] {
        for engine in [Engine::Fast, Engine::Graph, Engine::Calculus] {
            assert!(
                eval(&format!("def main = {body}"), &options(Strategy::Need, engine))
                    .result
                    .unwrap()
                    .as_str()
                    == wanted
            );
        }
    }
}

#[test]
fn a_loop_runs_in_constant_space() {
    let text = "def if c t e = case c of True -> t; False -> e
        def loop n kept = case n of 0 -> kept; m -> loop (m - 1) kept
        def pick n q = bound q -> Fail | bound n -> case n of 0 -> Success; m -> pick (m - 1) q
        def lazy n = if (n == 0) 0 (lazy (n - 1))";
    for (main, strategy, engine) in [
        ("loop 3000000 1", Strategy::Need, Engine::Fast),
        ("lazy 3000000", Strategy::Need, Engine::Fast),
        ("loop 3000000 1", Strategy::ValueLr, Engine::Fast),
        ("with quiet :: Int in pick 9000 quiet", Strategy::Need, Engine::Membrane),
        ("with quiet :: Int in pick 9000 quiet", Strategy::ValueLr, Engine::Membrane),
        ("loop 20000 1", Strategy::Need, Engine::Membrane),
        ("loop 20000 1", Strategy::ValueLr, Engine::Membrane),
    ] {
        let mut options = options(strategy, engine);
        options.limits.max_memory = 2 << 20;
        let text = if engine == Engine::Fast { &text.replace("def pick", "-- ") } else { text };
        assert!(
            eval(&format!("{text} def main = {main}"), &options).result.is_ok(),
            "{main} {strategy} {engine}"
        );
    }
}
