//! From the runtime's counts by block to counts by node, for a profile.

use gmachine_calculus::{Constant, Id, Label, Node, Term};
use rustc_hash::FxHashMap;

use super::steps::{Rule, Taken};
use crate::runtime::{Block, Usage};

#[derive(Default)]
pub(crate) struct Charges {
    /// Each block's steps, and the variable that is its head. The head's debts are charged to that
    /// variable.
    blocks: FxHashMap<Block, (Vec<Taken>, Option<Id>)>,
    steps: usize,
    /// How often the normaliser has gone under each λ. The runtime counts each time as a β, which
    /// must be taken off again.
    opened: FxHashMap<Id, u64>,
    /// The λ that the normaliser last went under, and the runtime's βs before that.
    opening: Option<(Id, u64)>,
    /// The steps that were taken in the block where the step limit was met.
    pub begun: Vec<Taken>,
    /// The block in which a fault was met, and how many of its steps were taken.
    pub broken: Option<(Block, usize)>,
}

impl Charges {
    pub fn add(&mut self, block: Block, steps: &[Taken], head: Option<Id>) {
        self.steps += steps.len();
        self.blocks.insert(block, (steps.to_vec(), head));
    }

    pub fn open(&mut self, lambda: Id, beta: u64) {
        *self.opened.entry(lambda).or_default() += 1;
        self.opening = Some((lambda, beta));
    }

    /// How often each application was entered, given how often each block `runs`.
    pub fn applications(&self, runs: impl Fn(Block) -> u64) -> Vec<(Id, u64)> {
        let mut totals: FxHashMap<Id, u64> = FxHashMap::default();
        for (&block, (steps, _)) in &self.blocks {
            for &step in steps {
                if let (Rule::Apply(_), Some(node)) = step {
                    *totals.entry(node).or_default() += runs(block);
                }
            }
        }
        totals.into_iter().collect()
    }

    pub fn by_node(&self, term: &Term, usage: &[Usage], beta: u64) -> Vec<(Id, Label, u64)> {
        let mut totals: FxHashMap<(Id, Label), u64> = FxHashMap::default();
        let mut add = |(rule, node): Taken, count: u64| {
            let node = node.filter(|_| rule.label() != Label::Epsilon).map(|node| match rule {
                // The β is charged to the definition that is called, and not to the use of its
                // name.
                Rule::Call if let Node::Const(Constant::Defined(_, number)) = term.get(node) => {
                    term.definitions()[number as usize].1
                }
                _ => node,
            });
            node.inspect(|&node| *totals.entry((node, rule.label())).or_default() += count);
        };
        for (&block, (steps, head)) in &self.blocks {
            let Usage { runs, debts } = usage.get(block.index()).copied().unwrap_or_default();
            for (at, &step) in steps.iter().enumerate() {
                let is_undone = self.broken.is_some_and(|(it, taken)| it == block && at >= taken);
                add(step, runs - u64::from(is_undone));
            }
            add((Rule::Sigma, *head), debts);
        }
        self.begun.iter().for_each(|&step| add(step, 1));
        if let Some((lambda, _)) = self.opening.filter(|it| it.1 == beta && self.begun.is_empty()) {
            add((Rule::Beta, Some(lambda)), 1);
        }
        let opened = |node: Id| self.opened.get(&node).unwrap_or(&0);
        totals
            .into_iter()
            .map(|((node, label), count)| (node, label, count - opened(node)))
            .collect()
    }

    pub fn bytes(&self) -> usize {
        96 * self.blocks.len() + size_of::<Taken>() * self.steps + 32 * self.opened.len()
    }
}
