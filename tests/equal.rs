//! `gmachine equal`.

mod support;

use gmachine::equal::{self, Difference, Relation, Verdict};
use gmachine::{Limits, Program, Stop};
use support::*;

fn compare(left: &str, right: &str, relation: Relation, limits: &Limits) -> equal::Outcome {
    let [left, right] = [left, right].map(|text| Program::parse(text).unwrap());
    equal::compare(&left, &right, relation, limits).unwrap()
}

fn difference(left: &str, right: &str, relation: Relation) -> Option<Difference> {
    match compare(left, right, relation, &Limits::default()).verdict.unwrap() {
        Verdict::Equal => None,
        Verdict::Different(difference) => Some(difference),
    }
}

fn shown(left: &str, right: &str) -> [String; 3] {
    let difference = difference(left, right, Relation::Beta).unwrap();
    [difference.place, difference.left, difference.right]
}

#[test]
fn each_verdict_has_its_status() {
    for (left, right, option, status, exit) in [
        ("2 (3 2)", "6 2", "-q", "equal", 0),
        ("2 3", "3 2", "-q", "different", 4),
        ("1", r"\f. f", "-q", "different", 4),
        ("1", r"\f. f", "--eta", "equal", 0),
        (r"\a. a b", r"\c. c b", "--alpha", "equal", 0),
        (r"(\a. a) b", "b", "--alpha", "different", 4),
        ("mul 6 7", "42", "--prelude", "equal", 0),
        ("0010", "01 0010 0010", "--from=blc", "equal", 0),
        (OMEGA, OMEGA, "--max-steps=100", "equal", 0),
        (OMEGA, "a", "--max-steps=100", "step-limit", 3),
        ("a", OMEGA, "--timeout=0.1", "time-limit", 3),
        ("a", r"(\x. x x x) (\x. x x x)", "--max-memory=4M", "memory-limit", 3),
    ] {
        let done = gmachine(&["equal", "--json", option, "-e", left, "-e", right], "");
        let object = done.objects().pop().unwrap();
        assert_eq!((done.status, object["status"].as_str()), (exit, Some(status)), "{left}");
        assert!(object["cost"]["beta"].is_u64());
    }
}

#[test]
fn there_are_two_terms_in_the_order_given() {
    let left =
        |arguments: &[&str]| gmachine(arguments, "a").objects()[0]["difference"]["left"].clone();
    assert_eq!(left(&["equal", "--json", "-", "-e", "b"]), "a");
    assert_eq!(left(&["equal", "--json", "-e", "b", "-"]), "b");
    for wrong in ["-e a", "a b c", "- -", "--eta --alpha a b"] {
        let arguments: Vec<_> = ["equal"].into_iter().chain(wrong.split(' ')).collect();
        assert_eq!(gmachine(&arguments, "").status, 2, "{wrong}");
    }
    assert_eq!(gmachine(&["equal", "examples/sort.ccfl", "-e", "1"], "").status, 1);
}

#[test]
fn a_difference_is_shown_with_no_normal_form() {
    assert_eq!(shown(&format!("f a ({OMEGA})"), &format!("f b ({OMEGA})")), ["f □ …", "a", "b"]);
    assert_eq!(shown(&format!("a (1 b c) ({OMEGA}) d"), "e"), ["□", "a (b c) … …", "e"]);
    assert_eq!(shown(&format!(r"\x. {OMEGA}"), "e"), ["□", "λx. …", "e"]);
}

#[test]
fn variables_that_differ_never_look_alike() {
    assert_eq!(shown(r"\x x. x", r"\a b. a"), ["λx. λx'. □", "x'", "x"]);
    assert_eq!(shown(r"\x. x", r"\y. x"), ["λx'. □", "x'", "x"]);
    assert_eq!(difference(r"(\p q. q p) a b", "b a", Relation::Beta), None);
}

#[test]
fn the_step_limit_is_for_both_sides_together() {
    let (left, right, mut limits) = ("2 (3 2)", "6 2", Limits::default());
    let needed = compare(left, right, Relation::Beta, &limits).cost.beta;
    for most in 0..=needed {
        limits.max_steps = Some(most);
        let outcome = compare(left, right, Relation::Beta, &limits);
        let wanted = if most == needed { Ok(Verdict::Equal) } else { Err(Stop::StepLimit) };
        assert_eq!((outcome.verdict, outcome.cost.beta), (wanted, most));
    }
}

#[test]
fn a_deep_difference_takes_little_memory_and_little_text() {
    let mut limits = Limits::default();
    limits.max_memory = 6 << 20;
    let outcome = compare("6 10", r"\f x. f (6 2 (6 5 f) x)", Relation::Beta, &limits);
    let Ok(Verdict::Different(difference)) = outcome.verdict else { panic!("{outcome:?}") };
    assert_eq!((difference.depth, &*difference.right), (1_000_002, "x x'"));
    assert!(difference.place.len() < 100, "{}", difference.place);
}

#[test]
fn waiting_arguments_outlast_a_long_way_down() {
    let [left, right] =
        ["a", "b"].map(|last| format!(r"g (3000 (\r y. y r y) z) (5000 f z) {last}"));
    assert_eq!(shown(&left, &right), ["g … … □", "a", "b"]);
}

#[test]
fn renaming_unfolds_definitions_but_compares_each_once() {
    assert_eq!(difference(r"k = \x y. x; k a", r"(\p q. p) a", Relation::Alpha), None);
    let doubling: String = (0..60).map(|n| format!("a{} = f a{n} a{n}\n", n + 1)).collect();
    let [left, right] = ["b", "c"].map(|last| format!("{doubling}g a60 {last}"));
    assert_eq!(difference(&left, &right, Relation::Alpha).unwrap().place, "g … □");
}
