//! The `fast` engine. It has the results and the counters of Muroya and Ghica's machine, with no
//! graph and no token. Use it for any run that is too long to watch.
//!
//! By the paper's Lemma 3.2, every box is a box of the starting graph. So the `compiler` turns each
//! into a *block* of straight code, once, and a box in a run is a *closure*: a block, and the cells
//! that its doors lead to. To copy that is to share it, and all that is left of a σ is to count it.
//! CCFL's numbers and constructors are closures too, so one machine runs both languages.
//!
//! The `runtime` interprets blocks on a heap and a stack, and turns the hot ones into machine code. It pauses at a block that is not yet compiled,
//! and the `evaluator` takes that request to the compiler and holds both to the limits. Once there
//! is a value, `read_back` turns it into a term, the `normalizer` goes on under its binders, `data`
//! evaluates its fields, or a [`FastProbe`] finds out what it encodes. That is also how a stream
//! program's output is read, while `input` feeds it. `equality` runs two terms side by side.
//!
//! This crate is internal and may change in any release. The public library is `gmachine`.
#![cfg_attr(not(native), allow(dead_code, reason = "some fields are only for machine code"))]

mod atom;
mod compiler;
mod data;
mod equality;
mod evaluator;
mod input;
mod normalizer;
mod probe;
mod read_back;
mod run;
mod runtime;
mod surveyor;

pub use equality::{Finding, Sketch, compare_evaluated, compare_written};
pub use probe::FastProbe;
pub use run::FastRun;
pub use runtime::Tuning;
