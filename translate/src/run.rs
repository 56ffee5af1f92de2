//! The `graph` engine: translate, let the token run, and read the graph back.

use gmachine_base::{Failure, Stop, Watch};
use gmachine_calculus::{Cost, Impasse, Run, Step, Strategy, Term, Token};
use gmachine_machine::{Graph, Link, Passing, Rewriting};

use crate::read_back::ReadBack;
use crate::{Translation, closures, primitives, translate};

/// A run of the `graph` engine.
pub struct GraphRun {
    machine: Machine,
    /// An empty term with the program's names, into which graphs are read back.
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

    /// The token, if it is that of call-by-name.
    pub fn passing(&self) -> Option<&Passing> {
        if let Machine::Passing(machine) = &self.machine { Some(machine) } else { None }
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
        let (start, window, garbage, bytes) = match &self.machine {
            Machine::Rewriting(machine) => {
                (Link::ROOT, machine.window(), machine.garbage(), machine.bytes())
            }
            Machine::Passing(machine) => {
                (primitives::start_of_tree(machine), machine.window(), None, machine.bytes())
            }
        };
        let read_back = ReadBack::new(self.graph(), start, Some(window), self.blank.clone());
        read_back.read(garbage, &watch.beside(bytes)).map(Some)
    }

    fn token(&self) -> Option<Token> {
        Some(match &self.machine {
            Machine::Rewriting(machine) => machine.token(),
            Machine::Passing(machine) => machine.token(self.blank.names()),
        })
    }

    fn impasse(&self) -> Option<Impasse> {
        match &self.machine {
            Machine::Rewriting(machine) => machine.impasse().cloned(),
            Machine::Passing(machine) => machine.impasse().cloned(),
        }
    }

    fn result(self: Box<Self>, watch: &Watch) -> Result<Term, Stop> {
        match &self.machine {
            Machine::Rewriting(machine) => {
                ReadBack::new(machine.graph(), Link::ROOT, None, self.blank)
                    .read(None, &watch.beside(machine.bytes()))
            }
            Machine::Passing(machine) if !machine.data().is_empty() => {
                self.blank.with_data(machine.data(), &watch.beside(machine.bytes()))
            }
            Machine::Passing(machine) => {
                closures::result(machine, self.blank, &watch.beside(machine.bytes()))
            }
        }
    }
}
