//! Terms as books, papers and other tools write them.

mod support;

use gmachine::{Definitions, Error, Limits, Notation, Options, Program, Source, Strategy};
use support::gmachine;

fn read(text: &str, notation: Notation, definitions: &Definitions) -> Result<Program, Error> {
    let source = Source::with_notation("a", text.as_bytes(), notation);
    Program::new(&source, definitions, &Limits::default())
}

/// The normal form with indices, so that the names of binders do not matter.
fn meaning(program: &Program) -> String {
    let mut options = Options::default();
    (options.normalize, options.print) = (true, Notation::DeBruijn);
    program.eval(&options).unwrap().result.unwrap().into()
}

fn assert_read(notation: Notation, cases: &[(&str, &str)]) {
    for (text, wanted) in cases {
        let program = read(text, notation, &Definitions::default());
        let program = program.unwrap_or_else(|error| panic!("{text}\n{error}"));
        assert_eq!(meaning(&program), *wanted, "{text}");
        let mut warnings = program.warnings().iter();
        assert!(warnings.all(|it| it.message().contains("is free")), "{text}");
    }
}

#[test]
fn latex_is_read() {
    assert_read(
        Notation::Lam,
        &[
            (r"\lambda x. x", "λ1"),
            (r"\lambda{x}.\lambda{y}.x", "λλ2"),
            (r"$\lambda f.\,\lambda x.\,f\,(f\,x)$", "λλ2 (2 1)"),
            (r"\[ \lambda x\,y\,z.\; x\ z~(y\!z) \]", "λλλ3 1 (2 1)"),
            (r"\left(\lambda x. x\right)\left[\lambda y. y y\right]", "λ1 1"),
            (r"\lambda x_{1} x_{12}. x_1\, x_{12}", "λλ2 1"),
            (r"\lambda x \to \lambda y \mapsto x", "λλ2"),
            (r"\lambda x, y \cdot y", "λλ1"),
            ("$\\mathbf{K} \\equiv \\lambda x y. x$\n$\\mathbf{K}\\,\\mathbf{K}$", "λλλ2"),
            (r"{\lambda x. x x} \bigl(\lambda y. y\bigr)", "λ1"),
            (r"(\lambda x. x) (\y. \xs. y)", "λλ2"),
            (r"(\lambda x. lambda) (\lambda y. y)", "λλ1"),
        ],
    );
}

#[test]
fn other_lambdas_dots_and_brackets_are_read() {
    assert_read(
        Notation::Lam,
        &[
            ("𝛌x.𝝀y.x", "λλ2"),
            ("𝜆𝑥.𝑥 𝑥", "λ1 1"),
            ("(^x.x x)(^y.y)", "λ1"),
            ("lambda f. lambda x. f x", "λλ2 1"),
            ("(lambda f: lambda x: f(f(x)))", "λλ2 (2 1)"),
            ("lambda x, y: y", "λλ1"),
            ("fun x y -> x", "λλ2"),
            ("(fn x => x x) (fn y => y)", "λ1"),
            ("fun fun -> fun", "λ1"),
            ("λx ⇒ λy ↦ λz → y", "λλλ2"),
            ("λx·λy·x y", "λλ2 1"),
            ("λ x y · y", "λλ1"),
            ("λx,y,z.x z [y z]", "λλλ3 1 (2 1)"),
            ("λx₁ x′ _. x' x₁", "λλλ2 3"),
        ],
    );
}

#[test]
fn definitions_and_comments_are_read() {
    assert_read(
        Notation::Lam,
        &[
            ("T := λx y. x\nF ≝ λx y. y\nnot b ≡ b F T\nnot T", "λλ1"),
            ("compose f g x = f (g x); compose compose", "λλλλ4 3 (2 1)"),
            ("let k x y = x;;\nlet i x = x;;\nk i", "λλ1"),
            ("let k x y = x\nlet i x = x in k i", "λλ1"),
            ("let twice f x = f (f x) in twice", "λλ2 (2 1)"),
            ("empty? = λl. l\nlist-ref-2 = empty?--why\nlist-ref-2", "λ1"),
            ("{- a {- nested -} one -} i = λx. x\n/* b\n*/ k = λx y. x // c\nk i", "λλ1"),
            ("rec f x = x\nf", "λ1"),
        ],
    );
}

