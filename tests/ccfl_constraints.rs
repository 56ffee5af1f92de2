//! CCFL's constraints: tells, guards and logic variables.

mod support;

use gmachine::*;
use support::ccfl::*;
use support::*;

#[test]
fn constraints_end_alike_under_every_strategy_and_seed() {
    for (text, wanted) in [
        ("def main = with a, b :: Int in b =:= a", "Success, a = a, b = a"),
        ("def main = with t :: List Int, u :: a in (1 : t) : u", "(1 : t) : u, t = t, u = u"),
        (
            "def new = with x :: a in x def main = with l :: List Int in case l =:= [new] of _ -> [new]",
            "[_1], l = [_2]",
        ),
        ("def main = with x :: Int in case x of y -> 5", "5, x = x"),
        (
            "def f x = bound a & x =:= a : b -> Success def main = with y :: Int in f [y] & y =:= 1",
            "Success, y = 1",
        ),
        (
            "def main = with x, y :: List Int in x =:= 1 : y & (case 0 of _ -> y =:= [2])",
            "Success, x = [1,2], y = [2]",
        ),
        ("def main = with f :: a in f =:= [not]", "error; a function cannot be unified"),
        ("def main = Success & Fail", "failed; this constraint in `main` fails"),
        ("def main = with b :: Bool in not b", "suspended; `not` waits for `b`"),
        (
            "def f l = l =:= [] -> Success def main = f [1]",
            "suspended; `f` waits, as no guard holds",
        ),
        (
            "def up x = x + 1 def main = with x, y, z :: Int in z =:= up x & z =:= up y",
            "suspended; `up` waits 2 times for `x`, `y`",
        ),
        ("def main = with c :: C in Success & c", "suspended; `main` waits for `c`"),
        ("def main = with f :: Int -> C in f 1", "suspended; a function call waits for `f`"),
        (
            "def use g = g 1 2 def main = with f :: a, r :: Int in r =:= use f",
            "suspended; a function call waits for `f`",
        ),
        // The guard that lost waits no more.
        (
            "def f l r = bound l -> l =:= r + 1 | bound r -> Success def main = with r :: Int in f 1 r",
            "suspended; `f` waits for `r`",
        ),
        // A process that never ends starves no other.
        (
            "def spin n = spin n def late n = case n of 0 -> 1 =:= 2; m -> late (m - 1) def main = spin 1 & late 20",
            "failed; this constraint in `late` fails",
        ),
    ] {
        assert_eq!(ending(text), wanted, "{text}");
    }
}

#[test]
fn a_seed_chooses_among_guards_of_any_length() {
    let text = "def f l x = bound l -> x =:= 1 | l =:= a : b & b =:= [] -> x =:= 2  def main = with x :: Int in f [0] x";
    let seconds = (0..60).filter(|&seed| {
        let mut options = options(Strategy::Need, Engine::Membrane);
        options.seed = Some(seed);
        eval(text, &options).result.unwrap().bindings().eq([("x", "2")])
    });
    assert!((10..50).contains(&seconds.count()));
}

#[test]
fn a_compiled_program_runs_by_itself() {
    for strategy in ["need", "name", "value"] {
        let program =
            gmachine(&["compile", "--to", "lmntal", "-s", strategy, "examples/buffer.ccfl"], "");
        assert!(gmachine(&["run", "-"], program.stdout).stdout.contains("const(55"), "{strategy}");
    }
}

#[test]
fn an_accumulator_is_not_walked_again_at_each_tell() {
    // The second has a variable at first, which is bound a little later.
    for start in ["go N []", "with x :: Int in go N [x] & late 5 x"] {
        let rewrites = |n: &str| {
            let text = format!(
                "def go n l = case n of 0 -> Success; m -> with k :: a in k =:= m : l & wait (m - 1) k
                def wait n k = bound k -> go n k
                def late n x = case n of 0 -> x =:= 0; m -> late (m - 1) x
                def main = {}",
                start.replace('N', n)
            );
            eval(&text, &options(Strategy::Need, Engine::Membrane)).cost.rewrites.unwrap()
        };
        assert!(rewrites("1000") < 11 * rewrites("100"), "{start}");
    }
}

#[test]
fn a_guard_that_has_lost_evaluates_nothing() {
    let text = "def id x = x  def f x y = bound x -> id Success | bound y -> Success  def main = f 1 (1 / 0)";
    assert!(eval(text, &options(Strategy::Need, Engine::Membrane)).result.is_ok());
}

