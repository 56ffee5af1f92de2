//! The LMNtal language, through the library and the command.

mod explore;
mod hyperlinks;
mod library;
#[path = "../support/mod.rs"]
mod support;
mod systemic;

use gmachine::lmntal::{Name, Options, Program};
use gmachine::{Error, Source, Stop};
use support::gmachine;

fn result(text: &str) -> String {
    Program::parse(text).unwrap().run(&Options::default()).unwrap().result.unwrap()
}

/// For programs whose result does not depend on the order of rewrites. Its parts may be in any order.
fn assert_results_in_any_order(cases: &[(&str, &str)]) {
    let parts = |text: &str| {
        let mut parts: Vec<String> = format!("{text} ").split(". ").map(Into::into).collect();
        parts.sort();
        parts
    };
    for (text, wanted) in cases {
        for seed in (0..20).map(Some).chain([None]) {
            let mut options = Options::default();
            options.seed = seed;
            let result = Program::parse(text).unwrap().run(&options).unwrap().result.unwrap();
            assert_eq!(parts(&result), parts(wanted), "{text} with seed {seed:?}");
        }
    }
}

fn assert_results(cases: &[(&str, &str)]) {
    for (text, wanted) in cases {
        assert_eq!(result(text), *wanted, "{text}");
    }
}

#[test]
fn notations() {
    assert_results(&[
        ("", ""),
        ("f(5), 5(f), f = 5, (5(X), f(X)), X1 = X1", "f(5). f(5). f(5). f(5)."),
        (
            "a('b', '7', 0x1F, -7, 2.50, 1e3, 'It''s', \"\\\"\\n\").",
            "a(b,7,31,-7,2.5,1000.0,'It''s',\"\\\"\\n\").",
        ),
        ("a(-9223372036854775808), 0, 1.", "a(-9223372036854775808). 0. 1."),
        ("l = [1, [a], f(x) | T], t(T). % a\n// b\n# c\n/* d */", "l([1,[a],f(x)|L0]). t(L0)."),
        ("a(x + y * z mod w ^ v - u : s : t)", "a(((x + (y * (z mod (w ^ v)))) - u) : (s : t))."),
        ("a(m{b}), {+X, +Y}, c(X, Y, z).", "a(m{b}). c(L0,L1,z). {+L0, +L1}."),
        ("a(+7, - 7, -(2.5), -(-7), '-'(7), z)", "a(7,-7,-2.5,'-'(-7),'-'(7),z)."),
        ("X = c(c(X)).", "c(c(L0),L0)."),
    ]);
}

#[test]
fn a_link_name_pairs_in_the_innermost_cell_that_has_it_twice() {
    assert_results(&[
        ("{a(X), b(X)}. {c(X), d(X)}.", "{a(b)}. {c(d)}."),
        ("a(X), {b(X), c(X)}, d(X).", "a(d). {b(c)}."),
        (
            "{a(X), {b(X)}}, {{c(X), d(X)}, e(X)}, f(X).",
            "f(L0). {a(L1), {b(L1)}}. {e(L0), {c(d)}}.",
        ),
        ("go(z). go(X) :- {a(X), b(X)}, c(X).", "c(z). {a(b)}."),
        ("{a(b)}, {c(d)}, e(z). {a(X), b(X)}, {c(X), d(X)}, e(X) :- ok(X).", "ok(z)."),
    ]);
}

#[test]
fn trailing_commas_and_numbers_as_names() {
    assert_results(&[
        ("a. a :- b, c, .", "b. c."),
        ("a(1), k. k, \\ a(X,), :- int(X), | {(b :- c,), b}, d(X),", "k. d(1). {c}."),
        ("a. 1@@ a :- b, (20@@ b :- c).", "c."),
        ("1{a}, 2{a}. 1{$p} :- $p.", "a. 2{a}."),
    ]);
}

#[test]
fn arithmetic() {
    assert_results(&[
        (
            "a(-7 / 2, -7 mod 2, 2 * 7 mod 4, 9223372036854775807 + 1)",
            "a(-3,-1,6,-9223372036854775808).",
        ),
        ("a(-9223372036854775808 / -1), {b(1.5 *. 3.0)}", "a(-9223372036854775808). {b(4.5)}."),
        ("a(1 < 2, 2.0 >= 3.0, 1 != 1, z)", "a(true,false,false,z)."),
        ("a(1 + x, 1.5 + 2, 2 ** 3, -(1 + 2), z)", "a(1 + x,1.5 + 2,2 ** 3,'-'(3),z)."),
        ("a(1.0 /. 0.0, 0.0 /. 0.0)", "a(1e999,(0.0 /. 0.0))."),
        ("a(X + 1), {2(X)}", "a(L0 + 1). {2(L0)}."),
        ("a(1 + 2). a(X + Y) :- b(X, Y).", "b(1,2)."),
    ]);
}

