//! Places a graph in one pass from left to right, with its own stack in place of recursion.
//!
//! The unit is a *spine*: a node, its first output's target, and so on up to a variable. A spine is
//! drawn as one column, and each argument on it starts a new column further right. At the top of a
//! spine, the wire to the variable is left *loose*. It is tied when its target gets a place: a `?` when
//! the box is closed, a λ's `C` when the body is done, and a substitution's `C` at the very end, by a
//! lane.

use gmachine_calculus::Names;
use gmachine_machine::{Graph, Kind, Link, NodeId};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Layout;
use crate::scene::{Border, Glyph, Point, RADIUS, Scene, Wire, label, reach, role};

/// From a node to the one above it.
const ROW: i32 = 46;
/// Between neighbours, and inside a box's edge.
const GAP: i32 = 10;
/// Between two lanes.
const LANE: i32 = 14;
/// How much room a node may leave empty, to the left and below, in order to stay where it was.
const SLACK: Point = (420, 8 * ROW);

enum Placing {
    /// A link whose target starts a new column.
    Column(Link),
    /// The body of this λ has been placed. The number says how many loose wires are from before it.
    Bind(NodeId, usize),
    /// The inside of the innermost box has been placed. The number is as for `Bind`.
    Close(usize),
}

/// A wire to a `?` or a `C` that has no place yet.
struct Loose {
    link: Link,
    points: Vec<Point>,
}

impl Loose {
    /// The x of the upright stretch that it ends in.
    fn column(&self) -> i32 {
        self.points[self.points.len() - 1].0
    }
}

struct Placer<'a> {
    graph: &'a Graph,
    names: &'a Names,
    last: &'a Layout,
    scene: Scene,
    at: FxHashMap<NodeId, Point>,
    placings: Vec<Placing>,
    loose: Vec<Loose>,
    /// Everything so far is left of this.
    right: i32,
    /// For each λ and box being placed, the top of what it has so far.
    tops: Vec<i32>,
    border: Option<usize>,
    /// The left, right and top of each thing outside all λs and boxes. A lane must pass above them.
    skyline: Vec<(i32, i32, i32)>,
    /// The substitutions' `C`s and the `def` nodes that are still to be placed, the next last.
    waiting: Vec<NodeId>,
    /// The ones that have been placed, each with the x at which its users' wire comes down beside it.
    shelved: Vec<(NodeId, i32)>,
}

pub fn place(graph: &Graph, names: &Names, last: &Layout) -> Scene {
    let (scene, at, loose, tops, skyline, shelved) = Default::default();
    let (placings, waiting) = (vec![Placing::Column(Link::ROOT)], substitutions(graph, last));
    let mut placer = Placer {
        graph,
        names,
        last,
        scene,
        at,
        placings,
        loose,
        right: i32::MIN / 2,
        tops,
        border: None,
        skyline,
        waiting,
        shelved,
    };
    loop {
        match placer.placings.pop() {
            Some(Placing::Column(link)) if placer.is_substitution_first(link) => {
                placer.placings.push(Placing::Column(link));
                placer.substitution(placer.at[&link.source()].1 + ROW);
            }
            Some(Placing::Column(link)) => placer.column(link),
            Some(Placing::Bind(lambda, first)) => placer.bind(lambda, first),
            Some(Placing::Close(first)) => placer.close(first),
            None if placer.waiting.is_empty() => break,
            None => placer.substitution(ROW),
        }
    }
    placer.lanes();
    placer.scene
}

/// The `C`s of the substitutions and the `def` nodes, from right to left. They keep their order from
/// the last scene. If there was none, each stands to the right of all that use it.
fn substitutions(graph: &Graph, last: &Layout) -> Vec<NodeId> {
    let all = graph.nodes().filter(|&node| graph.is_substitution(node));
    let mut pending: Vec<(NodeId, bool)> = all.map(|node| (node, false)).collect();
    pending.push((graph.target(Link::ROOT), false));
    let (mut seen, mut order) = (FxHashSet::default(), Vec::new());
    while let Some((node, is_done)) = pending.pop() {
        if is_done {
            order.push(node);
        } else if seen.insert(node) {
            pending.extend(graph.is_substitution(node).then_some((node, true)));
            pending.extend(graph[node].targets().iter().map(|&target| (target, false)));
        }
    }
    order.splice(..0, graph.definitions().iter().rev().copied());
    order.sort_by_key(|node| last.places.get(node).map(|(x, _)| -x));
    order
}

