//! The term language: what it reads, what it prints, and what it says of mistakes.

mod support;

use gmachine::*;
use support::*;

fn error(text: &str) -> Diagnostic {
    match Program::parse(text) {
        Err(Error::Invalid(error)) => error,
        other => panic!("{text:?} gave {other:?}"),
    }
}

fn warnings(text: &str) -> Vec<Diagnostic> {
    Program::parse(text).unwrap().warnings().to_vec()
}

#[test]
fn each_form_reads_as_its_plain_spelling() {
    for (text, printed) in [
        (r"\x y -> y x", "λx. λy. y x"),
        (r"\f\x f (f x)", "λf. λx. f (f x)"),
        (r"\f f \x y. y", "λf. f (λx. λy. y)"),
        (r"\s. s s \t. t s", "λs. s s (λt. t s)"),
        (r"λα 名 4k x_1'. 4k", "λα. λ名. λ4k. λx_1'. 4k"),
        (r"λxλy x", "λx. λy. x"),
        ("\\हिन्दी. हिन्दी", "λहिन्दी. हिन्दी"),
        ("\\e\u{301}. é", "λé. é"),
        (r"\2. 2 1", "λ2. 2 (λf. λx. f x)"),
        (r"\z. let a = z; b = a; in b", "λz. (λa. (λb. b) a) z"),
        (r"\z. z let a = let b = z in b; c = a in c", "λz. z ((λa. (λc. c) a) ((λb. b) z))"),
        ("\\lets inn. # one\n lets -- two", "λlets. λinn. lets"),
        ("k = \\a b.\n  a\n\nmain = k", "λa. λb. a"),
        ("k = (\\a.\na); j = let b = k\nin\nb\nj;", "λa. a"),
        ("k = \\a a\nk", "λa. a"),
        ("k = \\a. a\n\u{FEFF}k", "λa. a"),
    ] {
        assert_eq!(value(text).as_str(), printed, "{text}");
    }
}

#[test]
fn recursion_takes_the_fixed_point_of_the_strategy() {
    let text = r"\z. let f = f z in f";
    let under = |strategy| eval(text, &options(strategy, Engine::Fast)).result.unwrap();
    assert_eq!(
        under(Strategy::Name),
        value(r"\z. (\f. f) ((\f. (\x. x x) (\x. f (x x))) (\f. f z))")
    );
    assert_eq!(
        under(Strategy::ValueRl),
        value(r"\z. (\f. f) ((\f. (\x. x x) (\x. f (\v. x x v))) (\f. f z))")
    );
}

#[test]
fn a_name_changes_only_where_it_would_capture() {
    for (text, printed) in [
        (r"\x. \x. x", "λx. λx. x"),
        (r"(\k m. k) m", "λm'. m"),
        (r"(\k m. m) m", "λm. m"),
        (r"(\u v. u v v') (v v'')", "λv_3. v v'' v_3 v'"),
        (r"(\k. p (\m. k) (\m. k m)) m", "p (λm'. m) (λm'. m m')"),
    ] {
        assert_eq!(value(text).as_str(), printed);
    }
}

#[test]
fn errors_have_their_place_and_cause() {
    for (text, place, cause) in [
        ("id = \\x. x\nid id)", (2, 6), "closes nothing"),
        ("λx. x ? x", (1, 7), "`?`"),
        ("f = (\\x. x\ng = f\ng", (1, 5), "before the definition on line 2"),
        (r"(\x. )", (1, 6), "needs a body"),
        (r"\. x", (1, 2), "a name after the λ"),
        ("x. x", (1, 2), "has no λ"),
        ("(f) x = x", (1, 7), "come before the term"),
        ("let a = x\nb = y in a", (2, 3), "separated by `;`"),
        ("f let a = x", (1, 12), "expected `in`"),
        ("x in y", (1, 3), "no `let`"),
        ("f = \\x.\nx\nf", (1, 8), "indent"),
        ("a; b", (1, 4), "--lines"),
        ("a = b\n", (1, 6), "define `main`"),
        ("", (1, 1), "no term"),
        ("x 1000001", (1, 3), "at most 1000000"),
    ] {
        let error = error(text);
        assert_eq!((error.line(), error.column()), (Some(place.0), Some(place.1)), "{error}");
        assert!(error.to_string().contains(cause), "{error}");
    }
}

#[test]
fn warnings_offer_the_likely_cause() {
    for (text, cause) in [
        (r"\count. coutn", "did you mean `count`?"),
        ("a = b\nb = \\x. x\na", "further down, on line 2"),
        (r"let a = b; b = \x. x in a", "further down"),
        (r"\pq. p", r"write `\p q.`"),
        (r"\x y. xy", "write `x y`"),
        (r"\x y x", "with no dot"),
        ("succ 1", "--prelude"),
        ("f = \\x. x\nf = \\y. f y\nf", "hides an earlier `f`"),
        (r"\f. let f = f in f", "hides an earlier `f`"),
        ("(\\x. x)\n(\\y. y)", "--lines"),
    ] {
        let warnings = warnings(text);
        assert!(
            warnings.len() == 1 && warnings[0].to_string().contains(cause),
            "{text}: {warnings:?}"
        );
    }
    assert_eq!(warnings("f = \\x. f x\nf = \\y. y\nf"), []);
}

#[test]
fn only_the_definitions_that_a_program_reaches_are_bound() {
    let (mut definitions, limits) = (Definitions::default(), Limits::default());
    let library = format!("a = \\x. x\nb = a\nendless = {OMEGA}\na = \\y. y y\nignored");
    definitions.load(&Source::new("library", &library), &limits).unwrap();
    for (text, result, beta) in
        [("b", "λx. x", 2), ("a", "λy. y y", 1), ("b = \\z. z; b", "λz. z", 1)]
    {
        let program = Program::new(&Source::new("main", text), &definitions, &limits).unwrap();
        let outcome = program.eval(&options(Strategy::ValueLr, Engine::Graph)).unwrap();
        assert_eq!((outcome.result.unwrap().as_str(), outcome.cost.beta), (result, beta));
    }
}

#[test]
fn a_file_reads_the_same_however_it_was_saved() {
    let text = "-- λ\nid = λx. x\nid\n  id\n";
    let legacy =
        [encoding_rs::WINDOWS_1253, encoding_rs::SHIFT_JIS, encoding_rs::EUC_KR, encoding_rs::GBK];
    let mut forms: Vec<Vec<u8>> =
        legacy.iter().map(|encoding| encoding.encode(text).0.into_owned()).collect();
    forms.push(format!("\u{FEFF}{}", text.replace('\n', "\r\n")).into_bytes());
    forms.push(text.replace('\n', "\r").into_bytes());
    forms.push(format!("\u{FEFF}{text}").encode_utf16().flat_map(u16::to_be_bytes).collect());
    forms.push([b"-- n\xE9e\n", text.as_bytes()].concat());
    for bytes in forms {
        let done = gmachine(&["eval", "-"], &bytes);
        assert_eq!((&*done.stdout, &*done.stderr), ("λx. x\n", "β 2, σ 3, ε 17\n"), "{bytes:?}");
    }
}

#[test]
fn a_name_in_a_guessed_code_page_gets_a_warning() {
    let done = gmachine(&["eval", "-"], b"\\caf\xE9. caf\xE9");
    assert_eq!(done.stdout, "λcafé. café\n");
    assert!(done.stderr.contains("read as windows-125"));
}
