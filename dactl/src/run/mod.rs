//! Runs a program: takes an active node, and either rewrites it or notifies the nodes that wait for it.
//!
//! If the node is a built-in operation on data, `operations` computes it. Otherwise `matching` tries
//! the rules that the index gives, and `rewriting` applies the one that fits. If none fits, the node
//! notifies. Each of these may make other nodes active.
//!
//! Active nodes are taken a generation at a time, which is how the runtime measures [`Parallelism`].
//! With a seed, they are taken at random instead. The graph is collected only between steps, because a
//! collection moves every node.

mod matching;
mod operations;
mod rewriting;

use std::sync::Arc;

use gmachine_base::{Failure, Stop, Watch};

use crate::findings::Findings;
use crate::graph::{Graph, MOST_WORDS, Node};
use crate::index::Candidates;
use crate::print::Printer;
use crate::program::{Program, symbols};
use crate::syntax::Mark;

/// A program's graph, and which of its nodes are active.
pub struct Runtime {
    program: Arc<Program>,
    graph: Graph,
    root: Node,
    /// The active nodes of this generation that are still to be taken, in reverse order. A node that
    /// has been redirected since it was listed is skipped.
    now: Vec<Node>,
    /// The next generation. A random run keeps all its active nodes here.
    next: Vec<Node>,
    random: Option<fastrand::Rng>,
    candidates: Candidates,
    /// The nodes of the match, and then those that the rule builds.
    registers: Vec<Node>,
    /// The size of the graph at which it is next collected.
    collect_at: usize,
    /// How many words may be added between two collections, besides twice the live ones.
    nursery: usize,
    rewrites: u64,
    most_rewrites: u64,
    parallelism: Parallelism,
}

/// What a run would take if all active nodes were rewritten at once.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Parallelism {
    /// The nodes that are active at one time are a generation, and those that they activate the next.
    pub generations: u64,
    /// The size of the largest.
    pub peak_active: u64,
}

/// A rewrite that was made.
#[derive(Clone, Copy, Debug)]
pub struct Rewrite {
    symbol: u32,
    /// The rule's number, counting imported ones first. A built-in operation has none.
    pub rule: Option<usize>,
}

impl Runtime {
    /// Starts with one active node, `INITIAL`.
    pub fn new(program: Arc<Program>, seed: Option<u64>) -> Self {
        let mut graph = Graph::default();
        let root = graph.add((symbols::INITIAL, 0), 0);
        graph.set_mark(root, Mark::Active);
        Runtime {
            program,
            graph,
            root,
            now: Vec::new(),
            next: vec![root],
            random: seed.map(fastrand::Rng::with_seed),
            candidates: Candidates::default(),
            registers: Vec::new(),
            collect_at: 0,
            nursery: 1 << 16,
            rewrites: 0,
            most_rewrites: u64::MAX,
            parallelism: Parallelism::default(),
        }
    }

    /// Makes the run stop rather than exceed this many rewrites.
    pub fn with_limit(self, most_rewrites: u64) -> Self {
        Runtime { most_rewrites, ..self }
    }

    /// Makes the run collect before every step, so that small tests exercise the collector.
    pub fn stressed(self) -> Self {
        Runtime { nursery: 0, ..self }
    }

    /// Makes the next rewrite, after any notifications, or gives `None` at the end. After a failure,
    /// only the counters are still valid.
    pub fn step(&mut self, watch: &Watch) -> Result<Option<Rewrite>, Failure> {
        if self.graph.size() >= self.collect_at {
            self.collect(watch)?;
        }
        while let Some(node) = self.take_active() {
            watch.tick(|| self.bytes())?;
            let symbol = self.graph.head(node).0;
            let is_computable = self.is_computable(node);
            let rule = if is_computable { None } else { self.find_rule(node, watch)? };
            if !is_computable && rule.is_none() {
                self.graph.notify(node, |woken| self.next.push(woken));
                continue;
            }
            if self.rewrites == self.most_rewrites {
                return Err(Stop::StepLimit.into());
            }
            match rule {
                Some(rule) => self.rewrite(rule)?,
                None => self.compute(node, watch)?,
            }
            self.rewrites += 1;
            return Ok(Some(Rewrite { symbol, rule }));
        }
        // A last collection removes the forwarding nodes, so that printing the result does not follow
        // long chains of them.
        self.collect(watch)?;
        Ok(None)
    }

