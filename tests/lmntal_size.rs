//! Large LMNtal processes, and the limits. Work that grew with the square of these sizes would not end.

use std::time::Duration;

use gmachine::lmntal::{Options, Outcome, Program};
use gmachine::{Error, Limits, Source, Stop};

const DEEP: usize = 100_000;

fn run(text: &str, set: impl FnOnce(&mut Limits)) -> Outcome {
    let mut options = Options::default();
    set(&mut options.limits);
    Program::parse(text).unwrap().run(&options).unwrap()
}

fn result(text: &str) -> String {
    run(text, |_| {}).result.unwrap()
}

#[test]
fn a_list_of_a_million_is_built_copied_printed_read_and_freed() {
    let list = format!("[{}]", vec!["7"; 1_000_000].join(","));
    let built = "L = make(N) :- N > 0, M = N - 1 | L = [7 | make(M)]. L = make(0) :- L = [].
                 a(X) :- ground(X) | b(X), c(X), d(X). d(X) :- ground(X) | . a = make(1000000).";
    assert!(result(built) == format!("b({list}). c({list})."));
    assert_eq!(result(&format!("a({list}, {list}). a(X, Y) :- X = Y | same.")), "same.");
}

#[test]
fn deep_cells_are_built_copied_printed_read_and_freed() {
    let nest = format!("{}a{}", "{".repeat(DEEP), "}".repeat(DEEP));
    let built = format!(
        "n(N), {{$p[]}} :- N > 1, M = N - 1 | n(M), {{{{$p[]}}}}. n(1), {{$p[]}} :- {{$p[]}}, {{$p[]}}, m{{$p[]}}.
         m{{$p[]}} :- . n({DEEP}), {{a}}."
    );
    assert!(result(&built) == format!("{nest}. {nest}."));
    assert_eq!(result(&format!("{nest}. {{{{$p[]}}}} :- {{$p[]}}.")), "{a}.");
    assert_eq!(result(&format!("{nest}. {{$p}} :- $p.")), "a.");
}

#[test]
fn a_link_through_deep_cells_is_followed_once() {
    let wrap = "n(N), {e(X), $p[X]} :- N > 0, M = N - 1 | n(M), {e(Y), {$p[Y]}}.";
    assert!(result(&format!("{wrap} n({DEEP}), {{e(z)}}.")).starts_with("n(0). {e(L0), {{{"));
    let free = "n(N), {e(X), $p} :- N > 0, M = N - 1 | n(M), {e(X), {$p}}.";
    let deep = format!("{}z(L){}", "m{".repeat(100), "}".repeat(100));
    assert!(result(&format!("{free} n(9), {{e(L)}}, {deep}.")).starts_with("n(0)"));
    assert!(result(&format!("{free} n(9), {{e(L), {deep}}}.")).starts_with("n(9)"));
}

#[test]
fn reused_link_names_are_paired_through_deep_cells() {
    let ends = |name| (0..DEEP).map(|n| format!("{name}(X{n}), ")).collect::<String>();
    let (a, open, close) = (ends("a"), "{".repeat(DEEP), "}".repeat(DEEP));
    let text = format!("{open}{a}z{close}, {}m{{{a}{}z}}.", ends("b"), ends("c"));
    let result = result(&text);
    assert_eq!([result.matches("a(c)").count(), result.matches("b(L").count()], [DEEP; 2]);
}

#[test]
fn rules_work_at_any_depth() {
    let text =
        format!("{}n(0). n(X) :- X < {DEEP} | n(X + 1){}", "{".repeat(DEEP), "}".repeat(DEEP));
    assert!(result(&text).contains(&format!("{{n({DEEP})}}")));
    let rules = format!("a. {}done{}.", "a :- a, (".repeat(DEEP), ")".repeat(DEEP));
    assert_eq!(run(&rules, |limits| limits.max_steps = Some(10)).rewrites, 10);
}

#[test]
fn a_large_context_moves_without_a_walk() {
    let fill = "fill(N), {$p} :- N > 0, M = N - 1 | fill(M), {x, $p}. fill(100000), {}.";
    let pass =
        "n(N), {x, $p} :- N > 0, M = N - 1 | n(M), m{y, {x, $p}}. m{y, {$p}, $q} :- {$q, $p}.";
    assert!(result(&format!("{fill} {pass} n(100000).")).starts_with("fill(0). n(0). {x, x, "));
}

