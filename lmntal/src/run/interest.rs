//! For each functor, a summary of which rules care about it, so that most changes cost one look at a
//! table.

use super::builtin::{Builtin, Function};
use crate::compile::Program;
use crate::compile::triggers::Event;
use crate::functor::{Functor, Functors, Payload};

#[derive(Clone, Copy, Default)]
pub struct Interest {
    /// For each event, through how many levels of cells, from the node outwards, a rule may care about
    /// it.
    depths: [u16; 3],
    /// Like `depths`, but without the heads that need a stable cell around the node.
    busy_depths: [u16; 3],
    pub builtin: Option<Builtin>,
    /// The ports whose data some head, guard or index looks at.
    pub guarded: Ports,
    /// Whether its atoms are indexed in any cell.
    pub is_indexed: bool,
}

impl Interest {
    /// Whether any rule cares for its atoms.
    #[inline]
    pub fn matters(&self) -> bool {
        self.depths[Event::Arrived as usize] > 0 || self.builtin.is_some()
    }

    /// Through how many levels of cells to announce an event: first in any case, and then if the cells
    /// on the way are stable.
    #[inline]
    pub fn depths(&self, event: Event) -> (u32, u32) {
        (self.busy_depths[event as usize].into(), self.depths[event as usize].into())
    }
}

/// A set of ports. All ports from the 64th on share one bit.
#[derive(Clone, Copy, Default)]
pub struct Ports(u64);

impl Ports {
    #[inline]
    pub fn has(self, port: u32) -> bool {
        self.0 >> port.min(63) & 1 == 1
    }

    pub fn add(&mut self, port: u32) {
        self.0 |= 1 << port.min(63);
    }
}

pub fn interests(program: &Program, functors: &Functors, functions: &[Function]) -> Vec<Interest> {
    let mut interests = vec![Interest::default(); functors.len()];
    for (functor, interest) in (0..).map(Functor).zip(&mut interests) {
        // Only a cell can be busy, so an atom is always announced in its own cell.
        interest.busy_depths = [u16::from(functors[functor].payload != Payload::Cell); 3];
        for group in program.triggers.groups(functor) {
            for event in [Event::Arrived, Event::Changed, Event::Calmed] {
                for (_, trigger) in
                    group.triggers.iter().filter(|(_, trigger)| trigger.heeds(event))
                {
                    interest.depths[event as usize] = group.depth as u16 + 1;
                    if !trigger.needs_calm {
                        interest.busy_depths[event as usize] = group.depth as u16 + 1;
                    }
                }
            }
        }
    }
    for head in program.rules.iter().map(|rule| &rule.head) {
        for (slot, functor) in head.triggers() {
            let interest = &mut interests[functor.index()];
            for (port, _) in
                (0..).zip(&head[slot].peers).filter(|(_, peer)| head.is_datum(peer.slot))
            {
                interest.guarded.add(port);
            }
        }
    }
    for (functor, builtin) in Builtin::all(functors, functions) {
        let interest = &mut interests[functor.index()];
        interest.builtin = Some(builtin);
        (0..functors[functor].arity - 1).for_each(|port| interest.guarded.add(port));
    }
    interests
}
