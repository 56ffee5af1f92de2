//! A program as it was written. The nodes lie in one vector, so nothing recurses on their depth.

use std::ops::Range;

use gmachine_base::{Source, Span};

use crate::Name;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct NodeId(u32);

#[derive(Clone, Debug, PartialEq)]
pub enum Form {
    /// Its children are its arguments. Operators and lists are atoms too.
    Atom(Name),
    /// `X`.
    Link,
    /// `!X` or `!X:5`, whose span is that of `X`.
    Hyperlink { attribute: Option<Name> },
    /// `*X`, whose span is that of `X`.
    Bundle,
    /// `{…}`, or `{…}/` if it must be stable.
    Cell { name: Name, is_stable: bool },
    /// Processes side by side.
    Group,
    /// `$p`, or `$p[…]` with its links and then any bundle as children.
    Context { is_bare: bool },
    /// `@r`.
    Rules,
    /// Its children are four groups: what it keeps, the rest of its head, its guard and its body.
    Rule { name: Option<Span> },
}

struct Node {
    form: Form,
    span: Span,
    children: Range<u32>,
}

pub struct Tree {
    pub source: Source,
    nodes: Vec<Node>,
    children: Vec<NodeId>,
}

impl Tree {
    pub fn new(source: &Source) -> Self {
        Tree { source: source.clone(), nodes: Vec::new(), children: Vec::new() }
    }

    pub fn add(&mut self, form: Form, span: Span, children: &[NodeId]) -> NodeId {
        let start = self.children.len() as u32;
        self.children.extend(children);
        self.nodes.push(Node { form, span, children: start..self.children.len() as u32 });
        NodeId(self.nodes.len() as u32 - 1)
    }

    /// The whole program, which is added last.
    pub fn root(&self) -> NodeId {
        NodeId(self.nodes.len() as u32 - 1)
    }

    pub fn nodes(&self) -> impl Iterator<Item = NodeId> + use<> {
        (0..self.nodes.len() as u32).map(NodeId)
    }

    pub fn form(&self, node: NodeId) -> &Form {
        &self.nodes[node.0 as usize].form
    }

    pub fn span(&self, node: NodeId) -> Span {
        self.nodes[node.0 as usize].span
    }

    pub fn text(&self, node: NodeId) -> &str {
        &self.source.text()[self.span(node).range()]
    }

    pub fn children(&self, node: NodeId) -> &[NodeId] {
        let Range { start, end } = self.nodes[node.0 as usize].children;
        &self.children[start as usize..end as usize]
    }

    /// The name of an atom that is a symbol.
    pub fn symbol(&self, node: NodeId) -> Option<&str> {
        match self.form(node) {
            Form::Atom(name) => name.as_symbol(),
            _ => None,
        }
    }

    /// What a rule keeps, the rest of its head, its guard and its body.
    pub fn rule_parts(&self, rule: NodeId) -> [&[NodeId]; 4] {
        [0, 1, 2, 3].map(|part| self.children(self.children(rule)[part]))
    }

    /// The name of a cell, if that is a symbol.
    pub fn cell_name(&self, node: NodeId) -> Option<&str> {
        match self.form(node) {
            Form::Cell { name, .. } => name.as_symbol(),
            _ => None,
        }
    }

    /// What stands side by side in a group or a cell, without any brackets around it.
    pub fn processes(&self, node: NodeId) -> Vec<NodeId> {
        let (mut processes, mut pending) = (Vec::new(), vec![self.children(node).iter()]);
        while let Some(children) = pending.last_mut() {
            match children.next() {
                Some(&child) if *self.form(child) == Form::Group => {
                    pending.push(self.children(child).iter())
                }
                Some(&child) => processes.push(child),
                None => drop(pending.pop()),
            }
        }
        processes
    }

    /// The processes of a group, or else the node alone.
    pub fn unbracketed(&self, node: NodeId) -> Vec<NodeId> {
        if *self.form(node) == Form::Group { self.processes(node) } else { vec![node] }
    }

    /// About what the tree takes, with all that is compiled from it.
    pub fn bytes(&self) -> usize {
        const NODE: usize = 240;
        self.source.text().len() + self.nodes.len() * NODE
    }
}
