//! What the LMNtal runtime finds without a scan. Work that grew with the square of these sizes would not end.

use gmachine::lmntal::{Options, Outcome, Program};

const MANY: u64 = 200_002;

fn run(text: &str, seed: Option<u64>) -> Outcome {
    let mut options = Options::default();
    options.seed = seed;
    Program::parse(text).unwrap().run(&options).unwrap()
}

fn result(text: &str) -> String {
    run(text, None).result.unwrap()
}

/// A rule that makes `body` for each `N` up to `count`, with the same numbers shuffled as `K`.
/// One more than `count` must be a prime.
fn maker(count: u64, body: &str) -> String {
    let prime = count + 1;
    format!("n({count}). n(N) :- N > 0, M = N - 1, K = (N * 7919) mod {prime} | n(M), {body}.")
}

/// Pairs that are made with `N` and `K`, and a rule that takes them all.
const JOINS: [(&str, &str); 10] = [
    ("a(f(z, [N])), b(f(z, [K]))", "a(X), b(Y) :- X = Y | ."),
    ("a(0, N), b(0, K)", "a(P, X), b(Q, Y) :- P =:= Q, X =:= Y | ."),
    ("a(x, N, y), b(x, K)", "a(P, X, y), b(Q, Y) :- P == Q, X = Y | ."),
    ("a(N), b(K + 5)", "a(A), b(B) :- B =:= A + 5 | ."),
    ("a(N - 5), b(K)", "a(A), b(B) :- A = B - 5 | ."),
    ("a(N), b(3 - K)", "a(A), b(B) :- B + 4 =:= 7 - A | ."),
    ("a(N), b(0 - K - 3)", "a(A), b(B) :- lognot(2 + A) =:= B | ."),
    ("a(N), b(0 - K)", "a(A), b(B) :- A logxor 9 =:= 9 logxor -B | ."),
    ("{key(N)}, get(K)", "get(X), {key(Y)} :- X =:= Y | ."),
    ("m{key(f(N)), z}, m{lock(f(K))}", "m{lock(X)}, m{key(Y), $p[]} :- X = Y | ."),
];

#[test]
fn joins_find_every_pair() {
    for (pair, rule) in JOINS {
        let maker = maker(100, pair);
        for text in [format!("{maker} {rule}"), format!("{rule} {maker}")] {
            for seed in [None, Some(1), Some(2)] {
                assert_eq!(run(&text, seed).result.unwrap(), "n(0).", "{text}");
            }
        }
    }
}

#[test]
fn joins_do_not_scan() {
    for (pair, rule) in JOINS {
        assert_eq!(result(&format!("{rule} {}", maker(MANY, pair))), "n(0).", "{rule}");
    }
}

#[test]
fn an_indexed_key_may_change_deep_inside() {
    let long = format!("[{}x]", "0, ".repeat(100));
    for key in ["g(h(x))", &long] {
        let pair = format!("a(f(N, {key})), b(f(K, {}))", key.replace('x', "y"));
        let text = format!("a(X), b(Y) :- X = Y | . {} R = x :- R = y.", maker(100, &pair));
        assert_eq!(result(&text), "n(0).");
    }
}

#[test]
fn a_cell_is_looked_up_only_among_its_neighbours() {
    let (rule, cells) = ("get(X), {key(Y)} :- X =:= Y | got.", "{key(0)}, ".repeat(20));
    let text = format!("{rule} {cells} key(1), {{{{key(1)}}}}, m{{key(1)}}, get(1).");
    assert_eq!(run(&text, None).rewrites, 0);
    // The cell arrives with no change to the atom in it.
    let moved = result(&format!("{text} m{{$p}} :- {{$p}}."));
    assert!(moved.contains("got.") && moved.contains("{{key(1)}}"), "{moved}");
}

#[test]
fn a_cell_with_many_ports_is_not_scanned_when_it_changes() {
    let grow = "n(N), {sum(S), $p} :- N > 0, M = N - 1, T = S + 1 |
                  n(M), idle(X), add(Y), {sum(T), +X, +Y, $p}.";
    let add = "add(X), {+X, sum(S), $p} :- T = S + 1 | {sum(T), $p}.";
    let calm = "add(X), {+X, sum(S), $p, @r}/ :- T = S + 1 | {sum(T), $p, @r}.";
    let closed = format!("{{sum(S), $p[]}} :- S > 0 | closed. {add}");
    for rules in [add, calm, &closed] {
        let text = format!("{rules} {grow} n({MANY}), {{sum(0)}}.");
        assert!(result(&text).contains(&format!("sum({})", 2 * MANY)), "{rules}");
    }
}

