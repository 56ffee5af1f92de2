//! What CCFL adds to the translation, and to reading back. Like a λ, each of its values is in a box.

use gmachine_calculus::{Builder, Id, Node, Primitive, Term};
use gmachine_machine::{Application, Graph, Kind, Link, Passing};

/// Adds a node for each definition, and gives the bodies with the links into them.
pub fn define(term: &Term, graph: &mut Graph) -> impl Iterator<Item = (Id, Link)> {
    if term.has_primitives() {
        graph.define(term.definitions().iter().map(|&(name, _)| name));
    }
    term.definitions().iter().zip(graph.definitions()).map(|(it, node)| (it.1, node.output()))
}

/// Leads `link` into a constant or a primitive, and gives its parts with their links, the last first.
pub fn translate(node: Node, graph: &mut Graph, link: Link, order: Application) -> Vec<(Id, Link)> {
    match node {
        Node::Const(constant) => _ = graph.extend(link, Kind::Constant(constant)),
        Node::Prim(primitive, t, u) => {
            let node = graph.extend(link, Kind::Primitive(primitive, order));
            return vec![(u, node.argument()), (t, node.output())];
        }
        _ => unreachable!("the paper translates {node:?}"),
    }
    Vec::new()
}

/// Reads a constant, or a primitive over these two parts.
pub fn read<S>(kind: Kind, builder: &mut Builder<S>, t: S, u: S) {
    match kind {
        Kind::Constant(constant) => builder.leaf(Node::Const(constant)),
        Kind::Primitive(primitive, _) => builder.primitive(primitive, t, u),
        _ => unreachable!("no link enters {kind:?}"),
    }
}

/// Whether it is a value other than a λ.
pub fn is_data(node: Node) -> bool {
    matches!(node, Node::Const(constant) if constant.is_value())
        || matches!(node, Node::Prim(Primitive::Field, ..))
}

/// Straight above a field is the rest of its constructor, which needs no box of its own.
pub fn is_field(kind: Kind) -> bool {
    matches!(kind, Kind::Primitive(Primitive::Field | Primitive::Part, _))
}

/// The part of a primitive that is under evaluation, from left to right.
pub fn part_at_work(node: Node, is_done: impl FnOnce(Id) -> bool) -> Option<Id> {
    let Node::Prim(primitive, t, u) = node else { return None };
    Some(if matches!(primitive, Primitive::Operator(..)) && is_done(t) { u } else { t })
}

/// The root, or the link into the definition that the token is in.
pub fn start_of_tree(machine: &Passing) -> Link {
    let (graph, mut link) = (machine.graph(), machine.window());
    while !matches!(graph[link.source()].kind, Kind::Root | Kind::Definition(_)) {
        link = graph[link.source()].input;
    }
    link
}
