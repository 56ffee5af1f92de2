//! Which searches a change to a node calls for.

use super::head::{CellShape, Head, Shape};
use super::{Rule, RuleSet, Slot};
use crate::functor::Functor;

/// What happened to a node. The lesser two happen only to cells.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Event {
    /// It is new here, or as good as new.
    Arrived,
    /// Atoms came or went inside it. They have events of their own.
    Changed,
    /// It became stable.
    Calmed,
}

/// A place in a head, from which to search.
#[derive(Clone, Copy, Debug)]
pub struct Trigger {
    pub rule: u32,
    pub slot: u16,
    /// Whether the outermost cell around it, or else the slot itself, must be stable.
    pub needs_calm: bool,
    on_change: bool,
    on_calm: bool,
}

impl Trigger {
    pub fn heeds(&self, event: Event) -> bool {
        match event {
            Event::Arrived => true,
            Event::Changed => self.on_change,
            Event::Calmed => self.on_calm,
        }
    }
}

/// The triggers of one functor that one set of rules has at one depth below its cell.
pub struct Group {
    pub depth: u32,
    pub set: u32,
    /// With a port, each needs a certain neighbour there, and they are sorted by it. So an atom
    /// that a thousand rules have in their heads costs no more than one that a few have.
    pub port: Option<u32>,
    pub triggers: Vec<(Functor, Trigger)>,
}

/// For each functor, its groups by depth and set.
pub struct Triggers(Vec<Vec<Group>>);

impl Triggers {
    pub fn new(rules: &[Rule], sets: &[RuleSet], functors: usize) -> Triggers {
        let mut uses = vec![0usize; functors];
        let elements = rules.iter().flat_map(|rule| rule.head.slots());
        elements
            .filter_map(|(_, element)| element.shape.functor())
            .for_each(|functor| uses[functor.index()] += 1);
        let mut all = Vec::new();
        for (set, rule) in (0..)
            .zip(sets)
            .flat_map(|(set, rules)| rules.rules.clone().map(move |rule| (set, rule)))
        {
            let head = &rules[rule].head;
            for (slot, functor) in head.triggers() {
                let neighbours = (0..)
                    .zip(&head[slot].peers)
                    .filter_map(|(port, peer)| Some((port, head[peer.slot].shape.functor()?)));
                let (port, neighbour) =
                    neighbours.min_by_key(|(_, neighbour)| uses[neighbour.index()]).unzip();
                let place = (functor, head.cells_around(slot).count() as u32, set, port);
                all.push((
                    place,
                    neighbour.unwrap_or(Functor::FREE),
                    trigger(rule as u32, head, slot),
                ));
            }
        }
        all.sort_by_key(|&(place, neighbour, _)| (place, neighbour));
        let mut table: Vec<Vec<Group>> = (0..functors).map(|_| Vec::new()).collect();
        for alike in all.chunk_by(|a, b| a.0 == b.0) {
            let (functor, depth, set, port) = alike[0].0;
            let triggers =
                alike.iter().map(|&(_, neighbour, trigger)| (neighbour, trigger)).collect();
            table[functor.index()].push(Group { depth, set, port, triggers });
        }
        Triggers(table)
    }

    pub fn groups(&self, functor: Functor) -> &[Group] {
        self.0.get(functor.index()).map_or(&[], Vec::as_slice)
    }

    #[inline]
    pub fn of(&self, functor: Functor, depth: u32, set: u32) -> impl Iterator<Item = &Group> {
        let (groups, key) = (self.groups(functor), |group: &Group| (group.depth, group.set));
        within(groups, (depth, set), key)
    }
}

/// The items of a sorted list that have a key.
#[inline]
pub fn within<T, K: Ord + Copy>(
    items: &[T],
    wanted: K,
    key: impl Fn(&T) -> K + Copy,
) -> impl Iterator<Item = &T> {
    let near = match items.len() {
        ..=4 => items,
        _ => {
            &items[items.partition_point(|item| key(item) < wanted)
                ..items.partition_point(|item| key(item) <= wanted)]
        }
    };
    near.iter().filter(move |item| key(item) == wanted)
}

fn trigger(rule: u32, head: &Head, slot: Slot) -> Trigger {
    let is_stable =
        |slot: Slot| matches!(head[slot].shape, Shape::Cell(CellShape { is_stable: true, .. }));
    // A bare `$p` takes whatever is left, so it does not care what that is.
    let on_change = match head[slot].shape {
        Shape::Cell(CellShape { context: Some(context), .. }) => {
            head[context].shape != Shape::Context { has_bundle: true }
                || !head[context].peers.is_empty()
        }
        shape => matches!(shape, Shape::Cell(_)),
    };
    let needs_calm = is_stable(head.cells_around(slot).last().unwrap_or(slot));
    Trigger { rule, slot: slot as u16, needs_calm, on_change, on_calm: is_stable(slot) }
}
