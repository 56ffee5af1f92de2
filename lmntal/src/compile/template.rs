//! One side of a rule with its abbreviations written out: flat items, whose ports are joined in pairs.

use std::ops::Range;

use gmachine_base::Failure;

use super::pairing::partners;
use super::{Compiler, HOME, Port, Slot};
use crate::syntax::{Form, NodeId};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ItemKind {
    Home,
    Cell {
        is_stable: bool,
    },
    Atom,
    /// The `+` that ends the link to a cell that is written as an argument.
    Plus,
    /// `$p`, `!X`, or a link that the guard names.
    Context(Bundle),
    /// `@r`.
    Rules,
    Rule,
    /// `p(*X, *Y)`.
    Aggregate,
    /// The far end of a link that occurs once on this side.
    Free,
    /// A connector `=` that was removed by joining its two links.
    Gone,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bundle {
    None,
    Unnamed,
    Named(NodeId),
}

#[derive(Clone, Debug)]
pub struct Item {
    pub kind: ItemKind,
    pub node: NodeId,
    pub cell: Slot,
    /// Whether it is written as a term, with its last link left implicit.
    pub is_nested: bool,
    /// Whether it is in the `Kept` part of `Kept \ Gone :- Body`.
    pub is_kept: bool,
    ports: Range<u32>,
}

pub struct Template {
    /// A cell comes before what it holds.
    pub items: Vec<Item>,
    peers: Vec<Port>,
}

/// A term that is still to be flattened.
#[derive(Clone, Copy)]
struct Pending {
    node: NodeId,
    cell: Slot,
    /// The port whose argument it is.
    owner: Option<Port>,
    is_nested: bool,
    is_kept: bool,
}

impl Pending {
    /// A term that stands alone, outside all cells.
    fn top(node: NodeId, is_kept: bool) -> Pending {
        Pending { node, cell: HOME, owner: None, is_nested: false, is_kept }
    }
}

impl Template {
    /// Flattens one side of a rule. The links named in `typed`, which must be sorted, become contexts.
    pub(super) fn new(
        compiler: &Compiler<'_>,
        kept: &[NodeId],
        others: &[NodeId],
        typed: &[&str],
    ) -> Result<Template, Failure> {
        let tree = compiler.tree;
        let mut template = Template { items: Vec::new(), peers: Vec::new() };
        template.add(ItemKind::Home, &Pending::top(tree.root(), false), 0);
        let mut pending: Vec<Pending> = (kept.iter().map(|&node| Pending::top(node, true)))
            .chain(others.iter().map(|&node| Pending::top(node, false)))
            .rev()
            .collect();
        let mut links = Vec::new();
        while let Some(term) = pending.pop() {
            compiler.watch.tick(|| 0)?;
            match (tree.form(term.node), term.owner) {
                (Form::Link, Some(port)) if typed.binary_search(&tree.text(term.node)).is_err() => {
                    links.push((term.node, port));
                }
                _ => template.flatten(compiler, &term, &mut pending)?,
            }
        }
        template.join_links(compiler, &links)?;
        template.absorb_connectors(compiler);
        Ok(template)
    }

    pub fn item(&self, slot: Slot) -> &Item {
        &self.items[slot as usize]
    }

    pub fn slots(&self) -> impl Iterator<Item = (Slot, &Item)> {
        (0..).zip(&self.items)
    }

    pub fn cells(&self) -> impl Iterator<Item = (Slot, &Item)> {
        self.slots().filter(|(_, item)| matches!(item.kind, ItemKind::Cell { .. }))
    }

    /// What each port of an item is joined to.
    pub fn peers(&self, slot: Slot) -> &[Port] {
        let Range { start, end } = self.item(slot).ports;
        &self.peers[start as usize..end as usize]
    }

    fn join(&mut self, a: Port, b: Port) {
        for (port, peer) in [(a, b), (b, a)] {
            let at = self.item(port.slot).ports.start + port.index;
            self.peers[at as usize] = peer;
        }
    }

    /// Adds an item with a port for each of its `arguments`, and a last one for its owner.
    fn add(&mut self, kind: ItemKind, term: &Pending, arguments: usize) -> Slot {
        let Pending { node, cell, owner, is_nested, is_kept } = *term;
        let (slot, first) = (self.items.len() as Slot, self.peers.len());
        let last = Port { slot, index: arguments as u32 };
        self.peers.resize(first + arguments + usize::from(owner.is_some()), last);
        let ports = first as u32..self.peers.len() as u32;
        self.items.push(Item { kind, node, cell, is_nested, is_kept, ports });
        if let Some(owner) = owner {
            self.join(owner, last);
        }
        slot
    }

    fn flatten(
        &mut self,
        compiler: &Compiler<'_>,
        term: &Pending,
        pending: &mut Vec<Pending>,
    ) -> Result<(), Failure> {
        let (tree, node) = (compiler.tree, term.node);
        let mut children = tree.children(node);
        let is_bundle = |child: &NodeId| *tree.form(*child) == Form::Bundle;
        let alone = Pending { owner: None, is_nested: false, ..*term };
        let kind = match (tree.form(node), term.owner) {
            (Form::Group, None) => {
                pending.extend(children.iter().rev().map(|&node| Pending { node, ..alone }));
                return Ok(());
            }
            (Form::Group, Some(_)) if !children.is_empty() => {
                self.tuple(term, children, pending);
                return Ok(());
            }
            (Form::Group, Some(_)) => ItemKind::Atom,
            (&Form::Cell { is_stable, .. }, owner) => {
                let cell = self.add(ItemKind::Cell { is_stable }, &alone, 0);
                if owner.is_some() {
                    self.add(ItemKind::Plus, &Pending { cell, ..*term }, 0);
                }
                pending.extend(children.iter().rev().map(|&node| Pending { node, cell, ..alone }));
                return Ok(());
            }
            (Form::Atom(_), None) if !children.is_empty() && children.iter().all(is_bundle) => {
                children = &[];
                ItemKind::Aggregate
            }
            (Form::Rule { .. }, None) => {
                children = &[];
                ItemKind::Rule
            }
            (Form::Atom(_), _) => ItemKind::Atom,
            (Form::Rules, None) => ItemKind::Rules,
            (Form::Context { is_bare: true }, None) => ItemKind::Context(Bundle::Unnamed),
            (Form::Context { .. } | Form::Link | Form::Hyperlink { .. }, Some(_))
            | (Form::Context { .. }, None) => {
                match children.split_last().filter(|(last, _)| is_bundle(last)) {
                    Some((&bundle, links)) => {
                        children = links;
                        ItemKind::Context(Bundle::Named(bundle))
                    }
                    None => ItemKind::Context(Bundle::None),
                }
            }
            (form, _) => return Err(misplaced(compiler, form, node)),
        };
        let slot = self.add(kind, term, children.len());
        // Record how the printer should write this: in `answer = f(x)`, the left side stands alone and
        // the right side is nested in it.
        let first_is_nested = !self.is_connector(compiler, slot)
            || *tree.form(children[children.len() - 1]) == Form::Link;
        pending.extend(children.iter().enumerate().rev().map(|(index, &node)| {
            let owner = Some(Port { slot, index: index as u32 });
            Pending { node, owner, is_nested: index > 0 || first_is_nested, ..*term }
        }));
        Ok(())
    }

    /// `(A, B, C)` is `','(A, ','(B, C))`. Brackets around one term are not in the tree.
    fn tuple(&mut self, term: &Pending, parts: &[NodeId], pending: &mut Vec<Pending>) {
        let (mut rest, first) = (*term, pending.len());
        for &node in &parts[..parts.len() - 1] {
            let slot = self.add(ItemKind::Atom, &rest, 2);
            rest = Pending { owner: Some(Port { slot, index: 1 }), is_nested: true, ..rest };
            pending.push(Pending { node, owner: Some(Port { slot, index: 0 }), ..rest });
        }
        pending.push(Pending { node: parts[parts.len() - 1], ..rest });
        pending[first..].reverse();
    }

    fn is_connector(&self, compiler: &Compiler<'_>, slot: Slot) -> bool {
        let Item { kind, node, ports, .. } = self.item(slot);
        *kind == ItemKind::Atom && ports.len() == 2 && compiler.tree.symbol(*node) == Some("=")
    }

    fn join_links(
        &mut self,
        compiler: &Compiler<'_>,
        links: &[(NodeId, Port)],
    ) -> Result<(), Failure> {
        let partners = partners(compiler, |slot| self.item(slot).cell, links)?;
        for (&(node, port), partner) in links.iter().zip(partners) {
            if let Some(partner) = partner {
                self.join(port, links[partner as usize].1);
            } else {
                let free = Pending { owner: Some(port), ..Pending::top(node, false) };
                self.add(ItemKind::Free, &free, 0);
            }
        }
        Ok(())
    }

    /// Removes each connector `X = Y` by joining its two links, as the paper's (E7) to (E10), (R4) and
    /// (R5) allow.
    fn absorb_connectors(&mut self, compiler: &Compiler<'_>) {
        for slot in 0..self.items.len() as Slot {
            if self.is_connector(compiler, slot) {
                self.join(self.peers(slot)[0], self.peers(slot)[1]);
                let item = &mut self.items[slot as usize];
                (item.kind, item.ports) = (ItemKind::Gone, 0..0);
            }
        }
    }
}

fn misplaced(compiler: &Compiler<'_>, form: &Form, node: NodeId) -> Failure {
    let message = match form {
        Form::Link => "link `{}` must be an argument of an atom",
        Form::Hyperlink { .. } => "hyperlink `!{}` must be an argument of an atom",
        Form::Bundle => {
            "bundle `*{}` must end a context's links, or be in an aggregate such as `p(*X, *Y)`"
        }
        _ => "rules cannot be an argument; put them in a cell",
    };
    compiler.error(message, node)
}
