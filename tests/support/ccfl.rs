//! Running a CCFL program in every way that should give the same answer.

use gmachine::*;

use super::{eval, everywhere, options};

pub fn with_primitives() -> impl Iterator<Item = Options> {
    everywhere().filter(|options| options.engine != Engine::Dactl)
}

/// The result under every strategy on every engine.
pub fn result(text: &str) -> String {
    let results: Vec<Value> = with_primitives().map(|it| eval(text, &it).result.unwrap()).collect();
    assert!(results.iter().all(|value| *value == results[0]), "{text}: {results:?}");
    results[0].to_string()
}

/// How a run on membranes ends under each strategy, with and without a seed.
pub fn ending(text: &str) -> String {
    let runs = Strategy::ALL
        .iter()
        .flat_map(|&strategy| [None, Some(1), Some(2)].map(|seed| (strategy, seed)));
    let ends = runs.map(|(strategy, seed)| {
        let mut options = options(strategy, Engine::Membrane);
        (options.seed, options.limits.max_steps) = (seed, Some(5000));
        let Outcome { result, causes, .. } = eval(text, &options);
        match result {
            Ok(value) => value
                .bindings()
                .fold(value.to_string(), |all, (x, it)| format!("{all}, {x} = {it}")),
            Err(stop) => causes
                .iter()
                .fold(stop.name().to_owned(), |all, it| format!("{all}; {}", it.message())),
        }
    });
    let ends: Vec<String> = ends.collect();
    assert!(ends.iter().all(|end| *end == ends[0]), "{text}: {ends:#?}");
    ends[0].clone()
}
