//! How a plan goes on where no link leads: which slot is next, and by what it is looked up.

use rustc_hash::FxHashMap;

use super::{Aim, Planner};
use crate::arithmetic::{Operation, Relation};
use crate::compile::head::Mould;
use crate::compile::op::{Column, Key, Lookup, Op, Quantity};
use crate::compile::{HOME, Slot};
use crate::functor::Functor;

/// Up to this many candidates, trying each is faster than keeping an index of their values.
const FEW: u32 = 8;

/// Like `FEW`, for an index by the functors that atoms are linked to, which tells fewer of them apart.
const SOME: u32 = 32;

/// How the guard fixes the value of a slot that is not yet known.
#[derive(Clone, Copy)]
enum Fixed {
    /// The slot equals a value that is known.
    Key(Key),
    /// The slot is an operand of an operation whose `result` is fixed. Applying `undo` to that result
    /// and the `other` operand gives the slot's value.
    Operand { undo: Operation, result: Slot, other: Option<Slot>, is_swapped: bool },
}

type Values = FxHashMap<Slot, Fixed>;

/// What a slot can be looked up by, the best first: a value from another part of the match, a number
/// written in the head, or neither.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Clue {
    Join,
    Literal,
    None,
}

impl Planner<'_> {
    /// Plans a scan or a lookup for the most promising slot that is still empty. Gives `false` if there
    /// is none.
    pub(super) fn choose(&mut self) -> bool {
        let (head, values) = (self.head, self.fixed_values());
        // For each cell, an atom in it that is joined to what is known.
        let joined: FxHashMap<Slot, Slot> = (head.triggers().map(|(slot, _)| slot))
            .filter(|&slot| !self.knows(head[slot].cell) && self.clue(slot, &values) == Clue::Join)
            .map(|slot| (head[slot].cell, slot))
            .collect();
        let keyed = |slot| joined.get(&slot).copied().unwrap_or(slot);
        let open = head
            .triggers()
            .map(|(slot, _)| slot)
            .filter(|&slot| !self.knows(slot) && self.knows(head[slot].cell));
        // Prefer a lookup, and then a slot in an inner cell, since both have few candidates. Prefer an
        // atom to a cell, since its links may lead to the cell.
        let best = open.min_by_key(|&slot| {
            let clue = self.clue(keyed(slot), &values);
            (self.is_loose(slot), clue, head[slot].cell == HOME, !head[slot].mould.is_atom())
        });
        let Some(to) = best else { return false };
        let (cell, wanted) = (head[to].cell, self.wanted(to));
        if !std::mem::replace(&mut self.is_counted[cell as usize], true) {
            self.count(to);
        }
        let few = if self.clue(keyed(to), &values) == Clue::None { SOME } else { FEW };
        let choice = match self.lookup(keyed(to), keyed(to) != to, &values) {
            Some(by) => Op::Lookup { cell, to, wanted, few, by: Box::new(by) },
            None => Op::Scan { cell, to, wanted },
        };
        let first = self.ops.len();
        self.ops.push(choice);
        self.learn(to, None);
        while self.follow() {}
        let is_closed = |slot: Slot| {
            let is_written = |slot: Slot| head[slot].mould.is_written_atom();
            is_written(slot)
                && head[slot].cell == cell
                && head[slot].peers.iter().all(|peer| is_written(peer.slot))
        };
        // Where all candidates are as good as each other, commit to the first: trying them in every
        // order would take factorial time. That is unsafe for a loose atom if the head has a ground
        // graph, which may need the very atom that was taken.
        if self.ops[first..].iter().filter_map(Op::fills).all(is_closed)
            || self.aim != Aim::All
                && self.is_loose(to)
                && head.slots().all(|(_, other)| other.mould != Mould::Ground)
        {
            self.ops.push(Op::Commit);
        }
        true
    }

    /// Whether a slot is *loose*: an atom at the head's top level whose links are all free. Loose slots
    /// are filled last, and any atom that is left will do.
    fn is_loose(&self, slot: Slot) -> bool {
        let element = &self.head[slot];
        element.cell == HOME
            && element.mould.is_atom()
            && element.peers.iter().all(|peer| self.head[peer.slot].mould == Mould::Free)
    }

    /// Before the first choice in a cell, plans a check that the cell has enough atoms for the later
    /// slots. Without them, the search can fail at once.
    fn count(&mut self, first: Slot) {
        let cell = self.head[first].cell;
        let mut sought: Vec<(Functor, bool)> = (self.head.triggers())
            .filter(|&(slot, _)| self.head[slot].cell == cell)
            .map(|(slot, functor)| (functor, slot != first && !self.knows(slot)))
            .collect();
        sought.sort_unstable();
        for alike in sought
            .chunk_by(|a, b| a.0 == b.0)
            .filter(|alike| alike.iter().any(|(_, is_later)| *is_later))
        {
            self.ops.push(Op::Count { cell, functor: alike[0].0, least: alike.len() as u32 });
        }
    }

    fn clue(&self, slot: Slot, values: &Values) -> Clue {
        let data = self.head[slot].peers.iter().filter(|peer| self.head.is_datum(peer.slot));
        let clues = data.map(|peer| match self.head[peer.slot].mould {
            Mould::Number(_, Some(_)) => Clue::Literal,
            _ if values.contains_key(&peer.slot) => Clue::Join,
            _ => Clue::None,
        });
        clues.min().unwrap_or(Clue::None)
    }

    /// Builds a lookup from all that is known about an atom's neighbours, if anything is.
    fn lookup(&mut self, atom: Slot, is_global: bool, values: &Values) -> Option<Lookup> {
        let head = self.head;
        let (mut ports, mut keys) = (Vec::new(), Vec::new());
        for (port, peer) in (0..).zip(&head[atom].peers) {
            let other = &head[peer.slot];
            let key = match other.mould {
                Mould::Number(kind, Some(value)) => Key::Literal(kind, value),
                // In an inner cell, this finds the one port among many that leads to such an atom.
                Mould::Atom(functor) if other.peers.len() == 1 || head[atom].cell != HOME => {
                    Key::Literal(functor, peer.index.into())
                }
                _ if values.contains_key(&peer.slot) => self.solve(peer.slot, values),
                _ => continue,
            };
            ports.push((port, matches!(key, Key::Graph(_))));
            keys.push(key);
        }
        let column = Column { functor: self.functor(atom), ports: ports.into(), is_global };
        (!keys.is_empty()).then(|| Lookup { column, keys: keys.into() })
    }

    /// Gives the key for a typed context, and plans any arithmetic that computes it. That arithmetic
    /// may use slots that are not yet filled as scratch space.
    fn solve(&mut self, datum: Slot, values: &Values) -> Key {
        let (first, mut to) = (self.ops.len(), datum);
        while let Fixed::Operand { undo, result, other, is_swapped } = values[&to] {
            let a = match values[&result] {
                Fixed::Key(Key::Number(_, known)) => known,
                _ => result,
            };
            let b = other.unwrap_or(a);
            let (a, b) = if is_swapped { (b, a) } else { (a, b) };
            self.ops.push(Op::Compute { operation: undo, to, a, b });
            to = result;
        }
        self.ops[first..].reverse();
        match values[&datum] {
            Fixed::Key(key) => key,
            Fixed::Operand { .. } => Key::Number(Functor::INT, datum),
        }
    }

    /// The unknown slots that the guard wants to equal something known.
    fn fixed_values(&self) -> Values {
        let mut values = Values::default();
        for &test in &self.untested {
            let (a, b) = match *test {
                Op::Compare { relation: Relation::Equal, kind, a, b } => {
                    (Quantity::Number(kind, a), Quantity::Number(kind, b))
                }
                Op::Equal { a, b, wanted: true } => (a, b),
                _ => continue,
            };
            for (unknown, known) in [(a, b), (b, a)] {
                if let Some((slot, key)) = self.equated(unknown, known) {
                    values.entry(slot).or_insert(Fixed::Key(key));
                }
            }
        }
        for &test in self.untested.iter().rev() {
            let Op::Compute { operation, to: result, a, b } = *test else { continue };
            let (Some(Fixed::Key(Key::Number(Functor::INT, _)) | Fixed::Operand { .. }), false) =
                (values.get(&result), self.knows(a) && self.knows(b))
            else {
                continue;
            };
            let (unknown, other) = if self.knows(a) { (b, a) } else { (a, b) };
            // Integers wrap, so these can be undone exactly.
            let (undo, other, is_swapped) = match operation {
                Operation::Same | Operation::Negate | Operation::Not => (operation, None, false),
                _ if !self.knows(other) => continue,
                Operation::Add => (Operation::Subtract, Some(other), false),
                Operation::Subtract if unknown == a => (Operation::Add, Some(other), false),
                Operation::Subtract => (operation, Some(other), true),
                Operation::Xor => (operation, Some(other), false),
                _ => continue,
            };
            values.entry(unknown).or_insert(Fixed::Operand { undo, result, other, is_swapped });
        }
        values
    }

    fn equated(&self, unknown: Quantity, known: Quantity) -> Option<(Slot, Key)> {
        let (slot, is_graph) = match unknown {
            Quantity::Number(_, slot) => (slot, false),
            Quantity::Matched(slot) if self.head[slot].peers.len() == 1 => {
                (slot, self.head[slot].mould == Mould::Ground)
            }
            _ => return None,
        };
        let key = match known {
            Quantity::Number(kind, slot) if self.knows(slot) => Key::Number(kind, slot),
            Quantity::Number(..) => return None,
            Quantity::Constant(functor) => Key::Literal(functor, 0),
            Quantity::Matched(slot) => match *self.head[slot].peers {
                [owner] if !self.knows(owner.slot) => return None,
                [owner] if is_graph && self.head[slot].mould == Mould::Ground => Key::Graph(owner),
                [owner] => Key::Neighbour(owner),
                _ => return None,
            },
        };
        (!self.knows(slot)).then_some((slot, key))
    }
}
