//! The front end for the language of Petra Hofstedt's report "CCFL – A Concurrent Constraint Functional
//! Language". It turns a program into a term with primitives, which the engines run. It evaluates
//! nothing itself.
//!
//! [`read`] takes a program through four passes:
//!
//! 1. `syntax` parses it, and the prelude after it, into one tree.
//! 2. `check` finds what each name stands for, and refuses a name that is unknown or defined twice.
//! 3. `types` infers the types. They only serve to refuse programs, and are then thrown away. `check`
//!    then warns of branches that cannot be reached.
//! 4. `lower` builds the term.
//!
//! After a run, [`print()`] writes the result in CCFL's notation. If there is no result, the
//! [`Reporter`] that `read` gave explains why, at a place in the program.
//!
//! No pass recurses. Each keeps a stack of its own, so only memory bounds the depth of a program.
//!
//! This crate is internal and may change in any release. The public library is `gmachine`.

mod check;
mod lower;
mod print;
mod report;
mod syntax;
mod types;

use gmachine_base::{Failure, Source, Watch};
use gmachine_calculus::Term;

pub use print::{Answer, print};
pub use report::Reporter;
use syntax::Reading;
pub use syntax::{is_well_spelled, looks_like_ccfl};

/// Reads and checks a program. Gives its term, and the reporter for errors that the term meets in a
/// run.
///
/// A few texts can be parsed in more than one way. The first reading that passes all checks is taken.
pub fn read(source: &Source, watch: &Watch) -> Result<(Term, Reporter), Failure> {
    let mut readings = Reading::all_for(source.text(), watch).into_iter().peekable();
    loop {
        match read_as(source, readings.next().expect("there is a reading"), watch) {
            Err(Failure::Invalid(_)) if readings.peek().is_some() => {}
            result => return result,
        }
    }
}

fn read_as(source: &Source, reading: Reading, watch: &Watch) -> Result<(Term, Reporter), Failure> {
    let tree = syntax::parse(source, reading, watch)?;
    let watch = watch.beside(tree.bytes());
    let checked = check::check(&tree, &watch)?;
    types::infer(&tree, &checked, &watch)?;
    let warnings = check::warnings(&tree, &checked, &watch)?;
    Ok((lower::lower(&tree, &checked, &watch)?, Reporter::new(&tree, &checked, warnings)))
}
