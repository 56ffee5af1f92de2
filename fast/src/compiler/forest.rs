//! The nodes that can be compiled: those of the term, and after them those of a stream's input.

use std::sync::Arc;

use gmachine_calculus::{Binder, Id, Name, Names, Node, Term};

/// A term and some extra nodes. The term may be huge and is shared with other runs, so the extra
/// nodes are kept beside it.
pub(crate) struct Forest {
    pub term: Arc<Term>,
    nodes: Vec<Node>,
    binders: Vec<Name>,
    pub names: Arc<Names>,
}

/// The λs of which any input is made.
#[derive(Clone, Copy)]
pub(crate) struct InputNodes {
    /// `λx. λy. x` and `λx. λy. y`. The second is also the empty list.
    pub bits: [Id; 2],
    /// `λz. z h t`, which captures `h` and `t`.
    pub cons: Id,
}

impl Forest {
    pub fn new(term: Arc<Term>) -> Self {
        Forest { names: Arc::clone(term.names()), term, nodes: Vec::new(), binders: Vec::new() }
    }

    pub fn add_input(&mut self) -> InputNodes {
        let bits = [0, 1].map(|chosen| {
            let variables = ["x", "y"].map(|name| self.bind(name));
            let body = self.push(Node::Var(variables[chosen]));
            variables.into_iter().rfold(body, |body, x| self.push(Node::Lam(x, body)))
        });
        let [h, t, z] = ["h", "t", "z"].map(|name| self.bind(name));
        let [function, head, tail] = [z, h, t].map(|x| self.push(Node::Var(x)));
        let body = [head, tail].into_iter().fold(function, |t, u| self.push(Node::App(t, u, None)));
        InputNodes { bits, cons: self.push(Node::Lam(z, body)) }
    }

    fn bind(&mut self, name: &str) -> Binder {
        self.binders.push(Arc::make_mut(&mut self.names).intern(name));
        Binder::from_index(self.binder_count() as u32 - 1)
    }

    fn push(&mut self, node: Node) -> Id {
        self.nodes.push(node);
        Id::from_index(self.size() as u32 - 1)
    }

    /// Every node, children first.
    pub fn nodes(&self) -> impl DoubleEndedIterator<Item = (Id, Node)> {
        (0..self.size() as u32).map(Id::from_index).map(|id| (id, self.get(id)))
    }

    pub fn size(&self) -> usize {
        self.term.size() + self.nodes.len()
    }

    pub fn binder_count(&self) -> usize {
        self.term.binder_count() + self.binders.len()
    }

    pub fn name_of(&self, x: Binder) -> Name {
        let later = x.index().checked_sub(self.term.binder_count());
        later.map_or_else(|| self.term.name_of(x), |place| self.binders[place])
    }

    #[inline]
    pub fn get(&self, id: Id) -> Node {
        let later = id.index().checked_sub(self.term.size());
        later.map_or_else(|| self.term.get(id), |place| self.nodes[place])
    }
}
