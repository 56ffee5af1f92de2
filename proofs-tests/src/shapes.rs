//! Graphs up to isomorphism.
//!
//! A graph has a root and its outputs are ordered, so numbering the nodes in the order that a walk
//! meets them is canonical: two graphs are isomorphic just if their numbered forms are equal.

use gmachine_machine::{Graph, Kind, Link, NodeId};
use rustc_hash::{FxBuildHasher, FxHashMap};

/// A node's symbol, and for a constant or a primitive its kind too. Other kinds may hold node ids,
/// which differ between isomorphic graphs.
type NodeLabel = (&'static str, Option<Kind>);

/// For each node in order: its label, the numbers of its outputs' targets, and for a `?` that of its `!`.
pub type Canonical = Vec<(NodeLabel, [Option<usize>; 2], Option<usize>)>;

/// The shape of all that the root reaches, and the position of `link` in it: the number of its source,
/// and whether it is that node's argument output.
pub fn of_graph(graph: &Graph, link: Link) -> (Canonical, Option<usize>, bool) {
    let (shape, numbers) = walk(graph, graph.target(Link::ROOT), None);
    (shape, numbers.get(&link.source()).copied(), link == link.source().argument())
}

/// The box of `bang`, as far as its own doors.
pub fn of_box(graph: &Graph, bang: NodeId) -> Canonical {
    walk(graph, bang, Some(bang)).0
}

fn walk(
    graph: &Graph,
    start: NodeId,
    within: Option<NodeId>,
) -> (Canonical, FxHashMap<NodeId, usize>) {
    // This runs after every transition, and growing the map from nothing would take much of its time.
    let mut numbers = FxHashMap::with_capacity_and_hasher(256, FxBuildHasher);
    numbers.insert(start, 0);
    let mut owners: FxHashMap<NodeId, NodeId> = FxHashMap::default();
    let (mut order, mut shape) = (vec![start], Canonical::new());
    while let Some(&node) = order.get(shape.len()) {
        let mut targets = [0, 1].map(|port| graph[node].targets().get(port).copied());
        let owner = owners.get(&node).copied();
        match graph[node].kind {
            Kind::Bang { .. } => owners.extend(graph.doors(node).map(|door| (door, node))),
            Kind::Lambda { variable } => targets[1] = Some(variable),
            Kind::WhyNot { .. } if owner == within => targets[0] = None,
            _ => {}
        }
        let mut number = |target: NodeId| {
            *numbers.entry(target).or_insert_with(|| {
                order.push(target);
                order.len() - 1
            })
        };
        let outputs = targets.map(|target| target.map(&mut number));
        let kind = graph[node].kind;
        let label = (
            kind.symbol(),
            matches!(kind, Kind::Constant(_) | Kind::Primitive(..)).then_some(kind),
        );
        shape.push((label, outputs, owner.map(number)));
    }
    (shape, numbers)
}
