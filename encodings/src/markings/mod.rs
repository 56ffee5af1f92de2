//! Strategies as Dactl's control markings.
//!
//! Each λ is lifted to a constructor with a successor for each free variable. It gets one rule,
//! `Ap[Closure[…] x] => body`, whose firing is a β. Dactl's runtime does the sharing and frees the
//! garbage, so no other rule is needed for those.
//!
//! The strategy lies in how the bodies are marked: `*` on a node that is to be evaluated now, `#` on
//! one that must wait, and `^` on the arcs that it waits for. A few fixed rules for each strategy start
//! an idle node when its value is needed.
//!
//! `program` writes the module, and `run` steps Dactl's runtime through it and reads the result back.

mod program;
mod run;

pub use program::compile;
pub use run::MarkingsRun;
