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

/// A node's free variables. For a narrow node, they are this stretch of `Layout::lists`. For a wide
/// node, `start` is the length of its chain.
#[derive(Clone, Copy)]
struct Extent {
    start: u32,
    length: u32,
}

const WIDE: Extent = Extent { start: 0, length: u32::MAX };

/// The place of the extent with no variables, among `Layout::extents`.
const CLOSED: u32 = 0;

/// Marks a node with one free variable, whose number is the rest of the word. Most nodes of a large
/// term have one or none, and so need no extent of their own.
const SINGLE: u32 = 1 << 31;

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
    /// By node, an index into `extents`, or [`SINGLE`] and a variable. A node shares its child's
    /// extent where it can.
    places: Vec<u32>,
    extents: Vec<Extent>,
    /// Every variable in order, and then sorted lists of several.
    lists: Vec<Binder>,
    /// For the variable of a wide λ, the length of the chain that ends with its link.
    positions: FxHashMap<Binder, u32>,
    /// By length of chain, the length that `JUMP` leads to.
    jumps: Vec<u32>,
    top_level: FxHashMap<Id, TopLevel>,
}

impl Layout {
    pub fn of(forest: &Forest, watch: &Watch) -> Result<Self, Stop> {
        watch.check((forest.size() + forest.binder_count()) * size_of::<u32>())?;
        let mut layout = Layout {
            places: Vec::with_capacity(forest.size()),
            extents: vec![Extent { start: 0, length: 0 }],
            lists: (0..forest.binder_count() as u32).map(Binder::from_index).collect(),
            positions: FxHashMap::default(),
            jumps: vec![0],
            top_level: FxHashMap::default(),
        };
        for (_, node) in forest.nodes() {
            watch.tick(|| layout.bytes())?;
            if layout.lists.len().max(layout.extents.len()) >= SINGLE as usize {
                return Err(Stop::MemoryLimit);
            }
            let place = match node {
                Node::Var(x) => SINGLE | x.index() as u32,
                Node::Lam(x, t) => layout.without(t, x),
                Node::App(t, u, _) | Node::Prim(_, t, u) => layout.union(t, u),
                Node::Free(_) | Node::Const(_) => CLOSED,
                _ => unreachable!("a run starts from a pure term"),
            };
            layout.places.push(place);
        }
        layout.measure_chains(forest);
        let mut id = forest.term.root();
        while let Node::App(function, value, _) = forest.get(id)
            && let Node::Lam(_, rest) = forest.get(function)
        {
            let parts =
                [(id, TopLevel::Redex), (function, TopLevel::Scope), (value, TopLevel::Value)];
            layout.top_level.extend(parts);
            id = rest;
        }
        Ok(layout)
    }

    fn extent(&self, id: Id) -> Extent {
        match self.places[id.index()] {
            place @ SINGLE.. => Extent { start: place - SINGLE, length: 1 },
            place => self.extents[place as usize],
        }
    }

    fn list(&self, extent: Extent) -> &[Binder] {
        &self.lists[extent.start as usize..][..extent.length as usize]
    }

    /// Stores an extent, and gives the entry for `places` that names it.
    fn add(&mut self, extent: Extent) -> u32 {
        match extent.length {
            0 => return CLOSED,
            1 => return SINGLE | self.list(extent)[0].index() as u32,
            _ => self.extents.push(extent),
        }
        self.extents.len() as u32 - 1
    }

    fn add_list(&mut self, list: &[Binder]) -> u32 {
        let start = self.lists.len() as u32;
        self.lists.extend_from_slice(list);
        self.add(Extent { start, length: list.len() as u32 })
    }

    fn without(&mut self, body: Id, x: Binder) -> u32 {
        let extent = self.extent(body);
        if extent.is_wide() {
            return self.add(WIDE);
        }
        let list = self.list(extent);
        match list.binary_search(&x) {
            Err(_) => self.places[body.index()],
            Ok(at) if at + 1 == list.len() => {
                self.add(Extent { length: extent.length - 1, ..extent })
            }
            Ok(at) => self.add_list(&[&list[..at], &list[at + 1..]].concat()),
        }
    }

    fn union(&mut self, a: Id, b: Id) -> u32 {
        let (small, large) =
            if self.extent(a).length < self.extent(b).length { (a, b) } else { (b, a) };
        if self.extent(large).is_wide() {
            return self.add(WIDE);
        }
        let [few, many] = [small, large].map(|id| self.list(self.extent(id)));
        if few.iter().all(|x| many.binary_search(x).is_ok()) {
            return self.places[large.index()];
        }
        let mut list = [few, many].concat();
        list.sort();
        list.dedup();
        if list.len() > MOST_FIELDS { self.add(WIDE) } else { self.add_list(&list) }
    }

    fn measure_chains(&mut self, forest: &Forest) {
        for (id, node) in forest.nodes().rev() {
            let extent = self.extent(id);
            if !extent.is_wide() {
                continue;
            }
            let mut length = extent.start;
            if let Node::Lam(x, _) = node {
                length += 1;
                self.positions.insert(x, length);
                if length as usize == self.jumps.len() {
                    let (parent, once) = (length - 1, self.jump(length - 1));
                    let even = parent - once == once - self.jump(once);
                    self.jumps.push(if even { self.jump(once) } else { parent });
                }
            }
            for child in node.children() {
                if self.extent(child).is_wide() {
                    self.extents[self.places[child.index()] as usize].start = length;
                }
            }
        }
    }

    pub fn captures(&self, id: Id) -> Captures<'_> {
        match self.extent(id) {
            extent if extent.is_wide() => Captures::Chain(extent.start),
            extent => Captures::Flat(self.list(extent)),
        }
    }

    /// For the variable of a wide λ, the length of the chain that ends with its link.
    pub fn position(&self, x: Binder) -> Option<u32> {
        self.positions.get(&x).copied()
    }

    pub fn jump(&self, length: u32) -> u32 {
        self.jumps[length as usize]
    }

    /// The fields to follow from the end of a chain of `length` links to the value of `x`.
    pub fn path(&self, mut length: u32, x: Binder) -> impl Iterator<Item = usize> {
        let goal = self.positions[&x];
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
        let tables = self.places.len()
            + self.lists.len()
            + self.jumps.len()
            + 3 * (self.positions.len() + self.top_level.len());
        size_of_val(&*self.extents) + tables * size_of::<u32>()
    }
}
