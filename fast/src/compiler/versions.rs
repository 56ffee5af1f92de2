//! The blocks that a subterm is compiled to.
//!
//! A free variable that stands for a static needs no field, and a call of it can be inlined. So a
//! subterm has a *version* for each set of statics that it is met with, up to a bound.

use std::ops::Range;

use super::forest::Forest;
use crate::runtime::{Block, Entry, Runtime, Static, Tuning};
use gmachine_calculus::{Constant, Id, Node, Pattern};
use rustc_hash::FxHashMap;

/// How many versions a subterm may have before it keeps only the statics that they all agree on.
const MOST_VERSIONS: usize = 8;

/// Once the program has this many versions in all, each subterm gets as few as it can.
const CROWDED: usize = 200_000;

/// The most arguments that a run of λs takes at once.
const MOST_ARGUMENTS: u8 = 8;

/// Where a version keeps one of the values that its subterm captures.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Shape {
    /// In the closure's next field.
    Field,
    /// In the code: this static, with this debt.
    Static(Static, u32),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct VersionId(u32);

pub(crate) struct Version {
    pub node: Id,
    /// The block that its closures point to. For nested λs, it is the one that takes the most
    /// arguments.
    pub block: Block,
    shapes: Range<u32>,
    /// The subterm's version before this one.
    earlier: Option<VersionId>,
}

/// What a block is for.
#[derive(Clone, Copy)]
pub(crate) enum Purpose {
    /// It runs a version with this many arguments.
    Version(VersionId, u8),
    /// It resumes the suspension with this number, perhaps in this branch of the `case` on top.
    Suspension(u32, Option<(Pattern, Id)>),
    /// It is reached if no branch of the `case` at this node fits, and that ends the run.
    Mismatch(Id),
    /// It is one of the runtime's blocks for numbers and truth values.
    Literal,
    /// It is never run: its closures stand for input that has not been read.
    Unread,
    /// It is never run: its closures are the links of chains.
    Link,
}

/// What a static is.
#[derive(Clone, Copy)]
pub(crate) enum Origin {
    Version(VersionId),
    Literal(Constant),
}

pub(crate) struct Versions {
    versions: Vec<Version>,
    shapes: Vec<Shape>,
    /// Each node's newest version. It is a map, because most nodes of a large term never get one.
    latest: FxHashMap<Id, VersionId>,
    /// By block.
    purposes: Vec<Purpose>,
    /// By static.
    origins: Vec<Origin>,
    literals: FxHashMap<Constant, Static>,
    /// How the closure of an application is entered.
    delayed: Entry,
    /// The entry of a constructor's value that has fields.
    pub data: Entry,
}

impl Versions {
    pub fn new(is_lazy: bool, tuning: Tuning) -> Self {
        Versions {
            versions: Vec::new(),
            shapes: Vec::new(),
            latest: FxHashMap::default(),
            purposes: vec![Purpose::Literal; Block::LITERALS],
            origins: [false, true].map(|truth| Origin::Literal(Constant::Bool(truth))).into(),
            literals: FxHashMap::default(),
            delayed: if is_lazy { Entry::Thunk } else { Entry::Jump },
            data: if tuning == Tuning::Space { Entry::SignedData } else { Entry::Data },
        }
    }

    /// Finds or makes a version of `node` with the `wanted` shapes. If the node has too many
    /// versions, it first changes some of the wanted statics to fields.
    pub fn select(
        &mut self,
        forest: &Forest,
        node: Id,
        wanted: &mut [Shape],
        runtime: &mut Runtime,
    ) -> VersionId {
        // A constructor has versions of other lengths too, with fewer or more of its fields.
        let (latest, length) = (self.latest.get(&node).copied(), wanted.len());
        let all = || {
            std::iter::successors(latest, |&version| self.get(version).earlier)
                .filter(|&version| self.shapes(version).len() == length)
        };
        let mut found = all().find(|&version| self.shapes(version) == wanted);
        let most = if self.versions.len() < CROWDED { MOST_VERSIONS } else { 1 };
        if found.is_none() && all().count() >= most {
            for version in all() {
                for (shape, other) in wanted.iter_mut().zip(self.shapes(version)) {
                    if shape != other {
                        *shape = Shape::Field;
                    }
                }
            }
            found = all().find(|&version| self.shapes(version) == wanted);
        }
        found.unwrap_or_else(|| self.add(forest, node, wanted, runtime))
    }

