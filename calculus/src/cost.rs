//! What a run costs.

use std::fmt;

/// The kind of a step.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Label {
    /// β: a λ takes its argument.
    Beta,
    /// σ: one occurrence of a variable is replaced.
    Sigma,
    /// ε: the search for the next of these.
    Epsilon,
    /// δ: one of CCFL's operators, constructors or `case`s is carried out.
    Delta,
}

impl Label {
    /// The word for it in JSON output, such as `beta`.
    pub fn name(self) -> &'static str {
        match self {
            Label::Beta => "beta",
            Label::Sigma => "sigma",
            Label::Epsilon => "epsilon",
            Label::Delta => "delta",
        }
    }
}

/// The Greek letter.
impl fmt::Display for Label {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Label::Beta => "β",
            Label::Sigma => "σ",
            Label::Epsilon => "ε",
            Label::Delta => "δ",
        })
    }
}

/// The counters of a run. Every engine counts β; a counter that it does not keep is `None`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct Cost {
    /// The steps labelled β.
    pub beta: u64,
    /// The steps labelled σ.
    #[cfg_attr(feature = "serde", serde(skip_serializing_if = "Option::is_none"))]
    pub sigma: Option<u64>,
    /// The steps labelled ε.
    #[cfg_attr(feature = "serde", serde(skip_serializing_if = "Option::is_none"))]
    pub epsilon: Option<u64>,
    /// The steps labelled δ, in a CCFL program.
    #[cfg_attr(feature = "serde", serde(skip_serializing_if = "Option::is_none"))]
    pub delta: Option<u64>,
    /// The nodes of all boxes copied, on the `graph` engine.
    #[cfg_attr(feature = "serde", serde(skip_serializing_if = "Option::is_none"))]
    pub copied: Option<u64>,
    /// The most nodes that the graph had at once, on the `graph` engine.
    #[cfg_attr(feature = "serde", serde(skip_serializing_if = "Option::is_none"))]
    pub peak_nodes: Option<u64>,
    /// The firings of all rules, the βs among them, on the `membrane` and `dactl` engines.
    #[cfg_attr(feature = "serde", serde(skip_serializing_if = "Option::is_none"))]
    pub rewrites: Option<u64>,
}

impl Cost {
    #[doc(hidden)]
    pub fn new(beta: u64, sigma: u64, epsilon: u64) -> Self {
        Cost { beta, sigma: Some(sigma), epsilon: Some(epsilon), ..Cost::default() }
    }
}

/// As in `β 1, σ 1, ε 8`.
impl fmt::Display for Cost {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "β {}", self.beta)?;
        let others = [
            ("σ", self.sigma),
            ("δ", self.delta),
            ("ε", self.epsilon),
            ("copied", self.copied),
            ("peak nodes", self.peak_nodes),
            ("rewrites", self.rewrites),
        ];
        for (name, count) in others {
            if let Some(count) = count {
                write!(f, ", {name} {count}")?;
            }
        }
        Ok(())
    }
}
