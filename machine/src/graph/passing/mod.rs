//! Call-by-name by passes alone: the graph never changes, and the token grows instead.

mod primitives;

use std::num::NonZeroU32;

use gmachine_base::{Stop, Watch};
use gmachine_calculus::{Constant, Cost, Impasse, Label, Names, Step, Token};

use super::{Graph, Kind, Link, NodeId};
use primitives::Cargo;

/// A persistent list of [`Call`]s: one for each box that the token is in, the innermost first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Environment(Option<NonZeroU32>);

/// An application that the token has passed, and its environment then.
#[derive(Clone, Copy, Debug)]
pub struct Call {
    /// The node, whose argument output leads to the argument.
    pub application: NodeId,
    /// The argument's environment.
    pub saved: Environment,
}

/// The cells of all environments. They count their holders by hand, as `Rc` would recurse to drop.
#[derive(Clone, Debug, Default)]
struct Cells {
    cells: Vec<Cell>,
    vacant: Vec<NonZeroU32>,
    released: Vec<Environment>,
}

#[derive(Clone, Copy, Debug)]
struct Cell {
    top: Call,
    rest: Environment,
    holders: u32,
}

impl Cells {
    fn get_mut(&mut self, id: NonZeroU32) -> &mut Cell {
        &mut self.cells[id.get() as usize - 1]
    }

    /// Takes over the caller's hold on both environments.
    fn push(&mut self, top: Call, rest: Environment) -> Environment {
        let cell = Cell { top, rest, holders: 1 };
        let id = self.vacant.pop();
        match id {
            Some(id) => *self.get_mut(id) = cell,
            None => self.cells.push(cell),
        }
        Environment(id.or(NonZeroU32::new(self.cells.len() as u32)))
    }

    fn hold(&mut self, environment: Environment) -> Environment {
        if let Some(id) = environment.0 {
            self.get_mut(id).holders += 1;
        }
        environment
    }

    fn release(&mut self, environment: Environment) {
        self.released.push(environment);
        while let Some(Environment(id)) = self.released.pop() {
            let Some(id) = id else { continue };
            let cell = self.get_mut(id);
            cell.holders -= 1;
            if let Cell { holders: 0, top, rest } = *cell {
                self.released.extend([top.saved, rest]);
                self.vacant.push(id);
            }
        }
    }
}

/// The call-by-name token on its graph, and what it has cost to get there.
#[derive(Clone, Debug)]
pub struct Passing {
    graph: Graph,
    position: Link,
    /// The link into the term that the token is at. For a variable, it is before the `?`s.
    window: Link,
    calls: Vec<Call>,
    environment: Environment,
    cells: Cells,
    cargo: Cargo,
    beta: u64,
    sigma: u64,
    epsilon: u64,
    delta: u64,
}

impl Passing {
    /// The initial state, on a graph for call-by-need.
    pub fn new(graph: Graph) -> Self {
        let (calls, environment, cells, cargo) = Default::default();
        let (position, window) = (Link::ROOT, Link::ROOT);
        Passing {
            graph,
            position,
            window,
            calls,
            environment,
            cells,
            cargo,
            beta: 0,
            sigma: 0,
            epsilon: 0,
            delta: 0,
        }
    }

    /// Takes one transition, or none when the token is at a box with no call left.
    pub fn step(&mut self, watch: &Watch) -> Result<Option<Step>, Stop> {
        watch.tick(|| self.bytes())?;
        watch.report(self.beta, self.sigma, self.beta + self.sigma + self.epsilon)?;
        let step = if self.graph.has_primitives { self.carry(watch)? } else { self.pass(watch)? };
        match step.map(|step| step.label) {
            None => {}
            Some(Label::Beta) => self.beta += 1,
            Some(Label::Sigma) => self.sigma += 1,
            Some(Label::Delta) => self.delta += 1,
            Some(_) => self.epsilon += 1,
        }
        Ok(step)
    }

