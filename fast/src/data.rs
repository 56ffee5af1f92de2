//! The result of a CCFL program, which is evaluated in full: each field in turn, from the left.

use gmachine_base::{Stop, Watch};
use gmachine_calculus::Constant;

use crate::compiler::steps::Rule;
use crate::evaluator::Evaluator;

#[derive(Default)]
pub(crate) struct DataReader {
    /// The result so far, each constructor before its fields.
    pub pieces: Vec<Constant>,
    /// How many fields lie on the runtime's stack, under the piece in hand.
    waiting: usize,
}

impl DataReader {
    /// Reads the result until a field needs evaluating. Gives `true` if it has started that
    /// evaluation, and `false` once the result is whole.
    pub fn advance(&mut self, evaluator: &mut Evaluator, watch: &Watch) -> Result<bool, Stop> {
        while let Some(head) = evaluator.head(evaluator.runtime.top()) {
            self.pieces.push(head);
            evaluator.held = size_of_val(&*self.pieces);
            watch.tick(|| evaluator.bytes())?;
            evaluator.report(self.pieces.len() as u64, watch)?;
            match head.arity() {
                0 => evaluator.runtime.pop(),
                _ => evaluator.runtime.split(watch)?,
            }
            let Some(waiting) = (self.waiting + head.arity()).checked_sub(1) else {
                return Ok(false);
            };
            self.waiting = waiting;
            if !evaluator.compiler.catalogue.strategy.is_by_value() {
                evaluator.count(Rule::Part);
                evaluator.runtime.settle();
            }
        }
        evaluator.runtime.start(None, &[], watch)?;
        Ok(true)
    }
}
