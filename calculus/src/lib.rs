//! λ-terms, their syntax, and the sub-machine semantics of Muroya and Ghica's "Efficient
//! implementation of evaluation strategies via token-guided graph rewriting".
//!
//! It also has the words that all engines share: [`Strategy`], [`Cost`] and [`Run`].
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
