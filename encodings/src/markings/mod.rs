//! Strategies as Dactl's control markings.
//!
//! Each λ is lifted to a constructor with a successor for each free variable, and gets one rule,
//! `Ap[Closure[…] x] => body`, whose firing is a β. The strategy lies in the marks of the bodies, and
//! in a few more rules.

mod program;
mod run;

pub use program::compile;
pub use run::MarkingsRun;
