//! Finding the mark that saves most: the survey names a few suspects, and a run tries each.

use std::collections::HashMap;
use std::sync::Arc;

use gmachine_base::Instant;

use gmachine_base::{Source, Span};
use gmachine_calculus::syntax::PRELUDE;
use gmachine_calculus::{Application, Gap, Id, Node, Term};

use super::Space;
use crate::profile::Owners;
use crate::{Diagnostic, Limits, Stop, Strategy, Value};

const MOST_TRIALS: usize = 10;
const MOST_ADVICE: usize = 3;

/// A run that never holds more bytes than this has nothing to save.
const SMALL: u64 = 1 << 10;

/// What came of trying marks.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Trials {
    /// Those that took a tenth or more off the peak, the best first.
    pub advice: Vec<Advice>,
    /// How many runs were made.
    pub runs: usize,
    /// Why no more were made, if the time was up or they were interrupted.
    pub stop: Option<Stop>,
}

/// One mark, and the figures of a run that had it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Advice {
    /// `@>` or `@`; `!` for a definition; or CCFL's `$!`.
    pub mark: &'static str,
    /// The file that holds the application.
    pub file: String,
    /// The line of the argument's first character, from 1.
    pub line: usize,
    /// The column of that character, from 1.
    pub column: usize,
    /// The text around the mark, as it would then be written.
    pub excerpt: String,
    /// The run's [peak](Space::peak_bytes).
    pub peak_bytes: u64,
    /// The run's βs.
    pub beta: u64,
}

impl Space {
    /// Runs the program again with one mark more, for each of at most ten marks, and gives those that
    /// lowered the peak and left the result as it was. If this run has met the memory limit, they
    /// are those with which it ends. `limits` holds for all the runs together.
    pub fn advise(&self, limits: &Limits) -> Trials {
        let (started, mut trials) = (Instant::now(), Trials::default());
        let has_baseline = matches!(self.outcome.result, Ok(_) | Err(Stop::MemoryLimit));
        let kind = match self.options.strategy {
            _ if !has_baseline || self.peak_bytes() <= SMALL => return trials,
            Strategy::Name => return trials,
            Strategy::Need => Application::LeftToRight,
            _ => Application::Need,
        };
        let mut most = MOST_TRIALS;
        for (node, gap, mark) in self.suspects(kind) {
            if trials.runs >= most || trials.stop.is_some() {
                break;
            }
            trials.runs += 1;
            match self.trial(node, kind, limits.after(started.elapsed())) {
                Ok(Some(trial)) => {
                    // After a mark that does nearly all, only its closest rivals are worth a run.
                    if trial.peak_bytes() * 10 < self.peak_bytes() {
                        most = most.min(trials.runs + MOST_ADVICE - 1);
                    }
                    trials.advice.push(Advice::new(gap, mark, &trial));
                }
                Ok(None) => {}
                Err(stop) => trials.stop = Some(stop),
            }
        }
        trials.advice.sort_by_key(|it| (it.peak_bytes, it.beta));
        trials.advice.truncate(MOST_ADVICE);
        trials
    }

