//! What a finished run tells its user: which nodes still wait and why, or which operation never ran.

use std::collections::hash_map::Entry;

use gmachine_base::{Diagnostic, Stop, quoted};
use rustc_hash::FxHashMap;

use crate::graph::Node;
use crate::print::{MOST_SHOWN, Printer, marks};
use crate::program::symbols::{self, NAMES, operands};
use crate::syntax::Mark;

/// What is amiss in the graph that the root reaches.
#[derive(Debug, Default)]
pub struct Findings {
    /// What the suspended nodes wait on, with the causes first.
    pub waiting: Vec<Diagnostic>,
    /// A hint about an operation that is left in a result.
    pub unreduced: Option<Diagnostic>,
}

impl Printer<'_> {
    pub fn findings(&self, root: Node) -> Result<Findings, Stop> {
        let nodes = self.reached(root)?;
        let waiting = self.waiting(&nodes)?;
        // `nodes` lists an operation before its operands. So the last operation is not waiting for
        // another, and is the one to blame.
        let last = nodes.iter().rfind(|&&node| operands(self.graph.head(node).0).is_some());
        let unreduced = last.filter(|_| waiting.is_empty()).map(|&node| self.unreduced(node));
        Ok(Findings { waiting, unreduced })
    }

    fn waiting(&self, nodes: &[Node]) -> Result<Vec<Diagnostic>, Stop> {
        // Nodes that were built at one place and wait in one way make one report.
        let (mut alike, mut reports) = (FxHashMap::default(), Vec::new());
        for &node in nodes.iter().rev().filter(|&&node| self.graph.mark(node) != Mark::Idle) {
            self.watch.tick(|| size_of_val(nodes) + 64 * reports.len())?;
            let is_held_up = self.awaited(node).any(|it| self.graph.mark(it) != Mark::Idle)
                && self.awaited(node).all(|it| self.graph.mark(it) != Mark::Idle);
            match alike.entry((self.graph.place(node), is_held_up)) {
                Entry::Vacant(entry) => {
                    entry.insert(reports.len());
                    reports.push((is_held_up, node, 1));
                }
                Entry::Occupied(entry) => reports[*entry.get()].2 += 1,
            }
        }
        reports.sort_by_key(|&(is_held_up, ..)| is_held_up);
        let (shown, rest) = reports.split_at(reports.len().min(MOST_SHOWN));
        let report = |&(_, node, count): &(bool, Node, usize)| {
            let others = match count - 1 {
                0 => String::new(),
                1 => "; one more node from here waits too".to_owned(),
                others => format!("; {others} more nodes from here wait too"),
            };
            let warning = Diagnostic::warning(self.why_waiting(node) + &others);
            self.program.at(warning, self.graph.place(node))
        };
        let more: usize = rest.iter().map(|&(.., count)| count).sum();
        let more = (more > 0).then(|| Diagnostic::warning(format!("{more} more nodes wait")));
        Ok(shown.iter().map(report).chain(more).collect())
    }

    fn awaited(&self, node: Node) -> impl Iterator<Item = Node> {
        self.arcs(node).filter(|&(_, notifies)| notifies).map(|(successor, _)| successor)
    }

    fn why_waiting(&self, node: Node) -> String {
        let name = |node: Node, mark: Mark| quoted(&(marks(mark) + &self.label(node)));
        let awaited = self.awaited(node).take(MOST_SHOWN).map(|successor| {
            let mark = self.graph.mark(successor);
            let state = if mark == Mark::Idle { "idle" } else { "suspended" };
            format!("{}, which is {state}", name(successor, mark))
        });
        let (awaited, now) = (awaited.collect::<Vec<_>>(), name(node, self.graph.mark(node)));
        if !awaited.is_empty() {
            return format!("{now} waits on {}", awaited.join(", and on "));
        }
        let mut templates = self.program.rules.iter().flat_map(|rule| &rule.nodes);
        let written = templates.find(|it| it.place == self.graph.place(node));
        match written.map(|it| (it.mark, it.arcs.iter().filter(|arc| arc.1).count())) {
            None | Some((_, 0)) => format!("{now} waits, but none of its arcs has a `^`"),
            Some((mark @ Mark::Suspended(count), arcs)) if arcs < count as usize => format!(
                "{} waits for {count} notifications, but has a `^` on only {arcs} of its arcs",
                name(node, mark)
            ),
            Some(_) => format!("{now} was suspended again after its `^` arcs had all notified it"),
        }
    }

    fn unreduced(&self, node: Node) -> Diagnostic {
        let symbol = self.graph.head(node).0;
        let (name, wanted) = (NAMES[symbol as usize], operands(symbol).unwrap_or_default());
        let found: Vec<_> =
            self.arcs(node).map(|(operand, _)| self.graph.head(operand).0).collect();
        let could_fit = found.len() == wanted.len()
            && found.iter().zip(wanted).all(|(&found, &wanted)| {
                found == wanted || (found > symbols::STRING && self.program.may_change(found))
            });
        let help = if could_fit {
            "an operation runs when it is active, and only if its operands are data by then; \
             mark it `*`, or let it wait for an operand, as in `#IAdd[1 ^*IMul[2 3]]`"
                .to_owned()
        } else {
            let types: Vec<&str> = wanted.iter().map(|&it| NAMES[it as usize]).collect();
            format!("it only matches `{name}[{}]`", types.join(" "))
        };
        let warning = Diagnostic::warning(format!("{} is left in the result", self.call(node)));
        self.program.at(warning, self.graph.place(node)).with_help(help)
    }
}
