//! How outcomes are serialised. The command's `--json` prints just this, with any warnings added.

use std::collections::BTreeMap;

use gmachine_base::Causes;
use serde::{Serialize, Serializer};

use crate::equal::{self, Difference, Verdict};
use crate::reduce::{self, Halt};
use crate::{Comparison, Cost, Engine, Error, Label, Outcome, Term, Value, rewriting};

/// Its text, which is written part by part if it is long.
impl Serialize for Value {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

/// Its text.
impl Serialize for Term {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

/// From its text, under the default limits.
impl<'de> serde::Deserialize<'de> for Term {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        String::deserialize(deserializer)?.parse().map_err(serde::de::Error::custom)
    }
}

#[derive(Default, Serialize)]
struct OutcomeFields<'a> {
    status: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    result: Option<&'a Value>,
    #[serde(skip_serializing_if = "Option::is_none")]
    cost: Option<Cost>,
    #[serde(skip_serializing_if = "Option::is_none")]
    decoding: Option<Cost>,
    #[serde(skip_serializing_if = "<[_]>::is_empty", serialize_with = "in_order")]
    bindings: &'a [(String, String)],
    #[serde(skip_serializing_if = "Option::is_none")]
    difference: Option<&'a Difference>,
    #[serde(flatten)]
    causes: Causes<'a>,
}

fn in_order<S: Serializer>(pairs: &[(String, String)], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_map(pairs.iter().map(|(name, value)| (name, value)))
}

/// As `gmachine eval --json` prints it.
///
/// ```
/// use gmachine::{Options, Program};
///
/// let outcome = Program::parse(r"(\x. x) (\y. y)")?.eval(&Options::default())?;
/// let json = r#"{"status":"value","result":"λy. y","cost":{"beta":1,"sigma":1,"epsilon":8}}"#;
/// assert_eq!(serde_json::to_string(&outcome)?, json);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
impl Serialize for Outcome {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let (status, result) = match &self.result {
            Ok(value) if value.is_empty() => ("done", None),
            Ok(value) => ("value", Some(value)),
            Err(stop) => (stop.name(), None),
        };
        let bindings = result.map_or(&[][..], |value| &value.bindings);
        let (cost, decoding) = (Some(self.cost), self.decoding);
        let causes = Causes::new(&self.result, &self.causes);
        OutcomeFields { status, result, cost, decoding, bindings, difference: None, causes }
            .serialize(serializer)
    }
}

/// As the command prints a program that it cannot read or run.
impl Serialize for Error {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Error::Stopped(stop) => {
                Outcome::new(Err(*stop), Cost::new(0, 0, 0)).serialize(serializer)
            }
            Error::Invalid(error) => {
                let causes =
                    Causes::new::<()>(&Err(crate::Stop::Fault), std::slice::from_ref(error));
                OutcomeFields { status: "error", causes, ..Default::default() }
                    .serialize(serializer)
            }
        }
    }
}

/// As `gmachine equal --json` prints it.
impl Serialize for equal::Outcome {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let (status, difference) = match &self.verdict {
            Ok(Verdict::Equal) => ("equal", None),
            Ok(Verdict::Different(difference)) => ("different", Some(difference)),
            Err(stop) => (stop.name(), None),
        };
        OutcomeFields { status, cost: Some(self.cost), difference, ..Default::default() }
            .serialize(serializer)
    }
}

/// As `gmachine compare --json` prints each strategy.
impl Serialize for Comparison {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        #[derive(Serialize)]
        struct Fields<'a> {
            strategy: &'static str,
            #[serde(flatten)]
            summary: &'a Outcome,
            engine: &'static str,
            agree: bool,
            #[serde(skip_serializing_if = "Option::is_none")]
            peak_bytes: Option<u64>,
            compared: BTreeMap<&'static str, Vec<&'static str>>,
            engines: BTreeMap<&'static str, &'a Outcome>,
        }
        let names = |label: Label| self.compared(label).into_iter().map(Engine::name).collect();
        let compared = [Label::Beta, Label::Sigma, Label::Delta, Label::Epsilon]
            .map(|label| (label.name(), names(label)));
        let (engine, summary) = self.speaker();
        let fields = Fields {
            strategy: self.strategy.name(),
            summary,
            engine: engine.name(),
            agree: self.disagreement.is_none(),
            peak_bytes: self.peak_bytes,
            compared: compared.into_iter().filter(|(_, it): &(_, Vec<_>)| it.len() > 1).collect(),
            engines: self.runs.iter().map(|(engine, outcome)| (engine.name(), outcome)).collect(),
        };
        fields.serialize(serializer)
    }
}

/// As the last line of `gmachine reduce --json`.
impl Serialize for reduce::Outcome {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        #[derive(Serialize)]
        struct Fields<'a> {
            status: &'static str,
            #[serde(skip_serializing_if = "Option::is_none")]
            result: Option<&'a Value>,
            #[serde(skip_serializing_if = "Option::is_none")]
            first: Option<u64>,
            cost: BTreeMap<&'static str, u64>,
        }
        let (status, first) = match self.result {
            Ok(_) => ("value", None),
            Err(Halt::Loop { first }) => ("loop", Some(first)),
            Err(Halt::Stopped(stop)) => (stop.name(), None),
        };
        let cost = [("beta", self.beta), ("eta", self.eta)].into();
        Fields { status, result: self.result.as_ref().ok(), first, cost }.serialize(serializer)
    }
}

/// As `gmachine run --json` prints it for LMNtal and Dactl.
impl Serialize for rewriting::Outcome {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        #[derive(Serialize)]
        struct Fields<'a> {
            status: &'static str,
            #[serde(skip_serializing_if = "Option::is_none")]
            result: Option<&'a str>,
            rewrites: u64,
            #[serde(skip_serializing_if = "Option::is_none")]
            generations: Option<u64>,
            #[serde(skip_serializing_if = "Option::is_none")]
            peak_active: Option<u64>,
            #[serde(flatten)]
            causes: Causes<'a>,
        }
        let fields = Fields {
            status: self.result.as_ref().map_or_else(|stop| stop.name(), |_| "done"),
            result: self.result.as_deref().ok(),
            rewrites: self.rewrites,
            generations: self.parallelism.map(|it| it.generations),
            peak_active: self.parallelism.map(|it| it.peak_active),
            causes: Causes::new(&self.result, &self.causes),
        };
        fields.serialize(serializer)
    }
}
