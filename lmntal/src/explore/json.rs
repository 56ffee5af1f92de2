//! How the outcome of a search is serialised.

use gmachine_base::Causes;
use serde::{Serialize, Serializer};

use super::{Outcome, Step, Verdict};

#[derive(Serialize)]
struct Fields<'a> {
    status: &'static str,
    states: u64,
    transitions: u64,
    #[serde(rename = "final")]
    finals: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    property: Option<String>,
    #[serde(flatten)]
    counterexample: Option<Counterexample<'a>>,
    #[serde(flatten)]
    causes: Causes<'a>,
}

#[derive(Serialize)]
struct Counterexample<'a> {
    path: Vec<&'a str>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    cycle: Vec<&'a str>,
    /// One for each state of the path but the first, and then one for each state of the cycle.
    steps: Vec<Change<'a>>,
}

#[derive(Serialize)]
struct Change<'a> {
    #[serde(skip_serializing_if = "Option::is_none")]
    rule: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    line: Option<usize>,
    removed: &'a [String],
    added: &'a [String],
}

/// As `gmachine explore --json` prints it.
impl Serialize for Outcome {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let (status, property) = match &self.result {
            Ok(Verdict::Violated(property)) => ("violated", Some(property.to_string())),
            Ok(Verdict::Holds) => ("done", None),
            Err(stop) => (stop.name(), None),
        };
        let counterexample = self.path.get(1..).map(|steps| Counterexample {
            path: self.path.iter().map(|step| &*step.state).collect(),
            cycle: self.cycle.iter().map(|step| &*step.state).collect(),
            steps: steps.iter().chain(&self.cycle).map(change).collect(),
        });
        let Outcome { states, transitions, finals, .. } = *self;
        let causes = Causes::new(&self.result, &self.causes);
        Fields { status, states, transitions, finals, property, counterexample, causes }
            .serialize(serializer)
    }
}

fn change(step: &Step) -> Change<'_> {
    Change {
        rule: step.rule.as_deref(),
        line: step.line,
        removed: &step.removed,
        added: &step.added,
    }
}
