//! What a run comes to.

use std::collections::BTreeSet;
use std::fmt;
use std::sync::Arc;

use gmachine_calculus::Term;

use crate::text::Text;
use crate::{Cost, Data, Diagnostic, Stop};

/// How a run ended, and what it cost.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcome {
    /// The result, or why there is none.
    pub result: Result<Value, Stop>,
    /// The counters; after a stop, those so far.
    pub cost: Cost,
    /// Where a CCFL or stream program has met an error or has failed, or each place where it waits.
    pub causes: Vec<Diagnostic>,
    /// What it took to [decode](crate::Options::decode) the result, which `cost` leaves out.
    pub decoding: Option<Cost>,
}

impl Outcome {
    pub(crate) fn new(result: Result<Value, Stop>, cost: Cost) -> Self {
        Outcome { result, cost, causes: Vec::new(), decoding: None }
    }
}

/// A result. Two are equal if their terms are, up to the names of bound variables.
#[derive(Clone)]
pub struct Value {
    /// That of a CCFL program is its text alone.
    pub(crate) term: Option<Arc<Term>>,
    pub(crate) text: Text,
    pub(crate) data: Option<Data>,
    pub(crate) bindings: Vec<(String, String)>,
    pub(crate) open: BTreeSet<String>,
}

impl Value {
    pub(crate) fn empty() -> Self {
        Value {
            term: None,
            text: Text::Kept(String::new()),
            data: None,
            bindings: Vec::new(),
            open: BTreeSet::new(),
        }
    }

    /// The term as text that reads back in; or if it was decoded, the data.
    ///
    /// A long text takes memory from the first call on. Displaying the value streams it instead.
    pub fn as_str(&self) -> &str {
        self.text.as_str()
    }

    /// Whether it has no text, as at the end of a stream program.
    pub fn is_empty(&self) -> bool {
        self.text.len() == 0
    }

    /// About the memory that it holds.
    pub(crate) fn bytes(&self) -> usize {
        let bindings: usize = self.bindings.iter().map(|(name, it)| name.len() + it.len()).sum();
        self.text.len() + bindings + self.term.as_ref().map_or(0, |term| term.bytes())
    }

    /// The data, if [`Options::decode`](crate::Options::decode) asked for it.
    pub fn data(&self) -> Option<&Data> {
        self.data.as_ref()
    }

    /// The name and the value of each variable of the `with` that opens a CCFL program's `main`.
    pub fn bindings(&self) -> impl Iterator<Item = (&str, &str)> {
        self.bindings.iter().map(|(name, value)| (&**name, &**value))
    }

    /// Whether a binding is that of an open variable, whose value is its finite domain, as in `1..3, 5`.
    pub fn is_open(&self, name: &str) -> bool {
        self.open.contains(name)
    }

    /// Whether the term is in β-normal form.
    pub fn is_normal(&self) -> bool {
        !self.term.as_deref().is_some_and(Term::has_redex)
    }
}

impl PartialEq for Value {
    fn eq(&self, other: &Value) -> bool {
        self.term == other.term
            && (self.term.is_some()
                || (self.as_str(), &self.bindings) == (other.as_str(), &other.bindings))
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
        f.debug_tuple("Value").field(&self.as_str()).finish()
    }
}

/// The text of [`Value::as_str`].
impl From<Value> for String {
    fn from(value: Value) -> String {
        value.text.into()
    }
}
