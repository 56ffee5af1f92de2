//! How to run a program.

use crate::{Encoding, Engine, Limits, Strategy};

/// How to run a program. The default is call-by-need on the `fast` engine, to a value.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// When arguments are evaluated.
    pub strategy: Strategy,
    /// What does the work.
    pub engine: Engine,
    /// Whether to go on under binders, to the β-normal form.
    pub normalize: bool,
    /// Read the result as data. That forces what it needs, by need and outside the counters.
    pub decode: Option<Encoding>,
    /// When to give up.
    pub limits: Limits,
}
