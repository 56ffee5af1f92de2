//! The objects that `--json` prints.

use std::collections::BTreeMap;

use gmachine::space::{Space, Trials};
use gmachine::{Cost, Diagnostic, Share, Step, Stop, explore};
use serde::{Serialize, Serializer};

use crate::answer::{Answer, Binding, End, Printout, State};
use crate::row::{LABELS, Row};

#[derive(Default, Serialize)]
pub struct AnswerObject<'a> {
    status: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    result: Option<&'a Printout>,
    #[serde(skip_serializing_if = "Option::is_none")]
    cost: Option<CostObject>,
    #[serde(skip_serializing_if = "Option::is_none")]
    decoding: Option<CostObject>,
    /// In a trace, what a stream program has written.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub output: Option<&'a str>,
    #[serde(skip_serializing_if = "<[_]>::is_empty", serialize_with = "in_order")]
    bindings: &'a [Binding],
    #[serde(flatten)]
    causes: CausesObject<'a>,
}

fn in_order<S: Serializer>(bindings: &[Binding], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_map(bindings.iter().map(|binding| (&binding.name, &binding.text)))
}

impl<'a> From<&'a Answer> for AnswerObject<'a> {
    fn from(answer: &'a Answer) -> Self {
        let blank = AnswerObject {
            cost: answer.bill().map(|bill| (&bill.cost).into()),
            decoding: answer.bill().and_then(|bill| Some((&bill.decoding?).into())),
            ..AnswerObject::default()
        };
        match answer {
            Answer::Value { text, bindings, .. } => {
                AnswerObject { status: "value", result: Some(text), bindings, ..blank }
            }
            Answer::Done(_) => AnswerObject { status: "done", ..blank },
            Answer::Stopped(stop, _) => AnswerObject { status: stop.name(), ..blank },
            Answer::Ended(stop, _, causes) => AnswerObject {
                status: stop.name(),
                causes: CausesObject::new(*stop, causes),
                ..blank
            },
            Answer::Error(error) => {
                let causes = CausesObject { error: Some(error.into()), waiting: None };
                AnswerObject { status: "error", causes, ..blank }
            }
        }
    }
}

/// The last object for a program, with that program's warnings.
#[derive(Serialize)]
pub struct WarnedObject<'a, T> {
    #[serde(flatten)]
    pub object: &'a T,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub warnings: Vec<MessageObject<'a>>,
}

/// Why a run has no result.
#[derive(Default, Serialize)]
struct CausesObject<'a> {
    #[serde(flatten)]
    error: Option<MessageObject<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    waiting: Option<Vec<MessageObject<'a>>>,
}

impl<'a> CausesObject<'a> {
    fn new(stop: Stop, causes: &'a [Diagnostic]) -> Self {
        let mut messages = causes.iter().map(Into::into);
        match stop {
            Stop::Suspended => CausesObject { error: None, waiting: Some(messages.collect()) },
            _ => CausesObject { error: messages.next(), waiting: None },
        }
    }
}

#[derive(Serialize)]
pub struct MessageObject<'a> {
    message: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    help: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    file: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    line: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    column: Option<usize>,
}

impl<'a> From<&'a Diagnostic> for MessageObject<'a> {
    fn from(it: &'a Diagnostic) -> Self {
        MessageObject {
            message: it.message(),
            help: it.help(),
            file: it.file(),
            line: it.line(),
            column: it.column(),
        }
    }
}

#[derive(Serialize)]
pub struct CostObject {
    beta: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    sigma: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    epsilon: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    delta: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    copied: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    peak_nodes: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    rewrites: Option<u64>,
}

impl From<&Cost> for CostObject {
    fn from(
        &Cost { beta, sigma, epsilon, delta, copied, peak_nodes, rewrites, .. }: &Cost,
    ) -> Self {
        CostObject { beta, sigma, epsilon, delta, copied, peak_nodes, rewrites }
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

#[derive(Serialize)]
pub struct ComparisonObject<'a> {
    strategy: &'static str,
    #[serde(flatten)]
    summary: AnswerObject<'a>,
    /// Whose that answer is.
    engine: &'static str,
    agree: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    peak_bytes: Option<u64>,
    compared: BTreeMap<&'static str, Vec<&'static str>>,
    engines: BTreeMap<&'static str, AnswerObject<'a>>,
}

impl<'a> From<&'a Row> for ComparisonObject<'a> {
    fn from(row: &'a Row) -> Self {
        let compared = LABELS.iter().zip(&row.compared).filter(|(_, engines)| engines.len() > 1);
        ComparisonObject {
            strategy: row.strategy.name(),
            summary: (&row.runs[row.summary].1).into(),
            engine: row.runs[row.summary].0.name(),
            compared: compared
                .map(|(label, engines)| {
                    (label.name(), engines.iter().map(|it| it.name()).collect())
                })
                .collect(),
            agree: row.disagreement.is_none(),
            peak_bytes: row.peak_bytes,
            engines: row
                .runs
                .iter()
                .map(|(engine, answer)| (engine.name(), answer.into()))
                .collect(),
        }
    }
}

