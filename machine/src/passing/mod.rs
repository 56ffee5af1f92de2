//! Call-by-name by passes alone: the graph never changes, and the token grows instead.
//!
//! The token pushes a [`Call`] for each application that it passes. At a λ it moves the top call
//! onto its [`Environment`], which is a β. From a variable it goes out through the `?`s, popping
//! the environment at each, to the λ that binds the variable. It then jumps to the argument of the
//! call on top, which is a σ.
//!
//! [`environment`] stores the environments, which share their tails. [`primitives`] adds CCFL.

mod environment;
mod primitives;

use gmachine_base::{Stop, Watch};
use gmachine_calculus::{Cost, Names, Step, Token};

use crate::steps::Steps;
use crate::{Graph, Kind, Link, NodeId};
use environment::Environments;
pub use environment::{Call, Environment};
use primitives::Cargo;

/// The call-by-name token on its graph, and what it has cost to get there.
#[derive(Clone, Debug)]
pub struct Passing {
    graph: Graph,
    position: Link,
    /// The link into the term that the token is at. For a variable, it is before the `?`s.
    window: Link,
    calls: Vec<Call>,
    environment: Environment,
    environments: Environments,
    steps: Steps,
    cargo: Cargo,
}

impl Passing {
    /// The initial state, on a graph for call-by-need.
    pub fn new(graph: Graph) -> Self {
        let (calls, environment, environments, steps, cargo) = Default::default();
        let (position, window) = (Link::ROOT, Link::ROOT);
        Passing { graph, position, window, calls, environment, environments, steps, cargo }
    }

    /// Takes one transition, or none when the token is at a box with no call left.
    pub fn step(&mut self, watch: &Watch) -> Result<Option<Step>, Stop> {
        watch.tick(|| self.bytes())?;
        let Steps { beta, sigma, epsilon, .. } = self.steps;
        watch.report(beta, sigma, beta + sigma + epsilon)?;
        let step = if self.graph.has_primitives() { self.carry(watch)? } else { self.pass(watch)? };
        Ok(step.inspect(|step| self.steps.count(step)))
    }

    fn pass(&mut self, watch: &Watch) -> Result<Option<Step>, Stop> {
        let node = self.graph.target(self.position);
        let kind = self.graph[node].kind;
        let (mut step, mut next) = (Step::epsilon(kind.symbol()), node.output());
        match kind {
            Kind::Apply(..) => self.call(node),
            Kind::Bang { .. } if self.calls.is_empty() => return Ok(None),
            Kind::Dereliction | Kind::Bang { .. } | Kind::Contraction { .. } => {}
            Kind::WhyNot { .. } => self.move_to(self.split(self.environment).1),
            // The variable port: jump to the argument that the λ took.
            Kind::Lambda { variable } if variable == self.position.source() => {
                let (call, _) = self.split(self.environment);
                self.move_to(call.saved);
                (step, next) = (Step::sigma("jump"), call.application.argument());
            }
            Kind::Lambda { .. } if self.steps.beta == watch.max_steps() => {
                return Err(Stop::StepLimit);
            }
            Kind::Lambda { variable } => {
                let call = self.calls.pop().expect("the `!` was passed with a call");
                self.environment = self.environments.push(call, self.environment);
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

    fn call(&mut self, application: NodeId) {
        self.calls.push(Call { application, saved: self.environments.hold(self.environment) });
    }

    fn move_to(&mut self, environment: Environment) {
        let left = std::mem::replace(&mut self.environment, self.environments.hold(environment));
        self.environments.release(left);
    }

    /// The top of an environment and the rest.
    pub fn split(&self, environment: Environment) -> (Call, Environment) {
        self.environments.split(environment).expect("it has a call for each box around the token")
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
            Kind::Apply(..) => node.argument().to_string(),
            kind => kind.symbol().to_owned(),
        };
        let environment = self.environments.tails(self.environment);
        let calls = self.calls.iter().rev().copied().map(show).collect();
        let stacks =
            [("calls", calls), ("environment", environment.map(|(_, call)| show(call)).collect())];
        // The value that it carries shows as one more stack.
        let value = self.cargo.value.map(|value| ("value", vec![value.text(names)]));
        Token::new(value.is_none(), None, stacks.into_iter().chain(value))
    }

    /// How many calls the token holds. Those that environments share count once.
    pub fn token_size(&self) -> usize {
        self.calls.len() + self.environments.size()
    }

    /// The counters so far.
    pub fn cost(&self) -> Cost {
        self.steps.cost(&self.graph, 0)
    }

    /// The memory in use.
    pub fn bytes(&self) -> usize {
        self.graph.bytes()
            + size_of_val(&*self.calls)
            + self.environments.bytes()
            + self.cargo.bytes()
    }
}
