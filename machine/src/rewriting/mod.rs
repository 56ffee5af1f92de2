//! The token that guides rewriting: the paper's Figures 3 and 4, one `match` arm a transition.
//!
//! With no flag raised, the token passes one node, up or down, and its two stacks record what it is
//! looking for. When it finds that, it either turns back or raises a flag. The next transition is
//! then a rewrite: `beta` removes a λ and its application, `open` removes a box's doors, and `copy`
//! copies a box for one occurrence of a variable. [`primitives`] adds the transitions for CCFL.

mod primitives;

use gmachine_base::{Stop, Watch};
use gmachine_calculus::Application::{LeftToRight, Need, RightToLeft};
use gmachine_calculus::{Cost, Step, Token};

use crate::steps::Steps;
use crate::{Graph, Kind, Link, NodeId};
use primitives::Cargo;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Direction {
    Up,
    Down,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Flag {
    Lambda,
    Bang,
}

/// An element of the computation stack `S`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Computation {
    /// `⋆`: find a λ and come back.
    Star,
    /// `λ`: one was found.
    Lambda,
    /// `@`: find a λ and apply it.
    Apply,
}

/// An element of the box stack `B`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Boxed {
    /// `⋆`: find a box and come back.
    Star,
    /// `!`: one was found.
    Bang,
    /// `◇`: find a box and open it.
    Diamond,
    /// `e`: find a box and copy it for this link.
    Link(Link),
}

/// A graph state, and what it has cost to reach.
#[derive(Clone, Debug)]
pub struct Rewriting {
    graph: Graph,
    position: Link,
    direction: Direction,
    flag: Option<Flag>,
    computation: Vec<Computation>,
    boxes: Vec<Boxed>,
    /// A `C` that the last rewrite left with no inputs. It is freed one step later, so that a trace
    /// can show it.
    garbage: Option<NodeId>,
    steps: Steps,
    copied: u64,
    /// The doors opened and the nodes freed.
    removed: u64,
    cargo: Cargo,
}

impl Rewriting {
    /// The initial state.
    pub fn new(graph: Graph) -> Self {
        Rewriting {
            graph,
            position: Link::ROOT,
            direction: Direction::Up,
            flag: None,
            computation: Vec::new(),
            boxes: vec![Boxed::Star],
            garbage: None,
            steps: Steps::default(),
            copied: 0,
            removed: 0,
            cargo: Cargo::default(),
        }
    }

    /// Takes one transition, or none in the final state.
    pub fn step(&mut self, watch: &Watch) -> Result<Option<Step>, Stop> {
        watch.tick(|| self.bytes())?;
        watch.report(self.steps.beta, self.steps.sigma, self.work())?;
        if let Some(contraction) = self.garbage.take() {
            self.removed += self.graph.free(contraction) as u64;
        }
        let step = if self.is_at_primitive() { self.carry(watch)? } else { self.transit(watch)? };
        Ok(step.inspect(|step| self.steps.count(step)))
    }

    /// With no flag the token passes, and with one it rewrites.
    fn transit(&mut self, watch: &Watch) -> Result<Option<Step>, Stop> {
        Ok(Some(match (self.flag.take(), self.direction) {
            (None, Direction::Down) if self.position == Link::ROOT => return Ok(None),
            (None, Direction::Up) => Step::epsilon(self.pass_up()),
            (None, Direction::Down) => Step::epsilon(self.pass_down()),
            (Some(Flag::Lambda), _) if self.steps.beta == watch.max_steps() => {
                return Err(Stop::StepLimit);
            }
            (Some(Flag::Lambda), _) => self.beta(),
            (Some(Flag::Bang), _) => match self.boxes.pop() {
                Some(Boxed::Diamond) => self.open(),
                Some(Boxed::Link(e)) => self.copy(e, watch)?,
                top => unreachable!("the flag ! is never raised over {top:?}"),
            },
        }))
    }

