//! Terms, batches and serialising, as a user of the library meets them.

mod support;

use gmachine::*;
use serde_json::to_value;
use support::*;

fn program(term: &Term) -> Result<Program, Error> {
    Program::from_term(term, &Definitions::default(), &Limits::default())
}

#[test]
fn a_term_prints_as_it_was_read() {
    for text in ["x", "λx. x x", "(λx. x) (f (g y)) (λz. z)", "f @> x y @< (g @ z)", "λx. λx. x y"]
    {
        let term: Term = text.parse().unwrap();
        assert_eq!(term.to_string(), text);
        assert_eq!(serde_json::from_value::<Term>(to_value(&term).unwrap()).unwrap(), term);
    }
    let marked = Term::var("f").marked_app(Application::LeftToRight, Term::var("x"));
    assert_eq!(
        (marked.mark(), &marked),
        (Some(Application::LeftToRight), &"f @> x".parse().unwrap())
    );
}

#[test]
fn terms_are_equal_up_to_renaming() {
    let term = |text: &str| text.parse::<Term>().unwrap();
    assert_eq!(term("λx. λy. x (λx. x z) y"), term("λa. λb. a (λc. c z) b"));
    for (a, b) in [
        ("λx. λx. x", "λx. λy. x"),
        ("λx. y", "λy. y"),
        ("x", "y"),
        ("f x", "f @ x"),
        ("(λx. x) x", "(λy. y) y"),
    ] {
        assert_ne!(term(a), term(b));
    }
}

#[test]
fn a_result_captures_nothing_and_stays_small() {
    let limits = Limits::default();
    let renamed = value(r"(\x y. x y) y").to_term(&limits).unwrap();
    assert_eq!(renamed, Term::lam("z", Term::var("y").app(Term::var("z"))));
    let huge = eval(r"60 (\t p. p t t) (\x. x)", &options(Strategy::ValueLr, Engine::Fast));
    assert!(huge.result.unwrap().to_term(&limits).unwrap().to_string().len() < 10_000);
    let group: Term = r"rec even n = n (\t f. t) odd; rec odd n = n (\t f. f) even; odd (\z s. z)"
        .parse()
        .unwrap();
    assert_eq!(
        program(&group).unwrap().eval(&Options::default()).unwrap().result.unwrap(),
        value(r"\t f. f")
    );
    assert!(value("def main = 1").to_term(&limits).is_err());
}

#[test]
fn a_term_that_no_text_could_spell_is_refused() {
    for name in ["a b", "", "let", "x)", "x. y", "x -- y", "λ"] {
        for term in [Term::var(name), Term::lam(name, Term::var("z"))] {
            assert!(program(&term).unwrap_err().to_string().contains("no name"), "{name}");
        }
    }
    assert!(program(&Term::var("def").app(Term::var("zero?"))).is_ok());
    let doubled = (0..80).fold(Term::var("x"), |term, _| term.clone().app(term));
    assert_eq!(program(&doubled).unwrap_err(), Error::Stopped(Stop::MemoryLimit));
}

#[test]
fn a_term_may_be_very_deep() {
    let deep =
        (0..200_000).fold(Term::var("x"), |term, _| Term::lam("x", Term::var("x").app(term)));
    let result = program(&deep).unwrap().eval(&Options::default()).unwrap().result.unwrap();
    assert!(result.to_term(&Limits::default()).unwrap() == deep);
}

#[test]
fn a_batch_gives_the_same_on_any_number_of_threads() {
    // The third outgrows a share of the memory but not the whole, and the fourth outgrows both.
    let negations =
        |count| format!(r"{count} (\k a. k (k a)) (\b. b (\t f. f) (\t f. t)) (\t f. t)");
    let texts = ["2 2".into(), "(".into(), negations(19), negations(24), "x".into(), OMEGA.into()];
    let outcomes = |jobs| {
        let mut batch = Batch::default();
        (batch.jobs, batch.options.limits.max_memory) = (jobs, 16 << 20);
        batch.options.limits.max_steps = Some(20_000_000);
        let outcomes = batch.eval(texts.iter().map(|text| Source::new("line", text)));
        outcomes.into_iter().map(|it| it.map_or_else(to_value, to_value).unwrap()).collect()
    };
    let alone: Vec<_> = outcomes(1);
    let statuses: Vec<_> = alone.iter().map(|it| it["status"].clone()).collect();
    assert_eq!(statuses, ["value", "error", "value", "memory-limit", "value", "step-limit"]);
    assert_eq!([outcomes(2), outcomes(8)], [alone.clone(), alone]);
}

#[test]
fn an_interrupt_ends_an_endless_batch() {
    let (batch, mut count) = (Batch::default(), 0);
    let entry = Entry::from(Program::parse("2 2").unwrap());
    batch.stream(
        |_| Some(Ok(entry.clone())),
        |_, _| {
            count += 1;
            (count == 100).then(|| batch.options.limits.interrupt.raise());
        },
    );
    assert!(count >= 100);
}

#[test]
fn an_outcome_serialises_as_the_command_prints_it() {
    let last = |arguments: &[&str]| {
        gmachine(&[arguments, &["--json"]].concat(), "").objects().pop().unwrap()
    };
    let (text, defaults) = (r"i = \x. x; 2 i i", Options::default());
    let program = Program::parse(text).unwrap();
    assert_eq!(to_value(program.eval(&defaults).unwrap()).unwrap(), last(&["eval", "-e", text]));
    assert_eq!(
        to_value(program.profile(&defaults).unwrap()).unwrap(),
        last(&["profile", "-e", text])
    );
    let error = Program::new(&Source::new("-e", "("), &Definitions::default(), &defaults.limits);
    assert_eq!(to_value(error.unwrap_err()).unwrap(), last(&["eval", "-e", "("]));
    let model = lmntal::Program::parse("a. a :- b.").unwrap();
    assert_eq!(
        to_value(model.run(&Default::default()).unwrap()).unwrap(),
        last(&["run", "-e", "a. a :- b."])
    );
    assert_eq!(
        to_value(model.explore(&Default::default()).unwrap()).unwrap(),
        last(&["explore", "-e", "a. a :- b."])
    );
}

#[test]
fn the_command_uses_the_public_library_alone() {
    let mut paths = vec![std::path::PathBuf::from("src/command")];
    while let Some(path) = paths.pop() {
        match std::fs::read_to_string(&path) {
            Ok(text) => assert!(!text.contains("gmachine_"), "{}", path.display()),
            Err(_) => paths.extend(path.read_dir().unwrap().map(|entry| entry.unwrap().path())),
        }
    }
}
