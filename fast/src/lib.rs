//! The `fast` engine. It has the results and the counters of Muroya and Ghica's machine, with no
//! graph and no token. Use it for any run that is too long to watch.
//!
//! # How it works
//!
//! By the paper's Lemma 3.2, every box of a run is a copy of a box in the starting graph. So the
//! `compiler` turns each box into a *block* of straight code, once. During a run, a box is a
//! *closure*: its block, and a field for each free variable. The engine shares a closure where the
//! machine would copy a box, so a σ only has to be counted. CCFL's numbers and constructors are
//! closures too, so one runtime serves both languages.
//!
//! The `runtime` interprets blocks on a heap and a stack, and turns those that run often into
//! machine code. It knows no terms, so it pauses when it reaches a block that is not yet compiled.
//! The `evaluator` takes that request to the compiler, and holds both to the limits.
//!
//! An evaluation ends at a value. For a [`FastRun`], `read_back` then turns the value into a term,
//! or the `normalizer` goes on under its binders, or `data` evaluates the fields of a CCFL result.
//! A [`FastProbe`] instead applies the value to inert markers, to find out what it encodes. That is
//! also how a stream program's output is read, while `input` feeds the program. `equality` runs two
//! terms side by side, and `surveyor` measures live memory for a profile of space.
//!
//! # Words
//!
//! - A *reference* points to a *cell* of the heap. To *enter* it is to run that cell's block.
//! - A block's *head* is the reference that it enters last: its tail call.
//! - A *static* is a closure that is made at compile time and never moves.
//! - An *atom* is an inert constant, such as a free variable.
//! - A *debt* is a number of σs that are counted, or *paid*, when a reference is entered. An
//!   *alias* is a cell that lets several uses share one payment, and a *toll* is a cell for a debt
//!   too great for a reference's bits.
//! - A *lookout* is a test of a block's head. It may pick a *variant*, which is a copy of the block
//!   with that head inlined.
//! - *Fuel* is the number of βs that the runtime may take before it must pause.
//!
//! `docs/fast-engine.md` has examples, and the reason for each optimisation.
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
