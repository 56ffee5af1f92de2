//! A quick test of a node's surroundings, made before the node gets a seed. It rules out most of the
//! seeds whose search would fail at once.

use super::head::{Head, Mould};
use super::{HOME, Slot};
use crate::functor::Functor;
use crate::graph::{End, Graph, Node};

/// The most atoms that a probe visits, with the one that it starts from.
const REACH: usize = 6;

/// Some of the conditions that a head puts on the nodes around one of its slots. Each look starts from
/// the probe's first node, or from an atom that an earlier look has reached.
#[derive(Clone, Debug, Default)]
pub struct Probe(Box<[Look]>);

#[derive(Clone, Copy, Debug)]
enum Look {
    /// The link at this port leads to such an atom.
    Along { from: u8, port: u32, functor: Functor },
    /// A cell has a member with this functor. The cell is the node `from` itself, or the one that it is
    /// in if it is an atom.
    Member { from: u8, functor: Functor },
    /// The cell of the node `from`, as for `Member`, has exactly this many members.
    Size { from: u8, size: u32 },
}

impl Probe {
    pub fn new(head: &Head, start: Slot) -> Probe {
        let (mut reached, mut cells, mut looks) = (vec![start], vec![HOME], Vec::new());
        for from in 0..REACH as u8 {
            let Some(&slot) = reached.get(usize::from(from)) else { break };
            let cell =
                if matches!(head[slot].mould, Mould::Cell(_)) { slot } else { head[slot].cell };
            if !cells.contains(&cell) {
                cells.push(cell);
                looks.extend(head.exact_size(cell).map(|size| Look::Size { from, size }));
                let others =
                    head.members(cell).filter(|&(_, mould)| matches!(mould, Mould::Atom(_)));
                let others = others.filter_map(|(_, mould)| mould.functor());
                let others = others.filter(|&it| Some(it) != head[slot].mould.functor());
                looks.extend(others.take(2).map(|functor| Look::Member { from, functor }));
            }
            for (port, peer) in (0..).zip(&head[slot].peers) {
                if let Mould::Atom(functor) = head[peer.slot].mould
                    && reached.len() < REACH
                    && !reached.contains(&peer.slot)
                {
                    reached.push(peer.slot);
                    looks.push(Look::Along { from, port, functor });
                }
            }
        }
        Probe(looks.into())
    }

    /// Whether there may be a match. Skipping the seed otherwise is safe, since a missing node gets its
    /// own seed when it arrives.
    #[inline(always)]
    pub fn passes(&self, graph: &Graph, start: Node) -> bool {
        self.0.is_empty() || self.look(graph, start)
    }

    #[inline(never)]
    fn look(&self, graph: &Graph, start: Node) -> bool {
        let (mut reached, mut count) = ([start; REACH], 1);
        let cell = |node: Node| {
            if graph.is_membrane(node) { graph.inside(node) } else { graph.cell_of(node) }
        };
        for look in &self.0 {
            let holds = match *look {
                Look::Along { from, port, functor } => {
                    let node = graph.partner(End { node: reached[usize::from(from)], port }).node;
                    reached[count] = node;
                    count += 1;
                    graph.functor(node) == functor
                }
                Look::Member { from, functor } => {
                    graph.members_with(cell(reached[usize::from(from)]), functor).count > 0
                }
                Look::Size { from, size } => graph.size(cell(reached[usize::from(from)])) == size,
            };
            if !holds {
                return false;
            }
        }
        true
    }
}
