//! The language of Petra Hofstedt's report "CCFL – A Concurrent Constraint Functional Language":
//! its syntax, its context conditions and its types. A program is lowered to a term with primitives,
//! which the engines run, and their answers are put back into the program's own words.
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

/// Reads and checks a program, and gives its term and what tells of that in the program's words.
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
