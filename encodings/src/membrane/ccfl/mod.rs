//! Compiles CCFL to LMNtal as λ-terms are compiled: with the same heap, the same rules A to D, and one
//! firing for each β.
//!
//! Besides each λ, each definition, `case` and delayed term is lifted to an atom with rules of its own.
//! Data, operators, logic variables and unification have general rules, in `rules/ccfl/`.
//!
//! `outline` first wraps each of those in a λ, so that ordinary λ-lifting finds its free variables.
//! `program` then chooses the rule files that the program needs, and writes the rules of each lifted
//! part. Their bodies come from `outermost` under need and name and from `innermost` under value, with
//! the pieces that both need in `body`. After the run, `ending` reads the result, the fault or the
//! waiting calls from the final process.
//!
//! Finite domains are the one thing that rules do not handle. They send requests to the *desk*, in
//! `desk`, which passes them on to the solver. `portable` lets a run take its desk to another thread.

mod body;
mod desk;
mod ending;
mod innermost;
mod outermost;
mod outline;
mod portable;
mod program;

pub use ending::{impasse, result};
pub use outline::Outline;
pub use portable::PortableDesk;
pub use program::{control_rules, write};
