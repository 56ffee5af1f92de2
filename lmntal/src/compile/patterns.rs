//! The patterns that a search of all states asks about: `Head`, or `Head :- Guard |`.

use gmachine_base::{Diagnostic, Failure, quoted};

use super::{Compiler, Rule};
use crate::syntax::{Form, Tree};

impl<'a> Compiler<'a> {
    pub(super) fn read_pattern(&mut self, tree: &'a Tree) -> Result<Rule, Failure> {
        self.tree = tree;
        let (root, help) = (tree.root(), "a pattern is `Head`, or `Head :- Guard |` with the bar");
        let (items, tests) = match *tree.children(root) {
            [rule] if matches!(tree.form(rule), Form::Rule { .. }) => {
                let [kept, gone, tests, made] = tree.rule_parts(rule);
                if let Some(&made) = made.first() {
                    return Err(self.error_with("a pattern has no body", made, help));
                }
                ([kept, gone].concat(), tests)
            }
            ref items => (items.to_vec(), &[][..]),
        };
        let pattern = self.pattern(root, &items, tests)?;
        match pattern.head.is_empty() {
            true => Err(self.error_with("this pattern has no atom or cell to match", root, help)),
            false => Ok(pattern),
        }
    }

    /// Warns of each functor of a pattern that the program lacks. The program's functors are the first
    /// `own`. Such a functor is most likely a typing error, and would make a `never` property hold
    /// unnoticed.
    pub(super) fn strangers(&self, pattern: &Rule, own: usize) -> Vec<Diagnostic> {
        let mut functors: Vec<_> = pattern.head.triggers().map(|(_, functor)| functor).collect();
        functors.sort_unstable();
        functors.dedup();
        let (tree, mut warnings) = (self.tree, Vec::new());
        for signature in
            functors.into_iter().filter(|it| it.index() >= own).map(|it| &self.functors[it])
        {
            let text = signature.name.as_symbol().unwrap_or_default();
            // A run can make atoms that are not written: comparisons make `true` and `false`, and
            // `nlmem` makes atoms of any name with new arities.
            if matches!(text, "true" | "false") || self.module_ids.contains_key("nlmem") {
                continue;
            }
            let what = match tree
                .nodes()
                .find(|&node| tree.symbol(node).or(tree.cell_name(node)) == Some(text))
            {
                Some(node) if tree.symbol(node).is_some() => {
                    (format!("atom {} with {}", quoted(text), signature.links()), node)
                }
                Some(node) => ("such cell".to_owned(), node),
                None => ("such atom".to_owned(), tree.root()),
            };
            let message = format!("the program has no {}, so this pattern never matches", what.0);
            warnings.push(Diagnostic::warning(message).at(&tree.source, tree.span(what.1)));
        }
        warnings
    }
}
