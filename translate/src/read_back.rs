//! Graphs to terms.

use gmachine_base::{Stop, Watch};
use gmachine_calculus::{Binder, Builder, Id, Node, Term};
use gmachine_machine::{Graph, Kind, Link, NodeId};
use rustc_hash::FxHashMap;

use crate::primitives;

enum LinkSeed {
    Link(Link),
    /// Remember the subterm that was just finished as what this `C` leads to.
    Bound(NodeId),
}

pub struct ReadBack<'g> {
    graph: &'g Graph,
    window: Option<Link>,
    builder: Builder<LinkSeed>,
    /// The variable that was made for each `C`.
    binders: FxHashMap<NodeId, Binder>,
    carried_out: FxHashMap<NodeId, Id>,
    /// The explicit substitutions, each after those that it mentions.
    pile: Vec<(Binder, Id)>,
}

impl<'g> ReadBack<'g> {
    /// Starts at the root or at a definition. With a `window`, the term shows that window and its
    /// explicit substitutions. With none, the substitutions are carried out, and what a `C` shares
    /// stays shared.
    pub fn new(graph: &'g Graph, start: Link, window: Option<Link>, blank: Term) -> Self {
        let (binders, carried_out, pile) = Default::default();
        let builder = Builder::new(blank, LinkSeed::Link(start));
        ReadBack { graph, window, builder, binders, carried_out, pile }
    }

    /// Reads the term. `garbage` is a substitution that nothing mentions any more, but that should
    /// still be shown.
    pub fn read(mut self, garbage: Option<NodeId>, watch: &Watch) -> Result<Term, Stop> {
        if let Some(contraction) = garbage {
            self.binder(contraction);
        }
        while let Some(seed) = self.builder.next_seed() {
            watch.tick(|| {
                self.builder.bytes() + 16 * (self.binders.len() + self.carried_out.len())
            })?;
            match seed {
                LinkSeed::Link(link) => self.link(link),
                LinkSeed::Bound(c) if self.window.is_some() => {
                    self.pile.push((self.binders[&c], self.builder.take()))
                }
                LinkSeed::Bound(c) => _ = self.carried_out.insert(c, self.builder.last()),
            }
        }
        let mut body = self.builder.take();
        for (x, bound) in self.pile.into_iter().rev() {
            body = self.builder.term.push(Node::Sub(body, x, bound));
        }
        Ok(self.builder.term)
    }

    fn link(&mut self, link: Link) {
        if self.window == Some(link) {
            self.builder.window();
        }
        let node = self.graph.target(link);
        let above = LinkSeed::Link(node.output());
        match self.graph[node].kind {
            Kind::Apply(kind, is_marked) => {
                self.builder.app(above, LinkSeed::Link(node.argument()), is_marked.then_some(kind))
            }
            Kind::Lambda { variable } => {
                let x = self.binder(variable);
                self.builder.lam(x, above);
            }
            Kind::Contraction { .. }
                if self.window.is_none() && self.graph.is_substitution(node) =>
            {
                match self.carried_out.get(&node) {
                    Some(&id) => self.builder.share(id),
                    None => self.read_substitution(node),
                }
            }
            Kind::Contraction { .. } => {
                let x = self.binder(node);
                self.builder.leaf(Node::Var(x));
            }
            Kind::Bang { .. } | Kind::WhyNot { .. } | Kind::Dereliction => self.builder.push(above),
            kind => {
                primitives::read(kind, &mut self.builder, above, LinkSeed::Link(node.argument()))
            }
        }
    }

    /// The variable of a `C`. If the `C` is a substitution that is met for the first time, its term
    /// is read next.
    fn binder(&mut self, contraction: NodeId) -> Binder {
        if let Some(&x) = self.binders.get(&contraction) {
            return x;
        }
        let x = self.builder.term.bind(self.graph.name(contraction));
        self.binders.insert(contraction, x);
        if self.graph.is_substitution(contraction) {
            self.read_substitution(contraction);
        }
        x
    }

    fn read_substitution(&mut self, contraction: NodeId) {
        self.builder.push(LinkSeed::Bound(contraction));
        self.builder.push(LinkSeed::Link(contraction.output()));
    }
}
