//! A graph, and the few ways in which its links are changed.

use std::ops::Index;

use gmachine_calculus::Name;

use crate::{Kind, Link, Node, NodeId};

/// Nodes in a vector, whose freed places are used again.
#[derive(Clone, Debug)]
pub struct Graph {
    pub(crate) nodes: Vec<Node>,
    vacant: Vec<NodeId>,
    pub(crate) scratch: Scratch,
    /// Only a CCFL program has these.
    pub(crate) definitions: Option<Vec<NodeId>>,
    /// The kind of application that a CCFL program's primitives follow.
    pub(crate) order: gmachine_calculus::Application,
}

/// Tables that are kept between calls for their capacity.
#[derive(Clone, Debug, Default)]
pub(crate) struct Scratch {
    pub members: Vec<NodeId>,
    /// By node of the box being copied, its copy.
    pub images: Vec<NodeId>,
    pub unused: Vec<NodeId>,
}

impl Default for Graph {
    fn default() -> Self {
        let (vacant, scratch, definitions, order) = Default::default();
        Graph { nodes: vec![Node::new(Kind::Root)], vacant, scratch, definitions, order }
    }
}

impl Graph {
    /// The bytes that a node takes, with its share of the tables for copying.
    pub const NODE_BYTES: usize = size_of::<Node>() + size_of::<NodeId>();

    /// Adds a node with no links yet.
    pub fn add(&mut self, kind: Kind) -> NodeId {
        if let Some(id) = self.vacant.pop() {
            self.nodes[id.index()] = Node::new(kind);
            return id;
        }
        self.nodes.push(Node::new(kind));
        NodeId::new(self.nodes.len() - 1)
    }

    /// Adds a node and leads `link` into it.
    pub fn extend(&mut self, link: Link, kind: Kind) -> NodeId {
        let node = self.add(kind);
        self.connect(link, node);
        node
    }

    /// Leads `link` out of the box of `bang` by a new `?`, and gives the link beyond that.
    pub fn add_door(&mut self, link: Link, bang: NodeId) -> Link {
        let next = self.doors(bang).next();
        let door = self.extend(link, Kind::WhyNot { next });
        self.nodes[bang.index()].kind = Kind::Bang { doors: Some(door) };
        door.output()
    }

    /// Leads `link`, which led nowhere, into `target`.
    pub fn connect(&mut self, link: Link, target: NodeId) {
        if let Kind::Contraction { inputs, .. } = &mut self.nodes[target.index()].kind {
            *inputs += 1;
        }
        self.point(link, target);
    }

    /// Leads `link` to the target of `old`, in place of `old`. A `C` keeps its count of inputs.
    pub(crate) fn splice(&mut self, link: Link, old: Link) {
        self.point(link, self.target(old));
    }

    pub(crate) fn point(&mut self, link: Link, target: NodeId) {
        self.nodes[link.source().index()].outputs[link.port()] = target;
        let target = &mut self.nodes[target.index()];
        if target.kind != (Kind::Lambda { variable: link.source() }) {
            target.input = link;
        }
    }

    /// Takes one input from a `C`, and says whether that was its last.
    pub(crate) fn disconnect(&mut self, contraction: NodeId) -> bool {
        let Kind::Contraction { inputs, .. } = &mut self.nodes[contraction.index()].kind else {
            return false;
        };
        *inputs -= 1;
        *inputs == 0
    }

    pub(crate) fn remove(&mut self, node: NodeId) {
        self.nodes[node.index()].kind = Kind::Vacant;
        self.vacant.push(node);
    }

    /// The node that `link` enters.
    pub fn target(&self, link: Link) -> NodeId {
        self[link.source()].outputs[link.port()]
    }

    /// The `?`s of the box whose `!` is `bang`.
    pub fn doors(&self, bang: NodeId) -> impl Iterator<Item = NodeId> {
        let after = |node: NodeId| match self[node].kind {
            Kind::Bang { doors: next } | Kind::WhyNot { next } => next,
            _ => None,
        };
        std::iter::successors(after(bang), move |&door| after(door))
    }

    /// The source name of the variable whose `C` is `contraction`.
    pub fn name(&self, contraction: NodeId) -> Name {
        match self[contraction].kind {
            Kind::Contraction { name, .. } => name,
            _ => Name::ANONYMOUS,
        }
    }

    /// Every node but the root.
    pub fn nodes(&self) -> impl Iterator<Item = NodeId> {
        (1..self.nodes.len()).map(NodeId::new).filter(|&id| self[id].kind != Kind::Vacant)
    }

    /// The number of nodes.
    pub fn size(&self) -> usize {
        self.nodes.len() - 1 - self.vacant.len()
    }

    /// The most nodes that there have been at once.
    pub fn peak(&self) -> usize {
        self.nodes.len() - 1
    }

    /// The memory in use.
    pub fn bytes(&self) -> usize {
        self.nodes.len() * Graph::NODE_BYTES + size_of_val(&*self.vacant)
    }
}

impl Index<NodeId> for Graph {
    type Output = Node;

    fn index(&self, id: NodeId) -> &Node {
        &self.nodes[id.index()]
    }
}
