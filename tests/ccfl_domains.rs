//! CCFL's finite domains, as a program meets them. `solver/` checks the store against brute force.

mod support;

use gmachine::*;
use support::ccfl::ending;
use support::*;

#[test]
fn the_store_narrows_binds_and_searches() {
    for (body, wanted) in [
        ("x #elem [1..9] & y #= 2 * x & y #< 4", "Success, x = 1, y = 2"),
        ("x #elem [1, 5, 9] & y #elem [4..9] & x =:= y & x #~= 9", "Success, x = 5, y = 5"),
        ("x #elem [1..3] & x #> 1 & y =:= 0", "Success, x = 2..3, y = 0"),
        ("domain [x, y] 0 9 & x * y #= 12 & labeling [y, x]", "Success, x = 6, y = 2"),
        (
            "maximize (x - y) [x, y] & domain [x, y] 0 9 & #sum [x, y] #= 12",
            "Success, x = 9, y = 3",
        ),
        ("x #elem [1..2] & x #> 1 & y =:= x + 1", "Success, x = 2, y = 3"),
        ("domain [x] 1 3 & solutions [x] y & x #~= 2", "Success, x = 1, 3, y = [[1],[3]]"),
    ] {
        assert_eq!(ending(&format!("def main = with x, y in {body}")), wanted, "{body}");
    }
}

#[test]
fn an_empty_domain_fails_and_an_endless_one_is_named() {
    for (body, start, words) in [
        ("x #elem [1..3] & x =:= 4", "failed", ""),
        ("x #> 2147483647", "failed", ""),
        ("domain [x, y, z] 0 1 & allDifferent [x, y, z] & labeling [x, y, z]", "failed", ""),
        ("x #elem [1..3] & y #> x & labeling [x, y]", "error", "`y`"),
    ] {
        let end = ending(&format!("def main = with x, y, z :: Int in {body}"));
        assert!(end.starts_with(start) && end.contains(words), "{body}: {end}");
    }
}

#[test]
fn a_guard_waits_until_the_domains_prove_it() {
    let sign =
        "def sign x r = x #> 0 -> r =:= 1 | x #< 0 -> r =:= -1  def main = with r, x in sign x r";
    assert_eq!(ending(&format!("{sign} & x #elem [3..4]")), "Success, r = 1, x = 3..4");
    assert!(ending(&format!("{sign} & x #elem [-1..4]")).starts_with("suspended"));
}

#[test]
fn a_list_with_an_open_element_can_be_sorted() {
    let text = "def insert x [] r = r =:= [x]
        def insert x (y : ys) r = x #<= y -> r =:= x : y : ys | x #> y -> with t in r =:= y : t & insert x ys t
        def main = with a, r in with s in insert a [2, 7] s & insert 5 s r & a #elem [9..10]";
    assert_eq!(ending(text), "Success, a = 9..10, r = [2,5,7,a]");
}

#[test]
fn the_examples_give_the_known_answers() {
    let bindings =
        |file: &str| gmachine(&["eval", "--json", file], "").objects()[0]["bindings"].clone();
    assert_eq!(bindings("benches/workloads/all-queens.ccfl")["total"], "724");
    let rows = bindings("examples/sudoku.ccfl")["rows"].to_string();
    assert!(rows.contains("[[8,1,2,7,5,3,6,4,9],") && rows.contains(",[7,9,6,3,1,8,4,5,2]]"));
}

#[test]
fn limits_hold_inside_the_solver() {
    let mut options = options(Strategy::Need, Engine::Membrane);
    options.limits.max_memory = 20 << 20;
    let outcome = eval("def main = with x, y in x #< y & y #< x", &options);
    assert_eq!(outcome.result, Err(Stop::MemoryLimit));
}

#[test]
fn a_run_keeps_its_store_on_another_thread() {
    let text = "def main = with x, y in domain [x, y] 1 5 & x + y #= 9 & x #< y & labeling [x, y]";
    let mut run =
        Program::parse(text).unwrap().start(&options(Strategy::Need, Engine::Membrane)).unwrap();
    loop {
        let (moved, steps) = std::thread::spawn(move || {
            let steps = run.by_ref().take(20).count();
            (run, steps)
        })
        .join()
        .unwrap();
        run = moved;
        if steps == 0 {
            break;
        }
    }
    assert!(run.finish().unwrap().result.unwrap().bindings().eq([("x", "4"), ("y", "5")]));
}
