//! What a run comes to.

use std::fmt;

use gmachine_calculus::Term;

use crate::{Cost, Data, Stop};

/// How a run ended, and what it cost.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcome {
    /// The result, or why there is none.
    pub result: Result<Value, Stop>,
    /// The counters; after a stop, those so far.
    pub cost: Cost,
}

/// A result. Two are equal if their terms are, up to the names of bound variables.
#[derive(Clone)]
pub struct Value {
    pub(crate) term: Term,
    pub(crate) text: String,
    pub(crate) data: Option<Data>,
}

impl Value {
    /// The term as text that reads back in; or if it was decoded, the data.
    pub fn as_str(&self) -> &str {
        &self.text
    }

    /// The data, if [`Options::decode`](crate::Options::decode) asked for it.
    pub fn data(&self) -> Option<&Data> {
        self.data.as_ref()
    }

    /// Whether the term is in β-normal form.
    pub fn is_normal(&self) -> bool {
        !self.term.has_redex()
    }
}

impl PartialEq for Value {
    fn eq(&self, other: &Value) -> bool {
        self.term == other.term
    }
}

impl Eq for Value {}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.text.fmt(f)
    }
}

impl fmt::Debug for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Value").field(&self.text).finish()
    }
}

/// The text of [`Value::as_str`].
impl From<Value> for String {
    fn from(value: Value) -> String {
        value.text
    }
}
