//! Every strategy on every engine, checked against each other.

use crate::{Diagnostic, Engine, Error, Label, Options, Outcome, Program, Stop, Strategy};

/// One strategy's runs, on each engine that applies.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Comparison {
    /// The strategy.
    pub strategy: Strategy,
    /// The engines that took the program, and how each run ended. There is at least one.
    pub runs: Vec<(Engine, Outcome)>,
    /// Two places in `runs` that cannot both be right. That is a fault in gmachine.
    pub disagreement: Option<(usize, usize)>,
    /// The [most that was alive](crate::space::Space::peak_bytes) in one more run on `fast`, if that
    /// takes the program. If the run met a limit, it is the most so far.
    pub peak_bytes: Option<u64>,
    /// Whether the run is one that the paper defines: of a closed term, to a value.
    is_the_papers: bool,
}

impl Comparison {
    /// The bound on each run's work, where [`Limits::max_work`](crate::Limits::max_work) gives none.
    pub const DEFAULT_WORK: u64 = 10_000_000;

    /// The run that speaks for the strategy: of those that ended, the paper's machine or else
    /// the first; and of the others, the one that got furthest.
    pub fn summary(&self) -> &Outcome {
        &self.speaker().1
    }

    pub(crate) fn speaker(&self) -> &(Engine, Outcome) {
        let rank = |(engine, outcome): &&(Engine, Outcome)| match has_ended(outcome) {
            true => (true, u64::from(*engine == Engine::Graph)),
            false => (false, outcome.cost.beta),
        };
        self.runs.iter().rev().max_by_key(rank).expect("there is a run")
    }

    /// The engines whose counts of `label` were held against one another. With β go their results.
    /// Any other engine's count is its own, and a single engine here had nothing to be held against.
    ///
    /// ```
    /// use gmachine::{Engine, Label, Options, Program};
    ///
    /// let comparison = Program::parse(r"(\x. x) (\y. y)")?.compare(&Options::default())?;
    /// assert_eq!(comparison.compared(Label::Beta), Engine::ALL);
    /// assert_eq!(comparison.compared(Label::Epsilon), [Engine::Fast, Engine::Graph]);
    /// # Ok::<(), gmachine::Error>(())
    /// ```
    pub fn compared(&self, label: Label) -> Vec<Engine> {
        let runs = self.runs.iter().filter(|run| self.count(label, run).is_some());
        runs.map(|&(engine, _)| engine).collect()
    }

    /// A run's count of `label`, if others must have the same.
    fn count(&self, label: Label, (engine, outcome): &(Engine, Outcome)) -> Option<u64> {
        // `fast` counts the token's transitions, but under name it counts the calculus's rules.
        let peer = if self.strategy == Strategy::Name { Engine::Calculus } else { Engine::Graph };
        match label {
            Label::Beta => has_ended(outcome).then_some(outcome.cost.beta),
            _ if !self.is_the_papers || outcome.result.is_err() => None,
            Label::Sigma => outcome.cost.sigma,
            Label::Delta => outcome.cost.delta,
            _ => outcome.cost.epsilon.filter(|_| [Engine::Fast, peer].contains(engine)),
        }
    }

    fn agree(&self, first: &(Engine, Outcome), second: &(Engine, Outcome)) -> bool {
        let is_same = |label: Label| {
            self.count(label, first).zip(self.count(label, second)).is_none_or(|(a, b)| a == b)
        };
        let (a, b) = (&first.1, &second.1);
        match (has_ended(a), has_ended(b)) {
            (true, true) => {
                (&a.result, &a.causes) == (&b.result, &b.causes)
                    && [Label::Beta, Label::Sigma, Label::Delta, Label::Epsilon]
                        .into_iter()
                        .all(is_same)
            }
            // A run that was stopped cannot have gone past the other's end.
            (true, false) => b.cost.beta <= a.cost.beta,
            (false, true) => a.cost.beta <= b.cost.beta,
            (false, false) => true,
        }
    }