#[test]
fn a_text_keeps_the_meaning_that_its_names_give_it() {
    assert_read(
        Notation::Lam,
        &[
            (r"\lambda x. x lambda", "λλ1 2"),
            (r"\lambda. \x. x", "λλ1"),
            (r"\lambda x. \lambda y. lambda", "λλλλ2"),
            (r"\lambda x. let a = x; b = lambda in b", "λλ2"),
            (r"\fun fn x. fun fn x", "λλλ3 2 1"),
            (r"\𝜆 x. 𝜆 x", "λλ2 1"),
            (r"\l·l x. l·l", "λλ2"),
            (r"\a·b a·b", "λ1"),
            (r"rec = \x. x; rec rec", "λ1"),
            (r"\x->x--y", "λ1"),
        ],
    );
}

#[test]
fn letters_and_indices_are_read() {
    assert_read(
        Notation::Letters,
        &[
            ("λxyz.xz(yz)", "λλλ3 1 (2 1)"),
            ("λxx'x₁x12.x12x'x", "λλλλ1 3 4"),
            ("λin.ni", "λλ1 2"),
            ("S = λxyz.xz(yz)\nK = λxy.x\nKK = λx.xx\nS(K)K KK", "λ1 1"),
            ("let K xy = x in 2K", "λλλ3"),
            (r"\lambda fx.f(fx)", "λλ2 (2 1)"),
            ("λx.xy", "λ1 y"),
        ],
    );
    let program = read("succ(mul2 3)", Notation::Letters, &Definitions::prelude()).unwrap();
    assert_eq!(meaning(&program), "λλ2 (2 (2 (2 (2 (2 (2 1))))))");
    assert_read(
        Notation::DeBruijn,
        &[
            ("λλ2 (λ1 3)", "λλ2 (λ1 3)"),
            (r"\ \ 2", "λλ2"),
            ("K = λ.λ.2\nλK 1 a", "λ1"),
            ("λlet i = λ1 in i 1", "λ1"),
            (r"\lambda\lambda\,2", "λλ2"),
            ("λλλλλλλλλλ10", "λλλλλλλλλλ10"),
        ],
    );
    assert_read(Notation::DeBruijn0, &[("λλλ2 0(1 0)", "λλλ3 1 (2 1)")]);
}

#[test]
fn what_is_not_read_as_meant_says_so() {
    for (text, wanted) in [
        ("(λxyz.xz(yz))(λxy.x)(λxy.x)", "--from letters"),
        ("λxy.xy", "--from letters"),
        ("λf.λx.f(fx)", "--from letters"),
        ("λx.xy", "--from letters"),
        ("S = λx y z. x z (y z); K = λx y. x; SKK", "--from letters"),
        ("λλ2", "--from de-bruijn`"),
        ("λ.λ.1 0", "--from de-bruijn-0"),
        ("λ1", "--from de-bruijn"),
        ("λ 1 1", "--from de-bruijn"),
        ("00 00 110", "--from blc"),
        ("01001000100010", "--from blc"),
        ("(lambda (x) x)", "needs its dot"),
        ("λx:T. x", "no types"),
        ("2^3 x", "no operators"),
        ("(λx. x)[x := y]", "no substitution"),
        ("(λx. x]", "expected `)`"),
        ("f(a, b)", "separated by spaces"),
        ("val add = 1; 2", "needs no keyword"),
        ("fact 0 = 1", "no patterns"),
        (r"\lambda \alpha. \lambda x. x \beta y", "expected a name"),
        (r"\lambda x. x \circ x", "no part of a term"),
        ("x {- y", "never closed"),
        ("rec a = b\nrec a = a\na", "defined twice"),
    ] {
        let said = match Program::parse(text) {
            Ok(program) => program.warnings().iter().map(ToString::to_string).collect(),
            Err(error) => error.to_string(),
        };
        assert!(said.contains(wanted), "{text}\n{said}");
    }
    for text in [r"\xs. xs", r"\0 1. 0", "10 1", r"\xy z. xy"] {
        assert_eq!(Program::parse(text).unwrap().warnings(), [], "{text}");
    }
}

#[test]
fn a_name_that_is_defined_too_late_has_a_warning() {
    for (text, count) in [
        (r"double = \n. add n n; add = \m n. m; double 3", 1),
        (r"let double = \n. add n n; add = \m n. m in double 3", 1),
        (r"add = \m n. n; double = \n. add n n; add = \m n. m; double 3", 0),
        (r"double = \n. add n n; let add = 1 in double add", 0),
    ] {
        let program = read(text, Notation::Lam, &Definitions::prelude()).unwrap();
        assert_eq!(program.warnings().len(), count, "{text}");
    }
}

