//! A negative guard, `\+($p = (Pattern, $q))`, as a search of its own in the cell of `$p`.

use gmachine_base::Failure;

use super::GuardCompiler;
use crate::compile::head::Mould;
use crate::compile::op::Op;
use crate::compile::plan::{Aim, plan};
use crate::compile::template::{ItemKind, Template};
use crate::compile::{HOME, Rule, Slot};
use crate::syntax::{Form, NodeId};

pub const NOT: &str = "\\+";

pub struct Negation {
    pub context: Slot,
    pub pattern: Rule,
    pub plan: Box<[Op]>,
}

impl Negation {
    /// Whether a change inside an inner cell can make the pattern go away.
    pub fn is_deep(&self) -> bool {
        self.pattern.head.slots().any(|(_, element)| matches!(element.mould, Mould::Cell(_)))
    }
}

impl<'a> GuardCompiler<'a, '_> {
    /// Compiles a negative guard. This must come after all other tests, since they decide whether the
    /// context is typed.
    pub(super) fn read_negation(&mut self, left: &Template, test: NodeId) -> Result<(), Failure> {
        let tree = self.compiler.tree;
        let (context, process, tests) = self.parts(left, test)?;
        let mut items = tree.unbracketed(process);
        let rest =
            items.iter().position(|&item| *tree.form(item) == Form::Context { is_bare: true });
        self.check_is_local(left, &[&items, tests].concat())?;
        rest.map(|at| items.remove(at));
        let pattern = self.compiler.pattern(test, &items, tests)?;
        let plan = plan(&pattern, HOME, Aim::Apart { is_whole: rest.is_none() });
        self.guard.negations.push(Negation { context, pattern, plan });
        Ok(())
    }

    /// Splits a negative guard into its context, the pattern that the context must not match, and any
    /// tests on the pattern.
    fn parts(
        &self,
        left: &Template,
        test: NodeId,
    ) -> Result<(Slot, NodeId, &'a [NodeId]), Failure> {
        let tree = self.compiler.tree;
        if let [equation, tests @ ..] = tree.children(test)
            && let (Some("="), &[name, process]) =
                (tree.symbol(*equation), tree.children(*equation))
            && *tree.form(name) == (Form::Context { is_bare: true })
        {
            let untyped =
                |&slot: &Slot| !self.moulds.contains_key(&slot) && left.item(slot).cell != HOME;
            return match self.matched.get(tree.text(name)).copied().filter(untyped) {
                Some(context) => Ok((context, process, tests)),
                None => Err(self.compiler.error("`{}` is no untyped context of the head", name)),
            };
        }
        let help = "write it as in `\\+($p = (b, $q))`";
        Err(self.compiler.error_with("a negative guard says what a context is not", test, help))
    }

    /// Refuses a name that the rule also uses. It would seem to refer to the rule's link or context,
    /// but a negative guard is matched on its own.
    fn check_is_local(&self, left: &Template, terms: &[NodeId]) -> Result<(), Failure> {
        let tree = self.compiler.tree;
        let is_free_link = |name: &str| {
            left.items
                .iter()
                .any(|item| item.kind == ItemKind::Free && tree.text(item.node) == name)
        };
        for node in super::subterms(self.compiler, terms) {
            let message = match tree.form(node) {
                Form::Link | Form::Hyperlink { .. } | Form::Context { .. }
                    if self.lookup(node).is_some() || is_free_link(tree.text(node)) =>
                {
                    "`{}` is in the rule too, but a negative guard has only names of its own"
                }
                Form::Cell { is_stable: true, .. } => {
                    "a negative guard cannot ask for a stable cell"
                }
                _ if tree.symbol(node) == Some(NOT) => "a negative guard cannot hold another",
                _ => continue,
            };
            return Err(self.compiler.error(message, node));
        }
        Ok(())
    }
}
