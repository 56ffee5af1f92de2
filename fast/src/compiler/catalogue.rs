//! What the compiler knows of a term, and of the blocks that it has made so far.

use gmachine_base::{Stop, Watch};
use gmachine_calculus::{Binder, Constant, Goal, Id, Name, Node, Pattern, Primitive, Strategy};
use rustc_hash::{FxHashMap, FxHashSet};

use super::forest::Forest;
use super::layout::Layout;
use super::state::{Known, State, Suspension, Value, ValueId};
use super::versions::{Origin, Purpose, Versions, lambdas};
use crate::runtime::{Block, Discipline, Entry, Runtime, Static, Tuning};

pub(crate) struct Catalogue {
    pub forest: Forest,
    pub layout: Layout,
    pub versions: Versions,
    pub strategy: Strategy,
    pub tuning: Tuning,
    /// Whether any application is by need, so that there are thunks.
    pub is_lazy: bool,
    pub discipline: Discipline,
    pub has_primitives: bool,
    /// Whether each value must have a cell of its own, because the normaliser tells values apart by
    /// their cells.
    pub keeps_identity: bool,
    /// Whether an application may be inert, and must then be read back with its mark.
    pub keeps_marks: bool,
    /// The block whose closures are the links of a [chain](super::layout).
    pub link: Block,
    pub(super) suspensions: Vec<Suspension>,
    pub suspended_bytes: usize,
    /// The top-level definitions that would be looked up in a chain, but are known to be statics.
    pub globals: FxHashMap<Binder, Static>,
    /// The λs that name a pattern's variables. They take no β.
    pub patterns: FxHashSet<Id>,
    /// The one node that stands for each constructor once it has all its fields.
    pub constructors: FxHashMap<Name, Id>,
}

impl Catalogue {
    /// Makes a catalogue, and the runtime whose blocks it describes.
    pub fn new(
        forest: Forest,
        strategy: Strategy,
        goal: Goal,
        tuning: Tuning,
        watch: &Watch,
    ) -> Result<(Self, Runtime), Stop> {
        let has_primitives = forest.term.has_primitives();
        let is_lazy = strategy == Strategy::Need || forest.term.marks().any(|it| !it.is_strict());
        let is_open = || forest.nodes().any(|(_, node)| matches!(node, Node::Free(_)));
        let keeps_marks =
            forest.term.marks().next().is_some() && (goal == Goal::NormalForm || is_open());
        let discipline = match strategy {
            Strategy::Name => Discipline::Name,
            // A pattern binds its variables to other variables, so CCFL has debts under the value
            // orders too.
            _ if !is_lazy && !has_primitives => Discipline::Value,
            _ => Discipline::Need,
        };
        let (mut patterns, mut constructors) = (FxHashSet::default(), FxHashMap::default());
        for (id, node) in forest.nodes().take_while(|_| has_primitives) {
            match node {
                Node::Prim(Primitive::Branch(_), body, _) => {
                    patterns.extend(lambdas(&forest, body))
                }
                Node::Const(Constant::Constructor(name, _)) => _ = constructors.insert(name, id),
                _ => {}
            }
        }
        let mut runtime = Runtime::new(discipline, tuning, watch);
        let mut versions = Versions::new(is_lazy, tuning);
        let catalogue = Catalogue {
            layout: Layout::of(&forest, watch)?,
            link: versions.declare(Purpose::Link, Entry::Jump, 3, &mut runtime),
            versions,
            forest,
            strategy,
            tuning,
            is_lazy,
            keeps_marks,
            discipline,
            has_primitives,
            keeps_identity: goal == Goal::NormalForm && strategy != Strategy::Name,
            suspensions: Vec::new(),
            suspended_bytes: 0,
            globals: FxHashMap::default(),
            patterns,
            constructors,
        };
        Ok((catalogue, runtime))
    }

    /// Whether there is nothing to evaluate at `node`.
    pub fn is_value(&self, node: Id) -> bool {
        match self.forest.get(node) {
            Node::Const(constant) => constant.is_value(),
            node => matches!(node, Node::Lam(..)),
        }
    }

    /// Whether a closure of `node` is overwritten by its value, and so runs at most once.
    pub fn is_thunk(&self, node: Id) -> bool {
        self.is_lazy && !self.is_value(node)
    }

    /// The subterm of `value`, if that is a known closure.
    pub(super) fn node_of(&self, value: Value<'_>) -> Option<Id> {
        match value {
            Value::Closure(node, _) | Value::Seen(_, node, _) => Some(node),
            Value::Static(it) if let Origin::Version(version) = self.versions.origin(it) => {
                Some(self.versions.get(version).node)
            }
            _ => None,
        }
    }

    /// Whether `id` is known to lead straight to a value.
    pub(super) fn is_evaluated(&self, state: &State<'_>, id: ValueId) -> bool {
        match state[id] {
            Value::Input(_, known) | Value::Field(.., known) => known == Known::Evaluated,
            Value::Atom(_) | Value::Literal(_) | Value::Result(..) | Value::Tagged(_) => true,
            value => self.node_of(value).is_some_and(|node| self.is_value(node)),
        }
    }

    /// The pattern and the body of each branch of the `case` at `node`.
    pub fn branches(&self, node: Id) -> impl Iterator<Item = (Pattern, Id)> {
        let mut rest = self.forest.get(node).children().last().expect("a `case` has branches");
        std::iter::from_fn(move || {
            let Node::Prim(Primitive::Branch(pattern), body, next) = self.forest.get(rest) else {
                return None;
            };
            rest = next;
            Some((pattern, body))
        })
    }

    pub fn bytes(&self) -> usize {
        let tables = 16 * (self.globals.len() + self.patterns.len() + self.constructors.len());
        self.layout.bytes() + self.versions.bytes() + self.suspended_bytes + tables
    }
}