#[test]
fn a_variable_with_many_readers_is_not_scanned_when_it_is_unified() {
    let text = format!(
        "R = read(X), {{+X, value(V), $p}} :- int(V) | R = V, {{value(V), $p}}.
         unify(X, Y), {{+X, $p}}, {{+Y, $q}} :- {{$p, $q}}.
         n(N, X) :- N > 0, M = N - 1 | n(M, A), unify(X, B), got(read(C)), {{+A, +B, +C}}.
         n(0, X) :- unify(X, {{value(1)}}).
         got(V), total(T) :- U = T + V | total(U).
         n({MANY}, {{}}), total(0)."
    );
    assert_eq!(result(&text), format!("total({MANY}). {{value(1)}}."));
}

#[test]
fn candidates_that_fail_are_not_passed_for_each_match() {
    let text = format!(
        "n(N), {{$p}} :- N > 0, M = N - 1 | n(M), use(X, 1), {{+X, $p}}.
         m(N), {{$p}} :- N > 0, M = N - 1 | m(M), use(X, 0), {{+X, $p}}.
         n(0), m(0), {{$p}} :- open{{$p}}.
         use(X, K), open{{+X, $p}} :- K > 0 | open{{$p}}.
         n({MANY}), m({MANY}), {{}}."
    );
    assert_eq!(run(&text, None).rewrites, 3 * MANY + 1);
}

#[test]
fn a_node_is_not_offered_to_every_rule_with_its_functor() {
    const RULES: usize = 50_000;
    for (rule, start, end) in [
        ("s(I) :- s(J).", "s(0).", "s(J)."),
        ("{sI} :- {sJ}.", "{s0}.", "{sJ}."),
        ("sI, c(X) :- Y = X + 1 | sJ, c(Y).", "s0, c(0).", "c(J). sJ."),
        ("at(I), c(X) :- Y = X + 1 | at(J), c(Y).", "at(0), c(0).", "at(J). c(J)."),
        ("sI, {c(X)} :- Y = X + 1 | sJ, {c(Y)}.", "s0, {c(0)}.", "sJ. {c(J)}."),
    ] {
        let fill = |text: &str, at: usize| {
            text.replace('I', &at.to_string()).replace('J', &(at + 1).to_string())
        };
        let rules: String = (0..RULES).map(|at| fill(rule, at) + "\n").collect();
        assert_eq!(result(&format!("{start} {rules}")), fill(end, RULES - 1));
    }
}

#[test]
fn written_order_holds_among_many_rules_with_seeds() {
    let rule = |at: usize| format!("{}(X), go :- X < {at} | took({at}).", ["a", "b", "c"][at % 3]);
    let rules: String = (0..1000).map(|at| rule(at) + "\n").collect();
    for (atoms, first) in [("a(700), b(500), c(600)", 502), ("a(900), b(800), c(3)", 5)] {
        let result = result(&format!("{rules} start. start :- {atoms}, go."));
        assert!(result.contains(&format!("took({first})")), "{result}");
    }
}

#[test]
fn equal_atoms_of_a_head_are_not_tried_in_every_order() {
    let many = |atom: &str| -> String {
        (0..25).map(|at| atom.replace('#', &at.to_string()) + ", ").collect()
    };
    for (atom, pattern, body) in [
        ("a", "a", ""),
        ("a(1)", "a(1)", ""),
        ("a(f(b))", "a(f(b))", ""),
        ("a(#)", "a(X#)", "d(X#)"),
    ] {
        let (atoms, head) = (many(atom), many(pattern));
        let body = if body.is_empty() { String::new() } else { many(body) };
        for (number, rewrites) in [(0, 0), (1, 1)] {
            let text = format!("{atoms} c({number}). {head} c(N) :- N > 0 | {body} ok.");
            assert_eq!(run(&text, None).rewrites, rewrites, "{text}");
        }
    }
}
