//! The language of Glauert, Kennaway, Papadopoulos and Sleep's "Dactl: an experimental graph
//! rewriting language": rules rewrite a graph, and marks on its nodes and arcs say where and when.
//!
//! This crate is internal and may change in any release. The public library is `gmachine`.

mod compile;
mod data;
mod findings;
mod graph;
mod index;
mod print;
mod program;
mod run;
mod syntax;

pub use findings::Findings;
pub use graph::Node;
pub use program::Program;
pub use run::{Parallelism, Rewrite, Runtime};
pub use syntax::{is_well_spelled, looks_like_dactl};
