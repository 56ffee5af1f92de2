//! The search of all states.

use gmachine::explore::{Options, Outcome, Property, Verdict};
use gmachine::lmntal::{Name, Program};
use gmachine::{Error, Stop};

use crate::support::gmachine;

const HANOI: &str =
    "move@@ peg(P, [X | Xs]), peg(Q, [Y | Ys]) :- X < Y | peg(P, Xs), peg(Q, [X, Y | Ys]).
    peg(a, [1, 2, 3, 4, 5, 6, 7, 8, 99]), peg(b, [99]), peg(c, [99]).";

const COUNTER: &str = "n(0). up@@ n(N) :- M = N + 1 | n(M).";

fn explore(text: &str, choose: impl FnOnce(&mut Options)) -> Result<Outcome, Error> {
    let mut options = Options::default();
    choose(&mut options);
    Program::parse(text).unwrap().explore(&options)
}

fn counts(text: &str) -> (u64, u64, u64) {
    let outcome = explore(text, |_| ()).unwrap();
    assert_eq!(outcome.result, Ok(Verdict::Holds), "{text}");
    (outcome.states, outcome.transitions, outcome.finals)
}

/// A cell for each vertex, with an end of a link for each of its edges.
fn graph(vertices: usize, is_edge: impl Fn(usize, usize) -> bool) -> String {
    let cell = |a: usize| {
        let others = (0..vertices).filter(|&b| a != b && is_edge(a.min(b), a.max(b)));
        let ends: Vec<_> = others.map(|b| format!("e(E{}_{})", a.min(b), a.max(b))).collect();
        format!("{{{}}}", ends.join(", "))
    };
    (0..vertices).map(cell).collect::<Vec<_>>().join(", ")
}

#[test]
fn what_is_part_of_a_state_and_what_is_a_step() {
    for (text, wanted) in [
        ("", (1, 0, 1)),
        ("a. a :- a.", (1, 1, 0)),
        ("r(1 + 2), s(3 + 4).", (4, 4, 1)),
        ("r(1 < 2), s(2 < 1).", (4, 4, 1)),
        ("a. a :- b(1 / x). a :- b(1 / x).", (2, 1, 1)),
        ("n(1), n(2). n(X) :- uniq(X) | n(X).", (4, 4, 1)),
        ("n(!A), n(!B). n($x) :- uniq($x) | n($x).", (3, 2, 1)),
        ("go. go :- n(!H). n($x) :- uniq($x) | go.", (2, 2, 0)),
        ("{system_ruleset. a :- uniq | a}. a.", (2, 1, 1)),
        ("a. a :- {b :- c}. a :- {b :- c}.", (3, 2, 2)),
        ("a. a :- n(!H:1). a :- n(!H:2). a :- n(!K:1).", (3, 2, 2)),
        ("initial_ruleset{a :- b. b :- c}. a. c :- d.", (2, 1, 1)),
        ("r = nlmem.copy({a}), n = integer.set(1, 3).", (6, 7, 1)),
        ("{a, (a :- b)}. {$p, @r}/ :- $p.", (3, 2, 1)),
        ("f(X), f(Y), a(X), b(Y). f(X) :- g(X).", (4, 4, 1)),
    ] {
        assert_eq!(counts(text), wanted, "{text}");
    }
}

/// The numbers are those of Sloane's sequences A000088, A000273, A000081, A000031 and A000041.
#[test]
fn states_are_counted_up_to_isomorphism() {
    let cut = "{e(X), $p}, {e(X), $q} :- {$p}, {$q}.";
    assert_eq!(counts(&format!("{}. {cut}", graph(6, |_, _| true))).0, 156);

    let arcs = (0..16).filter(|n| n / 4 != n % 4).map(|n| format!("e(!V{}, !V{}). ", n / 4, n % 4));
    assert_eq!(counts(&(arcs.collect::<String>() + "e(!X, !Y) :- .")).0, 218);

    let boxes = "{system_ruleset. {b, $p}, {b, $q} :- {b, $p, {b, $q}}}.";
    assert_eq!(counts(&(boxes.to_owned() + &" {b}.".repeat(8))).0, 286);

    let ring: String = (0..12).map(|n| format!("w(L{n}, L{}). ", (n + 1) % 12)).collect();
    assert_eq!(counts(&(ring + "w(A, B) :- b(A, B).")).0, 352);

    let ends: String = (0..12).map(|n| format!("v(!H{n}). ")).collect();
    assert_eq!(counts(&(ends + "v(!X), v(!Y) :- X \\== Y | v(!X), v(!Y), !X >< !Y.")).0, 77);
}

