//! The `graph` engine: the paper's translation of terms to graphs, and the way back.
//!
//! The crate `gmachine-machine` has graphs and tokens, but knows no term. A [`GraphRun`] joins it
//! to the calculus: it [translates](translate) a term, lets a token run on the graph, and reads the
//! graph back. It can do that at any step, which gives a term with its window and explicit
//! substitutions. Use this engine to watch or to check a run. It really copies boxes, so it is much
//! slower than `fast`, and it takes only closed terms.
//!
//! Read `translation.rs` first, beside the paper's Figures 5 and 6, then `read_back.rs`, which
//! undoes it. Under call-by-name the graph never changes, so `closures.rs` reads the result from
//! the token instead. `run.rs` joins these. `primitives.rs` holds what CCFL adds, and can be
//! skipped.
//!
//! This crate is internal and may change in any release. The public library is `gmachine`.

mod closures;
mod primitives;
mod read_back;
mod run;
mod translation;

pub use run::GraphRun;
pub use translation::{Translation, translate};
