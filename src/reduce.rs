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

use gmachine_base::Watch;
use gmachine_calculus::Term;
use gmachine_calculus::reduction::Reducer;
pub use gmachine_calculus::reduction::{Halt, Order, Renaming, Rule, Step};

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
        spelled.inspect_err(|&stop| self.halt = self.halt.or(Some(stop.into())))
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
