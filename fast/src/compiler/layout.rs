//! What each subterm's closure holds.
//!
//! A closure is flat: a field for each free variable. That alone could take quadratic space, as
//! in `λx1…λxn. x1 … xn`. So a subterm with many free variables, and all that is around it, is
//! *wide*: its closure has one field, a chain with a link for each wide λ around it. A narrow
//! subterm takes what it needs from the chain, and is flat again.

use gmachine_base::{Stop, Watch};
use gmachine_calculus::{Binder, Id, Node};
use rustc_hash::FxHashMap;

use super::forest::Forest;

/// The most free variables of a narrow subterm.
const MOST_FIELDS: usize = 64;

/// The fields of a link in a chain.
pub(crate) const VALUE: usize = 0;
pub(crate) const PARENT: usize = 1;
/// A link further back, placed as in Myers's random-access stack, so that a walk takes O(log n).
pub(crate) const JUMP: usize = 2;

pub(crate) enum Captures<'l> {
    /// A field for each of these.
    Flat(&'l [Binder]),
    /// One field for a chain of this length, or none for an empty one.
    Chain(u32),
}

/// For a narrow node, a stretch of `Layout::lists`. For a wide one, `start` is the chain's length.
#[derive(Clone, Copy)]
struct Extent {
    start: u32,
    length: u32,
}

const WIDE: Extent = Extent { start: 0, length: u32::MAX };

impl Extent {
    fn is_wide(self) -> bool {
        self.length == WIDE.length
    }
}

/// A part of a top-level definition `(λx. rest) value`, which a run meets just once.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum TopLevel {
    Redex,
    Scope,
    Value,
}

pub(crate) struct Layout {
    extents: Vec<Extent>,
    /// Sorted lists of free variables. A node shares its child's where it can.
    lists: Vec<Binder>,
    /// By binder, the length of the chain that ends with its link; 0 if it has none.
    positions: Vec<u32>,
    /// By length of chain, the length that `JUMP` leads to.
    jumps: Vec<u32>,
    top_level: FxHashMap<Id, TopLevel>,
}

impl Layout {
    pub fn of(forest: &Forest, watch: &Watch) -> Result<Self, Stop> {
        let mut layout = Layout {
            extents: Vec::with_capacity(forest.size()),
            lists: Vec::new(),
            positions: vec![0; forest.binder_count()],
            jumps: vec![0],
            top_level: FxHashMap::default(),
        };
        for (_, node) in forest.nodes() {
            watch.tick(|| layout.bytes())?;
            if layout.lists.len() > (u32::MAX / 2) as usize {
                return Err(Stop::MemoryLimit);
            }
            let extent = match node {
                _ if node.children().any(|child| layout.extents[child.index()].is_wide()) => WIDE,
                Node::Var(x) => layout.add(&[x]),
                Node::Lam(x, t) => layout.without(layout.extents[t.index()], x),
                Node::App(t, u) | Node::Prim(_, t, u) => {
                    layout.union(layout.extents[t.index()], layout.extents[u.index()])
                }
                Node::Free(_) | Node::Const(_) => Extent { start: 0, length: 0 },
                _ => unreachable!("a run starts from a pure term"),
            };
            layout.extents.push(extent);
        }
        layout.measure_chains(forest);
        let mut id = forest.term.root();
        while let Node::App(function, value) = forest[id]
            && let Node::Lam(_, rest) = forest[function]
        {
            let parts =
                [(id, TopLevel::Redex), (function, TopLevel::Scope), (value, TopLevel::Value)];
            layout.top_level.extend(parts);
            id = rest;
        }
        Ok(layout)
    }

    fn list(&self, extent: Extent) -> &[Binder] {
        &self.lists[extent.start as usize..][..extent.length as usize]
    }

    fn add(&mut self, list: &[Binder]) -> Extent {
        let start = self.lists.len() as u32;
        self.lists.extend_from_slice(list);
        Extent { start, length: list.len() as u32 }
    }

    fn without(&mut self, extent: Extent, x: Binder) -> Extent {
        let list = self.list(extent);
        match list.binary_search(&x) {
            Err(_) => extent,
            Ok(place) if place + 1 == list.len() => Extent { length: extent.length - 1, ..extent },
            Ok(place) => self.add(&[&list[..place], &list[place + 1..]].concat()),
        }
    }

    fn union(&mut self, a: Extent, b: Extent) -> Extent {
        let (small, large) = if a.length < b.length { (a, b) } else { (b, a) };
        let is_new = |x: &&Binder| self.list(large).binary_search(x).is_err();
        let mut list: Vec<Binder> = self.list(small).iter().filter(is_new).copied().collect();
        if list.is_empty() {
            return large;
        }
        list.extend_from_slice(self.list(large));
        list.sort();
        if list.len() > MOST_FIELDS { WIDE } else { self.add(&list) }
    }

    fn measure_chains(&mut self, forest: &Forest) {
        for (id, node) in forest.nodes().rev() {
            let extent = self.extents[id.index()];
            if !extent.is_wide() {
                continue;
            }
            let mut length = extent.start;
            if let Node::Lam(x, _) = node {
                length += 1;
                self.positions[x.index()] = length;
                if length as usize == self.jumps.len() {
                    let (parent, once) = (length - 1, self.jump(length - 1));
                    let even = parent - once == once - self.jump(once);
                    self.jumps.push(if even { self.jump(once) } else { parent });
                }
            }
            for child in node.children() {
                if self.extents[child.index()].is_wide() {
                    self.extents[child.index()].start = length;
                }
            }
        }
    }

    pub fn captures(&self, id: Id) -> Captures<'_> {
        match self.extents[id.index()] {
            extent if extent.is_wide() => Captures::Chain(extent.start),
            extent => Captures::Flat(self.list(extent)),
        }
    }

    /// For the variable of a wide λ, the length of the chain that ends with its link.
    pub fn position(&self, x: Binder) -> Option<u32> {
        Some(self.positions[x.index()]).filter(|&position| position > 0)
    }

    pub fn jump(&self, length: u32) -> u32 {
        self.jumps[length as usize]
    }

    /// The fields to follow from the end of a chain of `length` links to the value of `x`.
    pub fn path(&self, mut length: u32, x: Binder) -> impl Iterator<Item = usize> {
        let goal = self.positions[x.index()];
        let links = std::iter::from_fn(move || {
            (length > goal).then(|| {
                let field = if self.jump(length) >= goal { JUMP } else { PARENT };
                length = if field == JUMP { self.jump(length) } else { length - 1 };
                field
            })
        });
        links.chain([VALUE])
    }

    pub fn is_top_level(&self, id: Id, part: TopLevel) -> bool {
        self.top_level.get(&id) == Some(&part)
    }

    pub fn bytes(&self) -> usize {
        let tables =
            self.lists.len() + self.positions.len() + self.jumps.len() + 2 * self.top_level.len();
        size_of_val(&*self.extents) + tables * size_of::<u32>()
    }
}