    /// The applications that could be given this kind, the likeliest to save space first.
    ///
    /// An argument whose thunks fill the heap is the clearest suspect. The stack, and values that
    /// were made too soon, name nobody. For those, an application is suspect if it was evaluated
    /// about once for each few words that the run gained, and more so in a definition that holds much.
    fn suspects(&self, kind: Application) -> Vec<(Id, &Gap, &'static str)> {
        let (term, Some(peak)) = (self.program.linked(), self.peak()) else { return Vec::new() };
        let share = |bytes: Option<&u64>| *bytes.unwrap_or(&0) as f64 / self.peak_bytes() as f64;
        let held: HashMap<Id, u64> = self.survey.censuses[peak].heap.iter().copied().collect();
        let counts: HashMap<Id, u64> = self.survey.applications.iter().copied().collect();
        let bands: HashMap<_, _> =
            self.bands.iter().map(|it| (&it.definition, it.bytes[peak])).collect();
        let (owners, mut suspects) = (Owners::of(term), Vec::new());
        for (id, node) in term.nodes() {
            let Node::App(_, argument, None) = node else { continue };
            let gap = term.gap(argument).filter(|gap| gap.source.name() != PRELUDE);
            let Some((gap, mark)) = gap.and_then(|gap| Some((gap, gap.mark(kind)?))) else {
                continue;
            };
            let bytes_each = self.survey.growth as f64 / *counts.get(&id).unwrap_or(&0) as f64;
            let fit = (bytes_each / 4.0).min(64.0 / bytes_each).min(1.0);
            let score =
                4.0 * share(held.get(&argument)) + fit * (1.0 + share(bands.get(&owners.name(id))));
            suspects.extend((score > 0.01).then_some((score, (id, gap, mark))));
        }
        suspects.sort_by(|a, b| b.0.total_cmp(&a.0));
        suspects.into_iter().map(|(_, suspect)| suspect).collect()
    }

    /// The run with that mark, if it is better. A mark can make a run endless, so it is bounded.
    fn trial(&self, node: Id, kind: Application, limits: Limits) -> Result<Option<Space>, Stop> {
        let mut term = Term::clone(self.program.linked());
        term.mark(node, kind);
        let (cost, mut options) = (self.outcome.cost, self.options.clone());
        // A run that was cut short had further to go.
        let factor = if self.outcome.result.is_ok() { 4 } else { 64 };
        let steps = (cost.beta + 25_000).saturating_mul(factor);
        // The collector needs room beside what is alive, and the compiled code beside the term.
        let memory = 6 * self.peak_bytes() + 200 * term.bytes() as u64 + (16 << 20);
        options.limits = limits;
        options.limits.max_steps = Some(steps.min(options.limits.max_steps.unwrap_or(u64::MAX)));
        options.limits.max_memory = options.limits.max_memory.min(memory);
        let program = self.program.with_term(Arc::new(term));
        let trial = match &self.tape {
            Some(tape) => program.space_of_run(tape.replay(), &options),
            None => program.space(&options),
        };
        let Ok(trial) = trial else { return Ok(None) };
        let is_same = match (&self.outcome.result, &trial.outcome.result) {
            (_, &Err(stop @ (Stop::Interrupted | Stop::TimeLimit))) => return Err(stop),
            (_, Err(_)) => false,
            (Err(_), Ok(_)) => true,
            (Ok(before), Ok(after)) => {
                let mut tapes = self.tape.iter().zip(&trial.tape);
                is_same(before, after) && tapes.all(|(a, b)| a.has_output_of(b))
            }
        };
        Ok((is_same && 10 * trial.peak_bytes() <= 9 * self.peak_bytes()).then_some(trial))
    }
}

/// A result may hold the very application that was marked.
fn is_same(a: &Value, b: &Value) -> bool {
    let unmarked = |value: &Value| {
        let mut value = value.clone();
        value.term.iter_mut().for_each(|term| Arc::make_mut(term).unmark());
        value
    };
    if a.data.is_some() { a.data == b.data } else { unmarked(a) == unmarked(b) }
}

impl Advice {
    fn new(gap: &Gap, mark: &'static str, trial: &Space) -> Self {
        let place = |source: &Source, start: usize| {
            Diagnostic::warning("").at(source, Span { start, end: start })
        };
        let ((text, at), argument) = (gap.fill(mark), place(&gap.source, gap.argument));
        Advice {
            mark,
            file: gap.source.name().to_owned(),
            line: argument.line().unwrap_or_default(),
            column: argument.column().unwrap_or_default(),
            excerpt: place(&Source::new("", &text), at).excerpt().trim().to_owned(),
            peak_bytes: trial.peak_bytes(),
            beta: trial.outcome.cost.beta,
        }
    }
}
