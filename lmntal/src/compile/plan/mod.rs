//! Makes a search plan: the order in which to fill a head's slots, given the node in one of them.
//!
//! A plan follows links for as long as it can, since a link leads to just one atom, and it makes each
//! test of the guard as soon as the operands are known. When no link leads on, `choice` picks a slot
//! whose candidates the search must try in turn or look up by value. Tests that walk part of the graph,
//! such as `ground`, cost most and so come last.

mod choice;

use std::collections::VecDeque;

use super::guard::Guard;
use super::head::{Element, Head, Mould};
use super::op::{Op, Quantity, Wanted};
use super::{HOME, Port, Rule, Slot};
use crate::arithmetic::comparable;
use crate::functor::Functor;

/// What a search is for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Aim {
    /// Any one match.
    Any,
    /// Every match. Of matches that differ only in which of two equal atoms they took, one is enough.
    All,
    /// Any match that avoids the nodes of another match, for a negative guard. If it `is_whole`, the
    /// two matches together must take all that the cell holds.
    Apart { is_whole: bool },
}

/// Plans a search that starts with a node in the slot `seed`. If that is `HOME`, the search is given no
/// node, and looks through the whole cell.
pub fn plan(Rule { head, guard, body, .. }: &Rule, seed: Slot, aim: Aim) -> Box<[Op]> {
    if guard.tests.iter().any(|test| matches!(test, Op::Fail)) {
        return [Op::Fail].into();
    }
    let mut planner = Planner {
        head,
        guard,
        aim,
        ops: Vec::new(),
        is_known: vec![false; guard.slots as usize],
        untested: guard.tests.iter().collect(),
        unfollowed: VecDeque::new(),
        is_counted: vec![false; head.len()],
    };
    planner.is_known[HOME as usize] = true;
    if seed != HOME {
        planner.ops.push(Op::Seed { to: seed, wanted: planner.wanted(seed) });
        planner.place(seed, None);
    }
    while planner.follow() || planner.reach() || planner.choose() {}
    planner.finish(!body.opened.is_empty());
    planner.ops.into()
}

struct Planner<'a> {
    head: &'a Head,
    guard: &'a Guard,
    aim: Aim,
    ops: Vec<Op>,
    is_known: Vec<bool>,
    untested: Vec<&'a Op>,
    /// Ports of known atoms whose peers were not known.
    unfollowed: VecDeque<Port>,
    /// For each cell of the head, whether the plan has already counted its atoms.
    is_counted: Vec<bool>,
}

