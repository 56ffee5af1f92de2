//! LMNtal, the language of Ueda, Kato, Hara and Mizuno's "LMNtal as a Unifying Declarative Language".
//!
//! Text becomes a tree (`syntax`), and the tree becomes rules (`compile`). A [`Runtime`] (`run`)
//! applies them to a hierarchical graph (`graph`), which is seen through [`Cell`] and [`Atom`].
//! [`explore`] uses the same runtime to follow every run at once.
//!
//! This crate is internal and may change in any release. The public library is `gmachine`.

mod arithmetic;
mod compile;
mod dot;
pub mod explore;
mod functor;
mod graph;
mod print;
mod run;
mod syntax;
mod view;

pub use compile::Program;
pub use run::{Function, Rewrite, Runtime};
pub use syntax::{Name, is_blank, is_unfinished, is_well_spelled};
pub use view::{Atom, Cell};
