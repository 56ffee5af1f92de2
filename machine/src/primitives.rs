//! What CCFL adds to the graph, and what its operators and patterns mean for both tokens.

use gmachine_calculus::{
    Application, Constant, Fault, Float, Impasse, Name, Operation, Pattern, Primitive,
};

use crate::{Graph, Kind, NodeId};

impl Kind {
    pub(crate) fn primitive_symbol(self) -> &'static str {
        match self {
            Kind::Constant(Constant::Defined(..)) => "name",
            Kind::Constant(_) => "K",
            Kind::Primitive(Primitive::Operator(operator, _)) => operator.symbol(),
            Kind::Primitive(Primitive::Case(_)) => "case",
            Kind::Primitive(Primitive::Branch(_)) => "branch",
            Kind::Definition(_) => "def",
            _ => "·",
        }
    }

    /// How many outputs the node has, if it is a constant or a primitive.
    pub(crate) fn primitive_outputs(self) -> Option<usize> {
        match self {
            Kind::Constant(_) => Some(0),
            Kind::Primitive(..) => Some(2),
            _ => None,
        }
    }

    /// Whether the node starts a value other than a λ.
    pub(crate) fn is_data(self) -> bool {
        matches!(self, Kind::Constant(constant) if constant.is_value())
            || matches!(self, Kind::Primitive(Primitive::Field))
    }
}

impl Graph {
    /// Marks the graph as a CCFL program's, and adds a definition for each of `names`. Primitives
    /// will evaluate their parts in the same order as an application of the kind `order`.
    pub fn define(&mut self, names: impl Iterator<Item = Name>, order: Application) {
        self.order = order;
        self.definitions = Some(names.map(|name| self.add(Kind::Definition(name))).collect());
    }

    /// The [`Kind::Definition`] nodes, in order.
    pub fn definitions(&self) -> &[NodeId] {
        self.definitions.as_deref().unwrap_or_default()
    }

    pub(crate) fn has_primitives(&self) -> bool {
        self.definitions.is_some()
    }

    /// What the operator `node` gives for these operands.
    pub(crate) fn operate(
        &self,
        node: NodeId,
        a: Constant,
        b: Constant,
    ) -> Result<Constant, Impasse> {
        let Kind::Primitive(Primitive::Operator(operator, site)) = self[node].kind else {
            unreachable!("it is an operator")
        };
        operate(operator.0, a, b).map_err(|fault| Impasse::Fault(fault, site))
    }

    /// The first branch of the `case` at `node` that fits a value with this head, and its pattern.
    pub(crate) fn branch(
        &self,
        node: NodeId,
        head: Constant,
    ) -> Result<(NodeId, Pattern), Impasse> {
        let mut branch = self.target(node.argument());
        while let Kind::Primitive(Primitive::Branch(pattern)) = self[branch].kind {
            let fits = match pattern {
                Pattern::Int(number) => head == Constant::Int(number),
                Pattern::Bool(truth) => head == Constant::Bool(truth),
                Pattern::Constructor(name) => {
                    matches!(head, Constant::Constructor(it, _) if it == name)
                }
                Pattern::Variable | Pattern::Any => true,
            };
            if fits {
                return Ok((branch, pattern));
            }
            branch = self.target(branch.argument());
        }
        let Kind::Primitive(Primitive::Case(site)) = self[node].kind else {
            unreachable!("it is a case")
        };
        Err(Impasse::Fault(Fault::NoBranch(head), site))
    }

    /// The node that the tree of definition `number` starts with, and whether it has parameters.
    pub(crate) fn definition(&self, number: u32) -> (NodeId, bool) {
        let start = self.target(self.definitions()[number as usize].output());
        let is_function = matches!(self[start].kind, Kind::Bang { .. })
            && matches!(self[self.target(start.output())].kind, Kind::Lambda { .. });
        (start, is_function)
    }
}

fn operate(operation: Operation, a: Constant, b: Constant) -> Result<Constant, Fault> {
    use Constant::{Bool, Int};
    let order = match (a, b) {
        (Int(a), Int(b)) => a.cmp(&b),
        (Bool(a), Bool(b)) => a.cmp(&b),
        _ => real(a).partial_cmp(&real(b)).expect("both are finite"),
    };
    let float = |number: f64| Float::new(number).map(Constant::Float);
    let result = match (operation, a, b) {
        (Operation::Equal, ..) => Some(Bool(order.is_eq())),
        (Operation::Unequal, ..) => Some(Bool(order.is_ne())),
        (Operation::Less, ..) => Some(Bool(order.is_lt())),
        (Operation::AtMost, ..) => Some(Bool(order.is_le())),
        (Operation::Greater, ..) => Some(Bool(order.is_gt())),
        (Operation::AtLeast, ..) => Some(Bool(order.is_ge())),
        (Operation::Add, Int(a), Int(b)) => a.checked_add(b).map(Int),
        (Operation::Subtract, Int(a), Int(b)) => a.checked_sub(b).map(Int),
        (Operation::Multiply, Int(a), Int(b)) => a.checked_mul(b).map(Int),
        (Operation::Divide, _, Int(0)) => return Err(Fault::DivisionByZero),
        (Operation::Divide, Int(a), Int(b)) => a.checked_div(b).map(Int),
        (Operation::Add, ..) => float(real(a) + real(b)),
        (Operation::Subtract, ..) => float(real(a) - real(b)),
        (Operation::Multiply, ..) => float(real(a) * real(b)),
        (Operation::Divide, ..) if real(b) == 0.0 => return Err(Fault::DivisionByZero),
        (Operation::Divide, ..) => float(real(a) / real(b)),
    };
    result.ok_or(Fault::Overflow)
}

fn real(constant: Constant) -> f64 {
    let Constant::Float(number) = constant else { unreachable!("the program is well typed") };
    number.get()
}
