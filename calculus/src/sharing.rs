//! From a term with shared nodes to a tree: by unfolding them, or by naming them.

use gmachine_base::{Stop, Watch};
use rustc_hash::FxHashMap;

use crate::{Binder, Builder, Id, Name, Node, Term};

/// A term that would unfold to more nodes than this is printed with `let`.
pub const UNFOLDING_LIMIT: u64 = 100_000;

/// The term unfolded, if that is small.
pub(crate) fn unfolded(term: &Term, watch: &Watch) -> Result<Option<Term>, Stop> {
    let mut pending = vec![term.root()];
    for _ in 0..=UNFOLDING_LIMIT {
        let Some(id) = pending.pop() else {
            return Tree { term, lets: &Lets::default() }.copy(Builder::sub, watch).map(Some);
        };
        pending.extend(term.get(id).children());
    }
    Ok(None)
}

/// The term as a program that an engine can run: each shared node becomes the argument of a redex.
pub fn pure_tree(term: &Term, watch: &Watch) -> Result<Term, Stop> {
    Tree { term, lets: &Lets::place(term, watch)? }.copy(Builder::redex, watch)
}

/// The `let`s that give each shared node of a term a name. Leaves need none.
#[derive(Default)]
pub(crate) struct Lets {
    /// Two for each name, a [`Node::Var`] and a [`Node::Sub`]. They are numbered after the term's.
    nodes: Vec<Node>,
    /// By node, whether it has a name. It is empty if none has.
    is_named: Vec<bool>,
    /// The variable that stands for each such node.
    variables: FxHashMap<Id, Id>,
    /// The first `let` in each binder's scope, where `None` is the top.
    starts: FxHashMap<Option<Binder>, Id>,
}

impl Lets {
    /// Names a shared node in the innermost scope that holds all its uses, where its free variables
    /// are all bound. A closed λ goes to the top instead, which keeps the text flat.
    pub fn place(term: &Term, watch: &Watch) -> Result<Lets, Stop> {
        const UNREACHED: u32 = u32::MAX;
        let mut lets = Lets { is_named: shared_nodes(term, watch)?, ..Lets::default() };
        if !lets.is_named.contains(&true) {
            return Ok(Lets::default());
        }
        let held = term.bytes() + 5 * term.size();
        watch.check(held + lets.bytes())?;
        let closed = closed_nodes(term);
        let top = Scope { opener: None, depth: 0, parent: TOP, jump: TOP };
        let (mut scopes, mut homes) = (Scopes(vec![top]), vec![UNREACHED; term.size()]);
        let mut placed: Vec<(Id, u32)> = Vec::new();
        homes[term.root().index()] = TOP;
        for (id, node) in term.nodes().rev() {
            watch.tick(|| held + lets.bytes() + size_of_val(&*scopes.0) + size_of_val(&*placed))?;
            let mut home = homes[id.index()];
            if home == UNREACHED {
                continue;
            }
            if lets.is_named[id.index()] {
                if closed[id.index()] && matches!(node, Node::Lam(..)) {
                    home = TOP;
                }
                placed.push((id, home));
            }
            for child in node.children().filter(|&child| !term.get(child).is_leaf()) {
                let scope = match node.binding() {
                    Some((_, body)) if body == child => scopes.open(home, id),
                    _ => home,
                };
                homes[child.index()] = match homes[child.index()] {
                    UNREACHED => scope,
                    other => scopes.common(other, scope),
                };
            }
        }
        drop((homes, closed));

        let binder = |place: usize| Binder::from_index((term.binder_count() + place) as u32);
        for (place, &(id, _)) in placed.iter().enumerate() {
            watch.tick(|| term.bytes() + lets.bytes())?;
            let variable = lets.add(term, Node::Var(binder(place)));
            lets.variables.insert(id, variable);
        }
        // `placed` lists each node before the shared nodes that it uses, so each `let` is put
        // around those that may need it.
        for (place, &(id, home)) in placed.iter().enumerate() {
            watch.tick(|| term.bytes() + lets.bytes())?;
            let (x, body) = scopes.get(home).opener.and_then(|it| term.get(it).binding()).unzip();
            let rest = Tree { term, lets: &lets }.scope(x, body.unwrap_or(term.root()));
            let start = lets.add(term, Node::Sub(rest, binder(place), id));
            lets.starts.insert(x, start);
        }
        Ok(lets)
    }

    fn add(&mut self, term: &Term, node: Node) -> Id {
        self.nodes.push(node);
        Id::from_index((term.size() + self.nodes.len() - 1) as u32)
    }

    pub fn bytes(&self) -> usize {
        let tables = 9 * self.variables.capacity() + 13 * self.starts.capacity();
        size_of_val(&*self.nodes) + self.is_named.len() + tables
    }
}

