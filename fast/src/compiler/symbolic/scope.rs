//! What variables stand for: scopes, and the closures that they are packed into and taken from.

use gmachine_calculus::{Binder, Id, Node};

use super::Symbolic;
use crate::compiler::layout::{Captures, JUMP, TopLevel};
use crate::compiler::state::{Known, Value, ValueId};
use crate::compiler::versions::{Origin, Shape, VersionId};
use crate::runtime::{Discipline, Place, Static};

/// A list, innermost first. Scopes share their tails, and all last until the symbolic run ends.
pub(super) type Scope<'s> = Option<&'s Layer<'s>>;

pub(super) struct Layer<'s>(Binding, Scope<'s>);

#[derive(Clone, Copy)]
enum Binding {
    Variable(Binder, ValueId),
    /// The chain's last link, and its length.
    Chain(ValueId, u32),
}

fn bindings(scope: Scope<'_>) -> impl Iterator<Item = Binding> {
    std::iter::successors(scope, |layer| layer.1).map(|layer| layer.0)
}

fn chain(scope: Scope<'_>) -> Option<(ValueId, u32)> {
    bindings(scope).find_map(|binding| match binding {
        Binding::Chain(link, length) => Some((link, length)),
        Binding::Variable(..) => None,
    })
}

impl<'a, 's> Symbolic<'a, 's> {
    pub(super) fn close(&mut self, node: Id, scope: Scope<'s>) -> ValueId {
        let lists = self.lists;
        let captured: &[ValueId] = match self.catalogue.layout.captures(node) {
            Captures::Flat(free) => {
                lists.alloc_extend(free.iter().map(|&x| self.look_up(x, scope)))
            }
            Captures::Chain(0) => &[],
            Captures::Chain(_) => lists.alloc_extend(chain(scope).map(|(link, _)| link)),
        };
        self.state.add(Value::Closure(node, captured))
    }

    /// The subterm of a closure that is known, and what it captures.
    pub(super) fn contents(&mut self, id: ValueId) -> Option<(Id, &'a [ValueId])> {
        let versions = &self.catalogue.versions;
        match self.state[id] {
            Value::Closure(node, captured) | Value::Seen(_, node, captured) => {
                Some((node, captured))
            }
            Value::Static(it) if let Origin::Version(version) = versions.origin(it) => {
                Some((versions.get(version).node, self.unpack(version, Place::Field)))
            }
            _ => None,
        }
    }

    /// What a version captures: its statics, and its unknown fields.
    pub(super) fn unpack(
        &mut self,
        version: VersionId,
        place: impl Fn(usize) -> Place,
    ) -> &'a [ValueId] {
        let (catalogue, lists) = (self.catalogue, self.lists);
        let known = match catalogue.versions.get(version).node {
            node if catalogue.is_thunk(node) => Known::Nothing,
            node => self.known_of_fields(matches!(catalogue.forest.get(node), Node::Const(_))),
        };
        let mut fields = 0;
        lists.alloc_extend(catalogue.versions.shapes(version).iter().map(|&shape| match shape {
            Shape::Field => {
                fields += 1;
                self.state.add(Value::Input(place(fields - 1), known))
            }
            Shape::Static(closure, debt) => {
                let value = self.recall(closure);
                self.owing(value, debt)
            }
        }))
    }

    /// What is known of the fields of a closure that is no thunk. Such a closure may run many
    /// times, so any debt in its fields was moved to an alias when it was built.
    pub(super) fn known_of_fields(&self, is_data: bool) -> Known {
        let is_strict = is_data && self.catalogue.strategy.is_by_value();
        match is_strict || self.catalogue.discipline == Discipline::Value {
            true => Known::Evaluated,
            false => Known::Shared,
        }
    }

    pub(super) fn recall(&mut self, closure: Static) -> ValueId {
        self.state.add(match self.catalogue.versions.origin(closure) {
            Origin::Literal(constant) => Value::Literal(constant),
            Origin::Version(_) => Value::Static(closure),
        })
    }

    pub(super) fn scope_of(&mut self, node: Id, captured: &[ValueId]) -> Scope<'s> {
        match self.catalogue.layout.captures(node) {
            Captures::Flat(free) => free
                .iter()
                .zip(captured)
                .fold(None, |scope, (&x, &value)| self.extend(scope, Binding::Variable(x, value))),
            Captures::Chain(0) => None,
            Captures::Chain(length) => self.extend(None, Binding::Chain(captured[0], length)),
        }
    }

    pub(super) fn bind(
        &mut self,
        lambda: Id,
        x: Binder,
        value: ValueId,
        mut scope: Scope<'s>,
    ) -> Scope<'s> {
        let layout = &self.catalogue.layout;
        if let Some(length) = layout.position(x) {
            // No lookup goes past the first link, so any value will do as that link's parent.
            let parent = chain(scope).map_or(value, |(link, _)| link);
            let jump = match layout.jump(length) {
                jump if jump == 0 || jump == length - 1 => parent,
                _ => [JUMP, JUMP].into_iter().fold(parent, |link, field| self.field(link, field)),
            };
            let link = self.state.add(Value::Link([value, parent, jump]));
            scope = self.extend(scope, Binding::Chain(link, length));
            if layout.is_top_level(lambda, TopLevel::Scope) {
                self.state.globals.push((x, value));
            }
        }
        self.extend(scope, Binding::Variable(x, value))
    }

    fn extend(&self, scope: Scope<'s>, binding: Binding) -> Scope<'s> {
        Some(self.layers.alloc(Layer(binding, scope)))
    }

    pub(super) fn look_up(&mut self, x: Binder, scope: Scope<'s>) -> ValueId {
        let bound = bindings(scope).find_map(|binding| match binding {
            Binding::Variable(y, value) if x == y => Some(value),
            _ => None,
        });
        if let Some(value) = bound {
            return value;
        }
        if let Some(&closure) = self.catalogue.globals.get(&x) {
            return self.recall(closure);
        }
        let (last, length) = chain(scope).expect("a variable that is not captured is in the chain");
        self.catalogue.layout.path(length, x).fold(last, |link, field| self.field(link, field))
    }

    fn field(&mut self, link: ValueId, field: usize) -> ValueId {
        match self.state[link] {
            Value::Link(fields) => fields[field],
            _ => self.state.add(Value::Field(link, field, self.known_of_fields(false))),
        }
    }
}