#[test]
fn a_cell_with_many_users_is_not_scanned_for_each() {
    let text = "n(N), {last, $p} :- N > 0, M = N - 1 | n(M), use(X), {last, +X, $p}.
                use(X), {+X, on(V), $p} :- V = seen(W), {on(W), $p}.
                n(100000), {last, on(V)}, v(V).";
    assert_eq!(run(text, |_| {}).rewrites, 200_000);
}

#[test]
fn a_join_on_equal_values_does_not_scan() {
    for equal in ["=:=", "==", "="] {
        let text = format!(
            "n(N) :- N > 0, M = N - 1, K = (N * 7) mod 200003 | n(M), a(N), b(K).
             a(X), b(Y) :- X {equal} Y | . n(200002)."
        );
        assert_eq!(result(&text), "n(0).");
    }
}

#[test]
fn a_loop_runs_in_constant_space() {
    // The last rule never gets its turn, so its seeds go stale.
    let text = "n(X) :- Y = X + 1 | n(Y), {x, (x :- y)}. n(X) :- int(X) | never. n(0).";
    let text = format!("{{y, @r}} :- . {text}");
    let outcome =
        run(&text, |limits| (limits.max_steps, limits.max_memory) = (Some(1_000_000), 1 << 20));
    assert_eq!(outcome.result, Err(Stop::StepLimit));
}

#[test]
fn growth_meets_the_memory_limit() {
    for text in [
        "a. a :- a, a.",
        "a(z). a(X) :- ground(X) | a(f(X, X)).",
        "{a}. {$p[]} :- {$p[], $p[]}.",
        "{a :- uniq | b}. {@r} :- {@r, @r}.",
        "n(0). n(X) :- uniq(X), Y = X + 1 | n(Y).",
    ] {
        assert_eq!(
            run(text, |limits| limits.max_memory = 8 << 20).result,
            Err(Stop::MemoryLimit),
            "{text}"
        );
    }
}

#[test]
fn one_endless_search_meets_the_time_limit() {
    let atoms: String = (0..1000).map(|n| format!("n({n}). ")).collect();
    let text = format!("{atoms} n(A), n(B), n(C), n(D), n(E) :- A + B + C + D + E < 0 | .");
    let outcome = run(&text, |limits| limits.timeout = Some(Duration::from_millis(50)));
    assert_eq!((outcome.result, outcome.rewrites), (Err(Stop::TimeLimit), 0));
}

#[test]
fn one_rewrite_that_shows_many_atoms_to_many_rules_meets_the_time_limit() {
    // A million copies of a rule each look at each atom, and none takes it, so no memory is used.
    let text = format!(
        "n(20), {{a(x) :- uniq | b}}. n(N), {{@r}} :- N > 0, M = N - 1 | n(M), {{@r, @r}}.
         n(0), {{@r}} :- {{{} @r}}.",
        "a(y), ".repeat(200_000)
    );
    let outcome = run(&text, |limits| limits.timeout = Some(Duration::from_secs(1)));
    assert_eq!(outcome.result, Err(Stop::TimeLimit));
}

#[test]
fn reading_and_printing_obey_the_limits() {
    let mut limits = Limits::default();
    limits.max_memory = 10 << 20;
    for text in ["{".repeat(5_000_000), "a, ".repeat(1_000_000), "- ".repeat(4_000_000)] {
        assert_eq!(
            Program::new(&Source::new("big", &text), &limits).err(),
            Some(Error::Stopped(Stop::MemoryLimit))
        );
    }
    let long = format!(
        "n(N), a(X) :- N > 0, M = N - 1, ground(X) | n(M), a(f(X, X)). n(12), a({}).",
        "x".repeat(100_000)
    );
    let outcome = run(&long, |limits| limits.max_memory = 20 << 20);
    assert_eq!((outcome.result, outcome.rewrites), (Err(Stop::MemoryLimit), 12));
}

#[test]
fn a_head_may_be_large_but_not_huge() {
    let rule = |length| format!("a([{0}]). a([{0}]) :- ok.", vec!["1"; length].join(","));
    assert_eq!(result(&rule(1000)), "ok.");
    assert!(Program::parse(&rule(3000)).unwrap_err().to_string().contains("at most 5000"));
}