    fn new(strategy: Strategy, runs: Vec<(Engine, Outcome)>, is_the_papers: bool) -> Self {
        let it = Comparison { strategy, runs, disagreement: None, peak_bytes: None, is_the_papers };
        let mut pairs = (0..it.runs.len()).flat_map(|b| (0..b).map(move |a| (a, b)));
        Comparison { disagreement: pairs.find(|&(a, b)| !it.agree(&it.runs[a], &it.runs[b])), ..it }
    }
}

impl Program {
    /// Runs the program under `options.strategy` on every engine that applies, and checks the runs
    /// against each other. The limits are for each run, and there is always one on its work.
    ///
    /// ```
    /// use gmachine::{Engine, Options, Program};
    ///
    /// let comparison = Program::parse(r"2 2 (\x. x) (\y. y)")?.compare(&Options::default())?;
    /// assert_eq!((comparison.runs.len(), comparison.disagreement), (Engine::ALL.len(), None));
    /// assert_eq!(comparison.summary().cost.beta, 11);
    /// # Ok::<(), gmachine::Error>(())
    /// ```
    pub fn compare(&self, options: &Options) -> Result<Comparison, Error> {
        let mut options = options.clone();
        options.limits.max_work.get_or_insert(Comparison::DEFAULT_WORK);
        let mut runs: Vec<(Engine, Outcome)> = Vec::new();
        let mut refusal: Option<Diagnostic> = None;
        for &engine in Engine::ALL {
            options.engine = engine;
            let outcome = match self.start(&options) {
                Ok(run) => run.finish()?,
                Err(Error::Invalid(error)) => {
                    refusal.get_or_insert(error);
                    continue;
                }
                Err(error) => return Err(error),
            };
            // The results stay in memory while the other engines run.
            let held = outcome.result.as_ref().map_or(0, |value| {
                value.term.as_ref().map_or(0, |term| term.bytes()) + value.text.len()
            });
            options.limits.max_memory = options.limits.max_memory.saturating_sub(held as u64);
            let is_last = outcome.result == Err(Stop::Interrupted);
            runs.push((engine, outcome));
            if is_last {
                break;
            }
        }
        if let Some(error) = refusal.filter(|_| runs.is_empty()) {
            return Err(error.into());
        }
        options.engine = Engine::Fast;
        let peak_bytes = self.space(&options).ok().map(|space| space.peak_bytes());
        let is_the_papers = self.open.is_none() && !options.normalize;
        Ok(Comparison { peak_bytes, ..Comparison::new(options.strategy, runs, is_the_papers) })
    }
}

fn has_ended(outcome: &Outcome) -> bool {
    !outcome.result.as_ref().is_err_and(|stop| stop.is_limit())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn runs(text: &str, strategy: Strategy) -> Vec<(Engine, Outcome)> {
        Program::parse(text)
            .unwrap()
            .compare(&Options { strategy, ..Options::default() })
            .unwrap()
            .runs
    }

    #[test]
    fn each_kind_of_fault_is_a_disagreement() {
        let faults: [fn(&mut Outcome); 5] = [
            |outcome| outcome.cost.beta += 1,
            |outcome| outcome.cost.sigma = Some(0),
            |outcome| outcome.cost.epsilon = Some(0),
            |outcome| outcome.result = runs(r"\a b. a", Strategy::Need).remove(0).1.result,
            |outcome| (outcome.result, outcome.cost.beta) = (Err(Stop::StepLimit), 2),
        ];
        for (strategy, peer) in [(Strategy::Need, 1), (Strategy::Name, 2)] {
            let sound = runs(r"(\x. x) (\a b. b)", strategy);
            assert_eq!(Comparison::new(strategy, sound.clone(), true).disagreement, None);
            for fault in faults {
                let mut broken = sound.clone();
                fault(&mut broken[peer].1);
                assert_eq!(Comparison::new(strategy, broken, true).disagreement, Some((0, peer)));
            }
        }
    }
}
