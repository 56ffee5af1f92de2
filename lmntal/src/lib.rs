//! LMNtal, the language of Ueda, Kato, Hara and Mizuno's "LMNtal as a Unifying Declarative Language". A
//! *process* is a graph of atoms and links, which membranes divide into nested cells. Rules rewrite it
//! until none applies.
//!
//! To run a program, compile it with [`Program::new`], start a [`Runtime`], and call [`Runtime::step`]
//! or [`Runtime::finish`]. [`Runtime::process`] then shows the result as a [`Cell`] of [`Atom`]s. To
//! follow every possible run instead of one, use [`explore`].
//!
//! # How the parts fit
//!
//! `syntax` parses the text into a tree. `compile` checks each rule, and turns its head into something
//! to search for and its body into a list of edits. `graph` stores the process, and `run` finds matches
//! in it and applies the edits. `print`, `dot` and `view` read a process back out. All of them name the
//! kind of an atom or a cell by a small number, its `functor`.
//!
//! A rewrite usually costs as much as it changes, however large the process is, because the runtime
//! searches only from the atoms and cells that have changed. The manual's page "The LMNtal runtime"
//! gives the method and its exceptions.
//!
//! Nothing recurses on the depth of a program or a process. Work that may take long is given a `Watch`,
//! through which it checks the limits on time and memory.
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
