//! Looking at a process.

use std::fmt;
use std::hash::{Hash, Hasher};

use gmachine_base::{Stop, Watch};

use crate::graph::{End, Graph, Node};
use crate::{Name, dot, print};

/// A cell of a process, or the whole process. Two are equal if they are the same cell.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Cell<'a>(Handle<'a>);

/// An atom of a process. Two are equal if they are the same atom.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Atom<'a>(Handle<'a>);

#[derive(Clone, Copy)]
struct Handle<'a> {
    graph: &'a Graph,
    node: Node,
}

impl<'a> Cell<'a> {
    pub(crate) fn root(graph: &'a Graph) -> Self {
        Cell(Handle { graph, node: Graph::ROOT })
    }

    /// The `m` of `m{…}`.
    pub fn name(self) -> Option<&'a str> {
        self.0.symbol().filter(|name| !name.is_empty())
    }

    /// The cell that it is in, unless it is the whole process.
    pub fn parent(self) -> Option<Cell<'a>> {
        (self.0.node != Graph::ROOT).then(|| self.0.cell())
    }

    /// The atoms directly in it, in no set order.
    pub fn atoms(self) -> impl Iterator<Item = Atom<'a>> {
        let Handle { graph, node } = self.0;
        let atoms = graph.members(graph.inside(node)).filter(|&node| !graph.is_membrane(node));
        atoms.map(|node| Atom(Handle { graph, node }))
    }

    /// The cells directly in it, in no set order.
    pub fn cells(self) -> impl Iterator<Item = Cell<'a>> {
        let Handle { graph, node } = self.0;
        graph
            .inner_cells(graph.inside(node))
            .map(|cell| Cell(Handle { graph, node: graph.membrane(cell) }))
    }

    /// What it holds, as text, within the limits.
    #[doc(hidden)]
    pub fn print(self, watch: &Watch) -> Result<String, Stop> {
        let Handle { graph, node } = self.0;
        print::print(graph, graph.inside(node), Some(watch))
    }

    /// The whole process in Graphviz's language, within the limits.
    #[doc(hidden)]
    pub fn dot(self, watch: &Watch) -> Result<String, Stop> {
        let Handle { graph, node } = self.0;
        dot::dot(graph, graph.inside(node), watch)
    }
}

impl<'a> Atom<'a> {
    /// What it is called.
    pub fn name(self) -> Name {
        self.0.graph.name(self.0.node)
    }

    /// Its name, if that is a symbol.
    pub fn symbol(self) -> Option<&'a str> {
        self.0.symbol()
    }

    /// If it is an end of a hyperlink, the attribute of that, as in `!H:5`.
    pub fn attribute(self) -> Option<Name> {
        self.0.graph.attribute(self.0.node)
    }

    /// How many links it has.
    pub fn arity(self) -> usize {
        self.0.graph.arity(self.0.node) as usize
    }

    /// The atom at the other end of the link at `port`, and the port there. Ports count from 0.
    pub fn link(self, port: usize) -> Option<(Atom<'a>, usize)> {
        let Handle { graph, node } = self.0;
        let End { node, port } =
            (port < self.arity()).then(|| graph.partner(End { node, port: port as u32 }))?;
        Some((Atom(Handle { graph, node }), port as usize))
    }

    /// The cell that it is in.
    pub fn cell(self) -> Cell<'a> {
        self.0.cell()
    }
}

impl<'a> Handle<'a> {
    fn symbol(self) -> Option<&'a str> {
        let functor = self.graph.functor(self.node);
        self.graph.functors[functor].name.as_symbol().filter(|_| !functor.is_number())
    }

    fn cell(self) -> Cell<'a> {
        Cell(Handle { node: self.graph.membrane(self.graph.cell_of(self.node)), ..self })
    }
}

impl PartialEq for Handle<'_> {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.graph, other.graph) && self.node == other.node
    }
}

impl Eq for Handle<'_> {}

impl Hash for Handle<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.node.hash(state);
    }
}

/// What it holds, without its rules. For a whole process, that reads back in as a program.
impl fmt::Display for Cell<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Handle { graph, node } = self.0;
        f.write_str(&print::print(graph, graph.inside(node), None).or(Err(fmt::Error))?)
    }
}

impl fmt::Debug for Cell<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{{{self}}}", self.name().unwrap_or(""))
    }
}

impl fmt::Debug for Atom<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.name(), self.arity())
    }
}
