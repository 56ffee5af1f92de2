//! The blocks that a subterm is compiled to.
//!
//! A free variable that stands for a constant needs no field, and a call of it can be inlined. So a
//! subterm has a *version* for each set of constants that it is met with, up to a bound.

use std::ops::Range;

use crate::runtime::{Block, Cell, Entry, Machine};
use gmachine_calculus::{Id, Node, Strategy, Term};

/// How many versions a subterm may have before it keeps only the constants that they all agree on.
const MOST_VERSIONS: usize = 8;

/// With this many versions in all, the program is so large that each subterm has the fewest.
const CROWDED: usize = 200_000;

/// The most arguments that a block takes at once.
const MOST_ARGUMENTS: usize = 8;

/// Where a version has one of the things that its subterm captures.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Shape {
    /// In the closure's next field.
    Field,
    /// In the code: this constant, with this debt.
    Constant(Cell, u32),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct VersionId(u32);

pub(crate) struct Version {
    pub node: Id,
    /// What its closures point to. For a run of λs, the block that takes the most arguments.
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
    /// It resumes the suspension with this number.
    Suspension(u32),
    /// It is never run: its closures are the links of chains.
    Link,
}

pub(crate) struct Versions {
    versions: Vec<Version>,
    shapes: Vec<Shape>,
    /// By node.
    latest: Vec<Option<VersionId>>,
    /// By block.
    purposes: Vec<Purpose>,
    /// By constant.
    constants: Vec<VersionId>,
    /// How the closure of an application is entered.
    delayed: Entry,
}

impl Versions {
    pub fn new(term: &Term, strategy: Strategy) -> Self {
        Versions {
            versions: Vec::new(),
            shapes: Vec::new(),
            latest: vec![None; term.size()],
            purposes: Vec::new(),
            constants: Vec::new(),
            delayed: if strategy == Strategy::Need { Entry::Thunk } else { Entry::Jump },
        }
    }

    /// A version of `node` that has the `wanted` shapes, or fields in place of some constants.
    pub fn select(
        &mut self,
        term: &Term,
        node: Id,
        wanted: &mut [Shape],
        machine: &mut Machine,
    ) -> VersionId {
        let all = || {
            std::iter::successors(self.latest[node.index()], |&version| self.get(version).earlier)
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
        found.unwrap_or_else(|| self.add(term, node, wanted, machine))
    }

    fn add(&mut self, term: &Term, node: Id, shapes: &[Shape], machine: &mut Machine) -> VersionId {
        let version = VersionId(self.versions.len() as u32);
        let fields = shapes.iter().filter(|&&shape| shape == Shape::Field).count();
        let (mut block, mut arity, mut inner) = (None, 0, node);
        while let Node::Lam(_, body) = term[inner]
            && usize::from(arity) < MOST_ARGUMENTS
        {
            (arity, inner) = (arity + 1, body);
            block = Some(self.declare(
                Purpose::Version(version, arity),
                Entry::Function { fewer: block },
                fields,
                machine,
            ));
        }
        let block = block.unwrap_or_else(|| {
            self.declare(Purpose::Version(version, 0), self.delayed, fields, machine)
        });
        let start = self.shapes.len() as u32;
        self.shapes.extend_from_slice(shapes);
        let earlier = self.latest[node.index()].replace(version);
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
        machine: &mut Machine,
    ) -> Block {
        self.purposes.push(purpose);
        machine.declare(entry, fields)
    }

    /// The one closure of a version with no fields.
    pub fn constant(&mut self, version: VersionId, machine: &mut Machine) -> Cell {
        let cell = machine.constant(self.get(version).block);
        if cell.index() == self.constants.len() {
            self.constants.push(version);
        }
        cell
    }

    pub fn of_constant(&self, cell: Cell) -> VersionId {
        self.constants[cell.index()]
    }

    /// The version that a closure of `block` stands for.
    pub fn of_closure(&self, block: Block) -> VersionId {
        match self.purpose(block) {
            Purpose::Version(version, _) => version,
            Purpose::Suspension(_) | Purpose::Link => {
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
            + size_of_val(&*self.latest)
            + size_of_val(&*self.purposes)
    }
}
