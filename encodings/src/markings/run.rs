//! The `dactl` engine: the Dactl runtime on a compiled term, with its βs counted.

use std::sync::Arc;

use gmachine_base::{Failure, Source, Stop, Watch};
use gmachine_calculus::{Cost, Run, Step, Term};
use gmachine_dactl::{Node, Program, Runtime};

use super::program::{MARKS, write};
use crate::Scheme;
use crate::lifting::Lifted;
use crate::meter::Meter;
use crate::read_back::{Stored, read_back};

/// A rewrite takes about as long as this many transitions of the graph machine.
const WORK_OF_REWRITE: u64 = 8;

/// A term under evaluation as a Dactl graph.
pub struct MarkingsRun {
    term: Arc<Term>,
    lifted: Lifted,
    runtime: Runtime,
    meter: Meter,
}

impl MarkingsRun {
    /// Compiles a closed term. A `seed` shuffles the runtime's choices.
    pub fn new(
        term: Arc<Term>,
        scheme: Scheme,
        seed: Option<u64>,
        watch: &Watch,
    ) -> Result<Self, Failure> {
        let (text, lifted) = write(&term, scheme, watch)?;
        let source = Source::new("<compiled>", &{ text });
        let runtime =
            Runtime::new(Arc::new(Program::new(&source, &watch.beside(lifted.bytes()))?), seed);
        Ok(MarkingsRun { term, lifted, runtime, meter: Meter::new(WORK_OF_REWRITE) })
    }

    fn look(&self, node: Node) -> Stored<'_, Node> {
        let (symbol, successors) = self.runtime.look(node);
        match self.lifted.named(symbol) {
            Some(lambda) => Stored::Closure(lambda, successors),
            None => {
                let mark = MARKS.iter().find(|(name, _)| *name == symbol).map(|&(_, kind)| kind);
                Stored::Call(successors[0], successors[1], mark)
            }
        }
    }
}

impl Run for MarkingsRun {
    fn step(&mut self, watch: &Watch) -> Result<Option<Step>, Stop> {
        let rewrite = self.runtime.step(watch).map_err(|failure| match failure {
            Failure::Stopped(stop) => stop,
            Failure::Invalid(error) => unreachable!("each rule redirects its root alone: {error}"),
        })?;
        let Some(rewrite) = rewrite else { return Ok(None) };
        let step = match rewrite.rule.and_then(|rule| self.lifted.lambdas.get(rule)) {
            Some(lambda) => Step::beta("beta", self.term.name_of(lambda.binder)),
            None => {
                let symbol = ["Ap", "Eval", "Call", "Then"]
                    .into_iter()
                    .chain(MARKS.map(|(name, _)| name))
                    .find(|it| *it == self.runtime.name(rewrite));
                Step::epsilon(symbol.unwrap_or("INITIAL"))
            }
        };
        self.meter.count(step, watch).map(Some)
    }

    fn cost(&self) -> Cost {
        self.meter.cost()
    }

    fn process(&self, watch: &Watch) -> Result<Option<String>, Stop> {
        self.runtime.state(watch).map(Some)
    }

    fn result(self: Box<Self>, watch: &Watch) -> Result<Term, Stop> {
        let watch = watch.beside(self.runtime.bytes());
        read_back(&self.term, &self.lifted, self.runtime.root(), |node| self.look(node), &watch)
    }
}
