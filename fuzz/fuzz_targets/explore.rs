//! The input is a formula, a pattern and a program, a line each for the first two. A search of its
//! states never panics, and a violation comes with a path.
#![no_main]

use std::time::Duration;

use gmachine::explore::{Options, Property, Verdict};
use gmachine::lmntal::Program;

libfuzzer_sys::fuzz_target!(|text: &str| {
    let [formula, pattern, program] = text.splitn(3, '\n').collect::<Vec<_>>()[..] else { return };
    let Ok(program) = Program::parse(program) else { return };
    let mut options = Options::default();
    (options.jobs, options.graph, options.limits.max_steps) = (1, true, Some(40));
    options.limits.max_memory = 1 << 22;
    options.limits.timeout = Some(Duration::from_millis(100));
    options.properties.push(Property::Ltl(formula.to_owned()));
    options.propositions.push(("p".to_owned(), pattern.to_owned()));
    if let Ok(outcome) = program.explore(&options) {
        assert!(!matches!(outcome.result, Ok(Verdict::Violated(_))) || !outcome.path.is_empty());
        outcome.graph.map(|graph| graph.dot(&options.limits));
    }
});
