//! `gmachine compare`.

use gmachine::{Comparison, Engine, Error, Options, Outcome, Program, Stop, Strategy};

use crate::answer::{Answer, Status};
use crate::arguments::Compare;
use crate::context::Context;
use crate::json::ComparisonObject;
use crate::output::{Output, table};

const HEADER: [&str; 7] = ["strategy", "result", "β", "σ", "δ", "ε", "engines"];

/// How much of a result the table shows, in characters.
const SHOWN: usize = 48;

/// The same for the two sides of a disagreement.
const SHOWN_IN_DISPUTE: usize = 2000;

/// A [`Comparison`] with its terms let go.
pub struct Row {
    pub strategy: Strategy,
    pub summary: Answer,
    pub runs: Vec<(Engine, Answer)>,
    pub disagreement: Option<(usize, usize)>,
}

pub fn run(Compare { input, goal, max_work }: &Compare) -> Status {
    Context::run(input, goal.options(), false, true, |context| {
        let program = context.program()?;
        context.output.warnings(program.warnings());
        let mut options = context.options.clone();
        options.limits.max_work = Some(*max_work);
        print(&program, options, &context.output)
    })
}

pub fn print(program: &Program, mut options: Options, output: &Output) -> Result<Status, Error> {
    let (mut rows, mut disputes, mut status) = (Vec::new(), Vec::new(), Status::Value);
    for &strategy in Strategy::ALL {
        options.strategy = strategy;
        let row = Row::from(program.compare(&options)?);
        match output.json {
            true => output.object(&ComparisonObject::from(&row)),
            false => rows.push(row.cells()),
        }
        disputes.extend(row.dispute());
        status = status.max(row.status());
        if status == Status::Interrupted {
            break;
        }
    }
    if !output.json {
        // A counter that no engine kept has no column.
        let is_kept = |column: &usize| rows.iter().any(|row| !row[*column].is_empty());
        let kept: Vec<usize> = (0..HEADER.len()).filter(is_kept).collect();
        let mut table = table(
            &kept.iter().map(|&column| HEADER[column]).collect::<Vec<_>>(),
            2..kept.len() - 1,
        );
        table.add_rows(
            rows.iter().map(|row| kept.iter().map(|&column| &row[column]).collect::<Vec<_>>()),
        );
        output.table(&table);
    }
    output.flush();
    disputes.iter().for_each(|dispute| output.remark(dispute));
    Ok(status)
}

impl From<Comparison> for Row {
    fn from(comparison: Comparison) -> Self {
        let summary = Answer::from(comparison.summary().clone());
        let runs = comparison
            .runs
            .into_iter()
            .map(|(engine, outcome): (Engine, Outcome)| (engine, outcome.into()));
        Row {
            strategy: comparison.strategy,
            summary,
            runs: runs.collect(),
            disagreement: comparison.disagreement,
        }
    }
}

impl Row {
    /// A limit is an entry in the table, and no failure.
    fn status(&self) -> Status {
        match self.disagreement {
            _ if self.runs.iter().any(|(_, answer)| answer.status() == Status::Interrupted) => {
                Status::Interrupted
            }
            Some(_) => Status::Disagreement,
            None => Status::Value,
        }
    }

    fn cells(&self) -> Vec<String> {
        let names = |ended: bool| -> Vec<&str> {
            let runs = self
                .runs
                .iter()
                .filter(|(_, answer)| matches!(answer, Answer::Stopped(..)) != ended);
            runs.map(|(engine, _)| engine.name()).collect()
        };
        let (ended, stopped) = (names(true), names(false));
        let engines = match self.disagreement {
            Some((a, b)) => format!("{} ≠ {}", self.runs[a].0, self.runs[b].0),
            None if stopped.is_empty() => ended.join(" = "),
            None if ended.is_empty() => "all stopped".to_owned(),
            None => format!("{}; {} stopped", ended.join(" = "), stopped.join(", ")),
        };
        let mark = if ended.is_empty() { "≥" } else { "" };
        let cost = self.summary.cost().unwrap_or_default();
        let [beta, sigma, delta, epsilon] = [Some(cost.beta), cost.sigma, cost.delta, cost.epsilon]
            .map(|count| count.map_or(String::new(), |count| format!("{mark}{count}")));
        vec![
            self.strategy.to_string(),
            brief(&self.summary, SHOWN),
            beta,
            sigma,
            delta,
            epsilon,
            engines,
        ]
    }

    /// Both sides of the disagreement, if there is one.
    fn dispute(&self) -> Option<String> {
        let (a, b) = self.disagreement?;
        let [a, b] = [a, b].map(|index| {
            let (engine, answer) = &self.runs[index];
            format!(
                "  {engine}: {}\n    {}",
                brief(answer, SHOWN_IN_DISPUTE),
                answer.cost().unwrap_or_default()
            )
        });
        Some(format!(
            "error: two engines disagree under {}, which is a fault in gmachine\n{a}\n{b}",
            self.strategy
        ))
    }
}

fn brief(answer: &Answer, most: usize) -> String {
    match answer {
        Answer::Value { text, bindings, .. } => {
            let bindings = bindings.iter().flat_map(|(name, value)| [", ", name, " = ", value]);
            let mut all = [&**text].into_iter().chain(bindings).flat_map(str::chars);
            let shown: String = all.by_ref().take(most).collect();
            if all.next().is_some() { shown + "…" } else { shown }
        }
        Answer::Ended(Stop::Fault, _, causes) if let [cause] = &causes[..] => {
            format!("({})", cause.message())
        }
        Answer::Stopped(Stop::StepLimit, _) => "(none within the bound)".to_owned(),
        Answer::Stopped(stop, _) | Answer::Ended(stop, ..) => format!("({stop})"),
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
            text: text.into(),
            bindings: Vec::new(),
            cost: Cost::new(1, sigma, 8),
            is_reducible: false,
        };
        let runs = vec![(Engine::Fast, answer("λa. a", 1)), (Engine::Graph, answer("λb. b b", 2))];
        let row = Row {
            strategy: Strategy::Need,
            summary: answer("λa. a", 1),
            runs,
            disagreement: Some((0, 1)),
        };
        assert_eq!((row.status() as u8, &*row.cells()[6]), (4, "fast ≠ graph"));
        assert!(
            row.dispute()
                .unwrap()
                .ends_with("fast: λa. a\n    β 1, σ 1, ε 8\n  graph: λb. b b\n    β 1, σ 2, ε 8")
        );
    }
}
