//! John Tromp's binary lambda calculus.
//!
//! `00` starts a λ and `01` an application. A variable is a `1` for each λ out to its binder, then
//! `0`. The bits are saved as text, or packed eight to a byte, and what follows the term is input.
//!
//! [`Bits`] holds a file's bytes and knows which of the two forms they are in. A [`Scanner`]
//! gathers them from a pipe. [`read()`] turns them into a term, and [`write()`] and [`pack`] go the
//! other way.

mod form;
mod read;
mod write;

pub use form::{Bits, Scanner};
pub use read::{Reading, read};
pub use write::{pack, write};
