//! Every strategy on every engine, checked against each other.

use crate::{Diagnostic, Engine, Error, Options, Outcome, Program, Stop, Strategy};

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
}

impl Comparison {
    /// The bound on each run's work, where [`Limits::max_work`](crate::Limits::max_work) gives none.
    pub const DEFAULT_WORK: u64 = 10_000_000;

    /// The run that speaks for the strategy: of those that ended, the paper's machine or else
    /// the first; and of the others, the one that got furthest.
    pub fn summary(&self) -> &Outcome {
        let rank = |(engine, outcome): &&(Engine, Outcome)| match has_ended(outcome) {
            true => (true, u64::from(*engine == Engine::Graph)),
            false => (false, outcome.cost.beta),
        };
        &self.runs.iter().rev().max_by_key(rank).expect("there is a run").1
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
        let rules = Rules {
            strategy: options.strategy,
            is_the_papers: self.open.is_none() && !options.normalize,
        };
        Ok(Comparison { strategy: options.strategy, disagreement: rules.disagreement(&runs), runs })
    }
}

fn has_ended(outcome: &Outcome) -> bool {
    !outcome.result.as_ref().is_err_and(|stop| stop.is_limit())
}

/// What two engines must agree on.
struct Rules {
    strategy: Strategy,
    /// Whether the run is one that the paper defines: of a closed term, to a value.
    is_the_papers: bool,
}

impl Rules {
    fn disagreement(&self, runs: &[(Engine, Outcome)]) -> Option<(usize, usize)> {
        let mut pairs = (0..runs.len()).flat_map(|b| (0..b).map(move |a| (a, b)));
        pairs.find(|&(a, b)| !self.agree(&runs[a], &runs[b]))
    }

    fn agree(&self, (engine_a, a): &(Engine, Outcome), (engine_b, b): &(Engine, Outcome)) -> bool {
        let same = |a: Option<u64>, b: Option<u64>| a.zip(b).is_none_or(|(a, b)| a == b);
        // The calculus counts rules where the machines count transitions.
        let same_steps =
            self.strategy != Strategy::Name && ![engine_a, engine_b].contains(&&Engine::Calculus);
        match (has_ended(a), has_ended(b)) {
            (true, true)
                if (&a.result, &a.causes, a.cost.beta) != (&b.result, &b.causes, b.cost.beta) =>
            {
                false
            }
            (true, true) if self.is_the_papers && a.result.is_ok() => {
                same(a.cost.sigma, b.cost.sigma)
                    && same(a.cost.delta, b.cost.delta)
                    && (!same_steps || same(a.cost.epsilon, b.cost.epsilon))
            }
            // A run that was stopped cannot have gone past the other's end.
            (true, false) => b.cost.beta <= a.cost.beta,
            (false, true) => a.cost.beta <= b.cost.beta,
            _ => true,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn runs(text: &str) -> Vec<(Engine, Outcome)> {
        Program::parse(text).unwrap().compare(&Options::default()).unwrap().runs
    }

    #[test]
    fn each_kind_of_fault_is_a_disagreement() {
        let faults: [fn(&mut Outcome); 5] = [
            |outcome| outcome.cost.beta += 1,
            |outcome| outcome.cost.sigma = Some(0),
            |outcome| outcome.cost.epsilon = Some(0),
            |outcome| outcome.result = runs(r"\a b. a").remove(0).1.result,
            |outcome| (outcome.result, outcome.cost.beta) = (Err(Stop::StepLimit), 2),
        ];
        let rules = Rules { strategy: Strategy::Need, is_the_papers: true };
        let sound = runs(r"(\x. x) (\a b. b)");
        assert_eq!(rules.disagreement(&sound), None);
        for fault in faults {
            let mut broken = sound.clone();
            fault(&mut broken[1].1);
            assert_eq!(rules.disagreement(&broken), Some((0, 1)));
        }
    }
}
