//! The atoms of a body that act in the very rewrite that makes them.

use gmachine_base::Failure;

use super::{Action, BodyCompiler, Effect};
use crate::Name;
use crate::compile::library::UNNAMED;
use crate::compile::template::ItemKind;
use crate::compile::{Part, Slot};

impl BodyCompiler<'_, '_> {
    pub(super) fn add_effects(&mut self) -> Result<(), Failure> {
        let (tree, right) = (self.compiler.tree, self.right);
        let symbol = |item: Slot| tree.symbol(right.item(item).node);
        for (item, written) in right.slots().filter(|(_, item)| item.kind == ItemKind::Atom) {
            let effect = match (symbol(item), right.peers(item)) {
                (Some("><"), [_, _]) => Effect::Fusion,
                (Some("$callback"), [name, _])
                    if symbol(name.slot) == Some("gettime")
                        && right.peers(name.slot).len() == 1 =>
                {
                    self.compiler.clock.get_or_insert(tree.span(written.node));
                    Effect::Clock
                }
                (Some("$callback"), _) => {
                    let feature = "foreign code (`'$callback'`), but for `gettime`";
                    return Err(self.compiler.left_out(feature, written.node));
                }
                _ if self.compiler.part != Part::Library => continue,
                (Some("$set"), _) => Effect::Set,
                (Some("$name"), _) => {
                    let unnamed = right.slots().find(|&(item, _)| symbol(item) == Some(UNNAMED));
                    let (_, unnamed) = unnamed.expect("the rule has atoms to name");
                    let arity = tree.children(unnamed.node).len() as u32;
                    let (functor, _) =
                        self.compiler.functors.atom(&Name::Symbol(UNNAMED.into()), arity);
                    self.compiler.functors[functor].is_sought = true;
                    Effect::Name(functor)
                }
                _ => continue,
            };
            self.act(Action::Effect { effect, atom: self.slot(item) });
        }
        Ok(())
    }
}
