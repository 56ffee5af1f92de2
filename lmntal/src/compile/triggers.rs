//! The table that says which searches to start when a node changes.
//!
//! A [`Trigger`] is a slot of a rule's head from which a search may start. The triggers are filed by
//! functor, so a changed atom meets only the rules that mention it.
//!
//! Thousands of rules may share a functor, as in `s(1) :- …`, `s(2) :- …` and so on. So each trigger is
//! also filed under a [`Cue`]: a rare functor or number that its head needs as well. A [`Sieve`] says
//! where to look for that cue, starting from the changed node. The runtime reads the cue there, and
//! takes only the triggers that are filed under it.

use rustc_hash::FxHashMap;

use super::head::{CellMould, Head, Mould};
use super::probe::Probe;
use super::{HOME, Rule, RuleSet, Slot};
use crate::arithmetic::comparable;
use crate::functor::Functor;

/// What happened to a node. `Changed` and `Calmed` happen only to cells.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Event {
    /// The node is new in its cell, or has changed so much that any head may now match it.
    Arrived,
    /// Atoms came or went inside the cell. Those atoms have events of their own.
    Changed,
    /// The cell became stable.
    Calmed,
}

/// A slot of a rule's head from which a search may start.
#[derive(Clone, Debug)]
pub struct Trigger {
    pub rule: u32,
    pub slot: u16,
    /// Whether the head needs a stable cell here: the outermost cell around the slot, or the slot
    /// itself if it is at the top level.
    pub needs_calm: bool,
    pub probe: Probe,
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

/// Something else that a trigger's head needs: a functor, with its value if it is a number that the
/// head writes out.
pub type Cue = (Functor, i64);

pub const NO_CUE: Cue = (Functor::FREE, 0);

/// Up to this many triggers of one functor, trying each is faster than looking for their companions.
const FEW: usize = 8;

/// Like `FEW`, for triggers that are already filed by a neighbour, which rules most of them out.
const FEW_IF_LINKED: usize = 32;

/// Where to find the cue that a trigger needs.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Sieve {
    None,
    /// The functor at this port.
    Neighbour(u32),
    /// The number at this port.
    Literal(u32),
    Companion(Companion),
}

/// Another node of the head, which need not be linked to the trigger's.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Companion {
    pub vicinity: Vicinity,
    /// If set, the cue is the number at this port of an atom with this functor. Otherwise the cue is
    /// the companion's own functor.
    pub literal: Option<(Functor, u32)>,
}

/// The cell in which to look for a companion: inside the trigger's node, the one that the node is in,
/// or the one that has the rule.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Vicinity {
    Inside,
    Beside,
    Home,
}

/// The triggers of one functor that one set of rules has at one depth below its cell.
pub struct Group {
    pub depth: u32,
    pub set: u32,
    pub sieve: Sieve,
    /// Whether its triggers heed any event but an arrival.
    pub is_watchful: bool,
    /// Sorted by the cue that each needs. So an atom that a thousand rules have in their heads
    /// costs no more than one that a few have.
    pub triggers: Vec<(Cue, Trigger)>,
}

/// For each functor, its groups by depth and set.
pub struct Triggers(Vec<Vec<Group>>);

