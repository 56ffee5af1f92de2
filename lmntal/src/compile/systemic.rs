//! Systemic rules: those that belong to no cell. The initial ones run first, and the others act in
//! every cell, after its own.

use super::Compiler;
use crate::syntax::{Form, NodeId};

/// When and where a set of systemic rules acts. The least goes first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Scope {
    InitialEverywhere,
    InitialAtTop,
    Everywhere,
}

impl Compiler<'_> {
    /// Takes the initial rules out of a program, and gives the rest.
    pub(super) fn without_initial_rules(&mut self, program: NodeId) -> Vec<NodeId> {
        let mut rest = self.tree.processes(program);
        rest.retain(|&node| {
            let Some(scope) = self.initial_scope(node) else { return true };
            self.systemic.push((scope, self.written_sets.len() as u32));
            self.written_sets.push(self.tree.processes(node));
            false
        });
        rest
    }

    /// As in SLIM, a cell that holds anything but rules is plain data, whatever its name.
    pub(super) fn initial_scope(&self, node: NodeId) -> Option<Scope> {
        let Form::Cell { name, is_stable: false } = self.tree.form(node) else { return None };
        let scope = match name.as_symbol()? {
            "initial_ruleset" => Scope::InitialAtTop,
            "initial_system_ruleset" => Scope::InitialEverywhere,
            _ => return None,
        };
        let is_rule = |&node: &NodeId| matches!(self.tree.form(node), Form::Rule { .. });
        self.tree.processes(node).iter().all(is_rule).then_some(scope)
    }
}