#[test]
fn a_rec_group_of_any_size_works_under_every_strategy() {
    for count in 2..=7 {
        let member = |i| format!(r"m{i} n = n {i} m{}", (i + 1) % count);
        let members: Vec<String> = (0..count).map(member).collect();
        let start = r"m1 (9 (\n z s. s n) (\z s. z))";
        let top = format!("rec {}\n{start}", members.join("\nlet rec "));
        for text in [top, format!("let rec {}; in {start}", members.join("; "))] {
            for &strategy in Strategy::ALL {
                let mut options = Options::default();
                (options.strategy, options.decode) = (strategy, Some("nat".parse().unwrap()));
                let value = Program::parse(&text).unwrap().eval(&options).unwrap().result.unwrap();
                assert_eq!(value.as_str(), (10 % count).to_string(), "{text} {strategy}");
            }
        }
    }
}

#[test]
fn eta_contracts_all_that_it_can_and_no_more() {
    for (text, wanted) in [
        (r"\x y. f x y", "f"),
        (r"\x. f (\y. x y)", "f"),
        (r"\x. x (\y. x y)", "λ1 1"),
        (r"\x. (\d. f d d) (\y. x y)", "λf 1 1"),
        (r"\x y. f y x", "λλf 1 2"),
        (r"(\d. g d d) (\x. f x)", "g f f"),
    ] {
        for engine in [gmachine::Engine::Fast, gmachine::Engine::Calculus] {
            let mut options = Options::default();
            (options.normalize, options.eta) = (true, true);
            (options.engine, options.print) = (engine, Notation::DeBruijn);
            let value = Program::parse(text).unwrap().eval(&options).unwrap().result.unwrap();
            assert_eq!(value.as_str(), wanted, "{text}");
        }
    }
}

#[test]
fn long_and_deep_texts_are_read() {
    let deep = format!("{}1000000", "λ".repeat(1_000_000));
    assert!(read(&deep, Notation::DeBruijn, &Definitions::default()).is_ok());
    let long = format!("λx.{}", "x".repeat(300_000));
    assert!(read(&long, Notation::Letters, &Definitions::default()).is_ok());
    assert!(Program::parse(&format!(r"\fun. {}", "fun ".repeat(200_000))).is_ok());
    assert!(Program::parse(&format!("{} x", r"\lambda x. ".repeat(100_000))).is_ok());
    let group: String = (0..5000).map(|i| format!("rec f{i} = f{}\n", (i + 1) % 5000)).collect();
    assert!(Program::parse(&format!("{group}f0")).is_ok());
}

#[test]
fn each_line_sees_the_definitions_above_it() {
    let text = "k x y =\n\n   x\nk a b\nk = 2; k\nk c d\nk x y = y\nk e f\nbad = )\nmain = k 1 g\n";
    for jobs in ["1", "2"] {
        let done = gmachine(&["eval", "-q", "--lines", "-j", jobs, "-"], text);
        let wanted = "a\nλf. λx. f (f x)\nc\nf\n-- error: expected a term, found `)`\ng\n";
        assert_eq!((done.stdout.as_str(), done.status), (wanted, 1));
    }
}

#[test]
fn neighbouring_lines_form_a_rec_group() {
    let text = "rec a n = n 1 b\nlet rec b n =\n  n 2 a\na (\\z s. s (\\z s. z))\n";
    assert_eq!(gmachine(&["eval", "-q", "--lines", "--decode", "nat", "-"], text).stdout, "2\n");
}

#[test]
fn json_has_the_warnings_of_each_answer() {
    let done = gmachine(&["eval", "--json", "--lines", "-"], "1\n1 y\n1\n");
    let places: Vec<_> =
        done.objects().iter().map(|it| it["warnings"][0]["column"].as_u64()).collect();
    assert_eq!(places, [None, Some(3), None]);
}

#[test]
fn completions_offer_values() {
    let script = gmachine(&["completions", "bash"], "").stdout;
    for values in ["need name value-lr value-rl", "blc blc8 lmntal dactl", "lam letters de-bruijn"]
    {
        assert!(script.contains(values), "{values}");
    }
}

#[test]
fn a_closed_pipe_does_not_hide_an_error() {
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_gmachine"));
    let status = command.args(["eval", "--json", "-e", "("]).stdout(writer).status().unwrap();
    assert_eq!(status.code(), Some(1));
}
