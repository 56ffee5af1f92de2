//! The rules for CCFL's definitions, constructors, operators and `case`.

use gmachine_calculus::{Constant, Id, Node, Pattern, Primitive, Strategy};

use super::scope::Scope;
use super::{Control, Symbolic};
use crate::compiler::state::{Ending, Role, Value, ValueId};
use crate::compiler::steps::Rule;
use crate::compiler::versions::lambdas;

impl<'s> Symbolic<'_, 's> {
    /// Replaces the name at `node` by its definition.
    pub(super) fn unfold(&mut self, node: Id, number: u32) -> Control<'s> {
        let (_, body) = self.catalogue.forest.term.definitions()[number as usize];
        if matches!(self.catalogue.forest.get(body), Node::Lam(..)) {
            self.state.take(Rule::Unfold, node);
        } else if !self.take_beta(Rule::Call, node) {
            return Control::Leave(self.close(node, None));
        }
        Control::Force(self.delay(body, None))
    }

    /// Starts on the first part of an operator or a `case`.
    pub(super) fn descend(
        &mut self,
        node: Id,
        primitive: Primitive,
        parts: [Id; 2],
        scope: Scope<'s>,
    ) -> Control<'s> {
        let (role, [first, second]) = match primitive {
            Primitive::Case(_) => (Role::Case(node), parts),
            _ => (Role::ThenOperand(node), self.in_order(parts)),
        };
        let frame = (role, self.close(second, scope));
        self.state.stack.push(frame);
        Control::Evaluate(first, scope)
    }

    /// Turns the order in which operands are written into that in which they are evaluated, or back.
    fn in_order<T>(&self, [a, b]: [T; 2]) -> [T; 2] {
        if self.catalogue.strategy == Strategy::ValueRl { [b, a] } else { [a, b] }
    }

    pub(super) fn operate(&mut self, node: Id, operands: [ValueId; 2]) -> Control<'s> {
        if let Node::Prim(Primitive::Operator(operator, _), ..) = self.catalogue.forest.get(node) {
            self.state.may_fault |= !operator.compares();
        }
        self.state.stack.pop();
        let result = self.state.add(Value::Result(node, self.in_order(operands)));
        self.state.results.push((result, self.state.taken.len()));
        self.state.take(Rule::Operate, node);
        Control::Return(result)
    }

    /// The constructor at `node` takes all the arguments on top of the stack as fields.
    pub(super) fn construct(&mut self, node: Id, constructor: ValueId) -> Control<'s> {
        let (_, earlier) = self.contents(constructor).expect("the constructor is known");
        let rest = self.state.stack.len() - self.state.arguments();
        let arguments = self.state.stack.drain(rest..).rev().map(|(_, argument)| argument);
        let fields = self.lists.alloc_extend(earlier.iter().copied().chain(arguments));
        (earlier.len()..fields.len()).for_each(|_| self.state.take(Rule::Construct, node));
        Control::Return(self.state.add(Value::Closure(node, fields)))
    }

    /// Takes the first branch that fits `subject`, if the compiler can tell which. Otherwise the
    /// choice is left to run time, and so is the error if no branch fits.
    pub(super) fn select(&mut self, case: Id, subject: ValueId) -> Control<'s> {
        let catalogue = self.catalogue;
        let head = match (self.state[subject], catalogue.node_of(self.state[subject])) {
            (Value::Literal(Constant::Int(number)), _) => Some(Pattern::Int(number)),
            (Value::Literal(Constant::Bool(truth)), _) => Some(Pattern::Bool(truth)),
            (_, Some(node))
                if let Node::Const(Constant::Constructor(name, _)) = catalogue.forest.get(node) =>
            {
                Some(Pattern::Constructor(name))
            }
            _ => None,
        };
        for (pattern, body) in catalogue.branches(case) {
            if matches!(pattern, Pattern::Variable | Pattern::Any) || Some(pattern) == head {
                return self.take_branch((pattern, body), subject);
            } else if head.is_none() {
                break;
            }
        }
        self.state.ending = Ending::Choice;
        Control::Leave(subject)
    }

    /// Goes into a branch. Its λs bind the subject, or the subject's fields.
    pub(super) fn take_branch(
        &mut self,
        (pattern, body): (Pattern, Id),
        subject: ValueId,
    ) -> Control<'s> {
        let Some((Role::Case(case), closure)) = self.state.stack.pop() else {
            unreachable!("a `case` waits for the subject")
        };
        self.state.take(Rule::Match, case);
        let fields = self.contents(subject).map(|(_, fields)| fields);
        for index in (0..lambdas(&self.catalogue.forest, body).count()).rev() {
            let field = match (pattern, fields) {
                (Pattern::Variable, _) => subject,
                (_, Some(fields)) => fields[index],
                _ => self.state.add(Value::Field(subject, index, self.known_of_fields(true))),
            };
            let argument = self.owing(field, u32::from(pattern != Pattern::Variable));
            self.state.stack.push((Role::Argument, argument));
        }
        let (branches, captured) = self.contents(closure).expect("the branches are known");
        Control::Evaluate(body, self.scope_of(branches, captured))
    }
}