/// No count of neighbours tells the rook's graph from Shrikhande's, nor a hexagon from two triangles.
#[test]
fn graphs_that_look_alike_from_every_vertex_are_told_apart() {
    let step = |a: usize, b: usize| ((4 + a / 4 - b / 4) % 4, (4 + a % 4 - b % 4) % 4);
    let rook = |a, b| matches!(step(a, b), (0, _) | (_, 0));
    let shrikhande = |a, b| matches!(step(a, b), (0, 1 | 3) | (1 | 3, 0) | (1, 1) | (3, 3));
    let graphs = [1, 3, 7].into_iter().flat_map(|factor| {
        let mixed = move |vertex: usize| (factor * vertex + 5) % 16;
        [
            graph(16, |a, b| rook(mixed(a), mixed(b))),
            graph(16, |a, b| shrikhande(mixed(a), mixed(b))),
            graph(6, |a, b| matches!(b - a, 1 | 5)),
            graph(6, |a, b| (a / factor.min(3)) % 2 == (b / factor.min(3)) % 2),
        ]
    });
    let rules: String = graphs.map(|graph| format!("go :- {graph}.\n")).collect();
    assert_eq!(counts(&format!("go. {rules}")), (5, 4, 4));
}

#[test]
fn many_equal_parts_do_not_blow_up() {
    let cells = "{off, {x}, {x}}. ".repeat(60);
    assert_eq!(counts(&(cells + "{off, $p} :- {on, $p}.")), (61, 60, 1));
    assert_eq!(counts(&format!("go, {}. go :- .", graph(16, |_, _| true))), (2, 1, 1));
    assert_eq!(counts(&("a. ".repeat(300) + "a, a, a, a, a :- .")), (61, 60, 1));
}

#[test]
fn the_outcome_is_the_same_for_any_number_of_threads() {
    let outcome = |jobs| {
        let mut program =
            Program::parse(&format!("{HANOI} x. x, peg(b, [8 | T]) :- y = f(1), peg(b, [8 | T])."));
        program.as_mut().unwrap().register("f", 1, |_| Ok(Name::Symbol("new".into())));
        let mut options = Options::default();
        options.jobs = jobs;
        options
            .properties
            .push(Property::Never("y(new), peg(c, [1, 2, 3, 4, 5, 6, 7, 8, 99])".into()));
        let Outcome { result, states, transitions, path, .. } =
            program.unwrap().explore(&options).unwrap();
        (result, states, transitions, path)
    };
    let alone = outcome(1);
    assert!(matches!(alone.0, Ok(Verdict::Violated(_))) && alone.1 > 10_000);
    assert!([2, 5].into_iter().all(|jobs| outcome(jobs) == alone));
}

#[test]
fn a_counterexample_is_shortest_and_says_what_changed() {
    let never = Property::Never("bad(N) :- N > 1 |".into());
    let text = "a, k. a :- b. b :- c. jump@@ a :- c.\nc :- bad(1 + 1).";
    let outcome = explore(text, |options| options.properties.push(never.clone())).unwrap();
    assert_eq!(outcome.result, Ok(Verdict::Violated(never)));
    let told = outcome
        .path
        .iter()
        .map(|step| (step.rule.as_deref(), step.line, step.removed.concat(), step.added.concat()));
    let wanted = [
        (None, None, "", ""),
        (Some("jump"), Some(1), "a", "c"),
        (None, Some(2), "c", "bad(1 + 1)"),
        (Some("+"), None, "bad(1 + 1)", "bad(2)"),
    ];
    assert!(told.eq(wanted.map(|(rule, line, a, b)| (rule, line, a.to_owned(), b.to_owned()))));
}

#[test]
fn an_endless_model_can_still_violate_a_property() {
    let outcome = explore(&format!("{COUNTER} n(5) :- n(3)."), |options| {
        options.properties.push(Property::Ltl("<> far".into()));
        options.propositions.push(("far".into(), "n(9)".into()));
    });
    let Outcome { path, cycle, .. } = outcome.unwrap();
    let cycle: Vec<&str> = cycle.iter().map(|step| &*step.state).collect();
    assert_eq!((path.len(), cycle), (4, vec!["n(4).", "n(5).", "n(3)."]));
}

