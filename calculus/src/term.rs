//! Terms, as nodes in a vector.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::{Application, Constant, Gap, Mark, Name, Names, Primitive};

/// A node of a [`Term`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Id(u32);

impl Id {
    /// The node whose [`index`](Self::index) is `index`.
    pub fn from_index(index: u32) -> Self {
        Id(index)
    }

    /// The place among the term's nodes.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A bound variable. No two binders of a term share one, so nothing is ever captured.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Binder(u32);

impl Binder {
    /// The variable whose [`index`](Self::index) is `index`.
    pub fn from_index(index: u32) -> Self {
        Binder(index)
    }

    /// The place among the term's binders.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// One constructor of the calculus.
///
/// A *pure* term has no `Sub` and no `Window`; engines start from such a term.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Node {
    /// `x`, bound.
    Var(Binder),
    /// `x`, free: an inert constant.
    Free(Name),
    /// `λx. t`.
    Lam(Binder, Id),
    /// `t u`, or with a mark `t @ u`, `t @→ u` or `t @← u`.
    App(Id, Id, Mark),
    /// `t[x←u]`, an explicit substitution.
    Sub(Id, Binder, Id),
    /// `⦇t⦈`, where a run is at work.
    Window(Id),
    /// One of CCFL's constants.
    Const(Constant),
    /// One of CCFL's primitives, and its two parts.
    Prim(Primitive, Id, Id),
}

impl Node {
    /// The nodes right below this one.
    #[inline]
    pub fn children(self) -> impl Iterator<Item = Id> {
        let children = match self {
            Node::Var(_) | Node::Free(_) | Node::Const(_) => [None, None],
            Node::Lam(_, t) | Node::Window(t) => [Some(t), None],
            Node::App(t, u, _) | Node::Sub(t, _, u) | Node::Prim(_, t, u) => [Some(t), Some(u)],
        };
        children.into_iter().flatten()
    }

    /// Whether nothing is below it.
    #[inline]
    pub fn is_leaf(self) -> bool {
        matches!(self, Node::Var(_) | Node::Free(_) | Node::Const(_))
    }

    /// The variable that this node binds, and its scope.
    pub fn binding(self) -> Option<(Binder, Id)> {
        match self {
            Node::Lam(x, t) | Node::Sub(t, x, _) => Some((x, t)),
            _ => None,
        }
    }
}

/// A term. Children come before their parents and the root is last, so a pass from the leaves up
/// is a loop, and a pass from the root down is the same loop reversed.
///
/// A program is a tree. In a result, a node may have several parents.
#[derive(Clone, Debug, Default)]
pub struct Term {
    nodes: Vec<Packed>,
    /// The nodes that do not fit a word.
    others: Vec<Node>,
    binders: Vec<Name>,
    /// The variables that were written as definitions, and not as those of λs.
    defined: Vec<Binder>,
    definitions: Vec<(Name, Id)>,
    /// By argument, where its application is written. Arguments that need no evaluation are left
    /// out.
    gaps: FxHashMap<Id, Gap>,
    names: Arc<Names>,
}

impl Term {
    /// A term with no nodes yet, which draws on `names`.
    pub fn new(names: &Arc<Names>) -> Self {
        let (nodes, others, binders, defined, definitions, gaps) = Default::default();
        Term { nodes, others, binders, defined, definitions, gaps, names: Arc::clone(names) }
    }

    /// Adds a node, which becomes the root.
    #[inline]
    pub fn push(&mut self, node: Node) -> Id {
        let packed = self.pack(node);
        self.nodes.push(packed);
        self.root()
    }

    #[inline]
    fn pack(&mut self, node: Node) -> Packed {
        Packed::of(node).unwrap_or_else(|| {
            self.others.push(node);
            Packed(Packed::OTHER << 62 | (self.others.len() as u64 - 1))
        })
    }

    /// The node at `id`.
    #[inline]
    pub fn get(&self, id: Id) -> Node {
        let Packed(word) = self.nodes[id.index()];
        let [a, b] = [word >> 31, word].map(|half| half as u32 & Packed::MOST);
        match word >> 62 {
            Packed::APP => Node::App(Id(a), Id(b), None),
            Packed::LAM => Node::Lam(Binder(a), Id(b)),
            Packed::VAR => Node::Var(Binder(b)),
            _ => self.others[word as u32 as usize],
        }
    }

    /// Makes a new variable.
    pub fn bind(&mut self, name: Name) -> Binder {
        self.binders.push(name);
        Binder(self.binders.len() as u32 - 1)
    }

    /// Says that `(λx. …) t` was written as the definition `x = t`.
    pub fn define(&mut self, x: Binder) {
        self.defined.push(x);
    }

    /// The variables of definitions.
    pub fn defined(&self) -> &[Binder] {
        &self.defined
    }

    /// Adds one to the [`definitions`](Self::definitions).
    pub fn add_definition(&mut self, name: Name, body: Id) {
        self.definitions.push((name, body));
    }

