//! The `graph` engine: translate, let the token run, and read the graph back.

mod closures;
mod read_back;
mod translation;

use gmachine_base::{Failure, Stop, Watch};
use gmachine_calculus::{Cost, Impasse, Run, Step, Strategy, Term, Token};
use gmachine_machine::graph::{Graph, Kind, Link, Passing, Rewriting};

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

    /// Whether the token is about to jump from a constructor's field, as it does under name.
    pub fn is_at_field(&self) -> bool {
        matches!(&self.machine, Machine::Passing(machine) if machine.is_at_field())
    }

    /// How much the token carries.
    pub fn token_size(&self) -> usize {
        match &self.machine {
            Machine::Rewriting(machine) => machine.token_size(),
            Machine::Passing(machine) => machine.token_size(),
        }
    }
}

/// The root, or the link into the definition that the token is in.
fn start_of_tree(machine: &Passing) -> Link {
    let (graph, mut link) = (machine.graph(), machine.window());
    while !matches!(graph[link.source()].kind, Kind::Root | Kind::Definition(_)) {
        link = graph[link.source()].input;
    }
    link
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
                (start_of_tree(machine), machine.window(), None, machine.bytes())
            }
        };
        read_back::enriched(
            self.graph(),
            start,
            window,
            garbage,
            self.blank.clone(),
            &watch.beside(bytes),
        )
        .map(Some)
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
                read_back::result(machine.graph(), self.blank, &watch.beside(machine.bytes()))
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