/// A term seen with its [`Lets`]. Only a leaf has more than one parent, and nothing is copied.
#[derive(Clone, Copy)]
pub(crate) struct Tree<'t> {
    pub term: &'t Term,
    pub lets: &'t Lets,
}

impl Tree<'_> {
    pub fn root(self) -> Id {
        self.scope(None, self.term.root())
    }

    #[inline]
    pub fn get(self, id: Id) -> Node {
        if self.lets.nodes.is_empty() { self.term.get(id) } else { self.get_with_lets(id) }
    }

    fn get_with_lets(self, id: Id) -> Node {
        if let Some(place) = id.index().checked_sub(self.term.size()) {
            return self.lets.nodes[place];
        }
        match self.term.get(id) {
            Node::Lam(x, t) => Node::Lam(x, self.scope(Some(x), t)),
            Node::App(t, u, mark) => Node::App(self.mention(t), self.mention(u), mark),
            Node::Sub(t, x, u) => Node::Sub(self.scope(Some(x), t), x, self.mention(u)),
            Node::Window(t) => Node::Window(self.mention(t)),
            Node::Prim(primitive, t, u) => Node::Prim(primitive, self.mention(t), self.mention(u)),
            leaf => leaf,
        }
    }

    /// What stands where a node is used: its name, if it has one.
    fn mention(self, id: Id) -> Id {
        if self.lets.is_named.get(id.index()) == Some(&true) {
            self.lets.variables[&id]
        } else {
            id
        }
    }

    fn scope(self, binder: Option<Binder>, body: Id) -> Id {
        self.lets.starts.get(&binder).copied().unwrap_or_else(|| self.mention(body))
    }

    pub fn binder_count(self) -> usize {
        self.term.binder_count() + self.lets.variables.len()
    }

    pub fn name_of(self, x: Binder) -> Name {
        if x.index() < self.term.binder_count() { self.term.name_of(x) } else { Name::ANONYMOUS }
    }

    pub fn bytes(self) -> usize {
        self.term.bytes() + self.lets.bytes()
    }

    /// A term in which no node is shared.
    fn copy(
        self,
        make_let: fn(&mut Builder<Id>, Id, Binder, Id),
        watch: &Watch,
    ) -> Result<Term, Stop> {
        let mut copy = Builder::new(Term::new(self.term.names()), self.root());
        let mut images: Vec<Option<Binder>> = vec![None; self.binder_count()];
        while let Some(id) = copy.next_seed() {
            watch.tick(|| self.bytes() + copy.bytes())?;
            let mut rebind = |x: Binder| *images[x.index()].insert(copy.term.bind(self.name_of(x)));
            match self.get(id) {
                Node::Var(x) => copy.leaf(Node::Var(images[x.index()].expect("x is in scope"))),
                leaf @ (Node::Free(_) | Node::Const(_)) => copy.leaf(leaf),
                Node::Prim(primitive, t, u) => copy.primitive(primitive, t, u),
                Node::App(t, u, mark) => copy.app(t, u, mark),
                Node::Lam(x, t) => {
                    let image = rebind(x);
                    copy.lam(image, t);
                }
                Node::Sub(t, x, u) => {
                    let image = rebind(x);
                    make_let(&mut copy, t, image, u);
                }
                Node::Window(t) => {
                    copy.window();
                    copy.push(t);
                }
            }
        }
        Ok(copy.term)
    }
}

/// By node, whether it is no leaf and is reached from the root by several edges.
pub(crate) fn shared_nodes(term: &Term, watch: &Watch) -> Result<Vec<bool>, Stop> {
    let (mut is_reached, mut is_shared) = (vec![false; term.size()], vec![false; term.size()]);
    is_reached[term.root().index()] = true;
    for (id, node) in term.nodes().rev() {
        watch.tick(|| term.bytes() + 2 * term.size())?;
        if is_reached[id.index()] {
            for child in node.children() {
                if std::mem::replace(&mut is_reached[child.index()], true)
                    && !term.get(child).is_leaf()
                {
                    is_shared[child.index()] = true;
                }
            }
        }
    }
    Ok(is_shared)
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
    /// The node that binds its variable.
    opener: Option<Id>,
    depth: u32,
    parent: u32,
    jump: u32,
}

impl Scopes {
    fn get(&self, scope: u32) -> Scope {
        self.0[scope as usize]
    }

    fn open(&mut self, parent: u32, opener: Id) -> u32 {
        let above = self.get(parent);
        let once = self.get(above.jump);
        let even = above.depth - once.depth == once.depth - self.get(once.jump).depth;
        let jump = if even { once.jump } else { parent };
        self.0.push(Scope { opener: Some(opener), depth: above.depth + 1, parent, jump });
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
