//! What is alive over a run, and which mark would make that less.
//!
//! ```
//! use gmachine::{Options, Program};
//!
//! let toggle = r"16 (\k a. k (k a)) (\b. b (\t f. f) (\t f. t)) (\t f. t)";
//! let options = Options::default();
//! let space = Program::parse(toggle)?.space(&options)?;
//! let best = &space.advise(&options.limits).advice[0];
//! assert_eq!((best.mark, best.line, best.column), ("@>", 1, 13));
//! assert!(best.peak_bytes * 100 < space.peak_bytes());
//! # Ok::<(), gmachine::Error>(())
//! ```

mod advice;
mod tape;

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::io::Read;
use std::sync::Arc;

use gmachine_calculus::{Survey, Term};
use gmachine_fast::Tuning;

use crate::profile::Owners;
use crate::{Error, Options, Outcome, Profile, Program, Run, stream};
pub use advice::{Advice, Trials};
pub use gmachine_viewer::Bytes;
use tape::Tape;

/// A run on the `fast` engine, and the censuses that were taken of it.
///
/// A census counts the stack, and every closure and number that the run can still reach. It leaves
/// out garbage, the program and its compiled code, and a result that is already read back.
#[derive(Clone, Debug)]
pub struct Space {
    /// The βs that were taken before each census.
    pub betas: Vec<u64>,
    /// The largest over the whole run first.
    pub bands: Vec<Band>,
    /// How the run ended. After a limit, the censuses are those so far.
    pub outcome: Outcome,
    survey: Survey,
    /// It has the term that was run, whatever the strategy.
    program: Program,
    options: Options,
    /// For a stream program.
    tape: Option<Tape>,
}

/// The part of each census that one definition has made.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Band {
    /// As a [`Share`](crate::Share) has it, or `(the stack)`.
    pub definition: Option<String>,
    /// By census.
    pub bytes: Vec<u64>,
}

impl Band {
    /// What a chart calls it.
    pub fn label(&self) -> &str {
        self.definition.as_deref().unwrap_or("(the rest)")
    }
}

impl Program {
    /// Runs the program on the `fast` engine, and counts what is alive as it goes.
    pub fn space(&self, options: &Options) -> Result<Space, Error> {
        Profile::require_fast(options)?;
        let mut run = Run::start(self, options, Tuning::Space)?;
        let (survey, term) = (run.observe(|run| run.survey()), run.term.clone());
        Ok(Space::new(self, term, survey, run.finish()?, options))
    }

    /// The same for a [stream program](crate::stream), whose output is dropped.
    pub fn space_of_run(&self, input: impl Read, options: &Options) -> Result<Space, Error> {
        Profile::require_fast(options)?;
        let mut tape = Tape::default();
        let (input, output) = tape.record(input);
        let mut run = stream::Run::start(self, input, output, options, Tuning::Space)?;
        let outcome = run.finish();
        let space = Space::new(self, run.term.clone(), run.probe.survey(), outcome, options);
        drop(run);
        Ok(Space { tape: Some(tape), ..space })
    }
}

impl Space {
    fn new(
        program: &Program,
        term: Arc<Term>,
        survey: Option<Survey>,
        outcome: Outcome,
        options: &Options,
    ) -> Self {
        let (survey, owners) = (survey.unwrap_or_default(), Owners::of(&term));
        let mut bands: BTreeMap<Option<String>, Vec<u64>> = BTreeMap::new();
        for (at, census) in survey.censuses.iter().enumerate() {
            let heap = census.heap.iter().map(|&(node, bytes)| (owners.name(node), bytes));
            for (name, bytes) in heap.chain([(Some("(the stack)".to_owned()), census.stack)]) {
                bands.entry(name).or_insert_with(|| vec![0; survey.censuses.len()])[at] += bytes;
            }
        }
        let mut bands: Vec<Band> =
            bands.into_iter().map(|(definition, bytes)| Band { definition, bytes }).collect();
        bands.sort_by_cached_key(|band| Reverse(band.bytes.iter().sum::<u64>()));
        let betas = survey.censuses.iter().map(|census| census.beta).collect();
        let (program, options) = (program.with_term(term), options.clone());
        Space { betas, bands, outcome, survey, program, options, tape: None }
    }

    /// The number of the largest census, unless the run was stopped before the first.
    pub fn peak(&self) -> Option<usize> {
        (0..self.betas.len()).rev().max_by_key(|&at| self.survey.censuses[at].bytes())
    }

    /// The bytes of the largest census. Between two censuses, what is alive can pass that by an
    /// eighth and 64 KiB.
    pub fn peak_bytes(&self) -> u64 {
        self.peak().map_or(0, |at| self.survey.censuses[at].bytes())
    }

    /// At most `most` bands. The last takes in those that are left over, or too thin to be seen.
    pub fn main_bands(&self, most: usize) -> Vec<Band> {
        let thin = self.peak_bytes() / 100;
        let (mut own, mut others): (Vec<&Band>, Vec<&Band>) =
            self.bands.iter().partition(|band| band.bytes.iter().any(|&bytes| bytes > thin));
        others.extend(own.drain(own.len().min(most.saturating_sub(1))..));
        let sum = |at: usize| others.iter().map(|band| band.bytes[at]).sum();
        let definition = match others[..] {
            [band] => band.definition.clone(),
            _ => Some(format!("({} others)", others.len())),
        };
        let rest = Band { definition, bytes: (0..self.betas.len()).map(sum).collect() };
        own.into_iter().cloned().chain((!others.is_empty()).then_some(rest)).collect()
    }

    /// The bands as a chart in SVG, one on top of another.
    pub fn chart(&self) -> String {
        let bands = self.main_bands(gmachine_viewer::MOST_BANDS);
        let bands: Vec<_> = bands.iter().map(|band| (band.label(), &*band.bytes)).collect();
        let title = format!("{} under {}", self.program.source.name(), self.options.strategy);
        gmachine_viewer::chart(&title, &self.betas, self.outcome.cost.beta, &bands)
    }
}
