//! The language of Glauert, Kennaway, Papadopoulos and Sleep's "Dactl: an experimental graph rewriting
//! language": rules rewrite a graph, and marks on its nodes and arcs say where and when.
//!
//! To run a program, compile it with [`Program::new`], start a [`Runtime`], and call [`Runtime::step`]
//! until it gives `None`. [`Runtime::result`] then prints the graph, and [`Runtime::findings`] explains
//! a run that got stuck.
//!
//! # How the parts fit
//!
//! `syntax` parses a file into modules. `compile` loads the imports, checks names and access classes,
//! and makes a `program`. There, each pattern is a list of tests, and each right side is a list of
//! nodes to build, redirect and mark. An `index` picks out the few rules that could match a node.
//!
//! `run` keeps a list of the active nodes, so it never has to search for the next place to rewrite. It
//! works on a `graph` in which a redirection takes constant time, and which has a copying collector.
//! `print` and `findings` describe that graph to the user.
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
