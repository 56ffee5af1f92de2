//! Primitives to text, in CCFL's notation.

use super::piece::Piece::{self, Name, Term};
use super::piece::Stance::{self, Argument, Function, Operand, Whole};
use super::piece::text;
use crate::sharing::Tree;
use crate::{Constant, Id, Node, Pattern, Primitive};

/// The pieces of a node that is a primitive or a `:`, in order. Any other has none.
pub(super) fn lay_out(tree: Tree<'_>, id: Id, stance: Stance) -> Option<Vec<Piece>> {
    let infix = |t, symbol, u, right| {
        vec![Term(t, Operand), text(" "), text(symbol), text(" "), Term(u, right)]
    };
    let (pieces, fits): (Vec<Piece>, &[Stance]) = match tree.get(id) {
        _ if let Some((t, u)) = cons(tree, id) => {
            (infix(t, ":", u, if cons(tree, u).is_some() { Whole } else { Operand }), &[Whole])
        }
        Node::Const(constant) if constant.text(tree.term.names()).starts_with(['-', ':']) => {
            (vec![Piece::Constant(id)], if constant.arity() == 0 { &[Whole] } else { &[] })
        }
        Node::Const(_) => return Some(vec![Piece::Constant(id)]),
        Node::Prim(Primitive::Field | Primitive::Part, t, u) => {
            (vec![Term(t, Function), text(" "), Term(u, Argument)], &[Whole, Operand, Function])
        }
        Node::Prim(Primitive::Operator(operator, _), t, u) => {
            (infix(t, operator.symbol(), u, Operand), &[Whole])
        }
        Node::Prim(Primitive::Case(_), t, u) => {
            (vec![text("case "), Term(t, Whole), text(" of "), Term(u, Whole)], &[Whole])
        }
        Node::Prim(Primitive::Branch(pattern), t, u) => {
            return Some(branch(tree, id, pattern, t, u));
        }
        Node::Prim(Primitive::Constraint(..), ..) => unreachable!("no engine shows it as a term"),
        _ => return None,
    };
    Some(match fits.contains(&stance) {
        true => pieces,
        false => [&[text("(")], &pieces[..], &[text(")")]].concat(),
    })
}

/// The two sides of `t : u`.
fn cons(tree: Tree<'_>, id: Id) -> Option<(Id, Id)> {
    let split = |id: Id| match tree.get(id) {
        Node::App(t, u, None) | Node::Prim(Primitive::Field | Primitive::Part, t, u) => {
            Some((t, u))
        }
        _ => None,
    };
    let (start, u) = split(id)?;
    let (head, t) = split(start)?;
    matches!(tree.get(head), Node::Const(Constant::Constructor(name, _)) if tree.term.names().text(name) == ":")
        .then_some((t, u))
}

fn branch(tree: Tree<'_>, id: Id, pattern: Pattern, mut body: Id, rest: Id) -> Vec<Piece> {
    let mut words = Vec::from_iter((pattern != Pattern::Variable).then_some(Piece::Pattern(id)));
    while let Node::Lam(x, t) = tree.get(body) {
        words.push(Name(x));
        body = t;
    }
    if matches!(pattern, Pattern::Constructor(name) if tree.term.names().text(name) == ":") {
        words.swap(0, 1);
    }
    let mut pieces: Vec<Piece> = words.into_iter().flat_map(|word| [word, text(" ")]).collect();
    let is_last = matches!(tree.get(rest), Node::Const(_));
    // An inner `case` would take the branches that follow.
    let is_open = !is_last && matches!(tree.get(body), Node::Prim(Primitive::Case(_), ..));
    pieces.extend([text("-> "), Term(body, if is_open { Operand } else { Whole })]);
    if !is_last {
        pieces.extend([text("; "), Term(rest, Whole)]);
    }
    pieces
}
