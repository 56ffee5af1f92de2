//! λ-terms, their syntax, and the sub-machine semantics of Muroya and Ghica's "Efficient
//! implementation of evaluation strategies via token-guided graph rewriting".
//!
//! A [`Term`] is a vector of [`Node`]s, with children before their parents. Terms can be millions
//! of nodes deep, so no pass recurses on one: it loops over the vector, or keeps a stack of its
//! own, as [`Builder`] does. [`syntax`] and [`blc`] read terms, and [`print()`] writes them. CCFL
//! programs are terms too, with [`Constant`]s and [`Primitive`]s among their nodes.
//!
//! Every engine stands behind the trait [`Run`], which evaluates a term under a [`Strategy`] and
//! counts its [`Cost`]. An engine that can decode data and run streams also implements [`Probe`].
//!
//! The crate has two evaluators of its own. [`CalculusRun`] is the `calculus` engine, which applies
//! the paper's rules one at a time. [`reduction`] rewrites by substitution, as textbooks do. They
//! share no evaluation code with each other or with the other engines, so that each can check the
//! rest.
//!
//! This crate is internal and may change in any release. The public library is `gmachine`.

pub mod blc;
mod builder;
mod cost;
mod equality;
mod eta;
mod mark;
mod name;
mod normal_reader;
mod primitive;
mod print;
mod probe;
pub mod reduction;
mod run;
mod sharing;
mod strategy;
mod submachine;
mod survey;
pub mod syntax;
mod term;

pub use builder::Builder;
pub use cost::{Cost, Label};
pub use mark::{Application, Form, Gap, Mark};
pub use name::{Name, Names};
pub use normal_reader::NormalReader;
pub use primitive::{
    Constant, Constraint, Fault, Float, Impasse, Operation, Operator, Pattern, Primitive, Request,
    Site, Sort,
};
pub use print::{Printer, around_window, print, print_in, print_with_places};
pub use probe::{Event, Inert, Io, Marker, Markers, Probe, UNREAD};
pub use run::{Goal, Run, Step, Token, TokenStack};
pub use sharing::{UNFOLDING_LIMIT, pure_tree};
pub use strategy::Strategy;
pub use submachine::{CalculusProbe, CalculusRun};
pub use survey::{Census, Survey};
pub use term::{Binder, Id, Node, Term};
