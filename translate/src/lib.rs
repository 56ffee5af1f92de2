//! Terms to graphs, and back. With that, the machine becomes the `graph` engine.
//!
//! A [`GraphRun`] translates a term, lets a token run on its graph, and reads the graph back. Read
//! `translation.rs` first, beside the paper's Figures 5 and 6, then `read_back.rs`, which undoes
//! it. Under call-by-name the result lies in the token, and `closures.rs` reads it from there.
//! `run.rs` joins these. `primitives.rs` holds what CCFL adds, and can be skipped.
//!
//! This crate is internal and may change in any release. The public library is `gmachine`.

mod closures;
mod primitives;
mod read_back;
mod run;
mod translation;

pub use run::GraphRun;
pub use translation::{MOST_DOORS, Translation, translate};
