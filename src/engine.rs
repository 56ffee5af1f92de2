//! The engines, and what each can do.

use std::fmt;
use std::str::FromStr;

use gmachine_base::Diagnostic;
use gmachine_calculus::Cost;

/// One of the independent evaluators. They share no evaluation code.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Engine {
    /// The tuned machine. Its steps are the βs alone.
    #[default]
    Fast,
    /// The paper's machine to the letter, one transition a step.
    Graph,
    /// The paper's term calculus, one rule a step.
    Calculus,
    /// The term as an LMNtal program, with the strategy in its membranes. A step is a rewrite.
    Membrane,
    /// The term as a Dactl module, with the strategy in its markings. A step is a rewrite.
    Dactl,
}

impl Engine {
    /// Every engine.
    pub const ALL: &[Engine] =
        &[Engine::Fast, Engine::Graph, Engine::Calculus, Engine::Membrane, Engine::Dactl];

    /// The word for it on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Engine::Fast => "fast",
            Engine::Graph => "graph",
            Engine::Calculus => "calculus",
            Engine::Membrane => "membrane",
            Engine::Dactl => "dactl",
        }
    }

    /// Whether it takes free variables, and so can also normalise.
    pub fn takes_open_terms(self) -> bool {
        matches!(self, Engine::Fast | Engine::Calculus)
    }

    /// Whether it can have more than one step to take, so that a seed, and concurrency, apply.
    pub fn has_choices(self) -> bool {
        matches!(self, Engine::Membrane | Engine::Dactl)
    }

    /// The counters of a run that did not get to start.
    pub(crate) fn no_cost(self) -> Cost {
        let mut rewriting = Cost::default();
        rewriting.rewrites = Some(0);
        if self.has_choices() { rewriting } else { Cost::new(0, 0, 0) }
    }
}

impl fmt::Display for Engine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Engine {
    type Err = Diagnostic;

    fn from_str(text: &str) -> Result<Self, Diagnostic> {
        Engine::ALL.iter().copied().find(|engine| engine.name() == text).ok_or_else(|| {
            let names: Vec<&str> = Engine::ALL.iter().map(|engine| engine.name()).collect();
            Diagnostic::error(format!("the engines are {}", names.join(", ")))
        })
    }
}