#[test]
fn a_guard_that_loses_takes_back_its_demand() {
    let library = "def after n x = case n of 0 -> x; m -> after (m - 1) x
        def loop n = loop (n + 1)  def pick n = case n of m -> after
        def either x y r = bound x -> r =:= after 50 1 | bound y -> r =:= 2";
    for loser in [
        "after 20 (1 / 0)",
        "1 + after 20 (1 / 0) + loop 0",
        "pick (after 20 0) 0 (1 / 0)",
        "let y = after 20 0 in case y of 0 -> 1 / y",
    ] {
        for strategy in [Strategy::Need, Strategy::Name] {
            let text =
                format!("{library} def main = with r :: Int in either (after 5 0) ({loser}) r");
            let result = eval(&text, &options(strategy, Engine::Membrane)).result;
            assert!(result.is_ok_and(|it| it.bindings().eq([("r", "1")])), "{loser} {strategy}");
        }
    }
    // With the loop gone, nothing can move. But one that a second process waits for goes on.
    let stop = |rest: &str| {
        let mut options = options(Strategy::Need, Engine::Membrane);
        options.limits.max_steps = Some(5000);
        let main = "with r, x :: Int in let y = loop 0 in either (after 5 0) y r";
        eval(&format!("{library} def main = {main} & 0 =:= {rest}"), &options).result.unwrap_err()
    };
    assert_eq!([stop("x + 1"), stop("y")], [Stop::Suspended, Stop::StepLimit]);
}

#[test]
fn a_shared_call_rests_when_its_guard_loses_and_goes_on_when_it_is_needed() {
    let library =
        "def after n x = case n of 0 -> x; m -> after (m - 1) x  def loop n = loop (n + 1)
        def either x y c = bound x -> c | bound y -> Fail
        def unless r y = case after 400 r of 1 -> Success; m -> y =:= 0";
    let need = |main: &str, seed| {
        let mut options = options(Strategy::Need, Engine::Membrane);
        (options.seed, options.limits.max_steps) = (seed, Some(50_000));
        eval(&format!("{library} def main = with r, w :: Int in {main}"), &options)
    };
    for seed in [None, Some(1), Some(2), Some(3)] {
        for y in ["1 + after 100 (1 / 0)", "let z = after 100 (1 / 0) in case z + z of n -> n"] {
            let main = format!("let y = {y} in either (after 5 0) y (r =:= 1 & unless r y)");
            assert!(need(&main, seed).result.is_ok(), "{y} {seed:?}");
        }
        let held = "let y = loop 0 in either (after 5 0) y (unless w y)";
        assert_eq!(need(held, seed).result.unwrap_err(), Stop::Suspended);
        // What was done before the rest is not done again.
        let [rested, plain] = ["y", "w"].map(|asked| {
            let rest = "(case after 200 0 of n -> r =:= y + z)";
            let main = format!(
                "let z = after 100 4; y = z + after 9 1 in either (after 5 0) {asked} {rest}"
            );
            let outcome = need(&main, seed);
            (outcome.result.unwrap().bindings().next().unwrap().1.to_owned(), outcome.cost.beta)
        });
        assert_eq!((&*rested.0, &rested), ("9", &plain));
    }
}

#[test]
fn a_clash_ends_a_tell_of_an_endless_list() {
    for strategy in [Strategy::Need, Strategy::Name] {
        let text = "def from n = n : from (n + 1)  def main = from 1 =:= [1, 3]";
        assert_eq!(eval(text, &options(strategy, Engine::Membrane)).result, Err(Stop::Failed));
    }
}

#[test]
fn a_conjunction_costs_the_same_for_each_variable() {
    let rewrites = |count: usize| {
        let (names, tells): (Vec<_>, Vec<_>) =
            (0..count).map(|n| (format!("x{n}"), format!("x{n} =:= {n}"))).unzip();
        let text = format!("def main = with {} :: Int in {}", names.join(", "), tells.join(" & "));
        let outcome = eval(&text, &options(Strategy::Need, Engine::Membrane));
        assert_eq!(outcome.result.unwrap().bindings().count(), count);
        outcome.cost.rewrites.unwrap()
    };
    assert!(rewrites(3000) < 11 * rewrites(300));
}

#[test]
fn a_tell_walks_what_is_shared_once() {
    // Each side has 2^40 leaves.
    let library = "data T = L | K | N T T
        def grow n t = case n of 0 -> t; m -> grow (m - 1) (N t t)
        def told n t u = case n of 0 -> t =:= u; m -> with v :: T in v =:= N t t & told (m - 1) v u";
    for (tells, wanted) in [
        ("grow 40 x =:= grow 40 K", Ok("K")),
        ("with u :: T in u =:= grow 40 x", Ok("x")),
        ("with u :: T in told 40 x u & told 40 L u", Ok("L")),
        ("x =:= grow 40 x", Err(Stop::Failed)),
        ("N (grow 40 L) L =:= N (grow 40 L) K", Err(Stop::Failed)),
    ] {
        let text = format!("{library} def main = with x :: T in {tells}");
        for strategy in [Strategy::Need, Strategy::ValueLr, Strategy::ValueRl] {
            for seed in [None, Some(1), Some(2)] {
                let mut options = options(strategy, Engine::Membrane);
                (options.seed, options.limits.max_work) = (seed, Some(2_000_000));
                let result = eval(&text, &options).result;
                let x = result.as_ref().map(|it| it.bindings().next().unwrap().1).map_err(|it| *it);
                assert_eq!(x, wanted, "{tells} {strategy} {seed:?}");
            }
        }
    }
    let function = "def main = let l = [not] in l =:= l";
    assert!(ending(function).starts_with("error"), "{}", ending(function));
}
