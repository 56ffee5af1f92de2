//! What the program's rules make of each functor, so that most changes cost one look at a table.

use super::builtin::{Builtin, Function};
use crate::compile::Program;
use crate::functor::Functors;

#[derive(Clone, Copy, Default)]
pub struct Role {
    /// One more than the most cells that are around it in any head, or 0 if it is in none.
    pub depths: u32,
    pub builtin: Option<Builtin>,
    /// The ports whose data some head or guard looks at.
    pub guarded: Ports,
    /// The ports by whose data its atoms are indexed.
    pub indexed: Ports,
}

/// A set of ports, in which all from the 64th on are one.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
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

pub fn roles(program: &Program, functors: &Functors, functions: &[Function]) -> Vec<Role> {
    let mut roles = vec![Role::default(); functors.len()];
    for head in program.rules.iter().map(|rule| &rule.head) {
        for (slot, functor) in head.triggers() {
            let role = &mut roles[functor.index()];
            role.depths = role.depths.max(head.cells_around(slot).count() as u32 + 1);
            for (port, _) in
                (0..).zip(&head[slot].peers).filter(|(_, peer)| head.is_datum(peer.slot))
            {
                role.guarded.add(port);
            }
        }
    }
    for (functor, builtin) in Builtin::all(functors, functions) {
        let role = &mut roles[functor.index()];
        role.builtin = Some(builtin);
        (0..functors[functor].arity - 1).for_each(|port| role.guarded.add(port));
    }
    roles
}
