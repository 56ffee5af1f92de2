//! A code to the state that it stands for.

use super::facts::*;
use crate::functor::{Functor, Payload};
use crate::graph::{CellId, End, Graph, Identity, Node};
use crate::run::{Instance, Signature, World};

/// What the decoder has built for a label so far. It builds a point when a fact first mentions it,
/// which may be before the fact that describes it.
#[derive(Clone, Copy)]
enum Made {
    Nothing,
    Cell(CellId),
    Hyperlink(Identity),
    /// A copy of a set of rules, by its place in its cell.
    Rules(usize),
}

#[derive(Default)]
pub struct Decoder {
    made: Vec<Made>,
    /// The labels of the present fact that are still to be used, the last first.
    labels: Vec<usize>,
    atoms: Vec<Node>,
}

impl Decoder {
    /// Builds a state in a world that is empty.
    pub fn decode(&mut self, mut code: &[u8], world: &mut World) {
        let bytes = &mut code;
        self.made.clear();
        self.made.push(Made::Cell(world.graph.inside(Graph::ROOT)));
        while !bytes.is_empty() {
            self.labels.clear();
            self.labels.extend((0..take(bytes)).map(|_| take(bytes) as usize));
            self.labels.reverse();
            match take(bytes) {
                CELL => {
                    let (inner, outer) = (self.cell(world), self.cell(world));
                    let membrane = world.graph.membrane(inner);
                    world.graph.rename(membrane, Functor(take(bytes) as u32));
                    world.graph.insert(membrane, outer);
                }
                RULES => drop(self.rules(take(bytes) as u32, world)),
                FIRED => {
                    let (cell, place) = self.rules(take(bytes) as u32, world);
                    let signature = self.signature(bytes, world);
                    world.schedule[cell].rules[place].record(&signature);
                }
                SYSTEMIC_FIRED => {
                    let (number, signature) = (take(bytes) as usize, self.signature(bytes, world));
                    world.systemic[number].record(&signature);
                }
                token => self.molecule(token, bytes, world),
            }
        }
    }

    fn next_point(&mut self) -> &mut Made {
        let label = self.labels.pop().expect("a fact has a label for each point");
        self.made.resize(self.made.len().max(label + 1), Made::Nothing);
        &mut self.made[label]
    }

    fn cell(&mut self, world: &mut World) -> CellId {
        let made = self.next_point();
        if let Made::Cell(cell) = *made {
            return cell;
        }
        let membrane = world.loose_cell(world.graph.functor(Graph::ROOT));
        let cell = world.graph.inside(membrane);
        *made = Made::Cell(cell);
        cell
    }

    fn hyperlink(&mut self, world: &mut World) -> Identity {
        let made = self.next_point();
        if let Made::Hyperlink(hyperlink) = *made {
            return hyperlink;
        }
        let hyperlink = world.graph.hyperlinks.make(None);
        *made = Made::Hyperlink(hyperlink);
        hyperlink
    }

    fn rules(&mut self, set: u32, world: &mut World) -> (CellId, usize) {
        let cell = self.cell(world);
        let rules = &mut world.schedule[cell].rules;
        if !self.labels.is_empty() {
            match self.next_point() {
                Made::Rules(place) => return (cell, *place),
                made => *made = Made::Rules(rules.len()),
            }
        }
        rules.push(Instance::new(set));
        (cell, rules.len() - 1)
    }

    fn signature(&mut self, bytes: &mut &[u8], world: &mut World) -> Vec<u64> {
        let mut signature = Signature::default();
        signature.words.extend((0..take(bytes)).map(|_| take(bytes)));
        signature.hyperlinks.extend((0..self.labels.len()).map(|_| self.hyperlink(world)));
        signature.seal();
        signature.words
    }

    fn molecule(&mut self, token: u64, bytes: &mut &[u8], world: &mut World) {
        self.atoms.clear();
        self.atom(token, world.graph.inside(Graph::ROOT), bytes, world);
        let mut next = 0;
        while let Some(&atom) = self.atoms.get(next) {
            for end in world.graph.ends(atom) {
                // In a graph that was empty, a port with no link yet leads to the root.
                if world.graph.partner(end).node != Graph::ROOT {
                    continue;
                }
                let other = match take(bytes) {
                    token if token & 3 == MET => End {
                        node: self.atoms[next + (token >> 2) as usize],
                        port: take(bytes) as u32,
                    },
                    token => self.atom(token, world.graph.cell_of(atom), bytes, world),
                };
                world.graph.join(end, other);
            }
            next += 1;
        }
    }

    /// Builds the atom that a token describes, coming from an atom in `cell`. Gives the end at which
    /// the walk arrives.
    #[inline(always)]
    fn atom(&mut self, token: u64, mut cell: CellId, bytes: &mut &[u8], world: &mut World) -> End {
        let functor = Functor((token >> 2) as u32);
        let (arity, payload) =
            (world.graph.functors[functor].arity, world.graph.functors[functor].payload);
        let port = if token & 3 == ATOM { arity } else { take(bytes) as u32 }.wrapping_sub(1);
        if token & 3 == ATOM_ELSEWHERE {
            cell = self.cell(world);
        }
        let value = match payload {
            Payload::Number => take_value(bytes),
            Payload::Hyperlink => {
                let (hyperlink, kind) = (self.hyperlink(world), take(bytes).checked_sub(1));
                let attribute = kind.map(|kind| (Functor(kind as u32), take_value(bytes)));
                world.graph.hyperlinks.set_attribute(hyperlink, attribute);
                hyperlink
            }
            // Where a division was written is no part of a state.
            _ => -1,
        };
        let node = world.graph.allocate_like((functor, value));
        world.graph.insert(node, cell);
        self.atoms.push(node);
        End { node, port }
    }
}
