//! Hindley-Milner inference. A `def` is polymorphic and a local variable is not, so types are
//! generalised only at the top, a group of mutually recursive `def`s at a time.
//!
//! This file orders the groups, and `expressions` has the typing rules. Those state which types must be
//! equal, and `unifier` makes them so.
//!
//! An occurs check at each unification would be quadratic. So a group is inferred without it, and its
//! types are searched for a cycle once at the end. Only if there is one is the group inferred again
//! with the check, to find the place for the error.

mod expressions;
mod unifier;

use std::ops::Range;

use gmachine_base::{Failure, Stop, Watch};
use gmachine_calculus::Name;
use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::FxHashMap;

use crate::check::Checked;
use crate::syntax::{ExprId, Tree, Type, TypeId};
use unifier::{Node, Ty, Unifier};

struct Inference<'a> {
    tree: &'a Tree,
    checked: &'a Checked<'a>,
    watch: &'a Watch,
    unifier: Unifier,
    /// For each `def`, its type and whether that is generalised. It is not while its own group is
    /// inferred.
    defs: Vec<(Ty, bool)>,
    variables: Vec<Ty>,
    /// For the place of each operand so far, its operator's expression.
    operators: FxHashMap<Range<usize>, ExprId>,
    /// The `def` that is being inferred.
    def: usize,
}

/// The types that the variables of a written type stand for.
type Assignment = FxHashMap<Name, Ty>;

pub fn infer(tree: &Tree, checked: &Checked<'_>, watch: &Watch) -> Result<(), Failure> {
    let (unifier, variables) = (Unifier::default(), vec![0; tree.variables.len()]);
    let mut inference = Inference {
        tree,
        checked,
        watch,
        unifier,
        defs: Vec::new(),
        variables,
        operators: FxHashMap::default(),
        def: 0,
    };
    for (declared, &is_needed) in checked.declared.iter().zip(&checked.is_needed) {
        let scheme = declared
            .filter(|_| is_needed)
            .map(|(_, it)| inference.written(it, &mut Assignment::default(), Node::Unknown));
        inference.defs.push((scheme.transpose()?.unwrap_or(0), true));
    }
    for group in groups(checked).into_iter().filter(|group| checked.is_needed[group[0]]) {
        let start = inference.unifier.size();
        let inferred = inference.group(&group);
        if inference.unifier.has_cycle(start..inference.unifier.size(), watch)? {
            inference.unifier.is_careful = true;
            inference.group(&group)?;
        }
        inferred?;
    }
    Ok(())
}

/// The groups of mutually recursive `def`s, each after those that it uses. A use of a declared `def`
/// does not count, since its type is known beforehand.
fn groups(checked: &Checked<'_>) -> Vec<Vec<usize>> {
    let (count, mut graph) = (checked.uses.len(), DiGraph::<(), (), usize>::default());
    // Backwards, so that groups that do not use each other come in the order of the text.
    let node = |def: usize| NodeIndex::new(count - 1 - def);
    (0..count).for_each(|_| _ = graph.add_node(()));
    for (user, uses) in checked.uses.iter().enumerate() {
        let undeclared = uses.iter().filter(|&&used| checked.declared[used].is_none());
        graph.extend_with_edges(undeclared.map(|&used| (node(user), node(used))));
    }
    let defs = |group: Vec<NodeIndex<usize>>| {
        let mut defs: Vec<usize> = group.into_iter().map(|node| count - 1 - node.index()).collect();
        defs.sort_unstable();
        defs
    };
    kosaraju_scc(&graph).into_iter().map(defs).collect()
}

impl Inference<'_> {
    fn group(&mut self, group: &[usize]) -> Result<(), Failure> {
        for &def in group.iter().filter(|&&def| self.checked.declared[def].is_none()) {
            self.defs[def] = (self.unifier.unknown(), false);
        }
        for &def in group {
            self.def = def;
            let whole = match self.checked.declared[def] {
                Some((_, declared)) => {
                    self.written(declared, &mut Assignment::default(), Node::Rigid)?
                }
                None => self.defs[def].0,
            };
            self.definition(&self.tree.defs[def], whole)?;
        }
        group.iter().for_each(|&def| self.defs[def].1 = true);
        Ok(())
    }

    /// A type as the user wrote it. A variable that is not yet assigned becomes a `new` one.
    fn written(
        &mut self,
        whole: TypeId,
        assignment: &mut Assignment,
        new: fn(Name) -> Node,
    ) -> Result<Ty, Stop> {
        let (mut pending, mut done) = (vec![(whole, false)], Vec::new());
        while let Some((id, is_left)) = pending.pop() {
            self.watch.tick(|| self.unifier.bytes())?;
            let (name, parts) = match &self.tree.types[id] {
                Type::Variable(word) => {
                    done.push(
                        *assignment
                            .entry(word.name)
                            .or_insert_with(|| self.unifier.add(new(word.name))),
                    );
                    continue;
                }
                Type::Named(word, arguments) => (word.name, &arguments[..]),
                &Type::Function(_, from, to) => (self.name("->"), &[from, to][..]),
            };
            if is_left {
                let arguments = done.split_off(done.len() - parts.len());
                done.push(self.unifier.applied(name, &arguments));
            } else {
                pending.push((id, true));
                pending.extend(parts.iter().rev().map(|&part| (part, false)));
            }
        }
        Ok(done[0])
    }

    /// The types of a constructor's fields and of its values, with new unknowns.
    fn constructor(&mut self, name: Name) -> Result<(Vec<Ty>, Ty), Stop> {
        let constructor = self.checked.constructors[&name];
        let data = &self.tree.datas[constructor.data];
        let arguments: Vec<Ty> = data.parameters.iter().map(|_| self.unifier.unknown()).collect();
        let mut assignment =
            data.parameters.iter().map(|word| word.name).zip(arguments.iter().copied()).collect();
        let fields = constructor
            .fields
            .iter()
            .map(|&field| self.written(field, &mut assignment, Node::Unknown));
        Ok((fields.collect::<Result<_, _>>()?, self.unifier.applied(data.name.name, &arguments)))
    }

    fn name(&self, predefined: &str) -> Name {
        self.tree.names.find(predefined).expect("the parser adds it")
    }

    fn basic(&mut self, predefined: &str) -> Ty {
        self.unifier.applied(self.name(predefined), &[])
    }

    fn arrow(&mut self, from: Ty, to: Ty) -> Ty {
        self.unifier.applied(self.name("->"), &[from, to])
    }
}
