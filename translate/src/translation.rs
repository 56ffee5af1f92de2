//! Terms to graphs: the paper's `†` and `‡`, Figures 5 and 6.

use gmachine_base::{Diagnostic, Failure, Watch};
use gmachine_calculus::{Application, Binder, Id, Node, Primitive, Strategy, Term};
use gmachine_machine::{Graph, Kind, Link, NodeId};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::primitives;

/// The most `?`s that a starting graph may have. A term can need quadratically many.
const MOST_DOORS: u64 = 20_000_000;

/// A term's graph.
pub struct Translation {
    /// The graph.
    pub graph: Graph,
    /// The link into the window's term; for a pure term, the root.
    pub window: Link,
}

/// Translates a closed tree: a pure term, or an enriched one with its substitutions and window.
pub fn translate(term: &Term, strategy: Strategy, watch: &Watch) -> Result<Translation, Failure> {
    check_doors(term, watch)?;
    let opened = opened_applications(term, strategy);
    let (mut graph, mut window) = (Graph::default(), Link::ROOT);
    // By binder: its `C`, and the number of boxes around that.
    let mut binders: Vec<Option<(NodeId, usize)>> = vec![None; term.binder_count()];
    let mut boxes: Vec<NodeId> = Vec::new();
    let mut pending: Vec<(Id, Link, usize)> = vec![(term.root(), Link::ROOT, 0)];
    pending.extend(
        primitives::define(term, &mut graph, strategy.application(None))
            .map(|(body, link)| (body, link, 0)),
    );
    while let Some((id, mut link, depth)) = pending.pop() {
        watch.tick(|| graph.bytes() + size_of_val(&*binders) + size_of_val(&*pending))?;
        boxes.truncate(depth);
        let mut contraction = |graph: &mut Graph, x: Binder, depth: usize| {
            let node = graph.add(Kind::Contraction { inputs: 0, name: term.name_of(x) });
            binders[x.index()] = Some((node, depth));
            node
        };
        if is_value(term.get(id)) && !is_bare(&graph, link) {
            let bang = graph.extend(link, Kind::Bang { doors: None });
            boxes.push(bang);
            link = bang.output();
        }
        match term.get(id) {
            Node::Lam(x, t) => {
                let variable = contraction(&mut graph, x, boxes.len());
                let lambda = graph.extend(link, Kind::Lambda { variable });
                graph.connect(variable.output(), lambda);
                pending.push((t, lambda.output(), boxes.len()));
            }
            Node::App(t, u, mark) => {
                let node =
                    graph.extend(link, Kind::Apply(strategy.application(mark), mark.is_some()));
                let function = match opened.contains(&id) {
                    true => node.output(),
                    false => graph.extend(node.output(), Kind::Dereliction).output(),
                };
                pending.extend([(u, node.argument(), depth), (t, function, depth)]);
            }
            Node::Sub(t, x, u) => {
                let variable = contraction(&mut graph, x, depth);
                pending.extend([(u, variable.output(), depth), (t, link, depth)]);
            }
            Node::Var(x) => {
                let (variable, outside) =
                    binders[x.index()].expect("a binder is above its variable");
                for &bang in boxes[outside..].iter().rev() {
                    watch.tick(|| graph.bytes())?;
                    link = graph.add_door(link, bang);
                }
                graph.connect(link, variable);
            }
            Node::Window(t) => {
                window = link;
                pending.push((t, link, depth));
            }
            Node::Free(name) => {
                let message =
                    format!("`{}` is free, so the term has no graph", term.names().text(name));
                return Err(Diagnostic::error(message).into());
            }
            node => {
                let parts = primitives::translate(node, &mut graph, link);
                pending.extend(parts.into_iter().map(|(part, link)| (part, link, boxes.len())));
            }
        }
    }
    Ok(Translation { graph, window })
}

fn is_value(node: Node) -> bool {
    matches!(node, Node::Lam(..)) || primitives::is_data(node)
}

/// Whether a value at `link` gets no box. That is so for the function of an application whose box
/// is already open, and for the rest of a constructor.
fn is_bare(graph: &Graph, link: Link) -> bool {
    let below = graph[link.source()].kind;
    (matches!(below, Kind::Apply(..)) || primitives::is_field(below))
        && link == link.source().output()
}

/// The applications `A⟨λx.t⟩ @→ E` on the way to the window, whose `D`, `!` and `?`s are gone.
fn opened_applications(term: &Term, strategy: Strategy) -> FxHashSet<Id> {
    let mut opened = FxHashSet::default();
    if !term.nodes().any(|(_, node)| matches!(node, Node::Window(_))) {
        return opened;
    }
    let mut substitutions: FxHashMap<Binder, Id> = FxHashMap::default();
    let mut inside = |mut id: Id| {
        while let Node::Sub(t, x, u) = term.get(id) {
            substitutions.insert(x, u);
            id = t;
        }
        match term.get(id) {
            Node::Var(x) => (id, substitutions.get(&x).copied()),
            _ => (id, None),
        }
    };
    let mut pending = vec![term.root()];
    while let Some((id, bound)) = pending.pop().map(&mut inside) {
        let (order, t, u) = match term.get(id) {
            Node::Window(_) => break,
            Node::App(t, u, mark) => (strategy.application(mark), t, u),
            Node::Prim(Primitive::Operator(..), t, u) => (strategy.application(None), t, u),
            Node::Prim(Primitive::Case(_), t, u) => (Application::Need, t, u),
            // The fields of a result are evaluated from the left, and a finished one leads nowhere.
            Node::Prim(Primitive::Part, t, u) => {
                pending.extend([u, t]);
                continue;
            }
            _ => {
                pending.extend(bound);
                continue;
            }
        };
        let [first, second] = if order == Application::RightToLeft { [u, t] } else { [t, u] };
        let is_past_first = is_value(term.get(inside(first).0));
        if is_past_first && order == Application::LeftToRight {
            opened.insert(id);
        }
        pending.push(if is_past_first { second } else { first });
    }
    opened
}

/// Counts the `?`s in linear time, so that a graph too large is refused before any of it is built.
fn check_doors(term: &Term, watch: &Watch) -> Result<(), Failure> {
    let mut depths: Vec<u32> = vec![0; term.size()];
    let mut binder_depths: Vec<u32> = vec![0; term.binder_count()];
    let mut doors: u64 = 0;
    for (id, node) in term.nodes().rev() {
        let depth = depths[id.index()] + u32::from(matches!(node, Node::Lam(..)));
        node.children().for_each(|child| depths[child.index()] = depth);
        if let Some((x, _)) = node.binding() {
            binder_depths[x.index()] = depth;
        } else if let Node::Var(x) = node {
            doors += u64::from(depth - binder_depths[x.index()]);
        }
    }
    if doors > MOST_DOORS {
        let message = format!(
            "this term's graph would have {doors} `?` doors, and the `graph` engine takes at most {MOST_DOORS}"
        );
        let help = "each variable needs a door for each λ between it and its binder; use `--engine fast`, which makes none";
        return Err(Diagnostic::error(message).with_help(help.to_owned()).into());
    }
    Ok(watch.check((doors as usize + term.size()) * Graph::NODE_BYTES)?)
}