    /// The closed trees that stand beside the root's. In a CCFL program they are what
    /// [`Constant::Defined`] names, and in its result the values of its logic variables.
    pub fn definitions(&self) -> &[(Name, Id)] {
        &self.definitions
    }

    /// Whether the term is a CCFL program, and not a pure λ-term. A closed CCFL program always has
    /// a constant somewhere.
    pub fn has_primitives(&self) -> bool {
        self.others.iter().any(|node| matches!(node, Node::Const(_)))
    }

    /// The kinds of its marks, one for each.
    pub fn marks(&self) -> impl Iterator<Item = Application> {
        self.others.iter().filter_map(|node| match node {
            Node::App(.., mark) => *mark,
            _ => None,
        })
    }

    /// Gives a mark to the application at `id`, which has none.
    pub fn mark(&mut self, id: Id, kind: Application) {
        let Node::App(t, u, None) = self.get(id) else { panic!("{id:?} takes no mark") };
        self.nodes[id.index()] = self.pack(Node::App(t, u, Some(kind)));
    }

    /// Takes all marks away.
    pub fn unmark(&mut self) {
        for node in &mut self.others {
            if let Node::App(.., mark) = node {
                *mark = None;
            }
        }
    }

    /// Says where the application of `argument` is written.
    pub fn set_gap(&mut self, argument: Id, gap: Gap) {
        let is_immediate = match self.get(argument) {
            Node::Const(constant) => constant.is_value(),
            node => matches!(node, Node::Var(_) | Node::Free(_) | Node::Lam(..)),
        };
        if !is_immediate && gap.source.text().len() <= Gap::LONGEST_TEXT {
            self.gaps.insert(argument, gap);
        }
    }

    /// Where the application of `argument` is written, if a mark there could change much.
    pub fn gap(&self, argument: Id) -> Option<&Gap> {
        self.gaps.get(&argument)
    }

    /// The function or constructor at the head of `id`, and its arguments or fields in order.
    pub fn spine(&self, mut id: Id) -> (Id, Vec<Id>) {
        let mut arguments = Vec::new();
        while let Node::App(t, u, _) | Node::Prim(Primitive::Field | Primitive::Part, t, u) =
            self.get(id)
        {
            arguments.push(u);
            id = t;
        }
        arguments.reverse();
        (id, arguments)
    }

    /// The name for `text`, which is added to the term's table if it is new.
    pub fn intern(&mut self, text: &str) -> Name {
        Arc::make_mut(&mut self.names).intern(text)
    }

    /// The whole term.
    pub fn root(&self) -> Id {
        Id(self.nodes.len() as u32 - 1)
    }

    /// Every node, children first.
    pub fn nodes(&self) -> impl DoubleEndedIterator<Item = (Id, Node)> + ExactSizeIterator {
        (0..self.nodes.len() as u32).map(|index| (Id(index), self.get(Id(index))))
    }

    /// The number of nodes: for a tree, the paper's `|t|`.
    pub fn size(&self) -> usize {
        self.nodes.len()
    }

    /// The number of variables made.
    pub fn binder_count(&self) -> usize {
        self.binders.len()
    }

    /// The name that the user gave `binder`.
    pub fn name_of(&self, binder: Binder) -> Name {
        self.binders[binder.index()]
    }

    /// The table of names.
    pub fn names(&self) -> &Arc<Names> {
        &self.names
    }

    /// Whether a λ is applied anywhere.
    pub fn has_redex(&self) -> bool {
        self.nodes().any(
            |(_, node)| matches!(node, Node::App(t, _, _) if matches!(self.get(t), Node::Lam(..))),
        )
    }

    /// The memory that the nodes take.
    pub fn bytes(&self) -> usize {
        let nodes = size_of_val(&*self.nodes) + size_of_val(&*self.others);
        let gaps = self.gaps.capacity() * size_of::<(Id, Gap)>();
        nodes + gaps + size_of_val(&*self.binders) + size_of_val(&*self.defined)
    }
}

/// A node in one word: two bits for its kind, and 31 for each of two numbers. A large λ-program has
/// tens of millions of nodes, and a [`Node`] takes two and a half words.
#[derive(Clone, Copy, Debug)]
struct Packed(u64);

impl Packed {
    const APP: u64 = 0;
    const LAM: u64 = 1;
    const VAR: u64 = 2;
    /// The rest is a place in [`Term::others`].
    const OTHER: u64 = 3;
    const MOST: u32 = u32::MAX >> 1;

    #[inline]
    fn of(node: Node) -> Option<Packed> {
        let (kind, a, b) = match node {
            Node::App(t, u, None) => (Packed::APP, t.0, u.0),
            Node::Lam(x, t) => (Packed::LAM, x.0, t.0),
            Node::Var(x) => (Packed::VAR, 0, x.0),
            _ => return None,
        };
        (a | b <= Packed::MOST).then(|| Packed(kind << 62 | u64::from(a) << 31 | u64::from(b)))
    }
}
