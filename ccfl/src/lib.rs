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
pub use syntax::{is_well_spelled, looks_like_ccfl};

/// Reads and checks a program, and gives its term and what tells of that in the program's words.
pub fn read(source: &Source, watch: &Watch) -> Result<(Term, Reporter), Failure> {
    let tree = syntax::parse(source, watch)?;
    let watch = watch.beside(tree.bytes());
    let checked = check::check(&tree, &watch)?;
    types::infer(&tree, &checked, &watch)?;
    Ok((lower::lower(&tree, &checked, &watch)?, Reporter::new(&tree, &checked)))
}