    /// Makes an active node idle, and gives it.
    fn take_active(&mut self) -> Option<Node> {
        loop {
            let node = match &mut self.random {
                _ if self.now.is_empty() && self.next.is_empty() => return None,
                Some(random) => {
                    self.next.swap_remove(random.u32(..self.next.len() as u32) as usize)
                }
                None if self.now.is_empty() => {
                    self.now.extend(
                        self.next
                            .drain(..)
                            .rev()
                            .filter(|&node| self.graph.mark(node) == Mark::Active),
                    );
                    self.parallelism.generations += u64::from(!self.now.is_empty());
                    self.parallelism.peak_active =
                        self.parallelism.peak_active.max(self.now.len() as u64);
                    continue;
                }
                None => self.now.pop()?,
            };
            if self.graph.mark(node) == Mark::Active {
                self.graph.set_mark(node, Mark::Idle);
                return Some(node);
            }
        }
    }

    fn collect(&mut self, watch: &Watch) -> Result<(), Stop> {
        // Replace each listed node that is no longer active by a dummy. Removing it would shift the
        // others, and a seed's choices would then depend on when collections happen.
        let idle = self.graph.add((symbols::INT, 0), 0);
        for node in self
            .now
            .iter_mut()
            .chain(&mut self.next)
            .filter(|node| self.graph.mark(**node) != Mark::Active)
        {
            *node = idle;
        }
        let watch = watch.beside(self.bytes() - self.graph.bytes());
        self.graph.collect(
            [&mut self.root].into_iter().chain(&mut self.now).chain(&mut self.next),
            &watch,
        )?;
        // Before the next collection, the graph may grow by twice its live size, or by less when it is
        // near the memory limit.
        let live = self.graph.size();
        let spare =
            (watch.max_bytes() / size_of::<u32>() / 2).min(MOST_WORDS).saturating_sub(live) / 2;
        self.collect_at = live
            + if self.nursery == 0 {
                0
            } else {
                (2 * live + self.nursery).min(spare).max(live / 8)
            };
        if self.collect_at > MOST_WORDS {
            Err(Stop::MemoryLimit)
        } else {
            watch.check(self.graph.bytes())
        }
    }

    /// The rules and operations applied so far.
    pub fn rewrites(&self) -> u64 {
        self.rewrites
    }

    /// The generations so far. Under a seed there are none.
    pub fn parallelism(&self) -> Option<Parallelism> {
        self.random.is_none().then_some(self.parallelism)
    }

    /// The symbol of the node that was rewritten.
    pub fn name(&self, rewrite: Rewrite) -> &str {
        &self.program.symbols[rewrite.symbol as usize].0
    }

    /// The line on which the rule starts.
    pub fn line(&self, rewrite: Rewrite) -> Option<usize> {
        let (source, span) = self.program.places[self.program.rules[rewrite.rule?].place as usize];
        Some(self.program.sources[source].line_at(span.start).0)
    }

    /// The root.
    pub fn root(&self) -> Node {
        self.graph.end(self.root)
    }

    /// A node's symbol, and its successors.
    pub fn look(&self, node: Node) -> (&str, Vec<Node>) {
        let successors = (0..self.graph.arity(node)).map(|arc| self.graph.arc(node, arc).0);
        (&self.program.symbols[self.graph.head(node).0 as usize].0, successors.collect())
    }

    /// What the root reaches, without marks.
    pub fn result(&self, watch: &Watch) -> Result<String, Stop> {
        self.printer(watch).text(&[self.root()], false)
    }

    /// All that can still matter, with its marks: what the root reaches, and then what else is alive.
    pub fn state(&self, watch: &Watch) -> Result<String, Stop> {
        let active = self
            .now
            .iter()
            .rev()
            .chain(&self.next)
            .filter(|&&node| self.graph.mark(node) == Mark::Active);
        self.printer(watch).state(self.root(), active.copied())
    }

    /// What the root reaches, in Graphviz's language.
    pub fn dot(&self, watch: &Watch) -> Result<String, Stop> {
        self.printer(watch).dot(self.root())
    }

    /// What is amiss in the result of a run that has ended.
    pub fn findings(&self, watch: &Watch) -> Result<Findings, Stop> {
        self.printer(watch).findings(self.root())
    }

    fn printer(&self, watch: &Watch) -> Printer<'_> {
        Printer { program: &self.program, graph: &self.graph, watch: watch.beside(self.bytes()) }
    }

    /// The memory in use.
    pub fn bytes(&self) -> usize {
        self.program.bytes()
            + self.graph.bytes()
            + (self.now.len() + self.next.len()) * size_of::<Node>()
    }
}
