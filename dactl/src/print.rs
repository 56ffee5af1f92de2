//! A graph as text and as a picture.

use gmachine_base::{Stop, Watch, dot_string, quoted};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::data::DataValue;
use crate::graph::{Graph, Node};
use crate::program::{Program, symbols};
use crate::syntax::{Access, Mark};

/// How many suspended nodes are shown, and how many of the successors of each.
pub const MOST_SHOWN: usize = 10;

/// What a walk keeps for a node, with the slack of its tables.
const NODE_BYTES: usize = 64;

pub struct Printer<'a> {
    pub program: &'a Program,
    pub graph: &'a Graph,
    pub watch: Watch,
}

/// The nodes met so far in order, and those that were met again.
#[derive(Default)]
struct Walk {
    order: Vec<Node>,
    is_shared: FxHashMap<Node, bool>,
}

impl Printer<'_> {
    pub fn arcs(&self, node: Node) -> impl DoubleEndedIterator<Item = (Node, bool)> {
        (0..self.graph.arity(node)).map(move |arc| self.graph.arc(node, arc))
    }

    /// A symbol's name, or a data value as it is written.
    pub fn label(&self, node: Node) -> String {
        let character = |code: u32| char::from_u32(code).unwrap_or_default();
        let data = match self.graph.head(node) {
            (symbols::INT, bits) => DataValue::Int(bits as i64),
            (symbols::REAL, bits) => DataValue::Real(f64::from_bits(bits)),
            (symbols::CHAR, bits) => DataValue::Char(character(bits as u32)),
            (symbols::STRING, _) => {
                let codes = self.program.characters(self.graph, node);
                DataValue::String(codes.iter().copied().map(character).collect())
            }
            (symbol, _) => return self.program.symbols[symbol as usize].0.clone(),
        };
        data.to_string()
    }

    /// Like `label`, but it also checks the limits, given that `bytes` are in use. A long string is
    /// checked at once, since many of them could use up the memory between two periodic checks.
    fn checked_label(&self, node: Node, bytes: usize) -> Result<String, Stop> {
        let label = self.label(node);
        if label.len() > 1000 {
            self.watch.check(bytes + label.len())?
        } else {
            self.watch.tick(|| bytes)?
        }
        Ok(label)
    }

    /// Extends a walk with all that `roots` reach, depth first and from the left.
    fn walk(&self, roots: &[Node], mut walk: Walk) -> Result<Walk, Stop> {
        let mut pending: Vec<Node> = roots.iter().rev().copied().collect();
        while let Some(node) = pending.pop() {
            self.watch.tick(|| NODE_BYTES * walk.order.len() + size_of_val(&*pending))?;
            if !*walk.is_shared.entry(node).and_modify(|it| *it = true).or_default() {
                walk.order.push(node);
                pending.extend(self.arcs(node).rev().map(|(successor, _)| successor));
            }
        }
        Ok(walk)
    }

    pub fn text(&self, roots: &[Node], has_marks: bool) -> Result<String, Stop> {
        let (walk, mut names, mut text) =
            (self.walk(roots, Walk::default())?, FxHashMap::default(), String::new());
        // Each piece is some text, and then perhaps an arc.
        let mut pieces: Vec<(&str, Option<(Node, bool)>)> = Vec::new();
        pieces.extend(
            roots
                .iter()
                .enumerate()
                .rev()
                .map(|(at, &root)| (if at > 0 { ", " } else { "" }, Some((root, false)))),
        );
        while let Some((word, arc)) = pieces.pop() {
            text += word;
            let Some((node, notifies)) = arc else { continue };
            let bytes = text.len() + size_of_val(&*pieces) + NODE_BYTES * walk.order.len();
            text += if notifies && has_marks { "^" } else { "" };
            if let Some(name) = names.get(&node) {
                text += &format!("n{name}");
                continue;
            }
            let (arity, mark) = (
                self.graph.arity(node),
                if has_marks { self.graph.mark(node) } else { Mark::Idle },
            );
            let is_plain =
                self.program.symbols[self.graph.head(node).0 as usize].1 == Access::Creatable;
            if walk.is_shared[&node] && (arity > 0 || !is_plain || mark != Mark::Idle) {
                names.insert(node, names.len() + 1);
                text += &format!("n{}:", names.len());
            }
            text += &(marks(mark) + &self.checked_label(node, bytes)?);
            pieces.extend((arity > 0).then_some(("]", None)));
            pieces.extend(
                (0..arity)
                    .rev()
                    .map(|arc| (if arc > 0 { " " } else { "[" }, Some(self.graph.arc(node, arc)))),
            );
        }
        Ok(text)
    }

    pub fn state(&self, root: Node, active: impl Iterator<Item = Node>) -> Result<String, Stop> {
        let (mut roots, mut walk) = (vec![root], self.walk(&[root], Walk::default())?);
        let (mut done, mut active) = (0, active.fuse());
        loop {
            let others: Vec<Node> = match walk.order.get(done) {
                Some(&node) => self
                    .graph
                    .waiters(node)
                    .filter(|&it| matches!(self.graph.mark(it), Mark::Suspended(_)))
                    .collect(),
                None => match active.next() {
                    Some(node) => vec![node],
                    None => break,
                },
            };
            done = (done + 1).min(walk.order.len());
            for node in others {
                if !walk.is_shared.contains_key(&node) {
                    roots.push(node);
                    walk = self.walk(&[node], walk)?;
                }
            }
        }
        // A node that another of these waits for is printed inside that one, and need not be listed
        // itself.
        let inner: FxHashSet<Node> = roots[1..]
            .iter()
            .flat_map(|&it| self.arcs(it).filter(move |arc| arc.1).map(|arc| arc.0))
            .collect();
        let outer: Vec<Node> =
            roots.iter().copied().filter(|it| *it == root || !inner.contains(it)).collect();
        let is_whole = self.walk(&outer, Walk::default())?.order.len() == walk.order.len();
        self.text(if is_whole { &outer } else { &roots }, true)
    }

    pub fn dot(&self, root: Node) -> Result<String, Stop> {
        let order = self.reached(root)?;
        let numbers: FxHashMap<Node, usize> = order.iter().copied().zip(1..).collect();
        let mut text = "digraph dactl {\nordering=out;\nnode [shape=box, style=rounded];\nroot [shape=point];\nroot -> n1;\n".to_owned();
        for (&node, number) in order.iter().zip(1..) {
            let label = self.checked_label(node, text.len() + 2 * NODE_BYTES * order.len())?;
            text += &format!("n{number} [label={}];\n", dot_string(&label));
            self.arcs(node).for_each(|(successor, _)| {
                text += &format!("n{number} -> n{};\n", numbers[&successor])
            });
        }
        Ok(text + "}")
    }

    /// All that `root` reaches. A node comes before its successors, unless they are shared.
    pub fn reached(&self, root: Node) -> Result<Vec<Node>, Stop> {
        Ok(self.walk(&[root], Walk::default())?.order)
    }

    /// A node and its successors, without what lies below those, in quotes.
    pub fn call(&self, node: Node) -> String {
        let successors = self.arcs(node).take(MOST_SHOWN).map(|(successor, _)| {
            self.label(successor) + if self.graph.arity(successor) > 0 { "[…]" } else { "" }
        });
        match successors.collect::<Vec<_>>().join(" ") {
            none if none.is_empty() => quoted(&self.label(node)),
            successors => quoted(&format!("{}[{successors}]", self.label(node))),
        }
    }
}

pub fn marks(mark: Mark) -> String {
    match mark {
        Mark::Idle => String::new(),
        Mark::Active => "*".to_owned(),
        Mark::Suspended(count) => "#".repeat(count as usize),
    }
}
