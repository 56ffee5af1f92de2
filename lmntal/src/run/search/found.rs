//! The state of a search: the slots that it has filled, and the choices that it can go back to.

use std::ops::Range;

use crate::arithmetic::comparable;
use crate::compile::op::{Quantity, Wanted};
use crate::compile::{HOME, Port, Slot};
use crate::functor::{Datum, Functor};
use crate::graph::{CellId, End, Graph, Identity, Members, Node};
use crate::run::index;

/// What fills a slot. Each kind of slot uses its own fields.
#[derive(Clone, Copy, Default)]
pub struct Filling {
    pub node: Node,
    pub cell: CellId,
    /// `None` after a division by zero.
    pub value: Option<i64>,
    /// The nodes of a context, as places in `taken`.
    range: (u32, u32),
}

pub struct Choice {
    /// The place in the plan after the choice.
    pub next: usize,
    pub candidates: Candidates,
}

pub enum Candidates {
    /// The members of a cell that are still to be tried.
    Ring { members: Members, to: Slot, wanted: Wanted },
    /// The entries of an index's bucket that are still to be tried.
    Bucket { key: index::Digest, before: usize, is_spent: bool },
    /// The links that leave a context. They are tried from `first` on, wrapping round to the start.
    Exits { first: usize, tried: usize },
}

impl Candidates {
    /// Leaves no more to try.
    pub fn spend(&mut self) {
        match self {
            Candidates::Ring { members, .. } => members.count = 0,
            Candidates::Bucket { is_spent, .. } => *is_spent = true,
            Candidates::Exits { .. } => unreachable!("the links of a context all differ"),
        }
    }
}

#[derive(Default)]
pub struct Match {
    pub(super) slots: Vec<Filling>,
    /// How many candidates the search has tried.
    pub(super) tries: usize,
    /// The nodes in the match, in the order in which they were taken. Each node's header holds its
    /// position here, its *claim*. So this works as a set that costs nothing to clear.
    pub taken: Vec<Node>,
    /// The link that was chosen for each of the head's `picks`.
    pub picks: Vec<End>,
    /// By slot, the inner ends of the links that leave a context.
    pub(super) boundaries: Vec<Vec<End>>,
    pub(super) choices: Vec<Choice>,
    /// Ground graphs as words, to be compared or remembered.
    pub(super) signature: Signature,
    /// For the search that a negative guard makes.
    pub(super) inner: Option<Box<Match>>,
    /// In the search of a negative guard, the nodes that the rule's own match has taken.
    pub(super) barred: Vec<Node>,
}

/// Words that are the same exactly for equal graphs.
#[derive(Default)]
pub struct Signature {
    pub words: Vec<u64>,
    /// The hyperlinks of the ends in the graphs. They are kept apart from the words, so that the code
    /// of a state can number them anew.
    pub hyperlinks: Vec<Identity>,
}

impl Signature {
    pub fn clear(&mut self) {
        self.words.clear();
        self.hyperlinks.clear();
    }

    pub fn push(&mut self, (functor, value): Datum) {
        self.words.push(functor.0.into());
        match functor {
            Functor::END => self.hyperlinks.push(value),
            Functor::INT | Functor::FLOAT => self.words.push(value.cast_unsigned()),
            _ => {}
        }
    }

    /// Puts the hyperlinks, and then their number, after the words.
    pub fn seal(&mut self) {
        self.words.extend(self.hyperlinks.iter().map(|hyperlink| hyperlink.cast_unsigned()));
        self.words.push(self.hyperlinks.len() as u64);
    }

    /// Splits a sealed signature into its words and its hyperlinks again.
    pub fn open(sealed: &[u64]) -> (&[u64], impl Iterator<Item = Identity> + Clone) {
        let (&count, rest) = sealed.split_last().expect("it ends with a count");
        let (words, hyperlinks) = rest.split_at(rest.len() - count as usize);
        (words, hyperlinks.iter().map(|word| word.cast_signed()))
    }
}

impl Match {
    #[inline]
    pub fn start(&mut self, graph: &Graph, home: CellId, slots: usize) {
        if self.slots.len() < slots {
            self.slots.resize(slots, Filling::default());
        }
        self.tries = 0;
        self.choices.clear();
        self.set_node(HOME, graph.membrane(home));
        self.set_cell(HOME, home);
    }

    /// Takes as much of another match as a rewrite needs.
    pub fn copy_from(&mut self, other: &Match) {
        self.slots.clone_from(&other.slots);
        self.taken.clone_from(&other.taken);
        self.picks.clone_from(&other.picks);
        self.signature.words.clone_from(&other.signature.words);
    }

    #[inline]
    pub fn node(&self, slot: Slot) -> Node {
        self.slots[slot as usize].node
    }

    #[inline]
    pub fn set_node(&mut self, slot: Slot, node: Node) {
        self.slots[slot as usize].node = node;
    }

    #[inline]
    pub fn end(&self, Port { slot, index }: Port) -> End {
        End { node: self.node(slot), port: index }
    }

    #[inline]
    pub fn cell(&self, slot: Slot) -> CellId {
        self.slots[slot as usize].cell
    }

    #[inline]
    pub fn set_cell(&mut self, slot: Slot, cell: CellId) {
        self.slots[slot as usize].cell = cell;
    }

    #[inline]
    pub fn value(&self, slot: Slot) -> Option<i64> {
        self.slots[slot as usize].value
    }

    pub fn set_value(&mut self, slot: Slot, value: i64) {
        self.slots[slot as usize].value = Some(value);
    }

    /// The functor and value of a quantity that is one atom, or `None` if it comes from a division by
    /// zero.
    #[inline]
    pub fn datum(&self, graph: &Graph, quantity: Quantity) -> Option<Datum> {
        Some(match quantity {
            Quantity::Constant(functor) => (functor, 0),
            Quantity::Number(kind, slot) => (kind, comparable(kind, self.value(slot)?)),
            Quantity::Matched(slot) => index::datum(graph, self.node(slot)),
        })
    }

    pub fn range(&self, slot: Slot) -> Range<usize> {
        let (start, end) = self.slots[slot as usize].range;
        start as usize..end as usize
    }

    /// Gives a slot all that has been taken from `start` on.
    pub fn set_range(&mut self, slot: Slot, start: usize) {
        self.slots[slot as usize].range = (start as u32, self.taken.len() as u32);
    }

    #[inline]
    pub fn has(&self, graph: &Graph, node: Node) -> bool {
        self.taken.get(graph.claim(node)) == Some(&node)
    }

    /// Whether a node was taken at `start` or later.
    #[inline]
    pub fn has_since(&self, graph: &Graph, node: Node, start: usize) -> bool {
        graph.claim(node) >= start && self.has(graph, node)
    }

    #[inline]
    pub fn take(&mut self, graph: &mut Graph, node: Node) {
        graph.set_claim(node, self.taken.len());
        self.taken.push(node);
    }

    /// Whether the last search tried many candidates.
    pub fn was_long(&self) -> bool {
        self.tries > 64
    }

    /// The sealed signature of the arguments of `uniq`.
    pub fn signature(&self) -> &[u64] {
        &self.signature.words
    }

    pub fn bytes(&self) -> usize {
        size_of::<Node>() * self.taken.capacity()
            + size_of::<u64>() * self.signature.words.capacity()
    }
}
