//! The table of strategies.

use gmachine::space::Bytes;
use gmachine::{Engine, Label, Outcome, Stop};
use serde::Serialize;
use wasm_bindgen::prelude::wasm_bindgen;

use crate::draft::Draft;
use crate::{Reply, abridged, json};

/// A tenth of the command's bound, as the table is made again at each edit.
const MOST_WORK: u64 = 1_000_000;

/// How many bytes of a result a row shows.
const SHOWN: usize = 60;

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Row {
    result: String,
    /// β, σ, δ and ε, where they are counted.
    counts: [Option<u64>; 4],
    peak: Option<String>,
    /// Whether the run met the bound, so that the figures are those so far.
    is_stopped: bool,
    /// The engines that came to this result by this many βs.
    agreeing: Vec<&'static str>,
    /// Two engines that cannot both be right.
    disagreeing: Option<[&'static str; 2]>,
}

#[wasm_bindgen]
impl Draft {
    /// What every engine makes of it under one strategy.
    pub fn row(&self, strategy: &str) -> String {
        json(&self.compare(strategy))
    }
}

impl Draft {
    fn compare(&self, strategy: &str) -> Reply<Row> {
        let mut options = self.settings.options_for_goal()?;
        (options.strategy, options.limits.max_work) = (strategy.parse()?, Some(MOST_WORK));
        let comparison = self.program()?.compare(&options)?;
        let is_stopped = |run: &Outcome| run.result.as_ref().is_err_and(|stop| stop.is_limit());
        // The first engine's figures are those of the result above the table.
        let mut runs = comparison.runs.iter().map(|(_, run)| run);
        let shown = runs.find(|run| !is_stopped(run)).unwrap_or(comparison.summary());
        let name = |at: usize| comparison.runs[at].0.name();
        Ok(Row {
            result: match (&shown.result, &shown.causes[..]) {
                (Ok(value), _) => abridged(value, SHOWN),
                (Err(Stop::StepLimit), _) => "(none within the bound)".to_owned(),
                (Err(Stop::Fault), [cause]) => format!("({})", cause.message()),
                (Err(stop), _) => format!("({stop})"),
            },
            counts: [Some(shown.cost.beta), shown.cost.sigma, shown.cost.delta, shown.cost.epsilon],
            peak: comparison.peak_bytes.map(|bytes| Bytes(bytes).to_string()),
            is_stopped: is_stopped(shown),
            agreeing: comparison.compared(Label::Beta).into_iter().map(Engine::name).collect(),
            disagreeing: comparison.disagreement.map(|(a, b)| [name(a), name(b)]),
        })
    }
}
