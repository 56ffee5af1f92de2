//! Large normal forms take little memory, and their text is streamed.

mod support;

use gmachine::*;
use support::*;

const MILLION: usize = 1_000_000;

fn numeral(start: &str, f: &str, x: &str) -> String {
    format!("{start}{}{f} {x}{}", format!("{f} (").repeat(MILLION - 1), ")".repeat(MILLION - 1))
}

fn within(megabytes: u64, text: &str, mut options: Options) -> Value {
    options.limits.max_memory = megabytes << 20;
    eval(text, &options).result.unwrap()
}

#[test]
fn a_numeral_takes_under_twenty_bytes_an_application() {
    for strategy in [Strategy::Need, Strategy::Name] {
        let mut options = normalizing(strategy, Engine::Fast);
        let (value, wanted) =
            (within(19, "6 10", options.clone()), numeral("λx. λx'. ", "x", "x'"));
        assert!(value.to_string() == wanted && value.as_str() == wanted);
        assert_eq!(format!("{value:.6}"), "λx. λx");
        assert!(String::from(value) == wanted);
        (options.print, options.eta) = (Notation::DeBruijn, true);
        assert!(within(19, "6 10", options).as_str() == numeral("λλ", "2", "1"));
    }
}

#[test]
fn a_tree_is_as_compact_under_every_strategy() {
    let wanted = (0..18).fold("n l l".to_owned(), |tree, _| format!("n ({tree}) ({tree})"));
    for &strategy in Strategy::ALL.iter() {
        let text = r"19 (\t l n. n (t l n) (t l n)) (\l n. l)";
        let megabytes = if strategy.is_by_value() { 64 } else { 24 };
        let value = within(megabytes, text, normalizing(strategy, Engine::Fast));
        assert!(value.as_str() == format!("λl. λn. {wanted}"), "{strategy}");
    }
}

#[test]
fn a_shared_part_is_named_without_a_copy() {
    let text = r"\f x. 6 10 f ((\n. f n n) (f x))";
    let value = within(24, text, normalizing(Strategy::Need, Engine::Fast));
    assert!(value.as_str() == numeral("λf. λx. let t1 = f x in ", "f", "(f t1 t1)"));
}

#[test]
fn the_command_streams_text_and_json() {
    let arguments = ["eval", "--normalize", "-e", "6 10", "--max-memory", "19M", "--json"];
    let wanted = numeral("λx. λx'. ", "x", "x'");
    assert!(gmachine(&arguments[..6], "").stdout.trim_end() == wanted);
    assert!(gmachine(&arguments, "").objects()[0]["result"] == wanted);
    for arguments in [&arguments[..6], &arguments] {
        let mut child = command(arguments).spawn().unwrap();
        drop(child.stdout.take());
        let done = finished(child);
        assert_eq!((done.status, &*done.stderr), (0, ""));
    }
}

#[test]
fn a_text_that_meets_a_limit_is_not_begun() {
    let term = format!(r"\{0} x. 5 10 {0} x", "f".repeat(100_000));
    for limits in [&["--max-memory", "20M"][..], &["--max-memory", "32G", "--timeout", "0.1"]] {
        let done = gmachine(&[&["eval", "--normalize", "-"], limits].concat(), &term);
        assert_eq!((done.status, done.stdout.len()), (3, 0));
    }
}

#[test]
fn a_normal_form_is_decoded_in_place_and_at_an_engines_cost() {
    let mut options = normalizing(Strategy::Need, Engine::Fast);
    options.decode = Some("nat".parse().unwrap());
    assert_eq!(within(19, "6 10", options).data(), Some(&Data::Nat(1_000_000)));

    for (kind, binders, body) in [
        ("nat", "f", "f"),
        ("nat", "f x", "f (f x)"),
        ("scott-nat", "z s", r"s (\z s. s (\z s. z))"),
        ("list:nat", "c n", r"c 2 (c (\f. f) n)"),
        ("list:nat", "c", "c 3"),
        ("pair-list:bool", "z", r"z (\t f. t) (\z. z (\t f. f) (\x y. y))"),
    ] {
        let mut options = Options::default();
        options.decode = Some(kind.parse().unwrap());
        // The redex sends it to the engine, and costs a β and a σ.
        let [direct, engine] = [body.to_owned(), format!(r"(\i. i) ({body})")]
            .map(|body| eval(&format!(r"\{binders}. {body}"), &options));
        assert_eq!(direct.result.unwrap().data(), engine.result.unwrap().data());
        let [direct, engine] = [direct.decoding, engine.decoding].map(Option::unwrap);
        assert_eq!(direct.beta + 1, engine.beta, "{body}");
        assert_eq!(direct.sigma.map(|it| it + 1), engine.sigma, "{body}");
        assert_eq!(direct.epsilon.map(|it| it + 7), engine.epsilon, "{body}");
    }
}
