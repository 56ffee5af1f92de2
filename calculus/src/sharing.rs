//! From a term with shared nodes to a tree: by unfolding them, or by naming them.

use gmachine_base::{Stop, Watch};
use rustc_hash::FxHashMap;

use crate::{Binder, Builder, Id, Name, Node, Term};

/// A term that would unfold to more nodes than this is printed with `let`.
pub const UNFOLDING_LIMIT: u64 = 100_000;

/// The tree to print: the term unfolded if that is small, else with a [`Node::Sub`] for each
/// shared node. Each subterm's nodes are side by side, and a binder's scope ends right before it.
pub(crate) fn printable_tree(term: &Term, watch: &Watch) -> Result<Term, Stop> {
    let mut sizes: Vec<u64> = Vec::with_capacity(term.size());
    for (_, node) in term.nodes() {
        sizes
            .push(node.children().fold(1, |size, child| size.saturating_add(sizes[child.index()])));
    }
    let lets = match sizes.pop() {
        Some(size) if size > UNFOLDING_LIMIT => place_lets(term, watch)?,
        _ => Lets::default(),
    };
    drop(sizes);
    grow(term, &lets, Builder::sub, watch)
}

/// The term as a program that an engine can run: each shared node becomes the argument of a redex.
pub fn pure_tree(term: &Term, watch: &Watch) -> Result<Term, Stop> {
    grow(term, &place_lets(term, watch)?, Builder::redex, watch)
}

/// The shared nodes that are named at the start of each binder's scope (`None` is the top), each
/// before its users.
type Lets = FxHashMap<Option<Binder>, Vec<Id>>;

/// Names a shared node in the innermost scope that holds all its uses, where its free variables
/// are all bound. A closed λ goes to the top instead, which keeps the text flat.
fn place_lets(term: &Term, watch: &Watch) -> Result<Lets, Stop> {
    let closed = closed_nodes(term);
    let mut scopes = Scopes(vec![Scope { binder: None, depth: 0, parent: TOP, jump: TOP }]);
    let mut homes: Vec<Option<u32>> = vec![None; term.size()];
    let mut shared = vec![false; term.size()];
    let mut lets = Lets::default();
    homes[term.root().index()] = Some(TOP);
    for (id, node) in term.nodes().rev() {
        watch.tick(|| term.bytes() + 10 * term.size() + size_of_val(&*scopes.0))?;
        let Some(mut home) = homes[id.index()] else { continue };
        if shared[id.index()] && node.children().next().is_some() {
            if closed[id.index()] && matches!(node, Node::Lam(..)) {
                home = TOP;
            }
            lets.entry(scopes.get(home).binder).or_default().push(id);
        }
        for child in node.children() {
            let scope = match node.binding() {
                Some((x, body)) if body == child => scopes.open(home, x),
                _ => home,
            };
            let earlier = homes[child.index()];
            shared[child.index()] = earlier.is_some();
            homes[child.index()] = Some(earlier.map_or(scope, |other| scopes.common(other, scope)));
        }
    }
    lets.values_mut().for_each(|ids| ids.reverse());
    Ok(lets)
}

/// A node is closed if none of the variables below it is bound by a later node.
fn closed_nodes(term: &Term) -> Vec<bool> {
    let mut bound_at = vec![term.root(); term.binder_count()];
    for (id, node) in term.nodes() {
        if let Some((x, _)) = node.binding() {
            bound_at[x.index()] = id;
        }
    }
    let mut reach: Vec<Id> = Vec::with_capacity(term.size());
    for (id, node) in term.nodes() {
        reach.push(match node {
            Node::Var(x) => bound_at[x.index()],
            _ => node.children().map(|child| reach[child.index()]).fold(id, Id::max),
        });
    }
    term.nodes().map(|(id, _)| reach[id.index()] == id).collect()
}

const TOP: u32 = 0;

/// The tree of scopes. Myers's jump pointers find a common ancestor in logarithmic time.
struct Scopes(Vec<Scope>);

