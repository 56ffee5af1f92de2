//! What a search is asked, and what it answers.

use std::fmt;

use gmachine_base::{Diagnostic, Limits, Stop};

use super::StateGraph;

/// What to check, and within which limits.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// The search ends at the first of these that it finds violated.
    pub properties: Vec<Property>,
    /// The names that formulas may use, each with its pattern.
    pub propositions: Vec<(String, String)>,
    /// How many threads may work, or 0 for one a core. The outcome is the same for any number.
    pub jobs: usize,
    /// Give the graph of states with the outcome.
    pub graph: bool,
    /// When to give up. A step, and a unit of work, is a state.
    pub limits: Limits,
}

/// What should be true of a program. A *pattern* is `Head` or `Head :- Guard |`, matched at the top level.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Property {
    /// No state matches this pattern.
    Never(String),
    /// Every state has a transition.
    NoDeadlock,
    /// Every run satisfies this formula, in SPIN's syntax. A final state repeats for ever.
    Ltl(String),
}

/// What a search that was not cut short has found.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verdict {
    /// All states were seen, and all properties hold.
    Holds,
    /// This one does not, as the outcome's `path` and `cycle` show.
    Violated(Property),
}

/// How a search ended. Unless all properties hold, the counts are of what it had seen by then.
#[derive(Debug)]
#[non_exhaustive]
pub struct Outcome {
    /// The verdict, or why there is none.
    pub result: Result<Verdict, Stop>,
    /// Isomorphic processes count as one.
    pub states: u64,
    /// The pairs of states with a transition from the first to the second.
    pub transitions: u64,
    /// The states with no transition.
    pub finals: u64,
    /// From the first state to a violation or a [`Stop::Fault`]. Except for a formula, none is shorter.
    pub path: Vec<Step>,
    /// For a formula, the steps that then repeat for ever. They end in the path's last state.
    pub cycle: Vec<Step>,
    /// The error of a [`Stop::Fault`].
    pub causes: Vec<Diagnostic>,
    /// For each atom of a pattern that the program never writes.
    pub warnings: Vec<Diagnostic>,
    /// The graph, if it was asked for and there is a first state.
    pub graph: Option<StateGraph>,
}

/// A state of a counterexample, with the step that led to it. The first state has no step, and nor
/// has a final one that repeats.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Step {
    /// The process, without its rules. A link keeps its name from one step to the next.
    pub state: String,
    /// The name of the rule, the operation or the function, if it has one.
    pub rule: Option<String>,
    /// The line on which the rule starts.
    pub line: Option<usize>,
    /// The terms and cells of the top level that are gone.
    pub removed: Vec<String>,
    /// Those that are new.
    pub added: Vec<String>,
}

impl Outcome {
    pub(super) fn new(result: Result<Verdict, Stop>) -> Outcome {
        let (path, cycle, causes, warnings) = Default::default();
        Outcome {
            result,
            states: 0,
            transitions: 0,
            finals: 0,
            path,
            cycle,
            causes,
            warnings,
            graph: None,
        }
    }
}

impl fmt::Display for Property {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Property::Never(pattern) => write!(f, "never {pattern}"),
            Property::NoDeadlock => f.write_str("no deadlock"),
            Property::Ltl(formula) => f.write_str(formula),
        }
    }
}
