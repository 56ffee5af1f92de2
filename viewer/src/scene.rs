//! A graph with a place for everything. Lengths are in pixels, with the root at 0 and y going up.

use gmachine_calculus::{Name, Names, Pattern, Primitive, Token};
use gmachine_machine::{Graph, Kind, Link, NodeId};
use unicode_width::UnicodeWidthStr;

/// Half the height of a node.
pub const RADIUS: i32 = 11;

/// x and y.
pub type Point = (i32, i32);

/// A drawn graph.
#[derive(Debug, Default)]
pub struct Scene {
    /// The nodes.
    pub glyphs: Vec<Glyph>,
    /// The boxes, each before those in it.
    pub borders: Vec<Border>,
    /// The links.
    pub wires: Vec<Wire>,
}

/// A node.
#[derive(Debug)]
pub struct Glyph {
    pub node: NodeId,
    /// Identifies the node from scene to scene. Unlike `node`, it is never used again for another.
    pub key: u32,
    pub role: &'static str,
    pub label: String,
    pub at: Point,
    /// Half its width.
    pub reach: i32,
    /// The innermost box that it is in. A door counts as outside the box that it belongs to.
    pub within: Option<usize>,
}

/// A box.
#[derive(Debug)]
pub struct Border {
    /// The key of the box's `!` node.
    pub key: u32,
    pub label: String,
    /// How many nodes it has.
    pub size: usize,
    pub low: Point,
    pub high: Point,
    pub within: Option<usize>,
}

/// A link, as straight lines that are level or upright.
#[derive(Debug)]
pub struct Wire {
    pub link: Link,
    pub target: NodeId,
    pub key: u32,
    pub points: Vec<Point>,
    /// A place on an upright stretch that is clear for the token or a name.
    pub post: Point,
    /// Whether the link runs down the picture there, as that from a `C` to its λ does.
    pub descends: bool,
    pub within: Option<usize>,
}

impl Scene {
    /// The lowest and the highest corner of all that is drawn.
    pub fn bounds(&self) -> (Point, Point) {
        let glyphs = self.glyphs.iter().flat_map(|&Glyph { at: (x, y), reach, .. }| {
            [(x - reach, y - RADIUS), (x + reach, y + RADIUS)]
        });
        let borders = self.borders.iter().flat_map(|border| [border.low, border.high]);
        let all = glyphs
            .chain(borders)
            .chain(self.wires.iter().flat_map(|wire| wire.points.iter().copied()));
        all.fold(((0, 0), (0, 0)), |(low, high), (x, y)| {
            ((low.0.min(x), low.1.min(y)), (high.0.max(x), high.1.max(y)))
        })
    }

    /// The wire of a link.
    pub fn wire(&self, link: Link) -> &Wire {
        self.wires.iter().find(|wire| wire.link == link).expect("every link is drawn")
    }
}

/// The class of nodes that are drawn alike.
pub fn role(kind: Kind) -> &'static str {
    match kind {
        Kind::Lambda { .. } => "lambda",
        Kind::Apply(..) | Kind::Primitive(..) => "apply",
        Kind::Bang { .. } | Kind::WhyNot { .. } => "door",
        Kind::Contraction { .. } => "contraction",
        Kind::Constant(_) | Kind::Definition(_) => "constant",
        _ => "dereliction",
    }
}

/// The paper's label, with the source's name on a λ and on the `C` of a substitution.
pub fn label(graph: &Graph, names: &Names, node: NodeId) -> String {
    match graph[node].kind {
        Kind::Lambda { variable } => format!("λ{}", name(graph, names, variable)),
        Kind::Contraction { inputs, .. } => {
            let lowered = |digit: u8| char::from_u32(u32::from('₀') + u32::from(digit - b'0'));
            let count: String = inputs.to_string().bytes().filter_map(lowered).collect();
            match graph.is_substitution(node) && graph.name(node) != Name::ANONYMOUS {
                true => format!("C{count} {}", name(graph, names, node)),
                false => format!("C{count}"),
            }
        }
        Kind::Constant(constant) => brief(&constant.text(names)),
        Kind::Definition(name) => format!("def {}", brief(names.text(name))),
        Kind::Primitive(Primitive::Branch(Pattern::Variable)) => "->".to_owned(),
        Kind::Primitive(Primitive::Branch(pattern)) => {
            format!("{} ->", brief(&pattern.text(names)))
        }
        kind => kind.symbol().to_owned(),
    }
}

/// The name of a `C`'s variable, cut short if it is long.
pub fn name(graph: &Graph, names: &Names, contraction: NodeId) -> String {
    brief(names.text(graph.name(contraction)))
}

fn brief(name: &str) -> String {
    const LONGEST: usize = 12;
    match name.chars().nth(LONGEST) {
        Some(_) => name.chars().take(LONGEST - 1).chain(['…']).collect(),
        None => name.to_owned(),
    }
}

/// Half the width of a node with this label, which is set in a font of fixed width.
pub fn reach(label: &str) -> i32 {
    RADIUS.max(4 * label.width() as i32 + 6)
}

/// All that a picture shows.
pub struct Snapshot<'a> {
    pub scene: &'a Scene,
    pub position: Link,
    pub token: Token,
    pub redex: Vec<NodeId>,
    pub caption: String,
}
