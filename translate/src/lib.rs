//! Terms to graphs, and back. With that, the machine becomes an engine.
//!
//! This crate is internal and may change in any release. The public library is `gmachine`.

mod graph;

pub use graph::{GraphRun, MOST_DOORS, Translation, translate};
