//! The index of rules: it finds the few that could match a node, among however many there are.
//!
//! The rules for each root symbol form a decision tree. A *fork* looks at the *head* of one node below
//! the root, which is its symbol with its number of successors or its value. The fork has a branch for
//! each head that some rule demands there, and one more for the rules that demand none. A search
//! follows both the branch that fits and that last one, and merges the leaves that it reaches in the
//! order of the rules.

use std::hash::BuildHasherDefault;
use std::rc::Rc;

use gmachine_base::{Stop, Watch};
use indexmap::IndexSet;
use rustc_hash::{FxHashMap, FxHasher};

use crate::graph::{Graph, Node};
use crate::program::{NodeHead, Symbol};

/// A way down from the root, by its number among the [`Paths`].
pub type Path = usize;

/// The path that stays at the root.
pub const ROOT: Path = 0;

const END: u32 = u32::MAX;

/// Forks nest no deeper than this, so the index is built in time linear in the patterns.
const DEEPEST: usize = 40;

/// All paths. Each but the root is stored as a shorter path and the number of the successor to take
/// from there.
#[derive(Default)]
pub struct Paths(IndexSet<(Path, usize), BuildHasherDefault<FxHasher>>);

/// One way in which a rule can match: the symbol at its root, and the heads that the nodes at some
/// paths must then have.
#[derive(Clone)]
pub struct Root {
    pub symbol: Symbol,
    pub heads: Rc<FxHashMap<Path, NodeHead>>,
}

#[derive(Debug, Default)]
pub struct Index {
    /// The nodes of all trees. The tree of symbol `s` starts at position `s`.
    branches: Vec<Branch>,
    /// The rules of all leaves, one leaf after another. Each leaf's rules are followed by `END`.
    rules: Vec<u32>,
}

#[derive(Debug)]
enum Branch {
    /// The position of the leaf's first rule in `Index::rules`.
    Leaf(usize),
    Fork {
        successors: Box<[usize]>,
        by_head: FxHashMap<NodeHead, usize>,
        others: Option<usize>,
    },
}

/// The rules that a search has found and that are still to be tried.
#[derive(Default)]
pub struct Candidates {
    branches: Vec<usize>,
    /// For each leaf, the place of its next rule.
    leaves: Vec<usize>,
}

impl Paths {
    pub fn below(&mut self, path: Path, successor: usize) -> Path {
        self.0.insert_full((path, successor)).0 + 1
    }

    fn successors(&self, mut path: Path) -> Box<[usize]> {
        let mut successors = Vec::new();
        while path != ROOT {
            successors.push(self.0[path - 1].1);
            path = self.0[path - 1].0;
        }
        successors.into_iter().rev().collect()
    }
}

impl Index {
    /// Builds the index. `rules` must be in the order in which they are to be tried.
    pub fn new(
        symbols: usize,
        rules: &[(u32, Root)],
        paths: &Paths,
        watch: &Watch,
    ) -> Result<Self, Stop> {
        let mut sets = vec![(Vec::new(), 0); symbols];
        rules.iter().for_each(|rule| sets[rule.1.symbol as usize].0.push(rule));
        let mut index = Index::default();
        while let Some((set, depth)) = sets.get_mut(index.branches.len()).map(std::mem::take) {
            let path = if depth < DEEPEST { best_fork(&set, watch)? } else { None };
            let Some(path) = path else {
                index.branches.push(Branch::Leaf(index.rules.len()));
                index.rules.extend(set.chunk_by(|a, b| a.0 == b.0).map(|same| same[0].0));
                index.rules.push(END);
                continue;
            };
            let (mut by_head, mut others) = (FxHashMap::default(), None);
            for rule in set {
                watch.tick(|| index.bytes() + size_of_val(&*sets))?;
                let branch = match rule.1.heads.get(&path) {
                    Some(&head) => *by_head.entry(head).or_insert(sets.len()),
                    None => *others.get_or_insert(sets.len()),
                };
                sets.extend((branch == sets.len()).then(|| (Vec::new(), depth + 1)));
                sets[branch].0.push(rule);
            }
            let successors = paths.successors(path);
            index.branches.push(Branch::Fork { successors, by_head, others });
        }
        Ok(index)
    }

    /// Finds the rules that could match at `root`. [`Index::next`] then gives them.
    #[inline]
    pub fn search(&self, root: Node, graph: &mut Graph, found: &mut Candidates) {
        found.leaves.clear();
        let mut next = Some(graph.head(root).0 as usize);
        while let Some(branch) = next.take().or_else(|| found.branches.pop()) {
            match &self.branches[branch] {
                Branch::Leaf(first) => found.leaves.push(*first),
                Branch::Fork { successors, by_head, others } => {
                    let node = successors.iter().try_fold(root, |node, &successor| {
                        (successor < graph.arity(node)).then(|| graph.successor(node, successor))
                    });
                    next = node.and_then(|node| by_head.get(&graph.head(node)).copied());
                    match others.map(|others| (others, &self.branches[others])) {
                        Some((_, Branch::Leaf(first))) => found.leaves.push(*first),
                        Some((others, _)) => found.branches.push(others),
                        None => {}
                    }
                }
            }
        }
    }

    /// Gives the earliest rule that is left. A rule that is in several leaves is given once.
    #[inline]
    pub fn next(&self, found: &mut Candidates) -> Option<usize> {
        let mut rule = END;
        found.leaves.iter().for_each(|&at| rule = rule.min(self.rules[at]));
        if rule == END {
            return None;
        }
        found.leaves.iter_mut().for_each(|at| *at += usize::from(self.rules[*at] == rule));
        Some(rule as usize)
    }

    pub fn bytes(&self) -> usize {
        self.branches.len() * (size_of::<Branch>() + 32) + size_of_val(&*self.rules)
    }
}

/// The path whose head leaves the fewest of these rules to try, if one leaves fewer than all.
fn best_fork(rules: &[&(u32, Root)], watch: &Watch) -> Result<Option<Path>, Stop> {
    let mut counts: FxHashMap<(Path, NodeHead), usize> = FxHashMap::default();
    // For each path: how many rules demand a head there, and the most that demand the same head.
    let mut tallies: FxHashMap<Path, (usize, usize)> = FxHashMap::default();
    for (&path, &head) in rules.iter().flat_map(|(_, root)| root.heads.iter()) {
        watch.tick(|| 64 * counts.len())?;
        let (count, (fixed, most)) =
            (counts.entry((path, head)).or_default(), tallies.entry(path).or_default());
        *count += 1;
        (*fixed, *most) = (*fixed + 1, (*most).max(*count));
    }
    let spared = tallies.into_iter().map(|(path, (fixed, most))| (fixed - most, path));
    let best = spared.max_by_key(|&(spared, path)| (spared, std::cmp::Reverse(path)));
    Ok(best.filter(|&(spared, _)| spared > 0).map(|(_, path)| path))
}
