//! Whether two terms are equal.
//!
//! ```
//! use gmachine::equal::{self, Relation, Verdict};
//! use gmachine::{Limits, Program};
//!
//! let (left, right) = (Program::parse("2 f a")?, Program::parse("f (f b)")?);
//! let outcome = equal::compare(&left, &right, Relation::Beta, &Limits::default())?;
//! let Verdict::Different(difference) = outcome.verdict? else { panic!() };
//! assert_eq!(difference.place, "f (f □)");
//! assert_eq!((&*difference.left, &*difference.right), ("a", "b"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

use std::sync::Arc;

use gmachine_base::Watch;
use gmachine_calculus::Term;
use gmachine_fast::{Sketch, Tuning, compare_evaluated, compare_written};

use crate::{Cost, Diagnostic, Error, Limits, Program, Stop, Strategy};

/// What counts as equal. Free variables are always compared by name.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Relation {
    /// The same up to renaming, once definitions are unfolded.
    Alpha,
    /// β-equal.
    #[default]
    Beta,
    /// βη-equal.
    BetaEta,
}

/// How a comparison ended, and what it cost.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcome {
    /// The verdict, or why there is none.
    pub verdict: Result<Verdict, Stop>,
    /// The counters of both sides together; after a stop, those so far.
    pub cost: Cost,
}

/// Whether two terms are equal.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// They are.
    Equal,
    /// They are not.
    Different(Difference),
}

/// The first place at which two terms differ. Its texts are short, and for people: `…` is a subterm
/// that is left out.
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct Difference {
    /// What the terms share on the way there, with `□` for the place.
    pub place: String,
    /// The number of λs and applied heads on the way.
    pub depth: u64,
    /// What the first term has there.
    pub left: String,
    /// What the second has there.
    pub right: String,
    /// How those differ, in words.
    pub reason: String,
}

/// Compares two λ-terms from the root down, left to right, and stops at the first difference.
///
/// It builds neither normal form, so it can tell apart terms that have none. The `limits` are for
/// both sides together.
pub fn compare(
    left: &Program,
    right: &Program,
    relation: Relation,
    limits: &Limits,
) -> Result<Outcome, Error> {
    if let Some(program) = [left, right].into_iter().find(|program| program.ccfl.is_some()) {
        let name = program.source.name();
        let message = format!("`{name}` is a CCFL program, and only λ-terms can be compared");
        return Err(Diagnostic::error(message).into());
    }
    let (left, watch) = unmarked(left, &Watch::start(limits))?;
    let (right, watch) = unmarked(right, &watch)?;
    let (finding, cost) = match relation {
        Relation::Alpha => (compare_written([&left, &right], &watch), Cost::new(0, 0, 0)),
        _ => {
            compare_evaluated([&left, &right], relation == Relation::BetaEta, Tuning::Speed, &watch)
        }
    };
    let different = |Sketch { place, depth, sides: [left, right], reason }| {
        Verdict::Different(Difference { place, depth, left, right, reason })
    };
    Ok(Outcome { verdict: finding.map(|sketch| sketch.map_or(Verdict::Equal, different)), cost })
}

/// Marks say how to evaluate a term, and make no difference to what it equals.
fn unmarked(program: &Program, watch: &Watch) -> Result<(Arc<Term>, Watch), Error> {
    let (mut term, watch) = program.term(Strategy::Need, watch)?;
    if program.has_marks() {
        Arc::make_mut(&mut term).unmark();
    }
    Ok((term, watch))
}
