//! From the machine's counts by block to counts by λ and by variable, for a profile.

use crate::runtime::{Block, Count};
use gmachine_calculus::{Id, Node, Term};
use rustc_hash::FxHashMap;

#[derive(Default)]
pub(crate) struct Charges {
    /// By block.
    blocks: FxHashMap<usize, Charged>,
    nodes: usize,
    /// How often the normaliser has gone under each λ. The machine takes that for a β.
    opened: FxHashMap<Id, u64>,
    /// The last of those, and the machine's βs before it.
    opening: Option<(Id, u64)>,
    /// The block at which the step limit was met, and how many of its βs count.
    pub unfinished: Option<(Block, usize)>,
}

struct Charged {
    /// The λ of each β, and the variable of each σ.
    nodes: Vec<Id>,
    /// The variable whose use is the block's last act, and its debt that is known beforehand.
    head: Option<(Id, u32)>,
}

impl Charges {
    pub fn add(&mut self, block: Block, nodes: &[Id], head: Option<Id>, debt: u32) {
        self.nodes += nodes.len();
        self.blocks.insert(
            block.index(),
            Charged { nodes: nodes.to_vec(), head: head.map(|head| (head, debt)) },
        );
    }

    pub fn open(&mut self, lambda: Id, beta: u64) {
        *self.opened.entry(lambda).or_default() += 1;
        self.opening = Some((lambda, beta));
    }

    pub fn by_node(&self, term: &Term, counts: &[Count], beta: u64) -> Vec<(Id, u64)> {
        let mut totals: FxHashMap<Id, u64> = FxHashMap::default();
        let mut add = |node: Id, count: u64| *totals.entry(node).or_default() += count;
        for (block, Charged { nodes, head }) in &self.blocks {
            let Count { runs, debts } = counts.get(*block).copied().unwrap_or_default();
            nodes.iter().for_each(|&node| add(node, runs));
            head.inspect(|&(head, debt)| add(head, debts + runs * u64::from(debt)));
        }
        match (self.unfinished, self.opening) {
            (Some((block, taken @ 1..)), _) => {
                let lambdas = self.blocks[&block.index()]
                    .nodes
                    .iter()
                    .filter(|&&node| matches!(term[node], Node::Lam(..)));
                lambdas.take(taken).for_each(|&lambda| add(lambda, 1));
            }
            (_, Some((lambda, before))) if before == beta => add(lambda, 1),
            _ => {}
        }
        totals
            .into_iter()
            .map(|(node, count)| (node, count - self.opened.get(&node).unwrap_or(&0)))
            .collect()
    }

    pub fn bytes(&self) -> usize {
        96 * self.blocks.len() + size_of::<Id>() * self.nodes + 32 * self.opened.len()
    }
}
