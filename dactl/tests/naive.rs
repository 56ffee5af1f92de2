//! On random programs, the runtime ends as a naive rewriter does under some schedule. That one moves
//! each arc by hand, finds the `^` arcs by looking at all, and collects nothing.

use std::collections::HashSet;
use std::sync::Arc;

use fastrand::Rng;
use gmachine_base::{Failure, Source, Stop, Watch};
use gmachine_dactl::{Program, Runtime};

const MOST_REWRITES: u64 = 7;
const ACTIVE: i8 = -1;

/// Each symbol has two successors. A mark is a number of `#`, or `ACTIVE`.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Node {
    symbol: usize,
    mark: i8,
    arcs: [(usize, bool); 2],
}

/// Nodes 0 to 2 are the root and its successors, and the new ones follow.
struct Rule {
    root: usize,
    /// The symbol that each successor must have, if any.
    below: [Option<usize>; 2],
    nodes: Vec<Node>,
    redirections: Vec<(usize, usize)>,
    activations: Vec<(usize, i8)>,
}

fn marks(mark: i8) -> String {
    if mark == ACTIVE { "*".to_owned() } else { "#".repeat(mark as usize) }
}

impl Rule {
    fn random(root: usize, random: &mut Rng) -> Rule {
        let (is_initial, count) = (root == 9, random.usize(1..4) + usize::from(root == 9));
        let mut nodes =
            || if is_initial { random.usize(3..3 + count) } else { random.usize(..3 + count) };
        let mut picks: Vec<usize> = (0..20).map(|_| nodes()).collect();
        let mut pick = || picks.pop().unwrap();
        let mut node = |_| Node {
            symbol: random.usize(..5),
            mark: [0, 0, ACTIVE, ACTIVE, 1, 2][random.usize(..6)],
            arcs: [(); 2].map(|()| (pick(), random.bool())),
        };
        let nodes = (0..count).map(&mut node).collect();
        let sources =
            (0..3).filter(
                |&source| if is_initial { source == 0 } else { random.usize(..5) < 3 - source },
            );
        let redirections = sources.map(|source| (source, pick())).collect();
        let activations = (0..random.usize(..3))
            .map(|_| (pick(), [ACTIVE, ACTIVE, 1][random.usize(..3)]))
            .collect();
        Rule {
            root,
            below: [2, 3]
                .map(|odds| (!is_initial && random.usize(..odds) == 0).then(|| random.usize(..5))),
            nodes,
            redirections,
            activations,
        }
    }

