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
//! # How the parts work together
//!
//! A [`Source`] is a text with a name, and a [`Term`] is a λ-term built in Rust. Either becomes a
//! [`Program`], which may use some [`Definitions`]; a source may also be CCFL. [`Options`] choose the
//! strategy, the engine and the [`Limits`]. Evaluating the program gives an [`Outcome`]: a [`Value`] or
//! the [`Stop`] that came first, and in either case the [`Cost`]. An [`Error`] means that no run began.
//!
//! | to | see |
//! |---|---|
//! | walk a run step by step | [`Run`] |
//! | evaluate many programs on all cores | [`Batch`] |
//! | check the engines against each other | [`Comparison`] |
//! | see where the steps or the space go | [`Profile`], [`space`] |
//! | reduce by substitution, or compare two terms | [`reduce`], [`equal`] |
//! | run a λ-program with input and output | [`stream`] |
//! | run LMNtal or Dactl, or visit all states of a model | [`lmntal`], [`dactl`], [`explore`] |
//!
//! # Features
//!
//! | feature | default | gives |
//! |---|---|---|
//! | `command` | yes | the `gmachine` command, which uses this library alone |
//! | `native` | yes | machine code for hot blocks, on x86-64 and AArch64 |
//! | `serde` | with `command` | `Serialize` for outcomes and errors, as the command's `--json` prints them |
//! | `web` | no | a clock in WebAssembly, which timeouts and streams need |

mod batch;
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
#[cfg(feature = "serde")]
mod json;
mod language;
pub mod lmntal;
mod options;
mod outcome;
mod profile;
mod program;
mod reading;
pub mod reduce;
mod rewriting;
mod run;
mod source;
pub mod space;
pub mod stream;
mod term;
mod text;

pub use batch::{Batch, Entry};
pub use compare::Comparison;
pub use compile::Target;
pub use decode::{Data, Encoding};
pub use definitions::Definitions;
pub use engine::Engine;
pub use error::Error;
pub use gmachine_base::{Diagnostic, Interrupt, Limits, Progress, Stop};
pub use gmachine_calculus::syntax::Notation;
pub use gmachine_calculus::{
    Application, Cost, Io, Label, Strategy, Token, TokenStack, around_window,
};
pub use gmachine_viewer::Format;
pub use language::Language;
pub use options::Options;
pub use outcome::{Outcome, Value};
pub use profile::{Profile, Share};
pub use program::Program;
pub use reading::Lines;
pub use run::{Run, Step};
pub use source::Source;
pub use term::{Shape, Term};

/// The manual's Rust examples run as tests.
#[cfg(all(doctest, feature = "serde"))]
#[doc = include_str!("../docs/library.md")]
struct Manual;
