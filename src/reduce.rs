//! Reducing a term step by step, by substitution.
//!
//! ```
//! use gmachine::reduce::{Order, Rule};
//! use gmachine::{Options, Program};
//!
//! let program = Program::parse(r"k = \x y. x; k y a")?;
//! let mut reduction = program.reduce(Order::Normal, &Options::default())?;
//! assert_eq!(reduction.marked()?, "⦇k⦈ y a");
//! assert_eq!(reduction.next().unwrap().rule, Rule::Unfold);
//! assert_eq!(reduction.next().unwrap().renamings[0].to, "y'");
//! assert_eq!(reduction.term()?, "(λy'. y) a");
//! let outcome = reduction.finish();
//! assert_eq!((outcome.result?.as_str(), outcome.beta), ("y", 2));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

use std::ops::Range;

use gmachine_base::Watch;
use gmachine_calculus::reduction::Reducer;
pub use gmachine_calculus::reduction::{Halt, Order, Renaming, Rule, Step};
use gmachine_calculus::{Term, print_with_places};

use crate::text::Text;
use crate::{Diagnostic, Error, Options, Program, Stop, Strategy, Value};

impl Program {
    /// Starts to reduce a λ-term, which may be open. Of the `options` it takes `eta`, `print` and
    /// `limits`. A CCFL program is an error.
    pub fn reduce(&self, order: Order, options: &Options) -> Result<Reduction, Error> {
        if self.ccfl.is_some() {
            let error = Diagnostic::error("`reduce` is for λ-terms, and this is a CCFL program");
            return Err(error.with_help("`gmachine trace` shows its steps".to_owned()).into());
        }
        let help = "`gmachine trace` shows the steps of a term with marks";
        self.refuse_marks("`reduce` follows one order throughout, and takes no marks", help)?;
        // This only chooses the fixed point of a recursive definition.
        let strategy = if order == Order::Value { Strategy::ValueLr } else { Strategy::Name };
        let (term, watch) = self.term(strategy, &Watch::start(&options.limits))?;
        let reducer = Reducer::new(&term, order, options.eta, &watch)?;
        Ok(Reduction { reducer, options: options.clone(), watch, halt: None })
    }
}

/// A reduction under way, as an iterator of its steps. It ends at a result, a loop or a limit, and
/// [`finish`](Self::finish) says which.
#[derive(Debug)]
pub struct Reduction {
    reducer: Reducer,
    options: Options,
    watch: Watch,
    halt: Option<Halt>,
}

/// How a reduction ended, and what it took. Unfolding is not counted.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcome {
    /// The last term, which names no definition; or why there is none.
    pub result: Result<Value, Halt>,
    /// The βs taken.
    pub beta: u64,
    /// The ηs taken.
    pub eta: u64,
}

/// The outcome of a program that met a limit before its first step.
impl From<Stop> for Outcome {
    fn from(stop: Stop) -> Self {
        Outcome { result: Err(stop.into()), beta: 0, eta: 0 }
    }
}

/// A part of a term that a step could rewrite.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Redex {
    /// What that step would do.
    pub rule: Rule,
    /// Its bytes in the term's text.
    pub place: Range<usize>,
    /// Whether the order takes it next.
    pub is_next: bool,
}

impl Reduction {
    /// The term as it stands. It reads back in, beside the program's definitions.
    ///
    /// A limit that is reached while it is written ends the reduction.
    pub fn term(&mut self) -> Result<String, Stop> {
        Ok(self.spell(Reducer::term)?.1)
    }

    /// The same, with `⦇ ⦈` round what the next step rewrites.
    pub fn marked(&mut self) -> Result<String, Stop> {
        Ok(self.spell(Reducer::marked)?.1)
    }

    /// The term as it stands, and all its redexes, in the order in which they start. The name of a
    /// definition is one.
    pub fn redexes(&mut self) -> Result<(String, Vec<Redex>), Stop> {
        let found = self.reducer.choices(&self.watch).and_then(|(term, choices)| {
            let watch = self.watch.beside(self.reducer.bytes());
            let (text, places) = print_with_places(&term, self.options.print, &watch)?;
            let redex = |((rule, is_next), place)| Redex { rule, place, is_next };
            Ok((text, choices.into_iter().zip(places).map(redex).collect()))
        });
        self.noting(found)
    }

    /// Contracts the redex with this index among the [`redexes`](Self::redexes), whatever the order
    /// would take. That may lead out of a loop. It gives nothing if there is no such redex, or at a limit.
    ///
    /// ```
    /// use gmachine::reduce::Order;
    /// use gmachine::{Options, Program};
    ///
    /// let program = Program::parse(r"(\x. x x) ((\y. y) a)")?;
    /// let mut reduction = program.reduce(Order::Normal, &Options::default())?;
    /// let (term, redexes) = reduction.redexes()?;
    /// assert_eq!(&term[redexes[1].place.clone()], "(λy. y) a");
    /// reduction.contract(1);
    /// assert_eq!(reduction.term()?, "(λx. x x) a");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn contract(&mut self, index: usize) -> Option<Step> {
        if let Some(Halt::Stopped(_)) = self.halt {
            return None;
        }
        self.halt = None;
        let step = self.reducer.choose(index, &self.watch);
        self.noting(step).ok()?
    }

    /// Takes the steps that are left.
    pub fn finish(mut self) -> Outcome {
        self.by_ref().for_each(drop);
        let result = match self.halt {
            Some(halt) => Err(halt),
            None => self.spell(Reducer::term).map_err(Halt::from),
        };
        let result = result.map(|(term, text)| Value {
            term: Some(term.into()),
            text: Text::Kept(text),
            ..Value::empty()
        });
        Outcome { result, beta: self.reducer.beta, eta: self.reducer.eta }
    }

    fn spell(
        &mut self,
        view: fn(&Reducer, &Watch) -> Result<Term, Stop>,
    ) -> Result<(Term, String), Stop> {
        let spelled = view(&self.reducer, &self.watch).and_then(|term| {
            let text = self.options.spell(&term, &self.watch.beside(self.reducer.bytes()))?;
            Ok((term, text))
        });
        self.noting(spelled)
    }

    /// A limit that is reached ends the reduction.
    fn noting<T>(&mut self, result: Result<T, Stop>) -> Result<T, Stop> {
        result.inspect_err(|&stop| self.halt = self.halt.or(Some(stop.into())))
    }
}

impl Iterator for Reduction {
    type Item = Step;

    fn next(&mut self) -> Option<Step> {
        if self.halt.is_some() {
            return None;
        }
        self.reducer.step(&self.watch).unwrap_or_else(|halt| {
            self.halt = Some(halt);
            None
        })
    }
}

impl std::iter::FusedIterator for Reduction {}
