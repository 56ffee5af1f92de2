//! The paper's three phases after a match: building, redirection and activation.

use gmachine_base::Diagnostic;
use rustc_hash::FxHashMap;

use super::Runtime;
use crate::graph::{Graph, Node};
use crate::program::Rule;
use crate::syntax::Mark;

impl Runtime {
    pub(super) fn rewrite(&mut self, rule: usize) -> Result<(), Diagnostic> {
        let Runtime { program, graph, registers, next, .. } = self;
        let rule = &program.rules[rule];
        registers.extend(rule.nodes.iter().map(|node| graph.add(node.head, node.place)));
        for (template, &node) in rule.nodes.iter().zip(&registers[rule.registers..]) {
            for (arc, &(successor, notifies)) in template.arcs.iter().enumerate() {
                graph.connect(node, arc, registers[successor], notifies);
            }
            activate(graph, next, node, template.mark);
        }
        if !redirect(graph, rule, registers) {
            return Err(
                program.at(Diagnostic::error("this rule redirects one node twice"), rule.place)
            );
        }
        rule.activations
            .iter()
            .for_each(|&(node, mark)| activate(graph, next, registers[node], mark));
        Ok(())
    }
}

#[inline]
pub(super) fn activate(graph: &mut Graph, active: &mut Vec<Node>, node: Node, mark: Mark) {
    if mark != Mark::Idle && graph.mark(node) == Mark::Idle {
        graph.set_mark(node, mark);
        active.extend((mark == Mark::Active).then_some(node));
    }
}

/// Makes a rule's redirections all at once, or gives `false` if two of them have the same source.
///
/// A source is overwritten with a pointer to its target. But the rule may still need the old node, as
/// the target of another redirection or to mark it. Such a node is copied first, and the copy takes its
/// place in the registers.
fn redirect(graph: &mut Graph, rule: &Rule, registers: &mut [Node]) -> bool {
    let kept = || {
        rule.redirections
            .iter()
            .map(|&(_, target)| target)
            .chain(rule.activations.iter().map(|it| it.0))
    };
    if let [(source, target)] = rule.redirections[..]
        && kept().all(|kept| registers[kept] != registers[source])
    {
        graph.redirect(registers[source], registers[target]);
        return true;
    }
    let sources: Vec<Node> =
        rule.redirections.iter().map(|&(source, _)| registers[source]).collect();
    let mut copies: FxHashMap<Node, Option<Node>> =
        sources.iter().map(|&source| (source, None)).collect();
    if copies.len() < sources.len() {
        return false;
    }
    for register in kept() {
        let node = registers[register];
        if let Some(copy) = copies.get_mut(&node) {
            registers[register] = *copy.get_or_insert_with(|| {
                let copy = graph.add(graph.head(node), graph.place(node));
                for arc in 0..graph.arity(node) {
                    let (successor, notifies) = graph.arc(node, arc);
                    graph.connect(copy, arc, successor, notifies);
                }
                copy
            });
        }
    }
    sources
        .into_iter()
        .zip(&rule.redirections)
        .for_each(|(source, &(_, target))| graph.redirect(source, registers[target]));
    true
}