#[derive(Clone, Copy)]
struct Scope {
    binder: Option<Binder>,
    depth: u32,
    parent: u32,
    jump: u32,
}

impl Scopes {
    fn get(&self, scope: u32) -> Scope {
        self.0[scope as usize]
    }

    fn open(&mut self, parent: u32, binder: Binder) -> u32 {
        let above = self.get(parent);
        let once = self.get(above.jump);
        let even = above.depth - once.depth == once.depth - self.get(once.jump).depth;
        let jump = if even { once.jump } else { parent };
        self.0.push(Scope { binder: Some(binder), depth: above.depth + 1, parent, jump });
        self.0.len() as u32 - 1
    }

    fn common(&self, mut a: u32, mut b: u32) -> u32 {
        while a != b {
            if self.get(a).depth < self.get(b).depth {
                std::mem::swap(&mut a, &mut b);
            }
            let (deep, other) = (self.get(a), self.get(b));
            if deep.depth > other.depth {
                a = if self.get(deep.jump).depth >= other.depth { deep.jump } else { deep.parent };
            } else if deep.jump == other.jump {
                (a, b) = (deep.parent, other.parent);
            } else {
                (a, b) = (deep.jump, other.jump);
            }
        }
        a
    }
}

enum LetSeed {
    /// A place where a node is used: its name, if it has one.
    Use(Id),
    /// The node itself.
    Node(Id),
    /// A binder's scope, from its `let` number `next` on.
    Scope { binder: Option<Binder>, next: u32, body: Id },
}

fn grow(
    term: &Term,
    lets: &Lets,
    make_let: fn(&mut Builder<LetSeed>, LetSeed, Binder, LetSeed),
    watch: &Watch,
) -> Result<Term, Stop> {
    let scope = |binder: Option<Binder>, body: Id| LetSeed::Scope { binder, next: 0, body };
    let mut tree = Builder::new(Term::new(term.names()), scope(None, term.root()));
    let mut images: Vec<Option<Binder>> = vec![None; term.binder_count()];
    let mut named: FxHashMap<Id, Binder> = FxHashMap::default();
    while let Some(seed) = tree.next_seed() {
        watch.tick(|| term.bytes() + tree.bytes() + 24 * named.len())?;
        match seed {
            LetSeed::Scope { binder, next, body } => {
                match lets.get(&binder).and_then(|ids| ids.get(next as usize)) {
                    Some(&id) => {
                        let x = tree.term.bind(Name::ANONYMOUS);
                        named.insert(id, x);
                        let rest = LetSeed::Scope { binder, next: next + 1, body };
                        make_let(&mut tree, rest, x, LetSeed::Node(id));
                    }
                    None => tree.push(LetSeed::Use(body)),
                }
            }
            LetSeed::Use(id) => match named.get(&id) {
                Some(&x) => tree.leaf(Node::Var(x)),
                None => tree.push(LetSeed::Node(id)),
            },
            LetSeed::Node(id) => {
                let mut rebind =
                    |x: Binder| *images[x.index()].insert(tree.term.bind(term.name_of(x)));
                match term.get(id) {
                    Node::Var(x) => tree.leaf(Node::Var(images[x.index()].expect("x is in scope"))),
                    leaf @ (Node::Free(_) | Node::Const(_)) => tree.leaf(leaf),
                    Node::Prim(primitive, t, u) => {
                        tree.primitive(primitive, LetSeed::Use(t), LetSeed::Use(u))
                    }
                    Node::App(t, u, mark) => tree.app(LetSeed::Use(t), LetSeed::Use(u), mark),
                    Node::Lam(x, t) => {
                        let image = rebind(x);
                        tree.lam(image, scope(Some(x), t));
                    }
                    Node::Sub(t, x, u) => {
                        let image = rebind(x);
                        make_let(&mut tree, scope(Some(x), t), image, LetSeed::Use(u));
                    }
                    Node::Window(t) => {
                        tree.window();
                        tree.push(LetSeed::Use(t));
                    }
                }
            }
        }
    }
    Ok(tree.term)
}