#[test]
fn guards() {
    assert_results(&[
        (
            "a(5). a(X) :- X ash 2 = A, B = lognot(X) logand 7, C = abs(-X), D = int(float(X) /. 2.0) | b(A, B, C, D).",
            "b(20,2,5,2).",
        ),
        ("a(5). a(X) :- Z > 6, Z = Y + 1, '+'(X, 1, Y) | b(Z, Z).", "b(7,7)."),
        ("a(1, 2), a(1, 3). a(X, Y) :- Y = X + 1 | ok.", "a(1,3). ok."),
        ("a(b), a(c), a(\"b\"). a(X) :- X == 'b' | ok.", "a(c). a(\"b\"). ok."),
        ("a(0.0, -0.0). a(X, Y) :- X == Y | same.", "same."),
        ("a(1). a(X) :- int(X), float(X) | no.", "a(1)."),
        ("a(X), {1(X)}. a(X) :- int(X) | no.", "a(L0). {1(L0)}."),
        ("a(X), {1(X)}. a(X), {$n[X]} :- int($n) | b($n).", "b(1)."),
        // A test that fails hides a division by zero, wherever it stands.
        ("a(1, 0). a(X, Y) :- Z = X / Y, Y =\\= 0 | b(Z).", "a(1,0)."),
        ("a(1, 0). a(X, Y), missing :- Z = X / Y | b(Z).", "a(1,0)."),
        // The graph becomes ground, and then equal, far from the head's atom.
        ("a(f(g(h({})))). a(X) :- ground(X) | ok. h({}, R) :- R = z.", "ok."),
        ("a([1, 2, x], [1, 2, y]). a(X, Y) :- X = Y | ok. R = x :- R = y.", "ok."),
        (
            "r = [1, 2, 3, 4, 5]. L = [2 | A], B = [4 | R], $g[A, B] :- ground($g) | L = R.",
            "r([1,5]).",
        ),
    ]);
}

#[test]
fn contexts() {
    assert_results(&[
        ("{a(Z, Z)}. {a(X, Y)} :- no(X, Y).", "{a(L0,L0)}."),
        ("{a(L)}, o(L). {$p[X]} :- $p[X].", "a(o)."),
        ("{a(L)}, {b(L)}, {c}. {$p[X|*A]}, {$q[X|*B]} :- {$p[X|*A], $q[X|*B]}.", "{c}. {a(b)}."),
        ("{kill, f(X, Y)}, x(X), y(Y). {kill, $p[|*P]} :- dead(*P).", "x(dead). y(dead)."),
        (
            "{two, f(X)}, x(X). {two, $p[|*P]} :- $p[|*A], $p[|*B], cp(*A, *B, *P).",
            "f(L0). f(L1). x(cp(L1,L0)).",
        ),
        ("{(a :- uniq | a, b), a, go}. {go, $p[], @r}/ :- {$p[], @r}, {a, @r}.", "{a, b}. {a}."),
        ("{module(m). m.f :- g. a :- b}. {go, (go :- m.f), a}, {a}.", "{module(m)}. {g, b}. {a}."),
        // The second rule makes a match for the first, at an atom that it does not itself touch.
        ("{a(X), b(X)}. {a(X), $p} :- ok(X), $p. {b(X), $p[X|*Z]} :- b(X), {$p[X|*Z]}.", "ok(b)."),
        ("{t, {{a(X), a(Y)}}}, o(X), o(Y). {t, $p[]} :- shut. o(X), o(Y) :- X = Y.", "shut."),
        ("{module(io). io.f :- g}. io.f.", "g. {module(io)}."),
    ]);
}

