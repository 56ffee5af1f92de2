//! The definitions that a result equals.

use std::time::Duration;

use gmachine::equal::{self, Relation, Verdict};
use gmachine::{Definitions, Limits, Notation, Options, Program, Source};
use serde::Serialize;
use wasm_bindgen::prelude::wasm_bindgen;
use web_time::Instant;

use crate::answer::LONGEST;
use crate::draft::Draft;
use crate::settings::limits;
use crate::{json, start_of};

/// Equality cannot be decided, so each comparison has a bound, and all together have another.
const MOST_STEPS: u64 = 200_000;
const LONGEST_EACH: Duration = Duration::from_millis(250);
const LONGEST_ALL: Duration = Duration::from_secs(2);

#[derive(Default, Serialize)]
#[serde(rename_all = "camelCase")]
struct Names {
    names: Vec<String>,
    /// Whether the time ran out before each definition had been tried.
    is_partial: bool,
}

#[wasm_bindgen]
impl Draft {
    /// The numeral and the definitions that the [`answer`](Self::answer) is β-equal to.
    pub fn names(&self) -> String {
        json(&self.find_names().unwrap_or_default())
    }
}

impl Draft {
    fn find_names(&self) -> Option<Names> {
        let value =
            self.value.as_ref().filter(|it| self.settings.is_lambda() && it.data().is_none())?;
        let (text, true) = start_of(value, LONGEST) else { return None };
        let (result, started) = (parse(&text, &Definitions::default())?, Instant::now());
        let mut definitions = self.definitions.clone();
        // Binary lambda calculus has none to add.
        _ = definitions.load(&self.source, &limits());

        let mut candidates: Vec<String> = numeral(&result).into_iter().collect();
        candidates.extend(definitions.iter().map(|(name, _)| name.to_owned()));
        let mut names = Vec::new();
        for name in candidates.into_iter().filter(|name| name != "main") {
            if started.elapsed() > LONGEST_ALL {
                return Some(Names { names, is_partial: true });
            }
            let outcome = parse(&name, &definitions)
                .and_then(|named| equal::compare(&result, &named, Relation::Beta, &bounds()).ok());
            if outcome.is_some_and(|it| it.verdict == Ok(Verdict::Equal)) {
                names.push(name);
            }
        }
        Some(Names { names, is_partial: false })
    }
}

fn bounds() -> Limits {
    let mut limits = limits();
    (limits.max_steps, limits.timeout) = (Some(MOST_STEPS), Some(LONGEST_EACH));
    limits
}

fn parse(text: &str, definitions: &Definitions) -> Option<Program> {
    let source = Source::with_notation("name", text.as_bytes(), Notation::Lam);
    Program::new(&source, definitions, &bounds()).ok()
}

/// The number that a term acts as.
fn numeral(term: &Program) -> Option<String> {
    let mut options = Options::default();
    (options.decode, options.limits) = ("nat".parse().ok(), bounds());
    Some(term.eval(&options).ok()?.result.ok()?.into())
}
