//! All runs of an LMNtal program: its states up to isomorphism, and the properties that they have.
//!
//! ```
//! use gmachine::explore::{Options, Property, Verdict};
//! use gmachine::lmntal::Program;
//!
//! let program = Program::parse("coin, coin. heads@@ coin :- h. tails@@ coin :- t.")?;
//! let mut options = Options::default();
//! let outcome = program.explore(&options)?;
//! assert_eq!((outcome.states, outcome.transitions, outcome.finals), (6, 6, 3));
//!
//! let mixed = Property::Never("h, t".to_owned());
//! options.properties.push(mixed.clone());
//! let outcome = program.explore(&options)?;
//! assert_eq!(outcome.result?, Verdict::Violated(mixed));
//! let states: Vec<&str> = outcome.path.iter().map(|step| step.state.as_str()).collect();
//! assert_eq!(states, ["coin. coin.", "coin. h.", "h. t."]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

pub use gmachine_lmntal::explore::{Edge, Options, Outcome, Property, StateGraph, Step, Verdict};
