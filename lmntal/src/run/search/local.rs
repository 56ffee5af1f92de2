//! The inner loop of a search: the operations that read a word or two of the graph, and change nothing.

use super::found::{Candidates, Choice, Filling, Match};
use crate::Name;
use crate::compile::op::{Op, Wanted};
use crate::compile::{HOME, Port};
use crate::graph::{End, Graph, Node};
use crate::run::World;
use crate::run::index::datum;

/// How many candidates are tried between two looks at the limits.
const STINT: usize = 1 << 14;

/// Why the inner loop has returned.
pub enum Halt {
    Matched,
    Failed,
    /// The limits are due to be checked.
    Tired,
    /// The search must backtrack to a choice that only `Search::choose` can resume.
    Choice,
    /// The step at this position in the plan is not one that the inner loop can run.
    Before(usize),
}

/// Runs the plan from the step `from`, or backtracks first if that is `None`.
#[inline(never)]
pub fn run(
    world: &World,
    found: &mut Match,
    plan: &[Op],
    mut from: Option<usize>,
    seed: Node,
    may_scan: bool,
) -> Halt {
    let (graph, Match { slots, choices, tries, .. }) = (&world.graph, found);
    let slots = slots.as_mut_slice();
    loop {
        let mut at = match from.take() {
            Some(at) => at,
            None => match backtrack(graph, slots, choices, tries) {
                Ok(at) => at,
                Err(halt) => return halt,
            },
        };
        loop {
            let Some(op) = plan.get(at) else { return Halt::Matched };
            at += 1;
            let end = |Port { slot, index }| End { node: slots[slot as usize].node, port: index };
            let holds = match *op {
                Op::Seed { to, wanted } => fill(graph, &mut slots[to as usize], wanted, seed),
                Op::Follow { from, to, wanted } => {
                    let End { node, port } = graph.partner(end(from));
                    port == to.index && fill(graph, &mut slots[to.slot as usize], wanted, node)
                }
                Op::Number { from, to, kind, cell } => {
                    let node = graph.partner(end(from)).node;
                    graph.cell_of(node) == slots[cell as usize].cell
                        && fill(graph, &mut slots[to as usize], Wanted::Number(kind), node)
                }
                Op::Enclose { inner, to, functor } => {
                    let membrane = graph.membrane(graph.cell_of(slots[inner as usize].node));
                    membrane != Graph::ROOT
                        && fill(graph, &mut slots[to as usize], Wanted::Cell(functor), membrane)
                }
                Op::Scan { cell, to, wanted } if may_scan => {
                    let members = graph.members_with(slots[cell as usize].cell, wanted.functor());
                    let candidates = Candidates::Ring { members, to, wanted };
                    choices.push(Choice { next: at, candidates });
                    false
                }
                Op::Lookup { cell, to, wanted, few, .. } if may_scan && cell != HOME => {
                    let members = graph.members_with(slots[cell as usize].cell, wanted.functor());
                    if members.count > few {
                        return Halt::Before(at - 1);
                    }
                    let candidates = Candidates::Ring { members, to, wanted };
                    choices.push(Choice { next: at, candidates });
                    false
                }
                Op::Commit => {
                    choices.last_mut().expect("it follows a choice").candidates.spend();
                    true
                }
                Op::Within { inner, cell } => {
                    graph.cell_of(slots[inner as usize].node) == slots[cell as usize].cell
                }
                Op::Linked(a, b) => graph.partner(end(a)) == end(b),
                Op::Distinct(a, b) => slots[a as usize].node != slots[b as usize].node,
                Op::Count { cell, functor, least } => {
                    graph.members_with(slots[cell as usize].cell, functor).count >= least
                }
                Op::Stable(cell) => !world.schedule[slots[cell as usize].cell].is_busy(),
                Op::NoRules(cell) => world.schedule[slots[cell as usize].cell].rules.is_empty(),
                Op::Size { cell, nodes, has_ground: false } => {
                    graph.size(slots[cell as usize].cell) == nodes
                }
                Op::Load { to, value } => {
                    slots[to as usize].value = Some(value);
                    true
                }
                // A division by zero is an error only if all else matches, whatever the order of the tests.
                Op::Compute { operation, to, a, b } => {
                    let operands = slots[a as usize].value.zip(slots[b as usize].value);
                    slots[to as usize].value = operands.and_then(|(a, b)| operation.apply(a, b));
                    true
                }
                Op::Compare { relation, kind, a, b } => {
                    let operands = slots[a as usize].value.zip(slots[b as usize].value);
                    operands.is_none_or(|(a, b)| relation.holds(kind, a, b))
                }
                Op::Fail => false,
                _ => return Halt::Before(at - 1),
            };
            if !holds {
                break;
            }
        }
    }
}

/// Takes the next node at the last choice that has one left, and gives where the plan goes on.
#[inline(always)]
fn backtrack(
    graph: &Graph,
    slots: &mut [Filling],
    choices: &mut Vec<Choice>,
    tries: &mut usize,
) -> Result<usize, Halt> {
    loop {
        let Choice { next, candidates } = choices.last_mut().ok_or(Halt::Failed)?;
        let Candidates::Ring { members, to, wanted } = candidates else { return Err(Halt::Choice) };
        *tries += 1;
        if tries.is_multiple_of(STINT) {
            return Err(Halt::Tired);
        }
        match members.next(graph) {
            Some(node) if fill(graph, &mut slots[*to as usize], *wanted, node) => return Ok(*next),
            Some(_) => {}
            None => drop(choices.pop()),
        }
    }
}

/// Puts a node in a slot, and gives whether it fits.
#[inline(always)]
pub fn fill(graph: &Graph, slot: &mut Filling, wanted: Wanted, node: Node) -> bool {
    let functor = graph.functor(node);
    slot.node = node;
    match wanted {
        Wanted::Atom(wanted) => functor == wanted,
        Wanted::Number(kind) if functor == kind => {
            slot.value = Some(graph.number(node));
            true
        }
        Wanted::Cell(wanted) if functor == wanted => {
            slot.cell = graph.inside(node);
            true
        }
        Wanted::Number(_) | Wanted::Cell(_) => false,
        Wanted::Literal(kind, value) => datum(graph, node) == (kind, value),
        Wanted::String => {
            graph.arity(node) == 1 && matches!(graph.functors[functor].name, Name::String(_))
        }
        Wanted::Unary => graph.arity(node) == 1,
    }
}
