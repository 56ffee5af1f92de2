//! How a run ended.

use gmachine::{Diagnostic, Outcome, Stop, Value, lmntal};
use serde::Serialize;
use wasm_bindgen::prelude::wasm_bindgen;

use crate::draft::{Draft, Parsed};
use crate::note::Note;
use crate::settings::limits;
use crate::{Reply, json, start_of};

/// The most bytes of a result that a page shows.
pub const LONGEST: usize = 100_000;

#[derive(Default, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Answer {
    text: String,
    is_cut: bool,
    /// Why there is no result.
    stop: Option<String>,
    causes: Vec<Note>,
    cost: String,
    has_redex: bool,
}

impl Answer {
    fn new(result: Result<impl std::fmt::Display, Stop>, causes: &[Diagnostic]) -> Self {
        let causes = causes.iter().map(Note::from).collect();
        match result.map(|text| start_of(text, LONGEST)) {
            Ok((text, is_whole)) => Answer { text, is_cut: !is_whole, causes, ..Answer::default() },
            Err(stop) => Answer { stop: Some(stop.to_string()), causes, ..Answer::default() },
        }
    }
}

impl From<&Outcome> for Answer {
    fn from(Outcome { result, cost, causes, decoding, .. }: &Outcome) -> Self {
        let mut answer = Answer::new(result.as_ref().map_err(|stop| *stop), causes);
        answer.cost =
            cost.to_string() + &decoding.map_or(String::new(), |it| format!("; decoding {it}"));
        if let Ok(value) = result {
            answer.has_redex = value.data().is_none() && !value.is_normal();
            for (name, bound) in value.bindings() {
                let sign = if value.is_open(name) { "in" } else { "=" };
                answer.text += &format!("\n{name} {sign} {}", crate::abridged(bound, LONGEST / 10));
            }
        }
        answer
    }
}

impl From<lmntal::Outcome> for Answer {
    fn from(
        lmntal::Outcome { result, rewrites, parallelism, causes, warnings, .. }: lmntal::Outcome,
    ) -> Self {
        let parallel = parallelism.map_or(String::new(), |it| {
            format!(", generations {}, peak active {}", it.generations, it.peak_active)
        });
        let answer = Answer::new(result, &[causes, warnings].concat());
        Answer { cost: format!("rewrites {rewrites}{parallel}"), ..answer }
    }
}

#[wasm_bindgen]
impl Draft {
    /// Runs it, for as long as that takes.
    pub fn answer(&mut self) -> String {
        let reply = self.run().map(|(answer, value)| {
            self.value = value;
            answer
        });
        json(&reply)
    }
}

impl Draft {
    fn run(&self) -> Reply<(Answer, Option<Value>)> {
        let mut rewriting = lmntal::Options::default();
        rewriting.limits = limits();
        Ok(match self.parsed.as_ref().map_err(Note::clone)? {
            Parsed::Lmntal(program) => (program.run(&rewriting)?.into(), None),
            Parsed::Dactl(program) => (program.run(&rewriting)?.into(), None),
            Parsed::Term(program) => {
                let mut options = self.settings.options_for_goal()?;
                options.engine = program.default_engine();
                let outcome = program.eval(&options)?;
                (Answer::from(&outcome), outcome.result.ok())
            }
        })
    }
}
