//! What gmachine's languages share: reading source, located errors, limits, and why a run stopped.
//!
//! A file's bytes become a [`Source`], in whichever encoding they were saved. A parser reports a fault as a
//! [`Diagnostic`], which keeps the line that it points at. The user's [`Limits`] become a [`Watch`] when the
//! clock starts, and every long loop asks the watch whether to go on. The answer "no" is a [`Stop`], and a
//! phase that can end in either way returns a [`Failure`].
//!
//! This crate is internal and may change in any release. The public library is `gmachine`.

mod diagnostic;
mod dot;
mod encoding;
#[cfg(feature = "serde")]
mod json;
mod limits;
mod lines;
mod reading;
mod source;
mod stop;
mod watch;
mod wording;

#[cfg(not(feature = "web"))]
pub use std::time::Instant;

pub use diagnostic::Diagnostic;
pub use dot::dot_string;
#[cfg(feature = "serde")]
pub use json::Causes;
pub use limits::{Interrupt, Limits, Progress};
pub use lines::LineCutter;
pub use reading::read_some;
pub use source::{Source, Span};
pub use stop::{Failure, Stop};
pub use watch::Watch;
#[cfg(feature = "web")]
pub use web_time::Instant;
pub use wording::{closest, is_blank, is_invisible, quoted, stray_character};
