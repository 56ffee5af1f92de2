//! The automaton of a formula, as in Couvreur's "On-the-fly Verification of Linear Temporal Logic".
//!
//! Its state is a set of *obligations*: the formulas that must hold from here on. A move says what is
//! left of them for the next state. It may put off an `Until`, and a run is accepted if none is put off
//! for ever. Moves are worked out only for the truths that the model really has.

use gmachine_base::{Stop, Watch};
use rustc_hash::FxHashMap;

use super::formula::{Formula, Node};
use crate::explore::worker::Truths;

pub type Obligations = u128;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Move {
    pub next: Obligations,
    pub put_off: Obligations,
}

pub struct Automaton<'a> {
    formula: &'a Formula,
    /// For each obligation, the node that must hold.
    obliged: Vec<usize>,
    /// For each node of the formula, the obligation that it leaves for the next state. That is empty
    /// unless the node is temporal, and `None` if the violation does not depend on the node.
    leaves: Vec<Option<Obligations>>,
    known: FxHashMap<(Obligations, Truths), Vec<Move>>,
}

impl<'a> Automaton<'a> {
    /// The obligation of the first state: that the formula is violated.
    pub const START: Obligations = 1;

    pub fn new(formula: &'a Formula) -> Self {
        let (mut obliged, mut leaves) = (vec![formula.violation], vec![None; formula.nodes.len()]);
        leaves[formula.violation] = Some(0);
        for (at, &node) in formula.nodes.iter().enumerate().rev() {
            let (parts, left) = match node {
                _ if leaves[at].is_none() => continue,
                Node::Constant(_) | Node::Pattern(..) => continue,
                Node::And(a, b) | Node::Or(a, b) => ([a, b], None),
                Node::Next(a) => ([a, a], Some(a)),
                Node::Until(a, b) | Node::Release(a, b) => ([a, b], Some(at)),
            };
            parts.into_iter().for_each(|part| leaves[part] = Some(0));
            leaves[at] = Some(left.map_or(0, |_| 1 << obliged.len()));
            obliged.extend(left);
        }
        Automaton { formula, obliged, leaves, known: FxHashMap::default() }
    }

    pub fn moves(
        &mut self,
        from: Obligations,
        truths: Truths,
        watch: &Watch,
    ) -> Result<&[Move], Stop> {
        if !self.known.contains_key(&(from, truths)) {
            let ways = self.ways(truths, watch)?;
            let mut moves = vec![Move::default()];
            for (_, &node) in
                self.obliged.iter().enumerate().filter(|(bit, _)| from >> bit & 1 == 1)
            {
                moves = both(&moves, &ways[node], watch)?;
            }
            self.known.insert((from, truths), moves);
        }
        Ok(&self.known[&(from, truths)])
    }

    /// For each node, the ways in which it can hold in a state.
    fn ways(&self, truths: Truths, watch: &Watch) -> Result<Vec<Vec<Move>>, Stop> {
        let mut ways: Vec<Vec<Move>> = Vec::new();
        let at_once = |holds: bool| Vec::from_iter(holds.then(Move::default));
        for (&node, &leaves) in self.formula.nodes.iter().zip(&self.leaves) {
            let next = leaves.unwrap_or(0);
            ways.push(match node {
                _ if leaves.is_none() => Vec::new(),
                Node::Constant(truth) => at_once(truth),
                Node::Pattern(pattern, wanted) => at_once((truths >> pattern & 1 == 1) == wanted),
                Node::And(a, b) => both(&ways[a], &ways[b], watch)?,
                Node::Or(a, b) => either(&ways[a], &ways[b], watch)?,
                Node::Next(_) => vec![Move { next, put_off: 0 }],
                Node::Until(a, b) => either(
                    &ways[b],
                    &both(&ways[a], &[Move { next, put_off: next }], watch)?,
                    watch,
                )?,
                Node::Release(a, b) => {
                    both(&ways[b], &either(&ways[a], &[Move { next, put_off: 0 }], watch)?, watch)?
                }
            });
        }
        Ok(ways)
    }
}

fn either(a: &[Move], b: &[Move], watch: &Watch) -> Result<Vec<Move>, Stop> {
    easiest(a.iter().chain(b).copied(), watch)
}

fn both(a: &[Move], b: &[Move], watch: &Watch) -> Result<Vec<Move>, Stop> {
    let join = |a: &Move, b: &Move| Move { next: a.next | b.next, put_off: a.put_off | b.put_off };
    easiest(a.iter().flat_map(|a| b.iter().map(move |b| join(a, b))), watch)
}

/// Drops each move that demands all that another move does, since the easier move accepts the same
/// runs.
fn easiest(moves: impl Iterator<Item = Move>, watch: &Watch) -> Result<Vec<Move>, Stop> {
    let is_within = |a: Move, b: Move| a.next & !b.next == 0 && a.put_off & !b.put_off == 0;
    let mut kept: Vec<Move> = Vec::new();
    for new in moves {
        watch.tick(|| size_of_val(&*kept))?;
        if !kept.iter().any(|&old| is_within(old, new)) {
            kept.retain(|&old| !is_within(new, old));
            kept.push(new);
        }
    }
    Ok(kept)
}
