//! What gmachine's languages share: reading source, located errors, limits, and why a run stopped.
//!
//! This crate is internal and may change in any release. The public library is `gmachine`.

mod diagnostic;
mod dot;
mod encoding;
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
pub use limits::{Interrupt, Limits, Progress};
pub use lines::LineCutter;
pub use reading::read_some;
pub use source::{Source, Span};
pub use stop::{Failure, Stop};
pub use watch::Watch;
#[cfg(feature = "web")]
pub use web_time::Instant;
pub use wording::{closest, is_blank, is_invisible, quoted, stray_character};
