//! The invariants of a graph, for tests.

use rustc_hash::FxHashSet;

use super::{Graph, NEXT, NO_NODE, Node, PORTS};
use crate::functor::Functor;

impl Graph {
    /// Checks that every link has two ends, and that every node is in one cell or else free.
    pub fn check(&self) -> Result<(), String> {
        let cells = self.cells_from(self.inside(Graph::ROOT));
        let mut live = FxHashSet::from_iter([Graph::ROOT]);
        for &cell in &cells {
            let members: Vec<Node> = self.members(cell).collect();
            let is_sound = members.len() == self.size(cell) as usize
                && self.inside(self.membrane(cell)) == cell
                && members.iter().all(|&node| self.cell_of(node) == cell && live.insert(node));
            if !is_sound {
                return Err(format!("{cell:?} and its members disagree"));
            }
        }
        for end in live.iter().flat_map(|&node| self.ends(node)) {
            let other = self.partner(end);
            if other == end || !live.contains(&other.node) || self.partner(other) != end {
                return Err(format!("the link at {end:?} has no other end"));
            }
        }
        for &end in live.iter().filter(|&&node| self.functor(node) == Functor::END) {
            let ring: Vec<Node> = self.ends_of(self.number(end)).collect();
            let belongs =
                |&other: &Node| live.contains(&other) && self.name(other) == self.name(end);
            if !ring.contains(&end) || !ring.iter().all(belongs) {
                return Err(format!("{end:?} and its hyperlink disagree"));
            }
        }
        let mut words: usize =
            live.iter().map(|&node| PORTS + 2 * self.width(self.functor(node))).sum();
        for (width, &first) in self.free.iter().enumerate() {
            let free = std::iter::successors(Some(first), |&node| {
                self.words.get(node as usize + NEXT).copied()
            });
            words += free.take_while(|&node| node != NO_NODE).count() * (PORTS + 2 * width);
        }
        match words == self.words.len() && cells.len() + self.free_cells.len() == self.cells.len() {
            true => Ok(()),
            false => Err("a node or a cell is lost".to_owned()),
        }
    }
}