impl Planner<'_> {
    fn knows(&self, slot: Slot) -> bool {
        self.is_known[slot as usize]
    }

    fn wanted(&self, slot: Slot) -> Wanted {
        match self.head[slot].mould {
            Mould::Atom(functor) => Wanted::Atom(functor),
            Mould::Number(functor, None) => Wanted::Number(functor),
            Mould::Number(functor, Some(value)) => {
                Wanted::Literal(functor, comparable(functor, value))
            }
            Mould::Cell(cell) => Wanted::Cell(cell.functor),
            Mould::String => Wanted::String,
            _ => Wanted::Unary,
        }
    }

    fn functor(&self, slot: Slot) -> Functor {
        self.head[slot].mould.functor().expect("it is an atom as written, or a cell")
    }

    /// Plans what follows once a slot is filled, by the link at port `by` or as the seed: finding the
    /// cells around its node, and checking that the node is in the right one.
    fn place(&mut self, slot: Slot, by: Option<u32>) {
        let mut inner = slot;
        while !self.knows(self.head[inner].cell) {
            let cell = self.head[inner].cell;
            self.ops.push(Op::Enclose { inner, to: cell, functor: self.functor(cell) });
            self.learn(cell, None);
            inner = cell;
        }
        // A seed that is not stale is still in the cell whose agenda it is on.
        if by.is_some() || inner != slot {
            self.ops.push(Op::Within { inner, cell: self.head[inner].cell });
        }
        self.learn(slot, by);
    }

    /// Makes the tests that a newly filled slot allows. The link at port `by` needs none.
    fn learn(&mut self, slot: Slot, by: Option<u32>) {
        let head = self.head;
        self.keep_apart(slot);
        if matches!(self.aim, Aim::Apart { .. }) {
            self.ops.push(Op::Unbarred(slot));
        }
        self.is_known[slot as usize] = true;
        if let Mould::Cell(cell) = head[slot].mould {
            self.ops.extend(cell.is_stable.then_some(Op::Stable(slot)));
            self.ops.extend((!cell.has_rule_context).then_some(Op::NoRules(slot)));
            if cell.context.is_none() && !self.head.has_ground(slot) {
                self.ops.push(self.size(slot));
            }
        }
        for (index, &peer) in (0..).zip(&head[slot].peers).filter(|&(index, _)| Some(index) != by) {
            let port = Port { slot, index };
            match head[peer.slot].mould.is_atom() {
                true if self.knows(peer.slot) => self.ops.push(Op::Linked(port, peer)),
                true => self.unfollowed.push_back(port),
                false => {}
            }
        }
        self.test();
    }

    /// Plans the tests that a newly filled slot does not hold the same node as an earlier one.
    fn keep_apart(&mut self, slot: Slot) {
        let (head, new) = (self.head, &self.head[slot]);
        let may_be_same = |&(other, old): &(Slot, &Element)| {
            let is_alike = match (old.mould.functor(), new.mould.functor()) {
                (Some(a), Some(b)) => a == b,
                _ => old.mould.is_atom() && old.peers.len() == 1 && new.peers.len() == 1,
            };
            is_alike
                && self.knows(other)
                && old.cell == new.cell
                && !(head.is_datum(slot) && head.is_datum(other))
        };
        match *head.slots().filter(may_be_same).take(4).collect::<Vec<_>>() {
            [_, _, _, _] => self.ops.push(Op::Fresh(slot)),
            ref others => {
                self.ops.extend(others.iter().map(|&(other, _)| Op::Distinct(slot, other)))
            }
        }
    }

    /// The test that a cell holds no more than the head names.
    fn size(&self, cell: Slot) -> Op {
        Op::Size { cell, nodes: self.head.nodes_in(cell), has_ground: self.head.has_ground(cell) }
    }

    /// Makes every test of the guard whose operands are known.
    fn test(&mut self) {
        let known = &mut self.is_known;
        self.untested.retain(|&test| {
            let has = |quantity| match quantity {
                Quantity::Matched(slot) | Quantity::Number(_, slot) => known[slot as usize],
                Quantity::Constant(_) => true,
            };
            let both = |a: Slot, b: Slot| known[a as usize] && known[b as usize];
            let result = match *test {
                Op::Load { to, .. } => to,
                Op::Compute { to, a, b, .. } if both(a, b) => to,
                Op::Compare { a, b, .. } if both(a, b) => HOME,
                Op::Equal { a, b, .. } if has(a) && has(b) => HOME,
                Op::Ends { of, to } if both(of, of) => to,
                Op::Attribute { of, is } if both(of, of) && has(is) => HOME,
                _ => return true,
            };
            known[result as usize] = true;
            self.ops.push(test.clone());
            false
        });
    }

    fn follow(&mut self) -> bool {
        let Some(from) = self.unfollowed.pop_front() else { return false };
        let to = self.head.peer(from);
        match (self.wanted(to.slot), self.head[to.slot].cell) {
            _ if self.knows(to.slot) => {}
            (Wanted::Number(kind), cell) if self.knows(cell) => {
                self.ops.push(Op::Number { from, to: to.slot, kind, cell });
                self.learn(to.slot, Some(to.index));
            }
            (wanted, _) => {
                self.ops.push(Op::Follow { from, to, wanted });
                self.place(to.slot, Some(to.index));
            }
        }
        true
    }

    /// Finds a cell by a link from a known atom into its untyped context.
    fn reach(&mut self) -> bool {
        let head = self.head;
        let mut contexts =
            head.slots().filter(|(_, element)| matches!(element.mould, Mould::Context { .. }));
        let found = contexts.find_map(|(slot, context)| {
            let to = head.cells_around(slot).take_while(|&cell| !self.knows(cell)).last()?;
            let from = context
                .peers
                .iter()
                .find(|peer| head[peer.slot].mould.is_atom() && self.knows(peer.slot))?;
            Some((*from, to))
        });
        let Some((from, to)) = found else { return false };
        self.ops.push(Op::Reach { from, cell: head[to].cell, to, functor: self.functor(to) });
        self.learn(to, None);
        true
    }

    /// Plans the tests that need all atoms and cells to be known.
    fn finish(&mut self, body_walks: bool) {
        let (head, first) = (self.head, self.ops.len());
        for (slot, element) in head.slots() {
            for (index, peer) in
                (0..).zip(&element.peers).filter(|(_, peer)| head[peer.slot].mould.is_atom())
            {
                match (element.mould, head.cells_around(peer.slot).last()) {
                    (Mould::Free, Some(cell)) => self.ops.push(Op::Leaves { port: *peer, cell }),
                    (Mould::Context { .. }, _) => self.ops.push(Op::Enters(Port { slot, index })),
                    _ => {}
                }
            }
        }
        for (slot, _) in head.slots().filter(|(_, element)| element.mould == Mould::Ground) {
            self.ops.push(Op::Ground(slot));
            self.is_known[slot as usize] = true;
        }
        self.test();
        for (slot, element) in head.slots() {
            match element.mould {
                Mould::Cell(cell) if cell.context.is_none() && self.head.has_ground(slot) => {
                    self.ops.push(self.size(slot));
                }
                Mould::Context { has_bundle }
                    if !has_bundle || head.picks.iter().any(|pick| pick.slot == slot) =>
                {
                    self.ops.push(Op::Boundary(slot));
                }
                _ => {}
            }
        }
        self.ops.extend((0..self.guard.negations.len() as u32).map(Op::Absent));
        self.ops.extend((self.aim == Aim::Apart { is_whole: true }).then_some(Op::Whole));
        self.ops.extend((0..head.picks.len() as u32).map(Op::Pick));
        self.ops.extend(self.guard.has_uniq().then_some(Op::Uniq));
        let walks = |op: &Op| {
            matches!(
                op,
                Op::Enters(_) | Op::Ground(_) | Op::Boundary(_) | Op::Absent(_) | Op::Whole
            )
        };
        if body_walks || self.ops[first..].iter().any(walks) {
            self.ops.insert(first, Op::Claim);
        }
    }
}
