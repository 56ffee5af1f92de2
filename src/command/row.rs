//! What `compare` has to say of one strategy.

use gmachine::space::Bytes;
use gmachine::{Comparison, Cost, Engine, Label, Outcome, Stop, Strategy};

use crate::answer::{bill, bindings};
use crate::status::Status;

/// How many characters of each result are kept, for the report of a disagreement.
const KEPT: usize = 2000;

/// The counters, in the order of their columns.
pub const LABELS: [Label; 4] = [Label::Beta, Label::Sigma, Label::Delta, Label::Epsilon];

/// A [`Comparison`] without its terms, which may be large.
pub struct Row {
    pub strategy: Strategy,
    runs: Vec<Excerpt>,
    /// The place in `runs` of the [summary](Comparison::summary).
    summary: usize,
    /// For each of the [`LABELS`], the engines that were compared on it.
    compared: [Vec<Engine>; 4],
    disagreement: Option<(usize, usize)>,
    pub peak_bytes: Option<u64>,
}

/// What is kept of one engine's run.
pub struct Excerpt {
    engine: Engine,
    /// The start of its result, or why it has none.
    text: String,
    has_result: bool,
    limit: Option<Stop>,
    cost: Cost,
    bill: String,
}

impl From<&Comparison> for Row {
    fn from(comparison: &Comparison) -> Self {
        let summary =
            comparison.runs.iter().position(|run| std::ptr::eq(&run.1, comparison.summary()));
        Row {
            strategy: comparison.strategy,
            summary: summary.expect("the summary is one of the runs"),
            compared: LABELS.map(|label| comparison.compared(label)),
            disagreement: comparison.disagreement,
            peak_bytes: comparison.peak_bytes,
            runs: comparison.runs.iter().map(|(engine, run)| Excerpt::new(*engine, run)).collect(),
        }
    }
}

impl Excerpt {
    fn new(engine: Engine, outcome: &Outcome) -> Self {
        let text = match (&outcome.result, &outcome.causes[..]) {
            (Ok(value), _) => {
                let bindings = bindings(value).flat_map(|it| [", "].into_iter().chain(it));
                let all = [value.as_str()].into_iter().chain(bindings).flat_map(str::chars);
                all.take(KEPT + 1).collect()
            }
            (Err(Stop::Fault), [cause]) => format!("({})", cause.message()),
            (Err(Stop::StepLimit), _) => "(none within the bound)".to_owned(),
            (Err(stop), _) => format!("({stop})"),
        };
        let limit = outcome.result.as_ref().err().copied().filter(|stop| stop.is_limit());
        Excerpt {
            engine,
            text,
            limit,
            cost: outcome.cost,
            bill: bill(outcome),
            has_result: outcome.result.is_ok(),
        }
    }

    /// Its text, with a result cut to so many characters.
    pub fn brief(&self, most: usize) -> String {
        match self.text.char_indices().nth(most).filter(|_| self.has_result) {
            Some((cut, _)) => format!("{}…", &self.text[..cut]),
            None => self.text.clone(),
        }
    }

    /// The counters of a run that met a limit are lower bounds.
    fn mark(&self) -> &'static str {
        if self.limit.is_some() { "≥" } else { "" }
    }
}

impl Row {
    /// A limit is an entry in the table, and no failure.
    pub fn status(&self) -> Status {
        match self.disagreement {
            _ if self.runs.iter().any(|run| run.limit == Some(Stop::Interrupted)) => {
                Status::Interrupted
            }
            Some(_) => Status::Disagreement,
            None => Status::Value,
        }
    }

    /// The run whose figures the table shows: the first that ended, as `eval` would have it, or
    /// else the one that got furthest.
    pub fn shown(&self) -> &Excerpt {
        self.runs.iter().find(|run| run.limit.is_none()).unwrap_or(&self.runs[self.summary])
    }

    /// By label, the count that is shown.
    pub fn counts(&self) -> [Option<String>; 4] {
        let (cost, mark) = (self.shown().cost, self.shown().mark());
        [Some(cost.beta), cost.sigma, cost.delta, cost.epsilon]
            .map(|it| Some(format!("{mark}{}", it?)))
    }

    /// The peak, which is that so far if `fast` was stopped.
    pub fn peak(&self) -> Option<String> {
        Some(format!("{}{}", self.runs[0].mark(), Bytes(self.peak_bytes?)))
    }

    /// Whose count of label number `at` is shown, and who has the same.
    pub fn witnesses(&self, at: usize) -> String {
        let names = |engines: &[Engine]| engines.iter().map(|it| it.name()).collect::<Vec<_>>();
        let stopped = self.runs.iter().filter(|run| run.limit.is_some());
        let stopped: Vec<Engine> = stopped.map(|run| run.engine).collect();
        let (engine, compared) = (self.shown().engine, &self.compared[at]);
        let agreed = match self.disagreement {
            Some((a, b)) => {
                return format!("{engine}; {} ≠ {}", self.runs[a].engine, self.runs[b].engine);
            }
            None if stopped.contains(&engine) => {
                return format!("{engine} got furthest; all stopped");
            }
            None if compared.len() > 1 && compared[0] == engine => names(compared).join(" = "),
            None => format!("{engine} alone"),
        };
        match at == 0 && !stopped.is_empty() {
            true => format!("{agreed}; {} stopped", names(&stopped).join(", ")),
            false => agreed,
        }
    }

    /// Both sides of the disagreement, if there is one.
    pub fn dispute(&self) -> Option<String> {
        let (a, b) = self.disagreement?;
        let [a, b] = [a, b].map(|index| {
            let run = &self.runs[index];
            format!("  {}: {}\n    {}", run.engine, run.brief(KEPT), run.bill)
        });
        let strategy = self.strategy;
        Some(format!(
            "error: two engines disagree under {strategy}, which is a fault in gmachine\n{a}\n{b}"
        ))
    }
}

#[cfg(test)]
mod tests {
    use gmachine::{Options, Program};

    use super::*;

    #[test]
    fn a_disagreement_is_status_4_and_shows_both_sides() {
        let run = |(engine, text)| {
            Excerpt::new(engine, &Program::parse(text).unwrap().eval(&Options::default()).unwrap())
        };
        let runs = [(Engine::Fast, "(λx. x) (λa. a)"), (Engine::Graph, "λb. b b")].map(run).into();
        let row = Row {
            strategy: Strategy::Need,
            summary: 0,
            compared: Default::default(),
            runs,
            disagreement: Some((0, 1)),
            peak_bytes: None,
        };
        assert_eq!((row.status() as u8, &*row.witnesses(0)), (4, "fast; fast ≠ graph"));
        assert!(
            row.dispute()
                .unwrap()
                .ends_with("fast: λa. a\n    β 1, σ 1, ε 8\n  graph: λb. b b\n    β 0, σ 0, ε 1")
        );
    }
}
