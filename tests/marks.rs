//! Marks, and `profile --space`.

mod support;

use gmachine::space::{Advice, Space};
use gmachine::{Engine, Error, Io, Options, Program, Stop, Strategy};
use support::*;

const OMEGA: &str = r"((\w. w w) (\w. w w))";
const TOGGLE: &str = r"(\k a. k (k a)) (\b. b (\t f. f) (\t f. t)) (\t f. t)";

fn advised(text: &str, options: &Options) -> (Space, Vec<Advice>, usize) {
    let space = Program::parse(text).unwrap().space(options).unwrap();
    let trials = space.advise(&options.limits);
    (space, trials.advice, trials.runs)
}

#[test]
fn a_mark_wins_over_the_strategy_on_every_engine() {
    for mut options in everywhere().filter(|it| it.strategy != Strategy::Name) {
        options.limits.max_steps = Some(20);
        for (text, ends) in [
            (format!(r"(\x y. y) @ {OMEGA}"), true),
            (format!(r"(\x y. y) @→ {OMEGA}"), false),
            (format!(r"(\x y. y) @← {OMEGA}"), false),
            (format!(r"!a = {OMEGA}; \y. y"), false),
            (format!(r"let b = \y. y; !a = {OMEGA} in b"), false),
        ] {
            assert_eq!(eval(&text, &options).result.is_ok(), ends, "{text} {options:?}");
        }
        let kept = eval(r"(\x y. y @> x @ y @< y y) @ ((\a. a) @< \b. b)", &options);
        assert_eq!(kept.result.unwrap().as_str(), "λy. y @> ((λa. a) @< (λb. b)) @ y @< y y");
    }
}

#[test]
fn an_inert_application_keeps_its_mark() {
    for engine in [Engine::Fast, Engine::Calculus] {
        let text = r"(\i f x. i f @> i x @< (i x) @ (i x) x) (\a. a)";
        let normal_form = eval(text, &normalizing(Strategy::Need, engine)).result.unwrap();
        assert_eq!(normal_form.as_str(), "λf. λx. f @> (λa. a) x @< x @ x x");
        let open = eval(r"f @> ((\a. a) x) @ ((\a. a) x)", &options(Strategy::Need, engine));
        assert_eq!(open.result.unwrap().as_str(), "f @> x @ ((λa. a) x)");
    }
}

#[test]
fn a_misplaced_mark_is_an_error_at_its_place() {
    for (text, column) in [
        ("@ x", 1),
        ("x @", 4),
        ("x @ @> y", 5),
        ("(x @>) y", 6),
        ("x !y", 3),
        ("rec a = b; !rec b = a; a", 12),
        ("def f !x = x  def main = f 1", 7),
    ] {
        let Err(Error::Invalid(error)) = Program::parse(text) else { panic!("{text}") };
        assert_eq!((error.column(), error.help().is_some()), (Some(column), true), "{text}");
    }
}

#[test]
fn what_takes_no_marks_says_so() {
    for (command, text, column) in [
        (&["eval", "-s", "name"][..], r"(\x. x) @> \y. y", 9),
        (&["eval", "-s", "name"], r"a = \x. x; !b = a; b", 12),
        (&["eval", "-s", "name"], "def main = not $! True", 16),
        (&["view", "--beside", "name", "-o", "-"], r"\x. x @ x", 7),
        (&["compile", "--to", "blc"], r"\x. x @ x", 7),
        (&["reduce"], r"\x. x @ x", 7),
    ] {
        let run = gmachine(&[command, &["--json", "-e", text]].concat(), "");
        assert_eq!((run.status, &run.objects()[0]["column"]), (1, &column.into()), "{command:?}");
    }
    let rows = gmachine(&["compare", "--json", "-e", r"(\x. x) @< \y. y"], "");
    assert_eq!((rows.status, rows.objects().len()), (0, 3));
}

#[test]
fn equality_and_decoding_ignore_marks() {
    let strict = format!(r"\f x. (\u. f x) @> {OMEGA}");
    assert_eq!(gmachine(&["equal", "-e", &strict, "-e", "1"], "").status, 0);
    assert_eq!(gmachine(&["eval", "--decode", "nat", "-e", &strict], "").stdout, "1\n");
}

#[test]
fn ccfls_strict_forms_bind_as_haskells_do() {
    let library = "def first a b = a  def add a b = a + b  def main =";
    for (main, wanted) in [
        ("add 1 $! add 2 $! 3 + 4", Ok("10")),
        ("first 1 (1 / 0)", Ok("1")),
        ("first 1 $! 1 / 0", Err(Stop::Fault)),
        ("first 1 $! [1 / 0]", Ok("1")),
        ("let a = case 1 of b -> b; !c = 1 / 0 in a", Err(Stop::Fault)),
    ] {
        let outcome = eval(&format!("{library} {main}"), &Options::default());
        assert_eq!(outcome.result.as_ref().map(|it| it.as_str()).map_err(|it| *it), wanted);
    }
}

