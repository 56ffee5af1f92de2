//! CCFL by the same scheme: the same heap, the same rules A to D, and one firing for each β.
//!
//! Besides each λ, each definition, `case` and delayed term is lifted to an atom with rules of its
//! own. Data, operators, logic variables and unification have general rules, in `rules/ccfl/`.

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