impl Placer<'_> {
    fn is_variable(&self, node: NodeId) -> bool {
        matches!(self.graph[node].kind, Kind::Contraction { .. } | Kind::WhyNot { .. })
    }

    fn reach(&self, node: NodeId) -> i32 {
        reach(&label(self.graph, self.names, node))
    }

    /// Where the column above a link was. Inside a box nothing is kept, so that all its copies look alike.
    fn last_column(&self, link: Link) -> Option<i32> {
        let target = Some(self.graph.target(link)).filter(|&target| !self.is_variable(target));
        let place = target.and_then(|target| self.last.places.get(&target)).map(|(x, _)| *x);
        place.or(self.last.columns.get(&link).copied()).filter(|_| self.border.is_none())
    }

    fn is_substitution_first(&self, link: Link) -> bool {
        let next = self.waiting.last().and_then(|node| self.last.places.get(node));
        link != Link::ROOT
            && self.tops.is_empty()
            && next.zip(self.last_column(link)).is_some_and(|(next, x)| next.0 < x)
    }

    /// Where a node was, unless a box is being placed.
    fn last_place(&self, node: NodeId) -> Option<Point> {
        self.last.places.get(&node).copied().filter(|_| self.border.is_none())
    }

    /// The nodes straight above a link, each with how far it and those above it reach to the left.
    fn spine(&self, link: Link) -> Vec<(NodeId, i32)> {
        let above = |&node: &NodeId| self.graph[node].targets().first().copied();
        let nodes = std::iter::successors(Some(self.graph.target(link)), above)
            .take_while(|&node| !self.is_variable(node));
        let (mut spine, mut left): (Vec<_>, _) =
            (nodes.map(|node| (node, 0)).collect(), RADIUS + 3);
        for (node, reach) in spine.iter_mut().rev() {
            left = if matches!(self.graph[*node].kind, Kind::Bang { .. }) {
                left + GAP
            } else {
                left.max(self.reach(*node))
            };
            *reach = left;
        }
        spine
    }

    fn column(&mut self, link: Link) {
        let spine = self.spine(link);
        let points = match self.at.get(&link.source()) {
            None => vec![(0, 0)],
            Some(&(x, y)) => {
                let least = self.right + GAP + spine.first().map_or(RADIUS + 3, |(_, left)| *left);
                vec![(x, y), (keep(self.last_column(link), least, SLACK.0), y)]
            }
        };
        self.climb(link, points, &spine);
    }

    /// Places the next substitution, with its `C` no lower than `least`.
    fn substitution(&mut self, least: i32) {
        let node = self.waiting.pop().expect("one is waiting");
        let spine = self.spine(node.output());
        let left = spine.first().map_or(0, |(_, left)| *left).max(self.reach(node)) + GAP;
        let column = self.last_column(node.output());
        let x = keep(column, self.right + GAP + left, SLACK.0);
        let above =
            spine.first().and_then(|(first, _)| self.last.places.get(first)).map(|(_, y)| y - ROW);
        // If the last step was a β, this `C` was at the top of its λ. That place is kept only if it
        // lies in this column and below the argument.
        let own = self.last.places.get(&node).filter(|(x, _)| Some(*x) == column);
        let y = keep(
            own.map(|(_, y)| *y).filter(|&y| above.is_none_or(|above| y <= above)).or(above),
            least,
            SLACK.1,
        );
        self.glyph(node, (x, y));
        self.shelved.push((node, x - left));
        self.climb(node.output(), vec![(x, y)], &spine);
    }

    /// Places a spine above the last of `points`.
    fn climb(&mut self, mut link: Link, mut points: Vec<Point>, spine: &[(NodeId, i32)]) {
        let (x, mut y) = points[points.len() - 1];
        for &(node, left) in spine {
            y = keep(self.last_place(node).map(|(_, y)| y), y + ROW, SLACK.1);
            self.glyph(node, (x, y));
            points.push((x, y));
            self.wire(link, points);
            match self.graph[node].kind {
                Kind::Apply(..) | Kind::Primitive(..) => {
                    self.placings.push(Placing::Column(node.argument()))
                }
                Kind::Lambda { .. } => {
                    self.placings.push(Placing::Bind(node, self.loose.len()));
                    self.tops.push(y);
                }
                Kind::Bang { .. } => {
                    let (key, low) = (self.last.key(node), (x - left, y));
                    let label = label(self.graph, self.names, self.graph.target(node.output()));
                    let border = Border {
                        key,
                        label,
                        size: self.scene.glyphs.len(),
                        low,
                        high: low,
                        within: self.border,
                    };
                    self.border = Some(self.scene.borders.len());
                    self.scene.borders.push(border);
                    self.placings.push(Placing::Close(self.loose.len()));
                    self.tops.push(y);
                }
                Kind::Constant(_) => return self.occupy(x, x, y + RADIUS + GAP / 2),
                _ => {}
            }
            (link, points) = (node.output(), vec![(x, y)]);
        }
        self.leave_loose(link, points);
    }

    fn leave_loose(&mut self, link: Link, points: Vec<Point>) {
        let (x, y) = points[points.len() - 1];
        self.occupy(x - RADIUS - 3, x + RADIUS + 3, y + ROW / 2 + RADIUS / 2);
        self.loose.push(Loose { link, points });
    }

    /// Puts a λ's `C` at the top right of its body. From there its link runs down, and back to the λ.
    fn bind(&mut self, lambda: NodeId, first: usize) {
        let Kind::Lambda { variable } = self.graph[lambda].kind else { unreachable!("it is a λ") };
        let (from, y) = (self.at[&lambda], self.tops.pop().expect("the λ has a top") + LANE);
        let x = keep(
            self.last_place(variable).map(|(x, _)| x),
            self.right + GAP + self.reach(variable),
            GAP,
        );
        self.glyph(variable, (x, y));
        self.occupy(from.0, x, y + RADIUS);
        for wire in self.loose.split_off(first) {
            if self.graph.target(wire.link) == variable {
                self.tie(wire, y, &[(x, y)]);
            } else {
                self.loose.push(wire);
            }
        }
        self.wire(variable.output(), vec![(x, y), (x, from.1), from]);
    }

    /// Puts a `?` wherever a wire meets the box's top edge.
    fn close(&mut self, first: usize) {
        let (index, y) = (
            self.border.expect("a box is open"),
            self.tops.pop().expect("it has a top") + RADIUS + GAP / 2,
        );
        let wires = self.loose.split_off(first);
        let doors: Vec<(NodeId, Point)> =
            wires.iter().map(|wire| (self.graph.target(wire.link), (wire.column(), y))).collect();
        wires.into_iter().for_each(|wire| self.tie(wire, y, &[]));
        let border = &mut self.scene.borders[index];
        (border.high, border.size) =
            ((self.right + GAP, y), self.scene.glyphs.len() - border.size + 1 + doors.len());
        let (left, right) = (border.low.0, border.high.0);
        self.border = border.within;
        self.occupy(left, right, y);
        for (door, at) in doors {
            self.glyph(door, at);
            self.leave_loose(door.output(), vec![at]);
        }
    }

    /// Leads the wires of each substitution's users to its `C`, by a lane above all that lies between.
    /// Shorter lanes are laid first, so they lie lower.
    fn lanes(&mut self) {
        let mut users: FxHashMap<NodeId, Vec<Loose>> = FxHashMap::default();
        for wire in std::mem::take(&mut self.loose) {
            users.entry(self.graph.target(wire.link)).or_default().push(wire);
        }
        let mut lanes = Vec::new();
        for &(node, beside) in &self.shelved {
            let Some(wires) = users.remove(&node) else { continue };
            let columns = || wires.iter().map(Loose::column);
            let (left, right) =
                (columns().fold(beside, i32::min), columns().fold(beside, i32::max));
            lanes.push((left, right, node, beside, wires));
        }
        lanes.sort_by_key(|&(left, right, ..)| right - left);
        for (left, right, node, beside, wires) in lanes {
            let (x, y) = self.at[&node];
            let under = self.skyline.iter().filter(|(from, to, _)| *from <= right && left <= *to);
            let lane = under.fold(y, |top, thing| top.max(thing.2)) + LANE;
            self.skyline.push((left, right, lane));
            for wire in wires {
                self.tie(wire, lane, &[(beside, lane), (beside, y), (x, y)]);
            }
        }
    }

    /// Leads a loose wire straight up to `y`, and on through the points of `rest`.
    fn tie(&mut self, mut wire: Loose, y: i32, rest: &[Point]) {
        wire.points.push((wire.column(), y));
        wire.points.extend(rest);
        self.wire(wire.link, wire.points);
    }

    fn occupy(&mut self, left: i32, right: i32, top: i32) {
        self.right = self.right.max(right);
        match self.tops.last_mut() {
            Some(inner) => *inner = top.max(*inner),
            None => self.skyline.push((left, right, top)),
        }
    }

    fn glyph(&mut self, node: NodeId, at @ (x, y): Point) {
        let (label, role) = (label(self.graph, self.names, node), role(self.graph[node].kind));
        let (key, reach) = (self.last.key(node), reach(&label));
        self.occupy(x - reach, x + reach, y + RADIUS);
        self.at.insert(node, at);
        self.scene.glyphs.push(Glyph { node, key, role, label, at, reach, within: self.border });
    }

    fn wire(&mut self, link: Link, points: Vec<Point>) {
        let upright = points
            .windows(2)
            .find(|pair| pair[0].1 != pair[1].1)
            .expect("every link rises or falls");
        let ((x, y), descends) = (upright[0], upright[1].1 < upright[0].1);
        let post = (x, if descends { y - ROW / 2 } else { y + ROW / 2 });
        let key = 2 * self.last.key(link.source()) + u32::from(link != link.source().output());
        self.scene.wires.push(Wire {
            link,
            target: self.graph.target(link),
            key,
            points,
            post,
            descends,
            within: self.border,
        });
    }
}

/// The last place if that is no less than `least`, nor far beyond it.
fn keep(last: Option<i32>, least: i32, slack: i32) -> i32 {
    last.filter(|last| (least..=least + slack).contains(last)).unwrap_or(least)
}
