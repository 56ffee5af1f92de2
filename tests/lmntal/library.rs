//! Negative guards, tuples, and SLIM's library.

use gmachine::Stop;
use gmachine::lmntal::{Name, Options, Program};

use crate::support::gmachine;
use crate::{assert_results, assert_results_in_any_order, result};

#[test]
fn a_negative_guard_looks_only_at_what_the_head_leaves() {
    let rule = |pattern| format!("{{a, $p}} :- \\+($p = {pattern}) | ok{{$p}}.");
    for (cells, pattern, wanted) in [
        ("{a}, {a, a}", "(a, $q)", "{a, a}. ok{}."),
        ("{a, b}, {a, b, c}", "b", "{a, b}. ok{b, c}."),
        ("{a}, {a, b}", "()", "{a}. ok{b}."),
        ("{a, m(1)}, {a, m(2)}", "(m(1), $q)", "{a, m(1)}. ok{m(2)}."),
        ("{a, m(1)}, {a, m(2)}", "($q, m(N)), N > 1", "{a, m(2)}. ok{m(1)}."),
        ("{a, {b}}, {a, {c}}", "({b, $r}, $q)", "{a, {b}}. ok{{c}}."),
        ("{a, b, b}, {a, b}", "(b, b, $q)", "{a, b, b}. ok{b}."),
    ] {
        assert_results_in_any_order(&[(&format!("{cells}. {}", rule(pattern)), wanted)]);
    }
}

#[test]
fn a_negative_guard_is_tested_again_when_the_pattern_goes() {
    assert_results_in_any_order(&[
        ("{a, b}. {a, $p} :- \\+($p = (b, $q)) | ok, $p. {b, $p} :- {$p}.", "ok."),
        ("{a, b, (b :- )}. {a, $p, @r} :- \\+($p = (b, $q)) | ok, $p.", "ok."),
        ("{a, {{b, (b :- c)}}}. {a, $p} :- \\+($p = ({{b, @r}}, $q)) | ok, $p.", "ok. {{c}}."),
    ]);
}

#[test]
fn a_tuple_is_a_chain_of_commas() {
    assert_results(&[
        ("a((1, x, 3), (), (4)).", "a(','(1,','(x,3)),'()',4)."),
        ("p = (1, 2, 3). p = (A, B) :- first(A), rest(B).", "first(1). rest(','(2,3))."),
    ]);
}

#[test]
fn the_librarys_rules_act_in_every_cell() {
    assert_results_in_any_order(&[
        ("n = integer.set(1, 2), m = integer.set(2, 1), integer.use.", "n(1). n(2). integer.use."),
        ("{e(c(X, X), integer.set(0, 0 + 1))}.", "{e(c(L0,L0),0), e(c(L1,L1),1)}."),
        ("n = integer.abs(-3).", "n(3)."),
        ("r = nlmem.copy(m{a}).", "r(copied(m{a},m{a}))."),
        ("nlmem.kill({a(X), {b(Y)}}, 7), x(X), y(Y).", "x(7). y(7)."),
        (
            "r = nlmem.copy({a, (a :- b)}, two). r(two({$p[], @r}/, {$q[], @s}/)) :- $p[], $q[].",
            "b. b.",
        ),
    ]);
    assert_eq!(result("n = integer.set(1, 2). R = integer.set(1, 2) :- R = own."), "n(own).");
}

#[test]
fn a_function_takes_the_place_of_the_librarys_rule() {
    let mut program = Program::parse("n = integer.abs(-3).").unwrap();
    program.register("integer.abs", 1, |_| Ok(Name::Int(0)));
    assert_eq!(program.run(&Options::default()).unwrap().result.unwrap(), "n(0).");
}

#[test]
fn a_set_that_cannot_fit_is_refused_at_once() {
    let program = Program::parse("n = integer.set(-9223372036854775808, 9223372036854775807).");
    assert_eq!(program.unwrap().run(&Options::default()).unwrap().result, Err(Stop::MemoryLimit));
}

#[test]
fn the_clock_is_read_in_the_rewrite_that_asks() {
    let text = "'$callback'(gettime, start), n(20000). n(N) :- N > 0, M = N - 1 | n(M).
        n(0) :- '$callback'(gettime, end). start(S), end(E) :- S <. E | later.";
    assert_eq!(result(text), "later.");
}

#[test]
fn io_writes_and_reads_lines() {
    let echo = "in = io.input(\"name?\"). in(S) :- string(S) | out = io.print(S). out(done) :- in = io.input(more).";
    let run = gmachine(&["run", "-q", "-e", echo], "Ada\r\n\nlast");
    assert_eq!((&*run.stdout, run.status), ("Ada\n\nlast\nin(eof).\n", 0));
    assert_eq!(run.stderr, "name?\nmore\nmore\nmore\n");

    let own = gmachine(&["run", "-e", "r = io.print(7). R = io.print(8) :- R = own."], "");
    assert_eq!(own.stdout, "r(io.print(7)).\n");

    let run = gmachine(&["run", "--json", "-e", "r = io.print(7)."], "");
    assert_eq!((run.objects()[0]["result"].as_str(), &*run.stderr), (Some("r(done)."), "7\n"));
}

#[test]
fn a_wait_for_input_keeps_to_the_timeout() {
    let arguments = ["run", "--timeout", "0.2", "-e", "r = io.input(x)."];
    let mut child = crate::support::command(&arguments).spawn().unwrap();
    let _held_open = child.stdin.take();
    let run = crate::support::finished(child);
    assert!(run.status == 3 && run.stderr.contains("time limit"), "{}", run.stderr);
}
