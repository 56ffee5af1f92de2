//! What hyperlinks add to a guard. `!X` is a typed context, and writing it twice is a test for equality.

use gmachine_base::Failure;
use rustc_hash::FxHashMap;

use super::{Attribute, GuardCompiler};
use crate::Name;
use crate::arithmetic::Relation;
use crate::compile::Slot;
use crate::compile::head::Mould;
use crate::compile::op::{Op, Quantity};
use crate::compile::template::{Bundle, ItemKind, Template};
use crate::functor::Functor;
use crate::syntax::{Form, NodeId};

const END: Mould = Mould::Number(Functor::END, None);

impl GuardCompiler<'_, '_> {
    /// Notes the names of the head's contexts. Only the ends of a hyperlink may share one.
    pub(super) fn read_head(&mut self, left: &Template) -> Result<(), Failure> {
        let tree = self.compiler.tree;
        for (slot, item) in left.slots() {
            if !matches!(item.kind, ItemKind::Context(_) | ItemKind::Rules) {
                continue;
            }
            if let Form::Hyperlink { attribute } = tree.form(item.node) {
                self.require(Quantity::Matched(slot), END);
                if let Some(attribute) = attribute {
                    let is = self.constant(attribute);
                    self.guard.tests.push(Op::Attribute { of: slot, is });
                }
            }
            let first = *self.matched.entry(tree.text(item.node)).or_insert(slot);
            let may_be_end = |slot: Slot| {
                left.item(slot).kind == ItemKind::Context(Bundle::None)
                    && left.peers(slot).len() == 1
            };
            let is_link = |slot: Slot| *tree.form(left.item(slot).node) == Form::Link;
            if first == slot {
                continue;
            } else if !may_be_end(first) || !may_be_end(slot) || is_link(first) && is_link(slot) {
                let help =
                    "give the second another name; a guard can compare the two, as in `X == Y`";
                let message = "`{}` occurs twice in the head";
                return Err(self.compiler.error_with(message, item.node, help));
            }
            let [a, b] = [first, slot].map(|end| self.number(Quantity::Matched(end), Functor::END));
            let (relation, kind) = (Relation::Equal, Functor::END);
            self.guard.tests.push(Op::Compare { relation, kind, a, b });
        }
        Ok(())
    }

    /// Compiles `new` or `hlink`, with or without an attribute. Gives `false` if it uses a name that is
    /// not yet bound.
    pub(super) fn read_hyperlink_test(
        &mut self,
        name: &str,
        end: NodeId,
        attribute: &[NodeId],
    ) -> Result<bool, Failure> {
        if !self.unbound(attribute).is_empty()
            || name == "hlink" && !self.unbound(&[end]).is_empty()
        {
            return Ok(false);
        }
        let attribute = attribute.first().map(|&a| self.quantity(a, Mould::Unary)).transpose()?;
        match (name, attribute) {
            ("new", _) if self.is_name(end) && self.lookup(end).is_none() => {
                self.make_fresh(end, attribute.map(Attribute::Bound))
            }
            ("new", _) => {
                return Err(self
                    .compiler
                    .error("`new` needs a name that is new, and `{}` is not", end));
            }
            (_, None) if self.is_fresh(end) => {}
            _ => {
                let end = self.quantity(end, END)?;
                let of = self.number(end, Functor::END);
                self.guard.tests.extend(attribute.map(|is| Op::Attribute { of, is }));
            }
        }
        Ok(true)
    }

    /// Makes a hyperlink for each `!X` that nothing else has bound.
    pub(super) fn read_hyperlinks(
        &mut self,
        left: &Template,
        all: &[NodeId],
    ) -> Result<(), Failure> {
        let tree = self.compiler.tree;
        let written = |node: NodeId| match tree.form(node) {
            Form::Hyperlink { attribute: Some(attribute) } => Some((tree.text(node), attribute)),
            _ => None,
        };
        let mut attributes: FxHashMap<&str, &Name> =
            left.items.iter().filter_map(|item| written(item.node)).collect();
        // One occurrence with an attribute is enough, wherever it is.
        let (with, without): (Vec<NodeId>, _) =
            all.iter().partition(|&&node| written(node).is_some());
        for node in with.into_iter().chain(without) {
            self.compiler.watch.tick(|| 0)?;
            match (self.lookup(node), written(node)) {
                (None, written) => {
                    attributes.extend(written);
                    let attribute = written.map(|(_, name)| self.compiler.functors.atom(name, 1));
                    self.make_fresh(node, attribute.map(Attribute::Written));
                }
                (Some(_), Some((name, attribute))) if attributes.get(name) != Some(&attribute) => {
                    let help = "a hyperlink gets its one attribute when it is made";
                    let message = "`!{}` cannot have this attribute here";
                    return Err(self.compiler.error_with(message, node, help));
                }
                (Some(quantity), _) => self.require(quantity, END),
            }
        }
        Ok(())
    }

    pub(super) fn is_fresh(&self, node: NodeId) -> bool {
        self.is_name(node) && matches!(self.lookup(node), Some(Quantity::Number(Functor::END, _)))
    }

    fn make_fresh(&mut self, name: NodeId, attribute: Option<Attribute>) {
        let (name, slot) = (self.compiler.tree.text(name).to_owned(), self.new_slot());
        self.guard.fresh.push((slot, attribute));
        self.guard.bound.insert(name, Quantity::Number(Functor::END, slot));
    }
}
