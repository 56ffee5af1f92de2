//! Hyperlinks. An end is an atom with one link that holds its hyperlink's identity, as a number holds
//! its value. The ends of one hyperlink are also chained in a ring, so that a fusion can find them.

use super::{Graph, Node};
use crate::Name;
use crate::functor::{Datum, Functor};

/// The pair of an end's words that has its neighbours in the ring.
const RING: u32 = 2;

/// Names a hyperlink. The low half is the position of its record, and the high half counts how often
/// that position has been reused. So no identity is used twice, and `uniq` cannot mistake a new
/// hyperlink for one that is gone.
pub type Identity = i64;

#[derive(Clone, Copy)]
struct Record {
    identity: Identity,
    first: Node,
    ends: u32,
    attribute: Option<Datum>,
    /// Whether a guard has counted its ends since they last changed.
    is_counted: bool,
}

#[derive(Default)]
pub struct Hyperlinks {
    records: Vec<Record>,
    free: Vec<u32>,
    /// The hyperlinks that may have no ends, or whose number of ends has changed since a guard counted
    /// them.
    changed: Vec<Identity>,
}

fn place(hyperlink: Identity) -> usize {
    hyperlink as u32 as usize
}

impl Hyperlinks {
    pub fn make(&mut self, attribute: Option<Datum>) -> Identity {
        let identity = match self.free.pop() {
            Some(place) => self.records[place as usize].identity,
            None => self.records.len() as Identity,
        };
        let record = Record { identity, first: Node(0), ends: 0, attribute, is_counted: false };
        self.records.resize(self.records.len().max(place(identity) + 1), record);
        self.records[place(identity)] = record;
        self.changed.push(identity);
        identity
    }

    pub fn ends(&self, hyperlink: Identity) -> u32 {
        Some(self.records[place(hyperlink)])
            .filter(|record| record.identity == hyperlink)
            .map_or(0, |record| record.ends)
    }

    pub fn attribute(&self, hyperlink: Identity) -> Option<Datum> {
        self.records[place(hyperlink)].attribute
    }

    pub fn set_attribute(&mut self, hyperlink: Identity, attribute: Option<Datum>) {
        self.records[place(hyperlink)].attribute = attribute;
    }

    /// Asks for the next change in the number of its ends to be reported by `next_changed`.
    pub fn watch_count(&mut self, hyperlink: Identity) {
        self.records[place(hyperlink)].is_counted = true;
    }

    /// Takes the next hyperlink from `changed`, and frees it if it has no ends. Freeing has to wait
    /// until the rewrite is over, since a rewrite may remove all the ends and then make new ones.
    #[inline]
    pub fn next_changed(&mut self) -> Option<Identity> {
        let hyperlink = self.changed.pop()?;
        let record = &mut self.records[place(hyperlink)];
        if record.identity == hyperlink && record.ends == 0 {
            record.identity = hyperlink.checked_add(1 << 32).unwrap_or(-1);
            self.free.extend((record.identity >= 0).then_some(hyperlink as u32));
        }
        Some(hyperlink)
    }

    pub fn clear(&mut self) {
        self.copy_from(&Hyperlinks::default());
    }

    pub fn copy_from(&mut self, other: &Hyperlinks) {
        self.records.clone_from(&other.records);
        self.free.clone_from(&other.free);
        self.changed.clear();
    }

    pub fn bytes(&self) -> usize {
        size_of::<Record>() * self.records.len()
    }

    fn recount(&mut self, hyperlink: Identity, change: i32) {
        let record = &mut self.records[place(hyperlink)];
        record.ends = record.ends.wrapping_add_signed(change);
        if std::mem::take(&mut record.is_counted) || record.ends == 0 {
            self.changed.push(hyperlink);
        }
    }
}

impl Graph {
    /// The ends of a hyperlink, in all cells.
    pub fn ends_of(&self, hyperlink: Identity) -> impl Iterator<Item = Node> {
        let Record { first, ends, .. } = self.hyperlinks.records[place(hyperlink)];
        std::iter::successors(Some(first), |&end| Some(Node(self.pair(end, RING)[1])))
            .take(ends as usize)
    }

    /// The attribute of an atom's hyperlink, if it is an end.
    pub fn attribute(&self, atom: Node) -> Option<Name> {
        let hyperlink = (self.functor(atom) == Functor::END).then(|| self.number(atom))?;
        Some(self.functors.name(self.hyperlinks.attribute(hyperlink)?))
    }

    /// Puts an end in the ring of the hyperlink that it holds.
    #[cold]
    pub(super) fn enlist(&mut self, end: Node) {
        debug_assert_eq!(self.functor(end), Functor::END);
        let hyperlink = self.number(end);
        let record = &mut self.hyperlinks.records[place(hyperlink)];
        if record.ends == 0 {
            record.first = end;
        }
        let first = record.first;
        let last = if first == end { end } else { Node(self.pair(first, RING)[0]) };
        self.chain_ends(last, end);
        self.chain_ends(end, first);
        self.hyperlinks.recount(hyperlink, 1);
    }

    #[cold]
    pub(super) fn delist(&mut self, end: Node) {
        let (hyperlink, [previous, next]) = (self.number(end), self.pair(end, RING).map(Node));
        self.chain_ends(previous, next);
        self.hyperlinks.records[place(hyperlink)].first = next;
        self.hyperlinks.recount(hyperlink, -1);
    }

    fn chain_ends(&mut self, a: Node, b: Node) {
        self.set_pair(a, RING, [self.pair(a, RING)[0], b.0]);
        self.set_pair(b, RING, [a.0, self.pair(b, RING)[1]]);
    }
}