    fn pass_up(&mut self) -> &'static str {
        let node = self.graph.target(self.position);
        let kind = self.graph[node].kind;
        let mut next = node.output();
        match kind {
            Kind::Apply(Need, _) => self.computation.push(Computation::Apply),
            Kind::Apply(LeftToRight, _) => self.computation.push(Computation::Star),
            Kind::Apply(RightToLeft, _) => {
                self.boxes.push(Boxed::Star);
                next = node.argument();
            }
            Kind::Lambda { .. } => match self.computation.pop() {
                Some(Computation::Apply) => self.flag = Some(Flag::Lambda),
                Some(Computation::Star) => {
                    self.computation.push(Computation::Lambda);
                    self.direction = Direction::Down;
                    return "λ bounce";
                }
                top => unreachable!("no token meets a λ with {top:?}"),
            },
            Kind::Dereliction => self.boxes.push(Boxed::Diamond),
            Kind::Contraction { .. } => self.boxes.push(Boxed::Link(self.position)),
            Kind::Bang { .. } => match self.boxes.last_mut() {
                Some(top @ Boxed::Star) => {
                    *top = Boxed::Bang;
                    self.direction = Direction::Down;
                    return "! bounce";
                }
                _ => self.flag = Some(Flag::Bang),
            },
            _ => unreachable!("no token meets {kind:?}"),
        }
        self.position = next;
        kind.symbol()
    }

    fn pass_down(&mut self) -> &'static str {
        let node = self.position.source();
        let kind = self.graph[node].kind;
        match (kind, self.position == node.argument()) {
            (Kind::Apply(LeftToRight, _), false) => {
                assert_eq!(self.computation.pop(), Some(Computation::Lambda));
                self.boxes.push(Boxed::Star);
                self.position = node.argument();
            }
            (Kind::Apply(LeftToRight | RightToLeft, _), true) => {
                assert_eq!(self.boxes.pop(), Some(Boxed::Bang));
                self.computation.push(Computation::Apply);
                self.position = node.output();
            }
            _ => unreachable!("no token comes down to {kind:?}"),
        }
        self.direction = Direction::Up;
        kind.symbol()
    }

    /// The application's input joins the body, and the binder's `C` joins the argument.
    fn beta(&mut self) -> Step {
        let graph = &mut self.graph;
        let lambda = self.position.source();
        let application = graph[lambda].input.source();
        let Kind::Lambda { variable } = graph[lambda].kind else {
            unreachable!("the flag is raised at a λ")
        };
        let Kind::Contraction { inputs, name } = graph[variable].kind else {
            unreachable!("a λ has its C")
        };
        self.position = graph[application].input;
        graph.splice(self.position, lambda.output());
        graph.splice(variable.output(), application.argument());
        graph.remove(lambda);
        graph.remove(application);
        self.garbage = (inputs == 0).then_some(variable);
        Step::beta("beta", name)
    }

    /// Opens a box: removes the `D`, the `!` and the box's `?`s.
    fn open(&mut self) -> Step {
        let bang = self.position.source();
        let dereliction = self.graph[bang].input.source();
        self.position = self.graph[dereliction].input;
        self.removed += self.graph.open(self.position, bang) as u64;
        self.graph.remove(dereliction);
        Step::epsilon("open")
    }

    /// `e` leaves the `C` and enters a copy of the box.
    fn copy(&mut self, e: Link, watch: &Watch) -> Result<Step, Stop> {
        let (copy, size) = self.graph.copy(self.position.source(), watch)?;
        let contraction = self.graph.target(e);
        self.garbage = self.graph.disconnect(contraction).then_some(contraction);
        self.graph.connect(e, copy);
        self.position = e;
        self.copied += size as u64;
        Ok(Step::sigma("copy"))
    }

    /// The graph as it now stands.
    pub fn graph(&self) -> &Graph {
        &self.graph
    }

    /// The link that the token is on.
    pub fn position(&self) -> Link {
        self.position
    }

    /// The link into the term that the token is at. With a flag raised, the token is already one
    /// node past that link.
    pub fn window(&self) -> Link {
        match self.flag {
            Some(_) => self.graph[self.position.source()].input,
            None => self.position,
        }
    }

    /// The `C` that the last rewrite left with no inputs. The next step frees it.
    pub fn garbage(&self) -> Option<NodeId> {
        self.garbage
    }

    /// The token's data.
    pub fn token(&self) -> Token {
        let computation = self.computation.iter().rev().map(|element| match element {
            Computation::Star => "⋆".to_owned(),
            Computation::Lambda => "λ".to_owned(),
            Computation::Apply => "@".to_owned(),
        });
        let boxes = self.boxes.iter().rev().map(|element| match element {
            Boxed::Star => "⋆".to_owned(),
            Boxed::Bang => "!".to_owned(),
            Boxed::Diamond => "◇".to_owned(),
            Boxed::Link(e) => e.to_string(),
        });
        let flag = self.flag.map(|flag| match flag {
            Flag::Lambda => 'λ',
            Flag::Bang => '!',
        });
        Token::new(
            self.direction == Direction::Up,
            flag.or(self.cargo.flag()),
            [("S", computation.collect()), ("B", boxes.collect())],
        )
    }

    /// How many elements the token's stacks have.
    pub fn token_size(&self) -> usize {
        self.computation.len() + self.boxes.len()
    }

    /// The counters so far.
    pub fn cost(&self) -> Cost {
        self.steps.cost(&self.graph, self.copied)
    }

    /// All that has taken time: transitions, doors opened, and nodes copied or freed.
    pub fn work(&self) -> u64 {
        self.steps.beta + self.steps.sigma + self.steps.epsilon + self.copied + self.removed
    }

    /// The memory in use.
    pub fn bytes(&self) -> usize {
        self.graph.bytes()
            + size_of_val(&*self.computation)
            + size_of_val(&*self.boxes)
            + self.cargo.bytes()
    }
}
