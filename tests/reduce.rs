//! `reduce`, as a class would use it.

mod support;

use gmachine::reduce::{Halt, Order, Outcome};
use gmachine::{Options, Program, Stop};
use serde_json::json;
use support::*;

/// The marked term at the start and after each step.
fn lines_with(text: &str, order: Order, options: &Options) -> Vec<String> {
    let mut reduction = Program::parse(text).unwrap().reduce(order, options).unwrap();
    let mut lines = vec![reduction.marked().unwrap()];
    while reduction.next().is_some() {
        lines.push(reduction.marked().unwrap());
    }
    lines
}

fn lines(text: &str) -> Vec<String> {
    lines_with(text, Order::Normal, &Options::default())
}

fn outcome(text: &str, order: Order, options: &Options) -> Outcome {
    Program::parse(text).unwrap().reduce(order, options).unwrap().finish()
}

fn result(text: &str, order: Order, options: &Options) -> String {
    outcome(text, order, options).result.unwrap().into()
}

fn with_eta() -> Options {
    let mut options = Options::default();
    options.eta = true;
    options
}

fn reduce(arguments: &[&str]) -> Finished {
    gmachine(&[&["reduce"], arguments].concat(), "")
}

#[test]
fn each_order_has_its_redex_and_its_end() {
    let text = r"(\x. \y. (\z. z) y x) ((\a. a) b)";
    for (order, first, last) in [
        (Order::Normal, "⦇(λx. λy. (λz. z) y x) ((λa. a) b)⦈", "λy. y b"),
        (Order::Applicative, "(λx. λy. ⦇(λz. z) y⦈ x) ((λa. a) b)", "λy. y b"),
        (Order::Head, "⦇(λx. λy. (λz. z) y x) ((λa. a) b)⦈", "λy. y ((λa. a) b)"),
        (Order::Name, "⦇(λx. λy. (λz. z) y x) ((λa. a) b)⦈", "λy. (λz. z) y ((λa. a) b)"),
        (Order::Value, "(λx. λy. (λz. z) y x) ⦇(λa. a) b⦈", "λy. (λz. z) y b"),
    ] {
        let lines = lines_with(text, order, &Options::default());
        assert_eq!((&*lines[0], &*lines[lines.len() - 1]), (first, last), "{order}");
    }
}

#[test]
fn only_a_binder_that_would_capture_is_renamed_and_it_stays_so() {
    assert_eq!(lines(r"(\x y. (\z. y) x) y")[1..], ["λy'. ⦇(λz. y') y⦈", "λy'. y'"]);
    assert_eq!(lines(r"(\x y. y) y")[1], "λy. y");
    assert_eq!(lines(r"(\x. \x. x) a")[1], "λx. x");
    assert_eq!(lines(r"(\x y. x y y') y")[1], "λy''. y y'' y'");
    assert_eq!(lines(r"\y. (\x y y. x y) y")[1], "λy. λy'. λy''. y y''");
    assert_eq!(lines(r"i = \x. x; j = \a. a i; \i. j i")[1], "λi'. ⦇(λa. a i) i'⦈");
}

#[test]
fn a_definition_keeps_its_name_until_it_is_needed() {
    assert_eq!(
        lines(r"i = \x. x; let k = \x y. x in k i i"),
        ["⦇k⦈ i i", "⦇(λx. λy. x) i⦈ i", "⦇(λy. i) i⦈", "⦇i⦈", "λx. x"]
    );
    assert_eq!(lines(r"i = \x. x; f i i"), ["f ⦇i⦈ ⦇i⦈", "f (λx. x) (λx. x)"]);
    assert_eq!(lines(r"i = \x. x; d = i a; f i d")[0], "f i ⦇d⦈");
    assert_eq!(lines(r"\a. let b = a in b"), ["λa. ⦇(λb. b) a⦈", "λa. a"]);
}

#[test]
fn a_hidden_definition_is_never_shown_by_its_name() {
    assert_eq!(lines(r"a = \x. x; b = f a; a = \x y. y; b a")[2], "f (λx. x) (λx. λy. y)");
    assert_eq!(lines(r"b = a; a = \x. x; b a"), ["⦇b⦈ (λx. x)", "a (λx. x)"]);
}

#[test]
fn recursion_ends_by_name_and_by_value() {
    let text = r"f = \b. b (\_. done) (\_. f (\t e. t)) b; f (\t e. e)";
    for order in [Order::Normal, Order::Head, Order::Name, Order::Value] {
        assert_eq!(result(text, order, &Options::default()), "done", "{order}");
    }
}

#[test]
fn eta_comes_last_and_only_where_the_order_looks() {
    assert_eq!(
        lines_with(r"\x y. (\z. z) f x y", Order::Normal, &with_eta()),
        ["λx. λy. ⦇(λz. z) f⦈ x y", "λx. ⦇λy. f x y⦈", "⦇λx. f x⦈", "f"]
    );
    for (text, order, wanted) in [
        (r"\x. x x", Order::Normal, "λx. x x"),
        (r"\x. f (g x)", Order::Normal, "λx. f (g x)"),
        (r"\a x. a (\y. y a) x", Order::Normal, "λa. a (λy. y a)"),
        (r"one = \f x. f x; g one", Order::Normal, "g (λf. f)"),
        (r"g (\x. f x)", Order::Head, "g (λx. f x)"),
        (r"g (\x. f x)", Order::Value, "g f"),
        (r"\x. (\y. y) f x", Order::Name, "f"),
    ] {
        assert_eq!(result(text, order, &with_eta()), wanted, "{text} {order}");
    }
}

