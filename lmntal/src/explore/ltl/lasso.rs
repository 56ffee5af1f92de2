//! Finds a run that violates a formula. That is a path to a cycle, in the product of the states and the
//! automaton, on which no `Until` is put off at every step.

use std::collections::VecDeque;

use gmachine_base::{Stop, Watch};
use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, EdgeReference, NodeIndex};
use petgraph::visit::EdgeRef;
use rustc_hash::FxHashMap;

use super::Formula;
use super::automaton::{Automaton, Obligations};
use crate::explore::space::Space;
use crate::explore::store::State;

/// About what a node of the product takes, with its share of the search for cycles, and an edge.
const NODE: usize = 160;
const EDGE: usize = 32;

/// A node is a state with the obligations on it. An edge has those that it puts off.
type Product = DiGraph<(State, Obligations), Obligations>;

pub struct Lasso {
    /// The states from the first one to the start of the cycle.
    pub path: Vec<State>,
    /// The states of the cycle. It starts after the path's last state, and ends with that state.
    pub cycle: Vec<State>,
}

/// Looks for a violation among the states that have been expanded so far. One that is found there is a
/// violation in the whole model too.
pub fn find_violation(
    formula: &Formula,
    space: &Space,
    watch: &Watch,
) -> Result<Option<Lasso>, Stop> {
    let (product, parents) = product(formula, space, watch)?;
    let (components, mut component_of) = (kosaraju_scc(&product), vec![0; product.node_count()]);
    for (number, nodes) in components.iter().enumerate() {
        nodes.iter().for_each(|node| component_of[node.index()] = number);
    }
    let stays = |edge: &EdgeReference<'_, Obligations>| {
        component_of[edge.source().index()] == component_of[edge.target().index()]
    };
    let put_off_in = |nodes: &'_ Vec<NodeIndex>| -> Vec<Obligations> {
        let edges = nodes.iter().flat_map(|&node| product.edges(node)).filter(stays);
        edges.map(|edge| *edge.weight()).collect()
    };
    let is_accepting =
        |nodes: &&Vec<NodeIndex>| put_off_in(nodes).into_iter().reduce(|a, b| a & b) == Some(0);
    // Nodes are numbered breadth first, so the least is the nearest.
    let Some(&entry) = components.iter().filter(is_accepting).flatten().min() else {
        return Ok(None);
    };

    let mut owed =
        put_off_in(&components[component_of[entry.index()]]).into_iter().fold(0, |a, b| a | b);
    let (mut cycle, mut at) = (Vec::new(), entry);
    while owed != 0 || cycle.is_empty() || at != entry {
        watch.check(0)?;
        let is_goal = |edge: &EdgeReference<'_, Obligations>| match owed {
            0 => edge.target() == entry,
            _ => owed & !edge.weight() != 0,
        };
        for edge in shortest_way(&product, at, stays, is_goal) {
            (owed, at) = (owed & edge.weight(), edge.target());
            cycle.push(product[at].0);
        }
    }
    let back = std::iter::successors(Some(entry), |node| parents[node.index()]);
    let mut path: Vec<State> = back.map(|node| product[node].0).collect();
    path.reverse();
    Ok(Some(shortened(path, cycle)))
}

/// Builds the product breadth first. Also gives, for each node, the node from which it was first
/// reached.
fn product(
    formula: &Formula,
    space: &Space,
    watch: &Watch,
) -> Result<(Product, Vec<Option<NodeIndex>>), Stop> {
    let (mut product, mut automaton, mut parents) =
        (Product::new(), Automaton::new(formula), vec![None]);
    let start = (0, Automaton::START);
    let mut nodes = FxHashMap::from_iter([(start, product.add_node(start))]);
    let mut next = 0;
    while next < product.node_count() {
        let from = NodeIndex::new(next);
        let (state, obligations) = product[from];
        next += 1;
        let Some((truths, edges)) = space.record(state) else { continue };
        let targets = edges.chunk_by(|a, b| a.0 == b.0).map(|alike| alike[0].0);
        // A final state repeats for ever.
        let targets = targets.chain(edges.is_empty().then_some(state));
        for step in automaton.moves(obligations, truths, watch)? {
            for pair in targets.clone().map(|target| (target, step.next)) {
                watch.tick(|| NODE * product.node_count() + EDGE * product.edge_count())?;
                let to = *nodes.entry(pair).or_insert_with(|| {
                    parents.push(Some(from));
                    product.add_node(pair)
                });
                product.add_edge(from, to, step.put_off);
            }
        }
    }
    Ok((product, parents))
}

/// The fewest allowed edges that end in a goal. There must be such a way.
fn shortest_way<'a>(
    product: &'a Product,
    from: NodeIndex,
    is_allowed: impl Fn(&EdgeReference<'a, Obligations>) -> bool,
    is_goal: impl Fn(&EdgeReference<'a, Obligations>) -> bool,
) -> Vec<EdgeReference<'a, Obligations>> {
    let (mut reached_by, mut queue) =
        (FxHashMap::from_iter([(from, None)]), VecDeque::from([from]));
    loop {
        let node = queue.pop_front().expect("a component is strongly connected");
        for edge in product.edges(node).filter(&is_allowed) {
            if is_goal(&edge) {
                let mut way: Vec<_> =
                    std::iter::successors(Some(edge), |edge| reached_by[&edge.source()]).collect();
                way.reverse();
                return way;
            }
            reached_by.entry(edge.target()).or_insert_with(|| {
                queue.push_back(edge.target());
                Some(edge)
            });
        }
    }
}

/// Writes the same run as briefly as possible. The product may go round a cycle of states several times
/// before the automaton's state repeats too.
fn shortened(mut path: Vec<State>, mut cycle: Vec<State>) -> Lasso {
    let length = cycle.len();
    let is_period = |&period: &usize| {
        length.is_multiple_of(period) && cycle[period..] == cycle[..length - period]
    };
    let period = (1..length).find(is_period).unwrap_or(length);
    cycle.truncate(period);
    let before_the_end = cycle.iter().rev().cycle().skip(1);
    let shared = path.iter().rev().skip(1).zip(before_the_end).take_while(|(a, b)| a == b).count();
    path.truncate(path.len() - shared);
    cycle.rotate_right(shared % period);
    Lasso { path, cycle }
}