    fn add(
        &mut self,
        forest: &Forest,
        node: Id,
        shapes: &[Shape],
        runtime: &mut Runtime,
    ) -> VersionId {
        let version = VersionId(self.versions.len() as u32);
        let fields = shapes.iter().filter(|&&shape| shape == Shape::Field).count();
        let (takes, last) = match forest.get(node) {
            // A constructor's version has some of its fields, and takes the others.
            Node::Const(it @ Constant::Constructor(..)) => {
                let data = if fields == 0 { Entry::Data } else { self.data };
                (u8::try_from(it.arity() - shapes.len()).unwrap_or(u8::MAX), data)
            }
            _ => (lambdas(forest, node).take(MOST_ARGUMENTS.into()).count() as u8, self.delayed),
        };
        let mut declare = |arity: u8, entry: Entry| {
            self.declare(Purpose::Version(version, arity), entry, fields, runtime)
        };
        let block = (1..=takes)
            .fold(None, |fewer, arity| Some(declare(arity, Entry::Function { fewer })))
            .unwrap_or_else(|| declare(0, last));
        let start = self.shapes.len() as u32;
        self.shapes.extend_from_slice(shapes);
        let earlier = self.latest.insert(node, version);
        self.versions.push(Version {
            node,
            block,
            shapes: start..self.shapes.len() as u32,
            earlier,
        });
        version
    }

    pub fn declare(
        &mut self,
        purpose: Purpose,
        entry: Entry,
        fields: usize,
        runtime: &mut Runtime,
    ) -> Block {
        self.purposes.push(purpose);
        runtime.declare(entry, fields)
    }

    /// The one closure of a version with no fields.
    pub fn closure(&mut self, version: VersionId, runtime: &mut Runtime) -> Static {
        self.register(runtime.closure(self.get(version).block), Origin::Version(version))
    }

    /// A new static closure of `version`, with these fields. The compiler never meets it.
    pub fn record(
        &mut self,
        version: VersionId,
        fields: &[Static],
        runtime: &mut Runtime,
    ) -> Static {
        self.register(runtime.record(self.get(version).block, fields), Origin::Version(version))
    }

    /// The one static of a number or a truth value.
    pub fn literal(&mut self, constant: Constant, runtime: &mut Runtime) -> Static {
        let closure = *self.literals.entry(constant).or_insert_with(|| runtime.literal(constant));
        self.register(closure, Origin::Literal(constant))
    }

    fn register(&mut self, closure: Static, origin: Origin) -> Static {
        if closure.index() == self.origins.len() {
            self.origins.push(origin);
        }
        closure
    }

    pub fn origin(&self, closure: Static) -> Origin {
        self.origins[closure.index()]
    }

    /// The version that a closure of `block` stands for.
    pub fn of_closure(&self, block: Block) -> VersionId {
        match self.purpose(block) {
            Purpose::Version(version, _) => version,
            _ => {
                unreachable!("only a version's closure is a term")
            }
        }
    }

    pub fn purpose(&self, block: Block) -> Purpose {
        self.purposes[block.index()]
    }

    pub fn get(&self, version: VersionId) -> &Version {
        &self.versions[version.0 as usize]
    }

    pub fn shapes(&self, version: VersionId) -> &[Shape] {
        let Range { start, end } = self.get(version).shapes;
        &self.shapes[start as usize..end as usize]
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&*self.versions)
            + size_of_val(&*self.shapes)
            + 9 * self.latest.capacity()
            + size_of_val(&*self.purposes)
            + size_of_val(&*self.origins)
            + 32 * self.literals.len()
    }
}

/// The λs that `node` starts with.
pub(super) fn lambdas(forest: &Forest, node: Id) -> impl Iterator<Item = Id> {
    let bodies =
        std::iter::successors(Some(node), |&id| forest.get(id).binding().map(|(_, body)| body));
    bodies.take_while(|&id| matches!(forest.get(id), Node::Lam(..)))
}