impl Triggers {
    pub fn new(rules: &[Rule], sets: &[RuleSet], functors: usize) -> Triggers {
        let mut uses = Census::default();
        for (_, element) in rules.iter().flat_map(|rule| rule.head.slots()) {
            let cues = [
                element.mould.functor().map(|functor| (functor, None)),
                literal(element.mould).map(|(kind, value)| (kind, Some(value))),
            ];
            cues.into_iter().flatten().for_each(|cue| *uses.0.entry(cue).or_default() += 1);
        }
        let mut all = Vec::new();
        for (set, rule) in (0..)
            .zip(sets)
            .flat_map(|(set, rules)| rules.rules.clone().map(move |rule| (set, rule)))
        {
            let head = &rules[rule].head;
            let companions = uses.companions(head);
            for (slot, functor) in head.triggers() {
                let (sieve, cue) = uses.sieve(head, slot, functor, &companions);
                let mut trigger = trigger(rule as u32, &rules[rule], slot);
                // If few heads have this functor, most seeds lead to a match, and a probe would only
                // repeat the search.
                if uses.of(functor) > FEW / 2 {
                    trigger.probe = Probe::new(head, slot);
                }
                let depth = head.cells_around(slot).count() as u32;
                let is_watchful = trigger.on_change || trigger.on_calm;
                all.push(((functor, depth, set, sieve, is_watchful), cue, trigger));
            }
        }
        all.sort_by_key(|&(place, cue, _)| (place, cue));
        let mut table: Vec<Vec<Group>> = (0..functors).map(|_| Vec::new()).collect();
        for alike in all.chunk_by(|a, b| a.0 == b.0) {
            let (functor, depth, set, sieve, is_watchful) = alike[0].0;
            let triggers = alike.iter().map(|(_, cue, trigger)| (*cue, trigger.clone())).collect();
            table[functor.index()].push(Group { depth, set, sieve, is_watchful, triggers });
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

/// How many places in heads have each functor, and each number.
#[derive(Default)]
struct Census(FxHashMap<(Functor, Option<i64>), usize>);

/// For each cell of a head, the cue in it that is rarest among all heads: its number of uses, its
/// `Companion::literal`, and the cue itself.
type Companions = FxHashMap<Slot, (usize, Option<(Functor, u32)>, Cue)>;

impl Census {
    fn of(&self, functor: Functor) -> usize {
        self.0[&(functor, None)]
    }

    /// The cues that a slot is linked to, each with its number of uses in all heads.
    fn neighbours(&self, head: &Head, slot: Slot) -> impl Iterator<Item = (usize, Sieve, Cue)> {
        (0..).zip(&head[slot].peers).filter_map(|(port, peer)| {
            let mould = head[peer.slot].mould;
            Some(match (literal(mould), mould.functor()?) {
                (Some(cue), kind) => (self.0[&(kind, Some(cue.1))], Sieve::Literal(port), cue),
                (None, functor) => (self.of(functor), Sieve::Neighbour(port), (functor, 0)),
            })
        })
    }

    fn companions(&self, head: &Head) -> Companions {
        let mut companions = Companions::default();
        for (slot, functor) in head.triggers() {
            let plain = (self.of(functor), None, (functor, 0));
            let numbers = self.neighbours(head, slot).filter_map(|neighbour| match neighbour {
                (uses, Sieve::Literal(port), cue) if plain.0 > FEW => {
                    Some((uses, Some((functor, port)), cue))
                }
                _ => None,
            });
            let best = companions.entry(head[slot].cell).or_insert(plain);
            *best = numbers.fold(plain.min(*best), Ord::min);
        }
        companions
    }

    /// Chooses the cue that best tells a trigger from the others of its functor, and says where to find
    /// it.
    fn sieve(
        &self,
        head: &Head,
        slot: Slot,
        functor: Functor,
        companions: &Companions,
    ) -> (Sieve, Cue) {
        let near = self.neighbours(head, slot).min_by_key(|&(uses, ..)| uses);
        let (uses, sieve, cue) = near.unwrap_or((usize::MAX, Sieve::None, NO_CUE));
        let rivals = uses.min(self.of(functor));
        let few = if near.is_some() { FEW_IF_LINKED } else { FEW };
        let far =
            [(Vicinity::Inside, slot), (Vicinity::Beside, head[slot].cell), (Vicinity::Home, HOME)]
                .into_iter()
                .filter_map(|(vicinity, cell)| Some((vicinity, *companions.get(&cell)?)))
                .min_by_key(|&(_, (uses, ..))| uses);
        match far {
            Some((vicinity, (uses, literal, cue))) if rivals > few.max(2 * uses) => {
                (Sieve::Companion(Companion { vicinity, literal }), cue)
            }
            _ => (sieve, cue),
        }
    }
}

fn literal(mould: Mould) -> Option<Cue> {
    match mould {
        Mould::Number(kind, Some(value)) => Some((kind, comparable(kind, value))),
        _ => None,
    }
}

/// The items of a sorted list that have a key.
#[inline]
pub fn within<T, K: Ord + Copy>(
    items: &[T],
    wanted: K,
    key: impl Fn(&T) -> K + Copy,
) -> impl Iterator<Item = &T> {
    let mut near = items;
    if items.len() > 4 {
        near = &items[items.partition_point(|item| key(item) < wanted)..];
        near = &near[..near.iter().take_while(|item| key(item) == wanted).count()];
    }
    near.iter().filter(move |item| key(item) == wanted)
}

fn trigger(rule: u32, Rule { head, guard, .. }: &Rule, slot: Slot) -> Trigger {
    let is_stable =
        |slot: Slot| matches!(head[slot].mould, Mould::Cell(CellMould { is_stable: true, .. }));
    // A bare `$p` matches whatever is left in its cell, so a change there makes no new match, unless a
    // negative guard looks into it.
    let on_change = match head[slot].mould {
        Mould::Cell(CellMould { context: Some(context), .. }) => {
            head[context].mould != Mould::Context { has_bundle: true }
                || !head[context].peers.is_empty()
                || guard.negations.iter().any(|negation| negation.context == context)
        }
        mould => matches!(mould, Mould::Cell(_)),
    };
    let needs_calm = is_stable(head.cells_around(slot).last().unwrap_or(slot));
    Trigger {
        rule,
        slot: slot as u16,
        needs_calm,
        probe: Probe::default(),
        on_change,
        on_calm: is_stable(slot),
    }
}
