//! Evaluates λ-terms under four strategies on independent engines, and says exactly what each run cost.
//!
//! The costs are those of Muroya and Ghica's "Efficient implementation of evaluation strategies via
//! token-guided graph rewriting": β for each application, σ for each substitution of one
//! occurrence, and ε for the search in between.
//!
//! ```
//! use gmachine::{Options, Program, Strategy};
//!
//! let program = Program::parse(r"(\x. x x) ((\y. y) (\z. z))")?;
//! let mut options = Options::default();
//! for (strategy, beta) in [(Strategy::Need, 3), (Strategy::Name, 4)] {
//!     options.strategy = strategy;
//!     let outcome = program.eval(&options)?;
//!     assert_eq!(outcome.cost.beta, beta);
//!     assert_eq!(outcome.result?.as_str(), "λz. z");
//! }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! Start at [`Program`], which also takes CCFL. To walk the steps, see [`Run`], and for input
//! and output [`stream`]. The [`lmntal`] and
//! [`dactl`] modules run those languages.

mod compare;
mod compile;
pub mod dactl;
mod decode;
mod definitions;
mod draw;
mod engine;
pub mod equal;
mod error;
pub mod explore;
mod language;
pub mod lmntal;
mod options;
mod outcome;
mod profile;
mod program;
pub mod reduce;
mod rewriting;
mod run;
mod source;
pub mod space;
pub mod stream;
mod text;

pub use compare::Comparison;
pub use compile::Target;
pub use decode::{Data, Encoding};
pub use definitions::Definitions;
pub use engine::Engine;
pub use error::Error;
pub use gmachine_base::{Diagnostic, Interrupt, Limits, Progress, Stop};
pub use gmachine_calculus::syntax::Notation;
pub use gmachine_calculus::{Cost, Io, Label, Strategy, Token, TokenStack};
pub use gmachine_viewer::Format;
pub use language::Language;
pub use options::Options;
pub use outcome::{Outcome, Value};
pub use profile::{Profile, Share};
pub use program::Program;
pub use run::{Run, Step};
pub use source::Source;

/// The README's example runs as a test.
#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct ReadMe;
