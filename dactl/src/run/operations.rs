//! The operations of the built-in modules `Arithmetic`, `Reals` and `Strings`.

use gmachine_base::{Diagnostic, Failure, Stop, Watch};

use super::Runtime;
use super::rewriting::activate;
use crate::graph::{MOST_WORDS, Node};
use crate::program::NodeHead;
use crate::program::symbols::{CHAR, FALSE, INT, NAMES, REAL, STRING, TRUE, operands};
use crate::syntax::Mark;

impl Runtime {
    /// Whether the node is an operation on data of its own types.
    pub(super) fn is_computable(&mut self, node: Node) -> bool {
        let (symbol, arity) = self.graph.head(node);
        operands(symbol).is_some_and(|types| {
            let fits = |(arc, &wanted)| {
                let operand = self.graph.successor(node, arc);
                self.graph.head(operand).0 == wanted
            };
            types.len() as u64 == arity && types.iter().enumerate().all(fits)
        })
    }

    /// Replaces a computable node by its result, which is active.
    pub(super) fn compute(&mut self, node: Node, watch: &Watch) -> Result<(), Failure> {
        let (name, place) = (NAMES[self.graph.head(node).0 as usize], self.graph.place(node));
        let last = self.graph.arity(node) - 1;
        let operands = [0, last].map(|arc| self.graph.successor(node, arc));
        let result = match name {
            "SConcat" => self.concatenate(operands, place, watch)?,
            _ => match self.value(name, operands) {
                Ok(head) => self.graph.add(head, place),
                Err(cause) => {
                    let message = format!("{cause} in {}", self.printer(watch).call(node));
                    return Err(self.program.at(Diagnostic::error(message), place).into());
                }
            },
        };
        self.graph.redirect(node, result);
        activate(&mut self.graph, &mut self.next, result, Mark::Active);
        Ok(())
    }

    /// Computes an operation's result. An operation with one operand is passed that operand twice.
    fn value(&self, name: &str, operands: [Node; 2]) -> Result<NodeHead, &'static str> {
        let bits = operands.map(|operand| self.graph.head(operand).1);
        let ([a, b], [x, y]) = (bits.map(|bits| bits as i64), bits.map(f64::from_bits));
        let text = |at: usize| self.program.characters(&self.graph, operands[at]);
        let integer = |it: Option<i64>| it.map(|it| (INT, it as u64)).ok_or("overflow");
        let real = |it: f64| it.is_finite().then_some((REAL, it.to_bits())).ok_or("overflow");
        let truth = |it: bool| Ok((if it { TRUE } else { FALSE }, 0));
        match name {
            "IAdd" => integer(a.checked_add(b)),
            "ISub" => integer(a.checked_sub(b)),
            "IMul" => integer(a.checked_mul(b)),
            "IDiv" | "IMod" if b == 0 => Err("division by zero"),
            "IDiv" => integer(a.checked_div(b)),
            "IMod" => integer(Some(a.wrapping_rem(b))),
            "IEq" => truth(a == b),
            "INe" => truth(a != b),
            "ILt" => truth(a < b),
            "ILe" => truth(a <= b),
            "IGt" => truth(a > b),
            "IGe" => truth(a >= b),
            "RAdd" => real(x + y),
            "RSub" => real(x - y),
            "RMul" => real(x * y),
            "RDiv" if y == 0.0 => Err("division by zero"),
            "RDiv" => real(x / y),
            "REq" => truth(x == y),
            "RNe" => truth(x != y),
            "RLt" => truth(x < y),
            "RLe" => truth(x <= y),
            "RGt" => truth(x > y),
            "RGe" => truth(x >= y),
            "IntToReal" => real(a as f64),
            "RealToInt" => integer(i64::try_from(x as i128).ok()),
            "SLength" => integer(Some(text(0).len() as i64)),
            "SAt" => (usize::try_from(b).ok().and_then(|at| text(0).get(at)))
                .map(|&character| (CHAR, character.into()))
                .ok_or("index out of range"),
            "SEq" => truth(text(0) == text(1)),
            "SLt" => truth(text(0) < text(1)),
            "CharToInt" => integer(Some(a)),
            _ => (u32::try_from(a).ok().and_then(char::from_u32))
                .map(|character| (CHAR, character.into()))
                .ok_or("no such character"),
        }
    }

    fn concatenate(&mut self, parts: [Node; 2], place: u32, watch: &Watch) -> Result<Node, Stop> {
        let parts = parts.map(|part| self.program.characters(&self.graph, part));
        let words = parts[0].len() + parts[1].len();
        if self.graph.size() + words > MOST_WORDS {
            return Err(Stop::MemoryLimit);
        }
        watch.check(self.bytes() + 2 * words * size_of::<u32>())?;
        let whole = parts.concat();
        // If the program also writes this string out, use the head of that literal, so that patterns
        // match it.
        Ok(match self.program.strings.get_index_of(&whole) {
            Some(literal) => self.graph.add((STRING, literal as u64), place),
            None => self.graph.add_string(&whole, place),
        })
    }
}
