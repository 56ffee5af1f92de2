//! The rules that every cell has: arithmetic, and the functions that a library user gives.

use std::fmt;
use std::sync::Arc;

use gmachine_base::{Diagnostic, Failure, Watch};

use super::{Rewrite, Runtime};
use crate::Name;
use crate::arithmetic::{Operation, Relation};
use crate::functor::{Functor, Functors};
use crate::graph::{End, Graph, Node};

type Callback = dyn Fn(&[Name]) -> Result<Name, String> + Send + Sync;

/// Rust code for the atoms of one name. Their last link is for its result.
#[derive(Clone)]
pub struct Function {
    pub(super) name: String,
    inputs: u32,
    callback: Option<Arc<Callback>>,
}

impl Function {
    /// A function that is called once each of an atom's first `inputs` links leads to an atom with one
    /// link.
    pub fn new(
        name: &str,
        inputs: u32,
        callback: impl Fn(&[Name]) -> Result<Name, String> + Send + Sync + 'static,
    ) -> Function {
        Function { name: name.to_owned(), inputs, callback: Some(Arc::new(callback)) }
    }

    /// A function that the caller of [`Runtime::step`] computes, with [`Runtime::request`] and
    /// [`Runtime::reply`].
    pub fn requested(name: &str, inputs: u32) -> Function {
        Function { name: name.to_owned(), inputs, callback: None }
    }
}

impl fmt::Debug for Function {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.name, self.inputs)
    }
}

#[derive(Clone, Copy)]
pub enum Builtin {
    Arithmetic(Operation, Functor),
    /// Compares two integers. An order, such as `<`, also compares two floats.
    Comparison(Relation),
    Function(u32),
}

impl Builtin {
    pub fn all(functors: &Functors, functions: &[Function]) -> Vec<(Functor, Builtin)> {
        let arithmetic = ["+", "-", "*", "/", "mod", "+.", "-.", "*.", "/."].map(|name| {
            let (operation, kind, _) = Operation::named(name, 2).expect("it is an operation");
            (name, 3, Builtin::Arithmetic(operation, kind))
        });
        let comparisons = [
            ("<", Relation::Less),
            (">", Relation::Greater),
            ("=<", Relation::AtMost),
            (">=", Relation::AtLeast),
            ("==", Relation::Equal),
            ("!=", Relation::Unequal),
        ];
        let functions = (0..)
            .zip(functions)
            .map(|(number, f)| (&*f.name, f.inputs.saturating_add(1), Builtin::Function(number)));
        (arithmetic.into_iter())
            .chain(comparisons.map(|(name, relation)| (name, 3, Builtin::Comparison(relation))))
            .chain(functions)
            .filter_map(|(name, arity, builtin)| Some((functors.find(name, arity)?, builtin)))
            .collect()
    }

    pub fn is_ready(self, graph: &Graph, atom: Node) -> bool {
        let is_datum =
            |input: Node| graph.cell_of(input) == graph.cell_of(atom) && graph.arity(input) == 1;
        let kinds =
            || [0, 1].map(|port| graph.functor(graph.partner(End { node: atom, port }).node));
        let fits = match self {
            Builtin::Arithmetic(_, kind) => kinds() == [kind; 2],
            Builtin::Comparison(Relation::Equal | Relation::Unequal) => {
                kinds() == [Functor::INT; 2]
            }
            Builtin::Comparison(_) => {
                kinds() == [Functor::INT; 2] || kinds() == [Functor::FLOAT; 2]
            }
            Builtin::Function(_) => true,
        };
        fits && inputs(graph, atom).all(is_datum)
    }
}

fn inputs(graph: &Graph, node: Node) -> impl Iterator<Item = Node> {
    (0..graph.arity(node) - 1).map(move |port| graph.partner(End { node, port }).node)
}

impl Runtime {
    /// Replaces an atom and its inputs by the result. Only a function's call counts as a rewrite.
    pub(super) fn builtin(
        &mut self,
        atom: Node,
        watch: &Watch,
    ) -> Result<Option<Rewrite>, Failure> {
        let graph = &self.world.graph;
        let builtin = self.world.interests[graph.functor(atom).index()].builtin;
        match builtin.filter(|builtin| builtin.is_ready(graph, atom)) {
            Some(builtin) => self.compute(builtin, atom, watch),
            None => Ok(None),
        }
    }

