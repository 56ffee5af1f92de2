//! What `--json` prints besides outcomes, which the library serialises itself.

use std::collections::BTreeMap;

use gmachine::space::{Space, Trials};
use gmachine::{Diagnostic, Outcome, Step};
use serde::Serialize;

use crate::trace::State;

/// The last object for a program, with what the command adds to it.
#[derive(Serialize)]
pub struct Extended<'a, T> {
    #[serde(flatten)]
    pub object: &'a T,
    #[serde(flatten)]
    pub more: BTreeMap<&'static str, &'a str>,
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    pub warnings: &'a [Diagnostic],
}

impl<'a, T> Extended<'a, T> {
    /// The object with one more field, if there is a text for it.
    pub fn new(object: &'a T, name: &'static str, text: Option<&'a str>) -> Self {
        Extended {
            object,
            more: text.map(|text| (name, text)).into_iter().collect(),
            warnings: &[],
        }
    }
}

#[derive(Serialize)]
pub struct StepObject<'a> {
    step: u64,
    label: &'static str,
    rule: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    binder: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    token: Option<TokenObject<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    term: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    process: Option<&'a str>,
}

impl<'a> StepObject<'a> {
    pub fn new(number: u64, step: &'a Step, state: &'a State) -> Self {
        let token = state.token.as_ref().map(|token| TokenObject {
            direction: if token.going_up { "up" } else { "down" },
            flag: token.flag,
            stacks: token.stacks.iter().map(|stack| (stack.name, &stack.items[..])).collect(),
        });
        StepObject {
            step: number,
            label: step.label.name(),
            rule: step.rule,
            binder: step.binder.as_deref(),
            token,
            term: state.term.as_deref(),
            process: state.process.as_deref(),
        }
    }
}

#[derive(Serialize)]
struct TokenObject<'a> {
    direction: &'static str,
    flag: Option<char>,
    stacks: BTreeMap<&'static str, &'a [String]>,
}

/// A step of `run --trace`.
#[derive(Serialize)]
pub struct RewriteObject<'a> {
    pub step: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rule: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub line: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub process: Option<&'a str>,
}

/// The answer of `profile --space`.
#[derive(Serialize)]
pub struct SpaceObject<'a> {
    #[serde(flatten)]
    outcome: &'a Outcome,
    peak_bytes: u64,
    advice: Vec<AdviceObject<'a>>,
    trials: usize,
    betas: &'a [u64],
    definitions: Vec<BandObject<'a>>,
}

#[derive(Serialize)]
struct AdviceObject<'a> {
    file: &'a str,
    line: usize,
    column: usize,
    mark: &'a str,
    peak_bytes: u64,
    beta: u64,
}

#[derive(Serialize)]
struct BandObject<'a> {
    name: Option<&'a str>,
    bytes: &'a [u64],
}

impl<'a> SpaceObject<'a> {
    pub fn new(space: &'a Space, trials: &'a Trials) -> Self {
        let advice = trials.advice.iter().map(|it| AdviceObject {
            file: &it.file,
            line: it.line,
            column: it.column,
            mark: it.mark,
            peak_bytes: it.peak_bytes,
            beta: it.beta,
        });
        let bands = space
            .bands
            .iter()
            .map(|it| BandObject { name: it.definition.as_deref(), bytes: &it.bytes });
        SpaceObject {
            outcome: &space.outcome,
            peak_bytes: space.peak_bytes(),
            advice: advice.collect(),
            trials: trials.runs,
            betas: &space.betas,
            definitions: bands.collect(),
        }
    }
}
