//! Gives each node, box and link of a graph its place. `placer` does the work, and [`Layout`] remembers
//! the places from one state to the next.
//!
//! Without the links of its variables, a graph is a forest: one tree for the term, and one for each
//! substitution. A function is drawn straight above its application, and the argument to the right. So
//! each variable has a column to itself. Its link runs up that column, clear of all nodes, to a
//! horizontal *lane* that leads to the variable's `C`.
//!
//! A general graph layout would not do: it would neither put doors on a box's edge nor keep places
//! between steps.
//!
//! Outside boxes, a node stays where it was unless it is pushed aside or has much room to spare. A β
//! thus leaves its argument in place, and only moves the `C` under it.

mod placer;

use gmachine_calculus::{Names, Step, Strategy};
use gmachine_machine::{Graph, Link, NodeId};
use gmachine_translate::GraphRun;
use rustc_hash::FxHashMap;

use crate::scene::{Point, Scene};

/// Lays out the states of one run, each as much like the last as it can be.
#[derive(Default)]
pub struct Layout {
    keys: FxHashMap<NodeId, u32>,
    last_key: u32,
    places: FxHashMap<NodeId, Point>,
    /// The x at which each link ran vertically in the last scene.
    columns: FxHashMap<Link, i32>,
}

impl Layout {
    /// The scene of a graph as it now stands.
    pub fn scene(&mut self, graph: &Graph, names: &Names) -> Scene {
        for node in graph.nodes() {
            self.keys.entry(node).or_insert_with(|| {
                self.last_key += 1;
                self.last_key
            });
        }
        let scene = placer::place(graph, names, self);
        self.places = scene.glyphs.iter().map(|glyph| (glyph.node, glyph.at)).collect();
        self.columns = scene.wires.iter().map(|wire| (wire.link, wire.post.0)).collect();
        scene
    }

    /// Takes note of a step. A node that it made may reuse the id of one that was freed, and must not
    /// inherit that one's key or place.
    pub fn follow(&mut self, run: &GraphRun, strategy: Strategy, step: Step) {
        let (graph, mut members) = (run.graph(), Vec::new());
        let start = graph.target(run.position());
        match step.rule {
            _ if strategy == Strategy::Name => {}
            "copy" | "unfold" | "operate" => graph.list_members(start, &mut members),
            "construct" => {
                let field = graph.target(start.output());
                let variable = graph.target(graph.target(field.argument()).output());
                members.extend(graph.doors(start).chain([start, variable]));
            }
            _ => {}
        }
        for node in members {
            self.keys.remove(&node);
            self.places.remove(&node);
            self.columns.remove(&node.output());
            self.columns.remove(&node.argument());
        }
    }

    pub(crate) fn key(&self, node: NodeId) -> u32 {
        self.keys.get(&node).copied().unwrap_or(0)
    }
}