#[test]
fn advice_is_what_the_marked_text_then_measures() {
    let fold = "def range a b = case a > b of True -> []; False -> a : range (a + 1) b
        def fold z l = case l of [] -> z; x : xs -> BODY\ndef main = fold 0 (range 1 20000)";
    let wrapper = r"14 (\k a. k (k a)) (\b t f. b f t) (\t f. t) (\x. x) (\y. y)";
    for (text, strategy, plain, marked) in [
        (format!("14 {TOGGLE}"), Strategy::Need, "k (k a)", "k @> (k a)"),
        (wrapper.to_owned(), Strategy::ValueLr, "k (k a)", "k @ (k a)"),
        (
            fold.replace("BODY", "fold (z + x) xs"),
            Strategy::Need,
            "fold (z + x)",
            "(fold $! (z + x))",
        ),
        (fold.replace("BODY", "let s = z + x in fold s xs"), Strategy::Need, "let s", "let !s"),
    ] {
        let options = options(strategy, Engine::Fast);
        let (space, advice, _) = advised(&text, &options);
        assert!(advice[0].excerpt.contains(marked), "{advice:?}");
        assert!(advice[0].peak_bytes * 20 < space.peak_bytes());
        let (again, ..) = advised(&text.replace(plain, marked), &options);
        assert_eq!(
            (again.peak_bytes(), again.outcome.cost.beta),
            (advice[0].peak_bytes, advice[0].beta)
        );
    }
}

#[test]
fn advice_on_many_definitions_takes_few_runs() {
    let chain = (1..200).map(|at| format!("f{at} = \\x. i (f{} (i x))\n", at - 1));
    let text = format!(
        "i = \\x. x\nf0 = i\n{}leak = 15 {TOGGLE}\n500 (\\r x. f199 r (i x)) i leak",
        chain.collect::<String>()
    );
    let (_, advice, runs) = advised(&text, &Options::default());
    assert!(advice[0].line == 202 && runs <= 5, "{advice:?} in {runs} runs");
}

#[test]
fn a_mark_that_makes_the_run_endless_is_no_advice() {
    // The thunks pile up, and evaluating any of them never ends.
    let text = format!(r"20000 (\r a. r (a a)) (\a y. y) {OMEGA}");
    let (space, advice, runs) = advised(&text, &Options::default());
    assert!(space.peak_bytes() > 100_000 && advice.is_empty() && runs > 0);
}

#[test]
fn a_run_that_meets_the_memory_limit_gets_the_mark_that_ends_it() {
    let mut options = Options::default();
    options.limits.max_memory = 3 << 20;
    let (space, advice, _) = advised(&format!("20 {TOGGLE}"), &options);
    assert_eq!((space.outcome.result, advice[0].column), (Err(Stop::MemoryLimit), 13));
}

#[test]
fn data_go_to_the_definition_that_made_them() {
    let text = "def up n = case n of 0 -> []; m -> m : up (m - 1)
        def twin l = case l of [] -> []; x : xs -> x : x : twin xs
        def size l = case l of [] -> 0; x : xs -> 1 + size xs
        def main = let a = up 10000; b = twin a in size a + size b + size a + size b";
    let (space, ..) = advised(text, &options(Strategy::ValueLr, Engine::Fast));
    let most = |name: &str| {
        *space.bands.iter().find(|it| it.label() == name).unwrap().bytes.iter().max().unwrap()
    };
    // A list cell has three words and a number two. Each field that is passed on may add two more.
    assert!((120_000..=360_000).contains(&most("up")), "{}", most("up"));
    assert!((240_000..=560_000).contains(&most("twin")), "{}", most("twin"));
}

#[test]
fn a_stream_program_gets_advice_on_its_own_input() {
    let parity =
        r"go = \a l. l (\h t _. go (a (\x y. y) (\x y. x)) t) (\z. z a (\x y. y)); go (\x y. x)";
    let mut options = Options::default();
    options.io = Io::Bits;
    let space =
        Program::parse(parity).unwrap().space_of_run(&[b'1'; 20_000][..], &options).unwrap();
    assert!(space.advise(&options.limits).advice[0].excerpt.contains("go @> (a"));
}

#[test]
fn a_files_name_stays_text_in_the_chart() {
    let source = gmachine::Source::new("<b>&\u{1}.lam", r"\x. x");
    let program = Program::new(&source, &Default::default(), &Default::default()).unwrap();
    assert!(program.space(&Options::default()).unwrap().chart().contains("&lt;b&gt;&amp;?.lam"));
}
