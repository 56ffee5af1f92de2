//! The `graph` engine: translate, let the token run, and read the graph back.

mod closures;
mod read_back;
mod translation;

use gmachine_base::{Failure, Stop, Watch};
use gmachine_calculus::{Cost, Run, Step, Strategy, Term, Token};
use gmachine_machine::graph::{Graph, Link, Passing, Rewriting};

pub use translation::{MOST_DOORS, Translation, translate};

/// A run of the `graph` engine.
pub struct GraphRun {
    machine: Machine,
    /// No nodes, but the program's names.
    blank: Term,
}

enum Machine {
    Rewriting(Rewriting),
    Passing(Passing),
}

impl GraphRun {
    /// Puts the token on the root of `term†`. The term is a closed, pure tree.
    pub fn new(term: &Term, strategy: Strategy, watch: &Watch) -> Result<Self, Failure> {
        let Translation { graph, .. } = translate(term, strategy, watch)?;
        let machine = match strategy {
            Strategy::Name => Machine::Passing(Passing::new(graph)),
            _ => Machine::Rewriting(Rewriting::new(graph)),
        };
        Ok(GraphRun { machine, blank: Term::new(term.names()) })
    }

    /// The graph as it now stands.
    pub fn graph(&self) -> &Graph {
        match &self.machine {
            Machine::Rewriting(machine) => machine.graph(),
            Machine::Passing(machine) => machine.graph(),
        }
    }

    /// The link that the token is on.
    pub fn position(&self) -> Link {
        match &self.machine {
            Machine::Rewriting(machine) => machine.position(),
            Machine::Passing(machine) => machine.position(),
        }
    }

    /// How much the token carries.
    pub fn token_size(&self) -> usize {
        match &self.machine {
            Machine::Rewriting(machine) => machine.token_size(),
            Machine::Passing(machine) => machine.token_size(),
        }
    }
}

impl Run for GraphRun {
    fn step(&mut self, watch: &Watch) -> Result<Option<Step>, Stop> {
        match &mut self.machine {
            Machine::Rewriting(machine) => machine.step(watch),
            Machine::Passing(machine) => machine.step(watch),
        }
    }

    fn cost(&self) -> Cost {
        match &self.machine {
            Machine::Rewriting(machine) => machine.cost(),
            Machine::Passing(machine) => machine.cost(),
        }
    }

    fn enriched(&self, watch: &Watch) -> Result<Option<Term>, Stop> {
        let (graph, window, garbage, bytes) = match &self.machine {
            Machine::Rewriting(machine) => {
                (machine.graph(), machine.window(), machine.garbage(), machine.bytes())
            }
            Machine::Passing(machine) => (machine.graph(), machine.window(), None, machine.bytes()),
        };
        read_back::enriched(graph, window, garbage, self.blank.clone(), &watch.beside(bytes))
            .map(Some)
    }

    fn token(&self) -> Option<Token> {
        Some(match &self.machine {
            Machine::Rewriting(machine) => machine.token(),
            Machine::Passing(machine) => machine.token(),
        })
    }

    fn result(self: Box<Self>, watch: &Watch) -> Result<Term, Stop> {
        match &self.machine {
            Machine::Rewriting(machine) => {
                read_back::result(machine.graph(), self.blank, &watch.beside(machine.bytes()))
            }
            Machine::Passing(machine) => {
                closures::result(machine, self.blank, &watch.beside(machine.bytes()))
            }
        }
    }
}