/// How `run` ended.
#[derive(Serialize)]
pub struct EndObject<'a> {
    status: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    result: Option<&'a str>,
    rewrites: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    generations: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    peak_active: Option<u64>,
    #[serde(flatten)]
    causes: Option<CausesObject<'a>>,
}

impl<'a> From<&'a End> for EndObject<'a> {
    fn from(End { result, rewrites, parallelism, causes }: &'a End) -> Self {
        EndObject {
            status: result.as_ref().map_or_else(|stop| stop.name(), |_| "done"),
            result: result.as_deref().ok(),
            rewrites: *rewrites,
            generations: parallelism.map(|it| it.generations),
            peak_active: parallelism.map(|it| it.peak_active),
            causes: result.as_ref().err().map(|stop| CausesObject::new(*stop, causes)),
        }
    }
}

/// The end of `explore`.
#[derive(Serialize)]
pub struct ExploredObject<'a> {
    status: &'static str,
    states: u64,
    transitions: u64,
    #[serde(rename = "final")]
    finals: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    property: Option<String>,
    #[serde(flatten)]
    story: Option<StoryObject<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    result: Option<&'a str>,
    #[serde(flatten)]
    causes: Option<CausesObject<'a>>,
}

#[derive(Serialize)]
struct StoryObject<'a> {
    path: Vec<&'a str>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    cycle: Vec<&'a str>,
    /// One for each state of the path but the first, and then of the cycle.
    steps: Vec<ChangeObject<'a>>,
}

#[derive(Serialize)]
struct ChangeObject<'a> {
    #[serde(skip_serializing_if = "Option::is_none")]
    rule: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    line: Option<usize>,
    removed: &'a [String],
    added: &'a [String],
}

impl<'a> ExploredObject<'a> {
    pub fn new(outcome: &'a explore::Outcome, picture: Option<&'a str>) -> Self {
        let (status, property) = match &outcome.result {
            Ok(explore::Verdict::Violated(property)) => ("violated", Some(property.to_string())),
            Ok(_) => ("done", None),
            Err(stop) => (stop.name(), None),
        };
        let texts = |steps: &'a [explore::Step]| steps.iter().map(|step| &*step.state).collect();
        let change = |step: &'a explore::Step| ChangeObject {
            rule: step.rule.as_deref(),
            line: step.line,
            removed: &step.removed,
            added: &step.added,
        };
        let story = outcome.path.get(1..).map(|steps| StoryObject {
            path: texts(&outcome.path),
            cycle: texts(&outcome.cycle),
            steps: steps.iter().chain(&outcome.cycle).map(change).collect(),
        });
        ExploredObject {
            status,
            states: outcome.states,
            transitions: outcome.transitions,
            finals: outcome.finals,
            property,
            story,
            result: picture,
            causes: outcome
                .result
                .as_ref()
                .err()
                .map(|stop| CausesObject::new(*stop, &outcome.causes)),
        }
    }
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

/// The answer of `profile`.
#[derive(Serialize)]
pub struct ProfileObject<'a> {
    #[serde(flatten)]
    answer: AnswerObject<'a>,
    definitions: Vec<ShareObject<'a>>,
}

#[derive(Serialize)]
struct ShareObject<'a> {
    name: Option<&'a str>,
    beta: u64,
    sigma: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    delta: Option<u64>,
}

impl<'a> ProfileObject<'a> {
    pub fn new(answer: &'a Answer, shares: &'a [Share]) -> Self {
        let share = |share: &'a Share| ShareObject {
            name: share.definition.as_deref(),
            beta: share.beta,
            sigma: share.sigma,
            delta: share.delta,
        };
        ProfileObject { answer: answer.into(), definitions: shares.iter().map(share).collect() }
    }
}

/// The answer of `profile --space`.
#[derive(Serialize)]
pub struct SpaceObject<'a> {
    #[serde(flatten)]
    answer: AnswerObject<'a>,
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
    pub fn new(answer: &'a Answer, space: &'a Space, trials: &'a Trials) -> Self {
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
            answer: answer.into(),
            peak_bytes: space.peak_bytes(),
            advice: advice.collect(),
            trials: trials.runs,
            betas: &space.betas,
            definitions: bands.collect(),
        }
    }
}
