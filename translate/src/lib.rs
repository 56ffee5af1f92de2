//! Terms to graphs and to compiled boxes, and back. With that, the two machines become engines.
//!
//! This crate is internal and may change in any release. The public library is `gmachine`.

mod fast;
mod graph;

pub use fast::{FastRun, Inert, Probe, StackRun};
pub use graph::{GraphRun, MOST_DOORS, Translation, translate};