#[test]
fn a_loop_names_the_step_at_which_the_term_first_stood() {
    for (text, first) in
        [(OMEGA, 0), (r"(\x. x x) (\y. y y)", 0), (r"(\a. a a) ((\i. i) \x. x x)", 1)]
    {
        let outcome = outcome(text, Order::Value, &Options::default());
        assert_eq!(outcome.result, Err(Halt::Loop { first }), "{text}");
    }
    let run = reduce(&["--json", "-e", OMEGA]);
    let end = json!({"status": "loop", "first": 0, "cost": {"beta": 1, "eta": 0}});
    assert_eq!((run.status, &run.objects()[1]), (3, &end));
}

#[test]
fn the_steps_are_json() {
    let objects = reduce(&["--json", "--eta", "-e", r"k = \x y. x y; \y. k y"]).objects();
    let renamed = json!([{"from": "y", "to": "y'"}]);
    assert_eq!(
        objects,
        [
            json!({"step": 1, "rule": "unfold", "term": "λy. (λx. λy. x y) y"}),
            json!({"step": 2, "rule": "beta", "term": "λy. λy'. y y'", "renamed": renamed}),
            json!({"step": 3, "rule": "eta", "term": "λy. y"}),
            json!({"status": "value", "result": "λy. y", "cost": {"beta": 1, "eta": 1}}),
        ]
    );
}

#[test]
fn the_redex_is_marked_with_colour_and_without() {
    let arguments = ["reduce", "-q", "-e", r"\a. (\x. x) a"];
    let plain = gmachine(&arguments, "");
    assert_eq!(plain.stdout, "   0          λa. ⦇(λx. x) a⦈\n   1  β       λa. a\nλa. a\n");
    assert_eq!(plain.stderr, "");
    let mut coloured = command(&arguments);
    coloured.env("CLICOLOR_FORCE", "1").env_remove("NO_COLOR");
    assert!(finished(coloured.spawn().unwrap()).stdout.contains("\x1b[33m⦇(λx. x) a⦈\x1b[0m"));
}

#[test]
fn a_thousand_betas_are_the_default_limit() {
    let run = reduce(&["--json", "-e", r"10 2 (\x. x) a"]);
    let end = run.objects().pop().unwrap();
    assert_eq!((run.status, &end["status"]), (3, &json!("step-limit")));
    assert_eq!(end["cost"]["beta"], 1000);
    assert_eq!(reduce(&["--max-steps", "0", "--prelude", "-e", "K"]).status, 0);
}

#[test]
fn the_limits_hold_while_a_term_doubles() {
    let doubling = format!("{}a{}", r"(\x. f x x) (".repeat(60), ")".repeat(60));
    let hidden = format!("a = f; {} a", "b = a a; a = b b; ".repeat(60));
    let mut options = Options::default();
    options.limits.max_memory = 1 << 20;
    for text in [&doubling, &hidden] {
        assert_eq!(outcome(text, Order::Value, &options).result, Err(Stop::MemoryLimit.into()));
    }

    let reduction = Program::parse(&doubling).unwrap().reduce(Order::Value, &options).unwrap();
    options.limits.interrupt.raise();
    assert_eq!(reduction.finish().result, Err(Stop::Interrupted.into()));
    let run = reduce(&["--json", "--order", "value", "--timeout", "0.2", "-e", &doubling]);
    assert_eq!(run.objects().pop().unwrap()["status"], "time-limit");
}

#[test]
fn deep_terms_need_no_stack() {
    let depth = 50_000;
    let binders = format!(r"(\a. {} a) y", r"\y. ".repeat(depth));
    let spine = format!(r"(\a. a{}) f", " a".repeat(depth));
    for text in [binders, spine, format!("{depth} f x")] {
        for order in [Order::Normal, Order::Applicative] {
            assert!(result(&text, order, &with_eta()).len() > depth);
        }
    }
}

#[test]
fn other_languages_are_refused() {
    let run = reduce(&["-e", "def main = 1"]);
    assert!(run.status == 2 && run.stderr.contains("CCFL"), "{}", run.stderr);
    let run = gmachine(&["reduce", "-"], "def main = 1");
    assert!(run.status == 1 && run.stderr.contains("CCFL"), "{}", run.stderr);
    assert!(reduce(&["ring.lmn"]).stderr.contains("gmachine run"));
    assert!(reduce(&["--order", "need", "-e", "a"]).stderr.contains("applicative"));
}

#[test]
fn every_redex_has_its_place_in_the_plain_text() {
    let program = Program::parse(r"k = \x y. x; (\x. f x) ((\y. y) k) (\z. (\w. w) z)").unwrap();
    let mut reduction = program.reduce(Order::Applicative, &with_eta()).unwrap();
    let (term, redexes) = reduction.redexes().unwrap();
    assert_eq!(term, reduction.term().unwrap());
    let found = redexes.iter().map(|it| (it.rule.name(), &term[it.place.clone()], it.is_next));
    let wanted = [
        ("beta", "(λx. f x) ((λy. y) k)", false),
        ("eta", "λx. f x", false),
        ("beta", "(λy. y) k", true),
        ("unfold", "k", false),
        ("eta", "λz. (λw. w) z", false),
        ("beta", "(λw. w) z", false),
    ];
    assert_eq!(Vec::from_iter(found), wanted);
    assert_eq!(reduction.contract(wanted.len()), None);
}

#[test]
fn a_loop_is_counted_from_the_last_redex_that_was_chosen() {
    let program = Program::parse(&format!(r"({OMEGA}) ((\y. y) a)")).unwrap();
    let mut reduction = program.reduce(Order::Normal, &Options::default()).unwrap();
    assert_eq!(reduction.by_ref().count(), 1);
    assert_eq!(reduction.contract(1).unwrap().number, 2);
    let outcome = reduction.finish();
    assert_eq!((outcome.result.unwrap_err(), outcome.beta), (Halt::Loop { first: 2 }, 3));
}
