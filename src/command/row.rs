//! What `compare` has to say of one strategy.

use gmachine::space::Bytes;
use gmachine::{Comparison, Engine, Label, Stop, Strategy};

use crate::answer::{Answer, Printout, Status};

/// The counters, in the order of their columns.
pub const LABELS: [Label; 4] = [Label::Beta, Label::Sigma, Label::Delta, Label::Epsilon];

/// A [`Comparison`] with its terms let go.
pub struct Row {
    pub strategy: Strategy,
    pub runs: Vec<(Engine, Answer)>,
    /// The place in `runs` of the [summary](Comparison::summary).
    pub summary: usize,
    /// For each of the [`LABELS`], the engines that were compared on it.
    pub compared: [Vec<Engine>; 4],
    pub disagreement: Option<(usize, usize)>,
    pub peak_bytes: Option<u64>,
}

impl From<Comparison> for Row {
    fn from(comparison: Comparison) -> Self {
        let summary =
            comparison.runs.iter().position(|run| std::ptr::eq(&run.1, comparison.summary()));
        Row {
            strategy: comparison.strategy,
            summary: summary.expect("the summary is one of the runs"),
            compared: LABELS.map(|label| comparison.compared(label)),
            disagreement: comparison.disagreement,
            peak_bytes: comparison.peak_bytes,
            runs: comparison
                .runs
                .into_iter()
                .map(|(engine, run)| (engine, Answer::from(run).spelled()))
                .collect(),
        }
    }
}

impl Row {
    /// A limit is an entry in the table, and no failure.
    pub fn status(&self) -> Status {
        match self.disagreement {
            _ if self.runs.iter().any(|(_, answer)| answer.status() == Status::Interrupted) => {
                Status::Interrupted
            }
            Some(_) => Status::Disagreement,
            None => Status::Value,
        }
    }

    /// The run whose figures the table shows: the first that ended, as `eval` would have it, or
    /// else the one that got furthest.
    pub fn shown(&self) -> &(Engine, Answer) {
        self.runs.iter().find(|(_, answer)| !is_stopped(answer)).unwrap_or(&self.runs[self.summary])
    }

    /// By label, the count that is shown.
    pub fn counts(&self) -> [Option<String>; 4] {
        let (_, answer) = self.shown();
        let (cost, mark) =
            (answer.bill().unwrap_or_default().cost, if is_stopped(answer) { "≥" } else { "" });
        [Some(cost.beta), cost.sigma, cost.delta, cost.epsilon]
            .map(|it| Some(format!("{mark}{}", it?)))
    }

    /// The peak, which is that so far if `fast` was stopped.
    pub fn peak(&self) -> Option<String> {
        let mark = if is_stopped(&self.runs[0].1) { "≥" } else { "" };
        Some(format!("{mark}{}", Bytes(self.peak_bytes?)))
    }

    /// Whose count of label number `at` is shown, and who has the same.
    pub fn witnesses(&self, at: usize) -> String {
        let names = |engines: &[Engine]| engines.iter().map(|it| it.name()).collect::<Vec<_>>();
        let stopped = self.runs.iter().filter(|(_, answer)| is_stopped(answer));
        let stopped: Vec<Engine> = stopped.map(|&(engine, _)| engine).collect();
        let (engine, compared) = (self.shown().0, &self.compared[at]);
        let agreed = match self.disagreement {
            Some((a, b)) => return format!("{engine}; {} ≠ {}", self.runs[a].0, self.runs[b].0),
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

    /// The same with little more than `most` characters of each result, which may be large.
    pub fn abridged(mut self, most: usize) -> Self {
        for (_, answer) in &mut self.runs {
            if let Answer::Value { text, .. } = answer {
                *text = Printout::Spelled(text.as_str().chars().take(most + 1).collect());
            }
        }
        self
    }

    /// Both sides of the disagreement, if there is one.
    pub fn dispute(&self) -> Option<String> {
        let (a, b) = self.disagreement?;
        let [a, b] = [a, b].map(|index| {
            let (engine, answer) = &self.runs[index];
            format!(
                "  {engine}: {}\n    {}",
                brief(answer, 2000),
                answer.bill().unwrap_or_default()
            )
        });
        let strategy = self.strategy;
        Some(format!(
            "error: two engines disagree under {strategy}, which is a fault in gmachine\n{a}\n{b}"
        ))
    }
}

fn is_stopped(answer: &Answer) -> bool {
    matches!(answer, Answer::Stopped(..))
}

/// An answer in at most so many characters.
pub fn brief(answer: &Answer, most: usize) -> String {
    match answer {
        Answer::Value { text, bindings, .. } => {
            let bindings = bindings.iter().flat_map(|it| [", "].into_iter().chain(it.pieces()));
            let mut all = [text.as_str()].into_iter().chain(bindings).flat_map(str::chars);
            let shown: String = all.by_ref().take(most).collect();
            if all.next().is_some() { shown + "…" } else { shown }
        }
        Answer::Ended(Stop::Fault, _, causes) if let [cause] = &causes[..] => {
            format!("({})", cause.message())
        }
        Answer::Stopped(Stop::StepLimit, _) => "(none within the bound)".to_owned(),
        Answer::Stopped(stop, _) | Answer::Ended(stop, ..) => format!("({stop})"),
        Answer::Done(_) => String::new(),
        Answer::Error(error) => error.message().to_owned(),
    }
}

#[cfg(test)]
mod tests {
    use gmachine::Cost;

    use super::*;

    #[test]
    fn a_disagreement_is_status_4_and_shows_both_sides() {
        let answer = |text: &str, sigma| Answer::Value {
            text: Printout::Spelled(text.into()),
            bindings: Vec::new(),
            cost: Cost::new(1, sigma, 8).into(),
            is_reducible: false,
        };
        let runs = vec![(Engine::Fast, answer("λa. a", 1)), (Engine::Graph, answer("λb. b b", 2))];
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
                .ends_with("fast: λa. a\n    β 1, σ 1, ε 8\n  graph: λb. b b\n    β 1, σ 2, ε 8")
        );
    }
}
