//! The runtime against a naive rewriter, on random programs.
//!
//! `GMACHINE_CASES` sets the number of programs, and `GMACHINE_SEED` the first.

mod generator;
mod logic;
mod naive;
mod process;
mod rule;

use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;

use gmachine_base::{Source, Watch};
use gmachine_lmntal::explore::{Options, Verdict, explore};
use gmachine_lmntal::{Program, Runtime};

use process::Process;

const MOST_STEPS: usize = 25;
const LARGEST: usize = 70;
const MOST_STATES: usize = 30;

fn cases() -> std::ops::Range<u64> {
    let setting = |name, default| std::env::var(name).map_or(default, |text| text.parse().unwrap());
    let first = setting("GMACHINE_SEED", 0) << 32;
    first..first + 2 * setting("GMACHINE_CASES", 400)
}

fn start(text: &str, seed: Option<u64>) -> Runtime {
    let program = Program::new(&Source::new("case", text), &Watch::default());
    let program = program.unwrap_or_else(|error| panic!("{text}\n{error:?}"));
    Runtime::new(Arc::new(program), &[], seed, &Watch::default()).unwrap()
}

/// Follows a run. Each rewrite must be one that the naive rewriter can make, and must leave every
/// link with two ends; the run must end only where no rule matches. Gives the number of rewrites.
fn follow(case: u64, seed: Option<u64>) -> usize {
    let (items, rules) = generator::program(case);
    let text = rule::text(&items, &rules);
    let mut runtime = start(&text, seed);
    // The process does not show its rules or their histories, so more than one may fit it.
    let mut states = vec![naive::start(&items, &rules)];
    for step in 0..MOST_STEPS {
        let before = runtime.process().to_string();
        let fail = |what: &str| -> ! {
            panic!("case {case}, seed {seed:?}, step {step}: {what}\n{text}\nfrom {before}")
        };
        let Some(rewrite) = runtime.step(&Watch::default()).unwrap() else {
            if states.iter().all(|state| !naive::successors(state, &rules, false).is_empty()) {
                fail("the run ends, but a rule matches");
            }
            return step;
        };
        runtime.check().unwrap_or_else(|fault| fail(&fault));
        let (name, now) = (runtime.name(rewrite).unwrap(), Process::seen(runtime.process()));
        if now.size() > LARGEST || states.iter().any(|state| state.size() > LARGEST) {
            return step;
        }
        let shape = now.shape(false);
        states = (states.iter().flat_map(|state| naive::successors(state, &rules, seed.is_none())))
            .filter(|(rule, state)| name == format!("r{rule}") && state.shape(false) == shape)
            .map(|(_, state)| state)
            .collect();
        states.sort_by_cached_key(|state| state.shape(true));
        states.dedup_by(|a, b| a.shape(true) == b.shape(true) && !a.remembers_hyperlinks());
        match states.len() {
            0 => fail(&format!("{name} cannot give {}", runtime.process())),
            1..20 => {}
            _ => return step,
        }
    }
    MOST_STEPS
}

#[test]
fn the_first_rule_that_matches_fires() {
    let busy = cases().filter(|&case| follow(case, None) >= 3).count();
    assert!(busy > cases().count() / 3, "only {busy} programs made three rewrites");
}

#[test]
fn with_a_seed_some_rule_that_matches_fires() {
    let busy = cases().filter(|&case| follow(case, Some(case)) >= 3).count();
    assert!(busy > cases().count() / 3, "only {busy} programs made three rewrites");
}

/// The states, transitions and final states that the naive rewriter finds, if they are few.
fn naive_counts(items: &[rule::Item], rules: &[rule::Rule]) -> Option<(u64, u64, u64)> {
    let mut states = vec![naive::start(items, rules)];
    let mut numbers = HashMap::from([(states[0].shape(true), 0)]);
    let (mut next, mut transitions, mut finals) = (0, 0, 0);
    while let Some(state) = states.get(next) {
        let mut targets = BTreeSet::new();
        for (_, state) in naive::successors(state, rules, false) {
            if states.len() > MOST_STATES || state.size() > LARGEST || state.remembers_hyperlinks()
            {
                return None;
            }
            targets.insert(*numbers.entry(state.shape(true)).or_insert_with(|| {
                states.push(state);
                states.len() - 1
            }));
        }
        (next, transitions, finals) =
            (next + 1, transitions + targets.len(), finals + u64::from(targets.is_empty()));
    }
    Some((states.len() as u64, transitions as u64, finals))
}

#[test]
fn a_search_finds_the_states_that_the_naive_rewriter_does() {
    let mut branching = 0;
    for case in cases() {
        let (items, rules) = generator::program(case);
        let Some(wanted) = naive_counts(&items, &rules) else { continue };
        let (text, mut options) = (rule::text(&items, &rules), Options::default());
        options.limits.max_steps = Some(1000);
        let program = Program::new(&Source::new("case", &text), &Watch::default()).unwrap();
        let found = explore(&program, &[], &options).unwrap();
        assert_eq!((found.states, found.transitions, found.finals), wanted, "case {case}\n{text}");
        assert_eq!(found.result, Ok(Verdict::Holds));
        branching += usize::from(found.transitions >= found.states);
    }
    assert!(branching > cases().count() / 20, "only {branching} programs had a choice");
}

#[test]
fn a_printed_process_reads_back() {
    for case in cases() {
        let (items, rules) = generator::program(case);
        let mut runtime = start(&rule::text(&items, &rules), None);
        for _ in 0..5 {
            let text = runtime.process().to_string();
            // A `><` that got its two ends too late has stayed, but would fuse them if it were read.
            if text.contains("'><'(!") {
                break;
            }
            let [printed, read] =
                [&runtime, &start(&text, None)].map(|r| Process::seen(r.process()).shape(false));
            assert_eq!(printed, read, "{text}");
            runtime.step(&Watch::default()).unwrap();
        }
    }
}

#[test]
fn confluent_programs_end_the_same_under_any_seed() {
    let programs = [
        "L = [X, Y | T] :- X > Y | L = [Y, X | T]. list = [5, 2, 7, 1, 9, 3, 3, 8].",
        "n(A), n(B) :- n(A * B). n(1), n(2), n(3), n(4), n(5), {n(6), n(7)}.",
        "R = fib(N) :- N < 2 | R = N. R = fib(N) :- N >= 2 | R = fib(N - 1) + fib(N - 2). r = fib(9).",
        "e(A, B), e(C, D) :- B == C, uniq(A, D) | e(A, B), e(C, D), e(A, D). e(A, B) \\ e(C, D) :- A == C, B == D | .
         e(1, 2), e(2, 3), e(3, 4), e(4, 5), e(5, 6), e(6, 1).",
        "s(N) :- N > 0, M = N - 1 | s(M), {k(N), t(0), (k(K), t(T) :- K > 0 | k(K - 1), t(T + K))}.
         {k(0), t(T), @r}/, all(A) :- int(T) | all(A + T). s(12), all(0).",
        "{{$p}, $q} :- {$p, $q}. {a(X), {b(X, Y), {c(Y), {d, d, d, d, d}}}, {e(Z)}}, f(Z).",
    ];
    for text in programs {
        let end = |seed| {
            let mut runtime = start(text, seed);
            runtime.finish(&Watch::default()).unwrap();
            Process::seen(runtime.process()).shape(false)
        };
        assert!((0..50).all(|seed| end(Some(seed)) == end(None)), "{text}");
    }
}