#[test]
fn errors_have_their_place_and_name() {
    let cases = [
        ("a(X, X, X).", 9, "`X` occurs more than twice"),
        ("{a(X), b(X), c(X)}, d(X).", 16, "`X` occurs more than twice"),
        ("{a(X)}, {b(X)}, c(X), d(X).", 19, "`X` occurs more than twice"),
        ("{a(X), b(X)}, c(X).", 17, "`X` has only one end"),
        ("a, .", 4, "expected an atom"),
        ("a :- b, , c.", 9, "expected an atom"),
        ("a([1, ]).", 7, "expected an atom"),
        ("{a}/.", 1, "stable flag"),
        ("{a}/. b.", 1, "stable flag"),
        ("a :- {b}/.", 6, "stable flag"),
        ("{a}_.", 4, "cell suffixes but `/` (`{…}_`)"),
        ("{a}* :- b.", 4, "`{…}*`"),
        ("{a}@b.", 4, "`{…}@`"),
        ("{a}/@b :- c.", 4, "`{…}/@`"),
        ("a :: b.", 3, "has no `::`"),
        ("a(X), b(X) :- int(X) | c.", 9, "`X` occurs twice in the head"),
        ("a($x) :- new($x) | b.", 14, "needs a name that is new"),
        ("a :- new($x), uniq($x) | b.", 20, "made only if the rule fires"),
        ("a(!X) :- b(!X:1).", 13, "cannot have this attribute"),
        ("a(!X:1, !X:2).", 10, "cannot have this attribute"),
        ("a(X).", 3, "`X` has only one end"),
        ("a(X, X) :- b(X).", 14, "`X` has only one end"),
        ("{$p} :- .", 2, "`$p` must occur exactly once"),
        ("{$p[]} :- $p.", 11, "`$p` has 0 links and a bundle"),
        ("{$p[|*X]} :- $p[|*Y].", 7, "`X` occurs only once"),
        ("{$p[|*X]}, {$q[|*Y]} :- f(*X, *Y).", 32, "`*Y` joins different contexts"),
        ("{$p, $q} :- $p, $q.", 6, "`$q` is a second"),
        ("{$p}, {$p} :- $p.", 8, "`$p` occurs twice"),
        ("@r, a :- b.", 1, "`@r` is not inside a cell"),
        ("{@r} :- @q.", 9, "`@q` is not in the head"),
        ("a(X) :- Y = Z + X | b(Y).", 13, "`Z` is in the guard, but not"),
        ("a, $n[X] :- int($n) | b(X).", 4, "`$n` has a type"),
        ("a(X) :- odd(X) | b.", 9, "`odd` is not a test"),
        ("{(a :- b)} :- c.", 3, "cannot match a rule"),
        ("a :- {b}/, c.", 6, "stable flag"),
        (":- a.", 1, "no atom or cell"),
        ("a = b = c.", 7, "do not chain"),
        ("a(9223372036854775808).", 3, "64 bits"),
        ("{a, (b}", 7, "expected `,` or `)`"),
        ("a(\"b).", 3, "never closed"),
        ("!H.", 2, "must be an argument"),
        ("a(!h).", 3, "starts with a capital"),
        ("a(!H:X).", 6, "an attribute"),
        ("a(X) :- hlground(X, 1) | b.", 9, "`hlground`"),
        ("a(X) :- ground(X, 1) | b.", 9, "`ground` with an attribute"),
        ("typedef t(X) {}", 1, "`typedef`"),
        ("a :- \\+(b) | c.", 6, "says what a context is not"),
        ("a($p) :- int($p), \\+($p = b) | c.", 22, "no untyped context"),
        ("{$p}, n(N) :- int(N), \\+($p = n(N)) | $p.", 33, "only names of its own"),
        ("a :- '$callback'(zerostep).", 6, "foreign code"),
        ("r = io.print(a).", 5, "needs a terminal"),
        ("a(1 << 2).", 5, "`<<`"),
        ("a. a :- n = integer.rnd(3).", 13, "library atom `integer.rnd` with 2 links"),
        ("nd_conf{atom_priority([a/1])}.", 1, "`nd_conf{…}`"),
        ("initial_ruleset{a :- initial_ruleset{b :- c}}.", 22, "make initial rules"),
        ("a :- [:/*inline*/:].", 6, "foreign code"),
    ];
    for (text, column, message) in cases {
        let run = Program::parse(text).and_then(|program| program.start(&Options::default()));
        let Err(Error::Invalid(error)) = run else { panic!("{text}: {run:?}") };
        assert!(error.message().contains(message) && error.column() == Some(column), "{error}");
    }
}

#[test]
fn an_error_in_a_run_is_an_outcome_with_a_cause() {
    for (text, column, rewrites) in
        [("a(3 mod 0), b(4 mod 2).", 5, 0), ("b. a(X) :- Y = 1 / X | c(Y). b :- a(0).", 18, 1)]
    {
        let outcome = Program::parse(text).unwrap().run(&Options::default()).unwrap();
        assert_eq!((outcome.result, outcome.rewrites), (Err(Stop::Fault), rewrites));
        let cause = &outcome.causes[0];
        assert_eq!((cause.message(), cause.column()), ("division by zero", Some(column)));
    }
}

