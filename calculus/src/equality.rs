//! Equality up to renaming, in time linear in the nodes however much they are shared.

use rustc_hash::FxHashMap;

use crate::{Constant, Mark, Node, Primitive, Term};

/// A node whose children are given by their *classes*. Two subterms have the same class if they
/// have the same skeleton.
///
/// A variable is named by the height of its binder. Heights fall along every path, so that tells
/// the binders in scope apart; and unlike a de Bruijn index, it is the same from every parent.
#[derive(PartialEq, Eq, Hash)]
enum Skeleton<'t> {
    Var(u32),
    Free(&'t str),
    Lam(u32),
    App(u32, u32, Mark),
    Sub(u32, u32),
    Window(u32),
    Const(Constant),
    Prim(Primitive, u32, u32),
}

impl PartialEq for Term {
    fn eq(&self, other: &Term) -> bool {
        let mut classes = FxHashMap::default();
        class(self, &mut classes) == class(other, &mut classes)
    }
}

impl Eq for Term {}

fn class<'t>(term: &'t Term, classes: &mut FxHashMap<Skeleton<'t>, u32>) -> u32 {
    let mut heights: Vec<u32> = Vec::with_capacity(term.size());
    let mut binder_heights = vec![0; term.binder_count()];
    for (_, node) in term.nodes() {
        let height = node.children().map(|child| heights[child.index()] + 1).max().unwrap_or(0);
        heights.push(height);
        if let Some((x, _)) = node.binding() {
            binder_heights[x.index()] = height;
        }
    }
    let mut found: Vec<u32> = Vec::with_capacity(term.size());
    for (_, node) in term.nodes() {
        let skeleton = match node {
            Node::Var(x) => Skeleton::Var(binder_heights[x.index()]),
            Node::Free(name) => Skeleton::Free(term.names().text(name)),
            Node::Lam(_, t) => Skeleton::Lam(found[t.index()]),
            Node::App(t, u, mark) => Skeleton::App(found[t.index()], found[u.index()], mark),
            Node::Sub(t, _, u) => Skeleton::Sub(found[t.index()], found[u.index()]),
            Node::Window(t) => Skeleton::Window(found[t.index()]),
            Node::Const(constant) => Skeleton::Const(constant),
            Node::Prim(primitive, t, u) => {
                Skeleton::Prim(primitive, found[t.index()], found[u.index()])
            }
        };
        let fresh = classes.len() as u32;
        found.push(*classes.entry(skeleton).or_insert(fresh));
    }
    found[term.root().index()]
}
