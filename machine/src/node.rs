//! Nodes and links: the paper's Figure 2.

use std::fmt;
use std::num::NonZeroU32;

use gmachine_calculus::{Application, Constant, Name, Primitive};

/// A node of a [`Graph`](crate::Graph).
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct NodeId(NonZeroU32);

impl NodeId {
    /// Not one of the paper's nodes: it is there so that the root link has a source.
    pub(crate) const ROOT: NodeId = NodeId(NonZeroU32::MIN);

    pub(crate) fn new(index: usize) -> Self {
        NodeId(NonZeroU32::MIN.saturating_add(index as u32))
    }

    /// The place among the graph's nodes.
    pub fn index(self) -> usize {
        self.0.get() as usize - 1
    }

    /// The node's output; for an application, the function output.
    pub fn output(self) -> Link {
        Link((self.index() as u32) << 1)
    }

    /// An application's argument output.
    pub fn argument(self) -> Link {
        Link((self.index() as u32) << 1 | 1)
    }
}

/// A link, named by the output that it leaves.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Link(u32);

impl Link {
    /// The graph's input.
    pub const ROOT: Link = Link(0);

    /// The node below the link.
    pub fn source(self) -> NodeId {
        NodeId::new(self.0 as usize >> 1)
    }

    pub(crate) fn port(self) -> usize {
        self.0 as usize & 1
    }
}

impl fmt::Display for Link {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "e{}", self.0)
    }
}

/// A node's label.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// `λ`. Its output is the body.
    Lambda {
        /// The `C` that enters its variable port.
        variable: NodeId,
    },
    /// `@`, `@→` or `@←`, and whether the source has a mark for it. Only reading back uses the
    /// second.
    Apply(Application, bool),
    /// `!`, the principal door of a box.
    Bang {
        /// The first of the box's `?`s.
        doors: Option<NodeId>,
    },
    /// `?`, an auxiliary door.
    WhyNot {
        /// The next `?` of the same box.
        next: Option<NodeId>,
    },
    /// `D`, which opens the box that it meets.
    Dereliction,
    /// `Cn`, where all occurrences of a variable meet.
    Contraction {
        /// The number of links that enter it: the `n` of `Cn`.
        inputs: u32,
        /// The variable's name in the source.
        name: Name,
    },
    /// The source of the root link.
    Root,
    /// A freed place.
    Vacant,
    /// One of CCFL's constants, which has no output.
    Constant(Constant),
    /// One of CCFL's primitives, with two outputs.
    Primitive(Primitive),
    /// The node whose output leads to the body of one of CCFL's definitions. It has no input.
    Definition(Name),
}

impl Kind {
    /// The label as the paper writes it.
    pub fn symbol(self) -> &'static str {
        match self {
            Kind::Lambda { .. } => "λ",
            Kind::Apply(Application::Need, _) => "@",
            Kind::Apply(Application::LeftToRight, _) => "@→",
            Kind::Apply(Application::RightToLeft, _) => "@←",
            Kind::Bang { .. } => "!",
            Kind::WhyNot { .. } => "?",
            Kind::Dereliction => "D",
            Kind::Contraction { .. } => "C",
            Kind::Root | Kind::Vacant => "",
            _ => self.primitive_symbol(),
        }
    }
}

/// A label, and the node's ends of its links.
#[derive(Clone, Copy, Debug)]
pub struct Node {
    /// The label.
    pub kind: Kind,
    /// The link from below. A `C` has any number, and only counts them.
    pub input: Link,
    pub(crate) outputs: [NodeId; 2],
}

impl Node {
    pub(crate) fn new(kind: Kind) -> Self {
        Node { kind, input: Link::ROOT, outputs: [NodeId::ROOT; 2] }
    }

    /// The nodes that its outputs enter.
    pub fn targets(&self) -> &[NodeId] {
        let count = match self.kind {
            Kind::Apply(..) => 2,
            kind => kind.primitive_outputs().unwrap_or(1),
        };
        &self.outputs[..count]
    }
}
