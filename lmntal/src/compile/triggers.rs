//! Which searches a change to a node calls for.

use rustc_hash::FxHashMap;

use super::head::{CellShape, Head, Shape};
use super::{Rule, Slot};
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

/// The triggers of one functor at one depth.
#[derive(Default)]
pub struct Candidates {
    pub always: Vec<Trigger>,
    /// Those that need a certain neighbour at a port, sorted by it. So an atom that a thousand
    /// rules have in their heads costs no more than one that a few have.
    pub by_neighbour: Vec<(u32, Vec<(Functor, Trigger)>)>,
}

pub struct Triggers(FxHashMap<(Functor, u32), Candidates>);

impl Triggers {
    pub fn new(rules: &[Rule], first: usize) -> Triggers {
        let mut uses: FxHashMap<Functor, usize> = FxHashMap::default();
        for functor in
            rules.iter().flat_map(|rule| rule.head.slots()).filter_map(|(_, e)| e.shape.functor())
        {
            *uses.entry(functor).or_default() += 1;
        }
        let mut table: FxHashMap<_, Candidates> = FxHashMap::default();
        for (rule, Rule { head, .. }) in (first as u32..).zip(rules) {
            for (slot, functor) in head.triggers() {
                let candidates =
                    table.entry((functor, head.cells_around(slot).count() as u32)).or_default();
                let neighbours = (0..)
                    .zip(&head[slot].peers)
                    .filter_map(|(port, peer)| Some((port, head[peer.slot].shape.functor()?)));
                let trigger = trigger(rule, head, slot);
                match neighbours.min_by_key(|(_, neighbour)| uses[neighbour]) {
                    None => candidates.always.push(trigger),
                    Some((port, neighbour)) => {
                        match candidates.by_neighbour.iter_mut().find(|(at, _)| *at == port) {
                            Some((_, keyed)) => keyed.push((neighbour, trigger)),
                            None => {
                                candidates.by_neighbour.push((port, vec![(neighbour, trigger)]))
                            }
                        }
                    }
                }
            }
        }
        for (_, keyed) in table.values_mut().flat_map(|candidates| &mut candidates.by_neighbour) {
            keyed.sort_by_key(|(neighbour, _)| *neighbour);
        }
        Triggers(table)
    }

    /// For a node that is `depth` cells below the one with the rules.
    #[inline]
    pub fn get(&self, functor: Functor, depth: u32) -> Option<&Candidates> {
        self.0.get(&(functor, depth))
    }
}

pub fn trigger(rule: u32, head: &Head, slot: Slot) -> Trigger {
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
