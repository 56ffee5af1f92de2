//! What CCFL adds to the translation, and to reading back. Like a λ, each of its values is in a box.

use gmachine_calculus::{Application, Builder, Id, Node, Primitive, Term};
use gmachine_machine::{Graph, Kind, Link, Passing};

/// Adds a node for each definition, and gives the bodies with the links into them.
pub fn define(
    term: &Term,
    graph: &mut Graph,
    order: Application,
) -> impl Iterator<Item = (Id, Link)> {
    if term.has_primitives() {
        graph.define(term.definitions().iter().map(|&(name, _)| name), order);
    }
    term.definitions().iter().zip(graph.definitions()).map(|(it, node)| (it.1, node.output()))
}

/// Leads `link` into a constant or a primitive, and gives its parts with their links, the last first.
pub fn translate(node: Node, graph: &mut Graph, link: Link) -> Vec<(Id, Link)> {
    match node {
        Node::Const(constant) => _ = graph.extend(link, Kind::Constant(constant)),
        Node::Prim(primitive, t, u) => {
            let node = graph.extend(link, Kind::Primitive(primitive));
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
        Kind::Primitive(primitive) => builder.primitive(primitive, t, u),
        _ => unreachable!("no link enters {kind:?}"),
    }
}

/// Whether `node` is a value other than a λ.
pub fn is_data(node: Node) -> bool {
    matches!(node, Node::Const(constant) if constant.is_value())
        || matches!(node, Node::Prim(Primitive::Field, ..))
}

/// Whether `kind` is a constructor's field. Its first output leads to the rest of the constructor,
/// which needs no box of its own.
pub fn is_field(kind: Kind) -> bool {
    matches!(kind, Kind::Primitive(Primitive::Field | Primitive::Part))
}

/// The root, or the link into the definition that the token is in.
pub fn start_of_tree(machine: &Passing) -> Link {
    let (graph, mut link) = (machine.graph(), machine.window());
    while !matches!(graph[link.source()].kind, Kind::Root | Kind::Definition(_)) {
        link = graph[link.source()].input;
    }
    link
}