    fn text(&self) -> String {
        let [first, second] = self
            .below
            .map(|it| it.map_or("GENERAL".to_owned(), |symbol| format!("S{symbol}[ANY ANY]")));
        let pattern = if self.root == 9 {
            "INITIAL".to_owned()
        } else {
            format!("S{}[n1:{first} n2:{second}]", self.root)
        };
        let arc =
            |(to, notifies): (usize, bool)| format!("{}n{to}", if notifies { "^" } else { "" });
        let nodes = self.nodes.iter().zip(3..).map(|(it, at)| {
            format!("n{at}:{}S{}[{}]", marks(it.mark), it.symbol, it.arcs.map(arc).join(" "))
        });
        let redirections = self.redirections.iter().map(|(from, to)| format!("n{from} := n{to}"));
        let activations =
            self.activations.iter().map(|(node, mark)| format!("{}n{node}", marks(*mark)));
        format!(
            "n0:{pattern} -> {};\n",
            nodes.chain(redirections).chain(activations).collect::<Vec<_>>().join(", ")
        )
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct State {
    nodes: Vec<Node>,
    root: usize,
    rewrites: u64,
}

impl State {
    /// The state after the active node `at` is taken, or else how the run ends there.
    fn step(mut self, at: usize, rules: &[Rule]) -> Result<State, String> {
        self.nodes[at].mark = 0;
        let [(first, _), (second, _)] = self.nodes[at].arcs;
        let fits = |rule: &&Rule| {
            rule.root == self.nodes[at].symbol
                && rule.below[0].is_none_or(|it| it == self.nodes[first].symbol)
                && rule.below[1].is_none_or(|it| it == self.nodes[second].symbol)
        };
        let Some(rule) = rules.iter().find(fits) else {
            for node in &mut self.nodes {
                for arc in node.arcs.iter_mut().filter(|arc| **arc == (at, true)) {
                    arc.1 = false;
                    node.mark =
                        if node.mark == 1 { ACTIVE } else { node.mark - i8::from(node.mark > 1) };
                }
            }
            return Ok(self);
        };
        if self.rewrites == MOST_REWRITES {
            return Err("endless".to_owned());
        }
        let start = self.nodes.len();
        let place = |node: usize| {
            [at, first, second].get(node).copied().unwrap_or_else(|| start + node - 3)
        };
        self.nodes.extend(
            rule.nodes
                .iter()
                .map(|it| Node { arcs: it.arcs.map(|(to, mark)| (place(to), mark)), ..*it }),
        );
        let moves: Vec<(usize, usize)> =
            rule.redirections.iter().map(|&(from, to)| (place(from), place(to))).collect();
        if moves.iter().map(|it| it.0).collect::<HashSet<_>>().len() < moves.len() {
            return Err("error".to_owned());
        }
        for end in self
            .nodes
            .iter_mut()
            .flat_map(|node| &mut node.arcs)
            .map(|arc| &mut arc.0)
            .chain([&mut self.root])
        {
            *end = moves.iter().find(|it| it.0 == *end).map_or(*end, |it| it.1);
        }
        moves.iter().for_each(|it| self.nodes[it.0].mark = 0);
        for &(node, mark) in &rule.activations {
            let old = &mut self.nodes[place(node)].mark;
            *old = if *old == 0 { mark } else { *old };
        }
        Ok(State { rewrites: self.rewrites + 1, ..self })
    }

    fn walk(&self, node: usize, met: &mut Vec<usize>) {
        met.push(node);
        if met.iter().filter(|&&it| it == node).count() == 1 {
            self.nodes[node].arcs.iter().for_each(|arc| self.walk(arc.0, met));
        }
    }

    fn text(&self, node: usize, met: &[usize], named: &mut Vec<usize>) -> String {
        if let Some(at) = named.iter().position(|&it| it == node) {
            return format!("n{}", at + 1);
        }
        let is_shared = met.iter().filter(|&&it| it == node).count() > 1;
        named.extend(is_shared.then_some(node));
        let name = if is_shared { format!("n{}:", named.len()) } else { String::new() };
        format!(
            "{name}S{}[{}]",
            self.nodes[node].symbol,
            self.nodes[node].arcs.map(|arc| self.text(arc.0, met, named)).join(" ")
        )
    }
}

/// How every schedule ends, unless there are too many states.
fn endings(rules: &[Rule]) -> Option<HashSet<String>> {
    let initial = Node { symbol: 9, mark: ACTIVE, arcs: [(0, false); 2] };
    let mut pending = vec![State { nodes: vec![initial], root: 0, rewrites: 0 }];
    let (mut seen, mut endings) = (HashSet::new(), HashSet::new());
    while let Some(state) = pending.pop().filter(|_| seen.len() < 2000) {
        let active: Vec<usize> =
            (0..state.nodes.len()).filter(|&at| state.nodes[at].mark == ACTIVE).collect();
        if active.is_empty() {
            let mut met = Vec::new();
            state.walk(state.root, &mut met);
            let is_suspended = met.iter().any(|&node| state.nodes[node].mark > 0);
            endings.insert(format!(
                "{} {} {is_suspended}",
                state.text(state.root, &met, &mut Vec::new()),
                state.rewrites
            ));
        }
        for at in active {
            match state.clone().step(at, rules) {
                Ok(next) => pending.extend(seen.insert(next.clone()).then_some(next)),
                Err(ending) => _ = endings.insert(ending),
            }
        }
    }
    (seen.len() < 2000).then_some(endings)
}

fn ending(runtime: Runtime) -> String {
    let (mut runtime, watch) = (runtime.with_limit(MOST_REWRITES), Watch::default());
    loop {
        match runtime.step(&watch) {
            Ok(Some(_)) => assert!(!runtime.state(&watch).unwrap().is_empty()),
            Ok(None) => break,
            Err(Failure::Stopped(Stop::StepLimit)) => return "endless".to_owned(),
            Err(_) => return "error".to_owned(),
        }
    }
    let is_suspended = !runtime.findings(&watch).unwrap().waiting.is_empty();
    format!("{} {} {is_suspended}", runtime.result(&watch).unwrap(), runtime.rewrites())
}

#[test]
fn holds() {
    let setting = |name, default| std::env::var(name).map_or(default, |text| text.parse().unwrap());
    let (mut random, mut telling) = (Rng::with_seed(setting("GMACHINE_SEED", 1991)), 0);
    let cases = 8 * setting("GMACHINE_CASES", 400);
    for case in 0..cases {
        let rules = [9, 0, 0, 1, 2].map(|root| Rule::random(root, &mut random));
        let text: String = rules.iter().map(Rule::text).collect();
        let text = format!("MODULE M; SYMBOL GENERAL S0; S1; S2; S3; S4; RULE\n{text}ENDMODULE M;");
        let program =
            Arc::new(Program::new(&Source::new("case", &text), &Watch::default()).unwrap());
        let endings = endings(&rules);
        for seed in [None, Some(case)] {
            let ours = ending(Runtime::new(Arc::clone(&program), seed));
            assert_eq!(ending(Runtime::new(Arc::clone(&program), seed).stressed()), ours, "{text}");
            assert!(
                endings.as_ref().is_none_or(|all| all.contains(&ours)),
                "{text}\n{ours}\n{endings:?}"
            );
            telling += u64::from(endings.is_some() && ours.contains('[') && !ours.contains("] 1 "));
        }
    }
    assert!(telling > cases / 3, "{telling}");
}
