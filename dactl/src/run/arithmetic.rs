//! The operations of the built-in module `Arithmetic`.

use gmachine_base::Diagnostic;

use super::Runtime;
use super::rewriting::activate;
use crate::graph::Node;
use crate::program::symbols::{FALSE, INT, NAMES, OPERATIONS, TRUE};
use crate::syntax::Mark;

impl Runtime {
    /// If the node is an operation on two integers, those.
    pub(super) fn operands(&mut self, node: Node) -> Option<[i64; 2]> {
        let (symbol, 2) = self.graph.head(node) else { return None };
        let operands = OPERATIONS
            .contains(&symbol)
            .then(|| [0, 1].map(|arc| self.graph.successor(node, arc)))?;
        let [(INT, a), (INT, b)] = operands.map(|operand| self.graph.head(operand)) else {
            return None;
        };
        Some([a as i64, b as i64])
    }

    pub(super) fn compute(&mut self, node: Node, [a, b]: [i64; 2]) -> Result<(), Diagnostic> {
        let (name, place) = (NAMES[self.graph.head(node).0 as usize], self.graph.place(node));
        let number =
            |number: Option<i64>| number.map(|number| (INT, number as u64)).ok_or("overflow");
        let truth = |truth: bool| Ok((if truth { TRUE } else { FALSE }, 0));
        let result = match name {
            "IAdd" => number(a.checked_add(b)),
            "ISub" => number(a.checked_sub(b)),
            "IMul" => number(a.checked_mul(b)),
            "IDiv" | "IMod" if b == 0 => Err("division by zero"),
            "IDiv" => number(a.checked_div(b)),
            "IMod" => number(Some(a.wrapping_rem(b))),
            "IEq" => truth(a == b),
            "INe" => truth(a != b),
            "ILt" => truth(a < b),
            "ILe" => truth(a <= b),
            "IGt" => truth(a > b),
            _ => truth(a >= b),
        };
        let error = |cause| {
            self.program.at(Diagnostic::error(format!("{cause} in `{name}[{a} {b}]`")), place)
        };
        let result = self.graph.add(result.map_err(error)?, place);
        self.graph.redirect(node, result);
        activate(&mut self.graph, &mut self.next, result, Mark::Active);
        Ok(())
    }
}
