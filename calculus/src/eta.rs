//! From a β-normal form to the βη-normal form.

use gmachine_base::{Stop, Watch};

use crate::{Binder, Id, Node, Term};

impl Term {
    /// The pure term with each `λx. t x` contracted, where `t` has no `x`. Sharing is kept.
    pub fn eta_normal(self, watch: &Watch) -> Result<Term, Stop> {
        let ends_in = |body: Id, x| matches!(self.get(body), Node::App(_, u, _) if self.get(u) == Node::Var(x));
        if !self.nodes().any(|(_, node)| matches!(node, Node::Lam(x, body) if ends_in(body, x))) {
            return Ok(self);
        }
        let tick = || watch.tick(|| 3 * self.bytes());
        // Each node's image is itself, or what it is contracted to. `edges` counts the edges to each
        // variable, which all come from below its λ.
        let mut images: Vec<Id> = Vec::with_capacity(self.size());
        let mut edges = vec![0u32; self.binder_count()];
        let variable = |id: Id| match self.get(id) {
            Node::Var(x) => Some(x),
            _ => None,
        };
        let is_live = self.reached(self.root(), |id| id);
        for (id, node) in self.nodes() {
            tick()?;
            if let (Node::Lam(x, body), true) = (node, is_live[id.index()])
                && let Node::App(t, u, _) = self.get(images[body.index()])
                && variable(images[u.index()]) == Some(x)
                && edges[x.index()] == 1
            {
                let t = images[t.index()];
                variable(t).into_iter().for_each(|y| edges[y.index()] -= 1);
                images.push(t);
                continue;
            }
            for x in node.children().filter_map(|child| variable(images[child.index()])) {
                edges[x.index()] += u32::from(is_live[id.index()]);
            }
            images.push(id);
        }

        let is_kept = self.reached(images[self.root().index()], |id| images[id.index()]);
        let (mut term, mut copies) = (Term::new(self.names()), images.clone());
        for index in 0..self.binder_count() as u32 {
            term.bind(self.name_of(Binder::from_index(index)));
        }
        for (id, node) in self.nodes().filter(|(id, _)| is_kept[id.index()]) {
            tick()?;
            let copy = |child: Id| copies[images[child.index()].index()];
            copies[id.index()] = term.push(match node {
                Node::Lam(x, t) => Node::Lam(x, copy(t)),
                Node::App(t, u, mark) => Node::App(copy(t), copy(u), mark),
                leaf => leaf,
            });
        }
        Ok(term)
    }

    /// By node, whether `root` reaches it once each child is replaced by its `image`.
    fn reached(&self, root: Id, image: impl Fn(Id) -> Id) -> Vec<bool> {
        let mut is_reached = vec![false; self.size()];
        is_reached[root.index()] = true;
        for (id, node) in self.nodes().rev() {
            if is_reached[id.index()] {
                node.children().for_each(|child| is_reached[image(child).index()] = true);
            }
        }
        is_reached
    }
}