    fn pass(&mut self, watch: &Watch) -> Result<Option<Step>, Stop> {
        let node = self.graph.target(self.position);
        let kind = self.graph[node].kind;
        let (mut step, mut next) = (Step::epsilon(kind.symbol()), node.output());
        match kind {
            Kind::Apply(_) => {
                self.calls
                    .push(Call { application: node, saved: self.cells.hold(self.environment) });
            }
            Kind::Bang { .. } if self.calls.is_empty() => return Ok(None),
            Kind::Dereliction | Kind::Bang { .. } | Kind::Contraction { .. } => {}
            Kind::WhyNot { .. } => self.move_to(self.split(self.environment).1),
            // The variable port: jump to the argument that the λ took.
            Kind::Lambda { variable } if variable == self.position.source() => {
                let (call, _) = self.split(self.environment);
                self.move_to(call.saved);
                (step, next) = (Step::sigma("jump"), call.application.argument());
            }
            Kind::Lambda { .. } if self.beta == watch.max_steps() => return Err(Stop::StepLimit),
            Kind::Lambda { variable } => {
                let call = self.calls.pop().expect("the `!` was passed with a call");
                self.environment = self.cells.push(call, self.environment);
                step = Step::beta("beta", self.graph.name(variable));
            }
            _ => unreachable!("no token meets {kind:?}"),
        }
        self.position = next;
        if !matches!(kind, Kind::WhyNot { .. } | Kind::Contraction { .. }) {
            self.window = next;
        }
        Ok(Some(step))
    }

    fn move_to(&mut self, environment: Environment) {
        let left = std::mem::replace(&mut self.environment, self.cells.hold(environment));
        self.cells.release(left);
    }

    /// The top of an environment and the rest.
    pub fn split(&self, environment: Environment) -> (Call, Environment) {
        let id = environment.0.expect("the environment has a call for each box around the token");
        let cell = self.cells.cells[id.get() as usize - 1];
        (cell.top, cell.rest)
    }

    /// The graph.
    pub fn graph(&self) -> &Graph {
        &self.graph
    }

    /// The link that the token is on.
    pub fn position(&self) -> Link {
        self.position
    }

    /// The link into the term that the token is at.
    pub fn window(&self) -> Link {
        self.window
    }

    /// The token's environment.
    pub fn environment(&self) -> Environment {
        self.environment
    }

    /// The token's data. A call shows as the link to its argument.
    pub fn token(&self, names: &Names) -> Token {
        let show = |Call { application: node, .. }| match self.graph[node].kind {
            Kind::Apply(_) => node.argument().to_string(),
            kind => kind.symbol().to_owned(),
        };
        let next = |environment: Environment| environment.0.map(|_| self.split(environment));
        let environment = std::iter::successors(next(self.environment), |&(_, rest)| next(rest));
        let calls = self.calls.iter().rev().copied().map(show).collect();
        let stacks =
            [("calls", calls), ("environment", environment.map(|(call, _)| show(call)).collect())];
        let value = self.cargo.value.map(|value| ("value", vec![value.text(names)]));
        Token::new(value.is_none(), None, stacks.into_iter().chain(value))
    }

    /// The result of a CCFL program, each constructor before its fields. A pure term has none here.
    pub fn data(&self) -> &[Constant] {
        &self.cargo.result
    }

    /// The run-time error that has ended the run, if one has.
    pub fn impasse(&self) -> Option<&Impasse> {
        self.cargo.impasse.as_ref()
    }

    /// How many calls the token holds. Those that environments share count once.
    pub fn token_size(&self) -> usize {
        self.calls.len() + self.cells.cells.len() - self.cells.vacant.len()
    }

    /// The counters so far.
    pub fn cost(&self) -> Cost {
        let mut cost = Cost::new(self.beta, self.sigma, self.epsilon);
        cost.delta = self.graph.has_primitives.then_some(self.delta);
        cost.copied = Some(0);
        cost.peak_nodes = Some(self.graph.peak() as u64);
        cost
    }

    /// The memory in use.
    pub fn bytes(&self) -> usize {
        self.graph.bytes()
            + size_of_val(&*self.calls)
            + size_of_val(&*self.cells.cells)
            + self.cargo.bytes()
    }
}