    /// Does the work of `builtin`, for an atom whose inputs are known to be ready.
    #[inline]
    pub(super) fn compute(
        &mut self,
        builtin: Builtin,
        atom: Node,
        watch: &Watch,
    ) -> Result<Option<Rewrite>, Failure> {
        let graph = &self.world.graph;
        let input = |port| graph.partner(End { node: atom, port }).node;
        let (mut rewrite, operands) = (None, || (graph.number(input(0)), graph.number(input(1))));
        let (functor, value) = match builtin {
            Builtin::Arithmetic(operation, kind) => match operation
                .apply(operands().0, operands().1)
            {
                Some(value) => (kind, value),
                None => return Err(self.error("division by zero", graph.payload(atom, 3) as usize)),
            },
            Builtin::Comparison(relation) => {
                let holds = relation.holds(graph.functor(input(0)), operands().0, operands().1);
                self.world.intern(&Name::Symbol(holds.to_string().into()), 1)
            }
            Builtin::Function(number) => {
                self.may_rewrite()?;
                rewrite = Some(Rewrite::Function(number as usize));
                let function = &self.functions[number as usize];
                let Some(callback) = &function.callback else {
                    self.requested = Some(atom);
                    return Ok(rewrite);
                };
                let name = self.call(&function.name, callback, atom)?;
                self.world.intern(&name, 1)
            }
        };
        self.replace(atom, functor, value, watch);
        Ok(rewrite)
    }

    /// If the last step called a requested function that has had no reply yet, gives its inputs.
    pub fn request(&self) -> Option<Vec<Name>> {
        let graph = &self.world.graph;
        Some(inputs(graph, self.requested?).map(|input| graph.name(input)).collect())
    }

    /// Gives the requested function its result.
    pub fn reply(&mut self, result: &Name, watch: &Watch) {
        if let Some(atom) = self.requested.take() {
            let (functor, value) = self.world.intern(result, 1);
            self.replace(atom, functor, value, watch);
        }
    }

    /// Adds an atom to the top level, with an atom for one of the `arguments` on each of its links.
    pub fn add(&mut self, symbol: &str, arguments: &[Name], watch: &Watch) {
        let (world, mut nodes) = (&mut self.world, Vec::new());
        let owner = (Name::Symbol(symbol.into()), arguments.len() as u32);
        for (name, arity) in arguments.iter().map(|name| (name, 1)).chain([(&owner.0, owner.1)]) {
            let datum = world.intern(name, arity);
            nodes.push(world.graph.allocate_like(datum));
        }
        for (port, &node) in (0..owner.1).zip(&nodes) {
            world.graph.join(End { node, port: 0 }, End { node: nodes[arguments.len()], port });
        }
        nodes.iter().for_each(|&node| world.graph.insert(node, world.graph.inside(Graph::ROOT)));
        world.touched.extend(nodes);
        world.settle(watch);
    }

    fn call(&self, name: &str, callback: &Arc<Callback>, atom: Node) -> Result<Name, Diagnostic> {
        let graph = &self.world.graph;
        let names: Vec<Name> = inputs(graph, atom).map(|input| graph.name(input)).collect();
        let failed = |cause: &str| Diagnostic::error(format!("`{name}` failed: {cause}"));
        match callback(&names).map_err(|cause| failed(&cause))? {
            Name::Symbol(text) if text.is_empty() || text.contains(['\n', '\r']) => {
                Err(failed("a symbol must be one line of text"))
            }
            Name::Symbol(text) => Ok(Name::quoted(&text)),
            Name::Hyperlink(_) => Err(failed("only a rule can make an end of a hyperlink")),
            name => Ok(name),
        }
    }

    fn replace(&mut self, atom: Node, functor: Functor, value: i64, watch: &Watch) {
        let world = &mut self.world;
        let (cell, last) = (world.graph.cell_of(atom), world.graph.arity(atom) - 1);
        let result = world.graph.allocate_like((functor, value));
        world.graph.insert(result, cell);
        world.release(atom);
        let user = world.graph.partner(End { node: atom, port: last });
        world.graph.join(End { node: result, port: 0 }, user);
        for port in 0..=last {
            let node =
                if port < last { world.graph.partner(End { node: atom, port }).node } else { atom };
            world.graph.remove(node);
            world.graph.free(node);
        }
        world.touched.push(result);
        world.nudge(user);
        world.settle(watch);
        world.disturb(cell, watch);
    }
}
