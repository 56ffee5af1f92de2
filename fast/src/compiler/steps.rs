//! The steps that a block stands for, and what each counts as.

use gmachine_calculus::{Application, Id, Label, Strategy};

use crate::runtime::Counts;

/// A rule of the calculus that does more than search. The εs that lead up to a rule are counted
/// with it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Rule {
    Beta,
    Sigma,
    /// A definition with no parameters is replaced by its body.
    Call,
    /// A definition with parameters is replaced by its body.
    Unfold,
    Construct,
    Operate,
    Match,
    /// A field of the result is evaluated.
    Part,
    /// An application of this kind is entered. Its β will count the εs of the strategy's kind, as a
    /// λ cannot know what applies it, so the difference is counted here.
    Apply(Application),
}

/// A rule, and the node that a profile charges it to.
pub(crate) type Taken = (Rule, Option<Id>);

/// The εs that come with each β, and with each σ, of a λ-term. They count the token's transitions.
/// Under name those depend on the doors that the token passes, so there they count the calculus's
/// rules instead.
pub(crate) fn law(strategy: Strategy) -> [u64; 2] {
    if strategy == Strategy::Name { [1, 0] } else { [passes(strategy.application(None)), 2] }
}

/// The εs that the token takes for one application.
fn passes(kind: Application) -> u64 {
    match kind {
        Application::Need => 5,
        Application::LeftToRight => 9,
        Application::RightToLeft => 7,
    }
}

impl Rule {
    pub fn label(self) -> Label {
        match self {
            Rule::Beta | Rule::Call => Label::Beta,
            Rule::Sigma | Rule::Unfold | Rule::Part => Label::Sigma,
            Rule::Construct | Rule::Operate | Rule::Match => Label::Delta,
            Rule::Apply(_) => Label::Epsilon,
        }
    }

    pub fn counts(self, strategy: Strategy) -> Counts {
        let [beta, sigma, delta] =
            [Label::Beta, Label::Sigma, Label::Delta].map(|label| u64::from(self.label() == label));
        let [application, variable] = law(strategy);
        let (transitions, rules) = match self {
            Rule::Beta | Rule::Construct => (application, 1),
            Rule::Sigma => (variable, 0),
            Rule::Call | Rule::Unfold => (1, 0),
            Rule::Operate => (5, 2),
            Rule::Match => (3, 1),
            Rule::Part => (2 + variable, 1),
            Rule::Apply(kind) => {
                let epsilon = passes(kind) as i64 - passes(strategy.application(None)) as i64;
                return Counts { epsilon, ..Counts::default() };
            }
        };
        let all = if strategy == Strategy::Name { rules } else { transitions };
        let epsilon = all as i64 - (beta * application + sigma * variable) as i64;
        Counts { beta, sigma, delta, epsilon }
    }
}

pub(crate) fn total(steps: &[Taken], strategy: Strategy) -> Counts {
    steps.iter().fold(Counts::default(), |sum, (rule, _)| sum + rule.counts(strategy))
}