#[test]
fn a_search_keeps_to_its_limits() {
    let outcome = explore(COUNTER, |options| options.limits.max_steps = Some(10)).unwrap();
    assert_eq!((outcome.result, outcome.states), (Err(Stop::StepLimit), 10));
    let exact = explore("a. a :- b.", |options| options.limits.max_steps = Some(2)).unwrap();
    assert_eq!(exact.result, Ok(Verdict::Holds));
    let outcome = explore(COUNTER, |options| options.limits.max_memory = 1 << 20).unwrap();
    assert_eq!(outcome.result, Err(Stop::MemoryLimit));
    let outcome = explore(COUNTER, |options| options.limits.interrupt.raise()).unwrap();
    assert_eq!(outcome.result, Err(Stop::Interrupted));
}

#[test]
fn a_fault_has_its_place_and_the_way_to_it() {
    let outcome = explore("b(4 / 2), a(1). a(1) :- c(1 / 0).", |_| ()).unwrap();
    assert_eq!((outcome.result, outcome.path.len()), (Err(Stop::Fault), 2));
    assert_eq!(outcome.causes[0].column(), Some(29));
}

#[test]
fn a_bad_property_is_an_error_with_its_place() {
    let formula = |text: &str| Property::Ltl(text.into());
    for (property, column, message) in [
        (Property::Never("a :- b".into()), 6, "has no body"),
        (Property::Never("".into()), 1, "no atom or cell"),
        (Property::Never("a(X) :- uniq(X) |".into()), 9, "`uniq`"),
        (formula("[] q"), 4, "no proposition `q`"),
        (formula("p -> p -> p"), 8, "add brackets"),
        (formula("(p && "), 7, "expected a proposition"),
        (formula("(p"), 1, "never closed"),
        (formula("p p"), 3, "expected `U`"),
        (formula(&("X ".repeat(61) + "p")), 1, "at most 60"),
    ] {
        let outcome = explore("a.", |options| {
            options.properties.push(property);
            options.propositions.push(("p".into(), "a".into()));
        });
        let Err(Error::Invalid(error)) = outcome else { panic!("{message}: {outcome:?}") };
        assert!(error.message().contains(message) && error.column() == Some(column), "{error}");
    }
}

#[test]
fn the_command_reports_in_json_and_dot() {
    let model = "'a\"<'. go@@ 'a\"<' :- b.";
    let run = gmachine(&["explore", "--json", "--no-deadlock", "--never", "c", "-e", model], "");
    let object = &run.objects()[0];
    assert_eq!(
        (run.status, &object["status"], &object["path"][1]),
        (4, &"violated".into(), &"b.".into())
    );
    assert_eq!(
        (&object["steps"][0]["rule"], &object["property"]),
        (&"go".into(), &"no deadlock".into())
    );
    assert!(object["warnings"][0]["message"].as_str().unwrap().contains("no atom `c`"));

    let run = gmachine(&["explore", "--format", "dot", "-e", model], "");
    assert!(
        run.stdout.contains("s0 -> s1 [label=\"go\"]") && !run.stdout.contains("a\"<"),
        "{}",
        run.stdout
    );
    assert_eq!(gmachine(&["explore", "-e", "'$callback'(gettime, t)."], "").status, 1);
    assert_eq!(gmachine(&["explore", "examples/fact.lam"], "").status, 2);
}

#[test]
fn the_prompt_runs_each_entry_and_keeps_its_rules() {
    let entries = "1, 1, 1, (1, 1 :- 2)\n% a comment\nf(X) :- int(X) | % goes on\n g(X)\na(X)\n{1,\n1}, 1, 1, f(3)\n:rules\n:clear\n1, 1\n";
    let run = gmachine(&["repl", "-q", "--language", "lmntal"], entries);
    let rules = "1, 1 :- 2.\nf(X) :- int(X) | % goes on\n g(X).";
    assert_eq!(run.stdout, format!("1. 2.\n\n2. g(3). {{1, 1}}.\n{rules}\n1. 1.\n"));
    assert!(run.stderr.contains("<stdin>:5:3"), "{}", run.stderr);
    assert_eq!(gmachine(&["repl", "--language", "lmntal", "--prelude"], "").status, 2);
}