#[test]
fn a_seed_shuffles_rules_matches_and_cells_repeatably() {
    let many: String = (0..20).map(|n| format!("i(1, {n}), ")).collect();
    for (text, least) in [
        ("coin. coin :- heads. coin :- tails.", 2),
        ("go, i(1), i(2), i(3). go, i(X) :- int(X) | took(X).", 3),
        (&format!("{many} go. go :- go(1). go(K), i(L, X) :- K =:= L, int(X) | took(X)."), 10),
        ("{a. a :- b}. {$p, @r} :- $p.", 2),
    ] {
        let (program, mut options) = (Program::parse(text).unwrap(), Options::default());
        let mut run = |seed| {
            options.seed = Some(seed);
            program.run(&options).unwrap().result.unwrap()
        };
        let results: std::collections::BTreeSet<String> = (0..100).map(&mut run).collect();
        assert!(results.len() >= least && run(7) == run(7), "{text}: {results:?}");
    }
}

#[test]
fn a_function_acts_in_every_cell_and_may_fail() {
    let mut program =
        Program::parse("a = io.name(1), {b = io.name(1 + 1)}. b(two) :- no.").unwrap();
    program.register("io.name", 1, |inputs| match inputs[0].as_int() {
        Some(1) => Ok(Name::quoted("one")),
        _ => Ok(Name::String("many".into())),
    });
    let outcome = program.run(&Options::default()).unwrap();
    assert_eq!((outcome.result.unwrap().as_str(), outcome.rewrites), ("a(one). {b(\"many\")}.", 2));

    program.register("io.name", 1, |_| Err("no names today".into()));
    let error = program.run(&Options::default()).unwrap().causes[0].to_string();
    assert!(error.contains("`io.name` failed: no names today"), "{error}");
}

#[test]
fn the_process_can_be_seen_after_a_limit() {
    let mut options = Options::default();
    options.limits.max_steps = Some(5);
    let mut run =
        Program::parse("n(0). n(X) :- Y = X + 1 | n(Y).").unwrap().start(&options).unwrap();
    assert_eq!(run.finish().unwrap().result, Err(Stop::StepLimit));
    assert_eq!(run.process().to_string(), "n(5).");
}

#[test]
fn a_file_reads_the_same_in_any_encoding() {
    let text = "% 表示 “quoted”\r\na(\"表示する文字列です\").\r\n";
    let utf16: Vec<u8> =
        [0xFEFF].into_iter().chain(text.encode_utf16()).flat_map(u16::to_le_bytes).collect();
    for bytes in [text.as_bytes(), &utf16, &encoding_rs::SHIFT_JIS.encode(text).0] {
        let program = Program::new(&Source::from_bytes("a", bytes), &Default::default()).unwrap();
        assert_eq!(
            program.run(&Options::default()).unwrap().result.unwrap(),
            "a(\"表示する文字列です\")."
        );
    }
}

#[test]
fn a_stray_character_is_explained() {
    for (text, cause) in [
        ("\u{1B}[32ma.", "colour code"),
        ("a(“b”).", "quotes must be straight"),
        ("a(−1).", "a minus"),
        ("a.\u{200B} b.", "invisible"),
        ("a，b.", "full-width"),
    ] {
        let done = gmachine(&["run", "-"], text);
        assert!(done.status == 1 && done.stderr.contains(cause), "{}", done.stderr);
    }
}

#[test]
fn the_command_gives_steps_and_the_end_as_json() {
    let done = gmachine(&["run", "--trace", "--json", "-"], "a.\nfirst@@ a :- b.\nb :- c(1).");
    let wanted = [
        serde_json::json!({"step": 1, "rule": "first", "line": 2, "process": "b."}),
        serde_json::json!({"step": 2, "line": 3, "process": "c(1)."}),
        serde_json::json!({"status": "done", "result": "c(1).", "rewrites": 2}),
    ];
    assert_eq!((done.status, done.objects()), (0, wanted.to_vec()));
    let done = gmachine(&["run", "--json", "--max-steps", "3", "-e", "a. a :- a."], "");
    assert_eq!((done.status, &*done.stdout), (3, "{\"status\":\"step-limit\",\"rewrites\":3}\n"));
    assert!(gmachine(&["eval", "a.LMN"], "").stderr.contains("use `gmachine run`"));
}
