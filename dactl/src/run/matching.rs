//! Finding the rule for a node.

use gmachine_base::{Stop, Watch};
use rustc_hash::FxHashMap;

use super::Runtime;
use crate::graph::{Graph, Node};
use crate::program::{Program, Symbol, Test, symbols};
use crate::syntax::Class;

impl Runtime {
    /// Finds the first rule that matches, or in a random run any matching rule of that rule's group.
    /// The matched nodes are left in the registers.
    pub(super) fn find_rule(&mut self, node: Node, watch: &Watch) -> Result<Option<usize>, Stop> {
        let Runtime { program, graph, candidates, registers, random, .. } = self;
        program.index.search(node, graph, candidates);
        let mut matches = |rule: usize| matches(program, rule, node, graph, registers, watch);
        let (mut chosen, mut count) = (None::<usize>, 0);
        while let Some(rule) = program.index.next(candidates) {
            if chosen.is_some_and(|chosen| program.rules[chosen].group != program.rules[rule].group)
            {
                break;
            }
            if matches(rule)? {
                let Some(random) = random else { return Ok(Some(rule)) };
                count += 1;
                chosen = if random.u32(..count) == 0 { Some(rule) } else { chosen };
            }
        }
        chosen.map(|rule| matches(rule).map(|_| rule)).transpose()
    }
}

/// A match of a named pattern that is under way, like the frame of a call.
struct Attempt {
    pattern: usize,
    node: Node,
    /// The caller's registers, and its next test on success and on failure.
    base: usize,
    next: [usize; 2],
    /// How often a recursive pattern had been assumed to fit when this attempt began.
    assumed: u64,
}

fn matches(
    program: &Program,
    rule: usize,
    root: Node,
    graph: &mut Graph,
    registers: &mut Vec<Node>,
    watch: &Watch,
) -> Result<bool, Stop> {
    let (mut next, mut base) = (program.rules[rule].first_test, 0);
    // `known` says whether a named pattern fits at a node. It has `None` while that match is under way.
    let (mut calls, mut known, mut assumed) = (Vec::<Attempt>::new(), FxHashMap::default(), 0);
    registers.clear();
    registers.resize(program.rules[rule].registers, root);
    loop {
        watch.tick(|| {
            graph.bytes() + size_of_val(&**registers) + size_of_val(&*calls) + 48 * known.len()
        })?;
        next += 1;
        let (fits, or) = match program.tests[next - 1] {
            Test::Load { node, successor, to } => {
                registers[base + to] = graph.successor(registers[base + node], successor);
                continue;
            }
            Test::Head { node, head, or } => (graph.head(registers[base + node]) == head, or),
            Test::Class { node, class, or } => {
                (is_of(class, graph.head(registers[base + node]).0, program), or)
            }
            Test::Same { node, other, or } => {
                (registers[base + node] == registers[base + other], or)
            }
            Test::Jump(to) => (false, to),
            Test::Named { node, pattern, or } => {
                let (node, (first, count)) = (registers[base + node], program.patterns[pattern]);
                if let Some(&fits) = known.get(&(pattern, node)) {
                    // If this very match is under way, the graph has a cycle. Assume that it fits, so
                    // that only another test can refute it.
                    assumed += u64::from(Option::is_none(&fits));
                    next = if fits == Some(false) { or } else { next };
                    continue;
                }
                known.insert((pattern, node), None);
                calls.push(Attempt { pattern, node, base, next: [next, or], assumed });
                base = registers.len();
                registers.resize(base + count, node);
                (false, first)
            }
            Test::End(fits) => {
                let Some(call) = calls.pop() else { return Ok(fits) };
                // A result that depends on such an assumption may be wrong elsewhere, so it is not
                // remembered.
                match call.assumed == assumed {
                    true => known.insert((call.pattern, call.node), Some(fits)),
                    false => known.remove(&(call.pattern, call.node)),
                };
                registers.truncate(std::mem::replace(&mut base, call.base));
                (false, call.next[usize::from(!fits)])
            }
        };
        if !fits {
            next = or;
        }
    }
}

fn is_of(class: Class, symbol: Symbol, program: &Program) -> bool {
    match class {
        Class::Any => true,
        Class::None => false,
        Class::Int => symbol == symbols::INT,
        Class::Real => symbol == symbols::REAL,
        Class::Char => symbol == symbols::CHAR,
        Class::String => symbol == symbols::STRING,
        Class::Bool => matches!(symbol, symbols::TRUE | symbols::FALSE),
        Class::Access(access) => {
            symbol > symbols::STRING && program.symbols[symbol as usize].1 == access
        }
    }
}
