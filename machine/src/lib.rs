//! The machine of Muroya and Ghica's "Efficient implementation of evaluation strategies via
//! token-guided graph rewriting", to the letter. It knows no term.
//!
//! A state is a [`Graph`] with a token on one of its links. Links point away from the root, and
//! that direction is called *up*. A *box* is a part of the graph that is copied as a whole. Its
//! *doors* are the `!` by which it is entered, and a `?` for each link that leaves it.
//!
//! There are two tokens. The [`Rewriting`] token evaluates by need and by value: it passes over
//! nodes until it has found a redex, raises a flag, and rewrites the graph there. The [`Passing`]
//! token evaluates by name. It leaves the graph as it is, and remembers the applications that it
//! has passed instead. Both take one transition for each call of `step`. Nothing here is tuned, so
//! that the code can be checked against the paper. The crate `gmachine-translate` builds the graphs
//! and reads the results.
//!
//! Read `node.rs` beside the paper's Figure 2, and `graph.rs` for how nodes are joined. Then read
//! `rewriting/mod.rs` beside Figures 3 and 4, which turns to `boxes.rs` to open and to copy a box.
//! `passing/mod.rs` stands by itself, and `check.rs` says which graphs are well formed. The files
//! called `primitives.rs` hold what CCFL adds. A pure term needs none of it, so they can be skipped.
//!
//! This crate is internal and may change in any release. The public library is `gmachine`.

mod boxes;
mod check;
mod graph;
mod node;
mod passing;
mod primitives;
mod rewriting;
mod steps;

pub use graph::Graph;
pub use node::{Kind, Link, Node, NodeId};
pub use passing::{Call, Environment, Passing};
pub use rewriting::Rewriting;
