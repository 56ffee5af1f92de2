//! The sentences for the transitions of CCFL's primitives.

use gmachine_calculus::{Constant, Names, Primitive, Run, Token};
use gmachine_machine::{Kind, NodeId, Passing};
use gmachine_translate::GraphRun;

use super::top;
use crate::scene::label;

/// The next transition in a sentence, unless it is one of the paper's.
pub fn sentence(run: &GraphRun, token: &Token, names: &Names) -> Option<String> {
    run.cost().delta?;
    let is_by_name = run.passing().is_some();
    let (graph, position) = (run.graph(), run.position());
    let node = if token.going_up { graph.target(position) } else { position.source() };
    let inner = |node: NodeId| graph[node].targets().first().map(|&inner| graph[inner].kind);
    let text = match (graph[node].kind, token.going_up, token.flag) {
        (_, _, Some('λ' | '!')) => return None,
        (_, false, _) if is_by_name && top(token, 0).is_empty() => {
            "The token has a piece of the result, and goes on to the next field if there is one."
        }
        (_, false, _) if is_by_name => {
            "The token brings its value to what waits for it: an operator, a case or an argument."
        }
        _ if run.passing().is_some_and(Passing::is_at_field) => {
            "σ: the token jumps to the argument that this field stands for."
        }
        (Kind::Bang { .. }, ..) if is_by_name && matches!(inner(node), Some(Kind::Constant(_))) => {
            "The box holds a constant, which the token takes up and carries back."
        }
        (Kind::Constant(Constant::Defined(..)), ..) if is_by_name => {
            "The token jumps to the definition of {x}."
        }
        (Kind::Primitive(..), ..) if is_by_name => {
            "The token notes that {x} waits for a value, and goes to find it."
        }
        (Kind::Constant(Constant::Defined(..)), _, None) => {
            "{x} is a name, so the token raises its flag to unfold it."
        }
        (Kind::Constant(Constant::Defined(..)), ..) => {
            "The name {x} gives way to a copy of its definition."
        }
        (Kind::Constant(_) | Kind::Primitive(Primitive::Field), _, Some(_)) => {
            "δ: the argument becomes a field of the constructor, and its box closes again."
        }
        (Kind::Constant(_) | Kind::Primitive(Primitive::Field), ..) if top(token, 0) == "@" => {
            "A constructor meets the @ on S, so the token raises its flag."
        }
        (Kind::Constant(_) | Kind::Primitive(Primitive::Field), ..) => {
            "The token was sent to find a function, and a constructor is one, so it turns back."
        }
        (Kind::Root | Kind::Primitive(Primitive::Part), ..) => {
            "The token is back with a box of the result, and goes on to the next field that is not evaluated, if there is one."
        }
        (Kind::Primitive(Primitive::Case(_)), true, _) => {
            "The token goes to evaluate the subject, with ⋆ on B to bring it back."
        }
        (Kind::Primitive(Primitive::Case(_)), _, None) => {
            "The subject is a value, so the token raises its flag."
        }
        (Kind::Primitive(Primitive::Case(_)), ..) => {
            "δ: the case gives way to the first branch that fits, and the others go."
        }
        (Kind::Primitive(..), true, _) => {
            "The token goes to evaluate an operand of {x}, with ⋆ on B to bring it back."
        }
        (Kind::Primitive(..), _, None) => {
            "This operand of {x} is a value. The token goes to the other, or with both raises its flag."
        }
        (Kind::Primitive(..), ..) => "δ: {x} and its operands give way to the result.",
        _ => return None,
    };
    Some(text.replace("{x}", &label(graph, names, node)))
}
