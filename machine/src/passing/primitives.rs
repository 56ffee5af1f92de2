//! Call-by-name with CCFL's primitives. No node can be made, so the token carries each value that
//! it computes. A constructor's fields are calls, kept as an environment.
//!
//! The node of a [`Call`] says what it is. On the stack of calls, an operator or a `case` waits for
//! a value. In an environment:
//!
//! | node | the variable stands for |
//! |---|---|
//! | `@` | its argument |
//! | a branch | the field on top of the saved environment |
//! | a `case` | the value noted for this environment, with the saved environment as its fields |
//! | `!` | that box, with the saved environment |

use gmachine_base::{Stop, Watch};
use gmachine_calculus::{Constant, Impasse, Name, Pattern, Primitive, Step};

use super::{Call, Environment, Passing};
use crate::{Kind, Link, NodeId};

/// The part of the token's state that only primitives use.
#[derive(Clone, Debug, Default)]
pub(super) struct Cargo {
    /// The value that the token carries down. If it has fields, they are the token's environment.
    pub value: Option<Constant>,
    /// For each operator that waits, its left operand once that is known.
    operands: Vec<Option<Constant>>,
    /// By environment, the value that its top variable stands for, if a `case` bound that variable.
    notes: Vec<Constant>,
    /// Whether the top of the environment is a field, to be jumped to next.
    is_at_field: bool,
    /// The result so far, each constructor before its fields. `parts` has the fields still to be
    /// evaluated, the next one last.
    result: Vec<Constant>,
    parts: Vec<Environment>,
    impasse: Option<Impasse>,
    is_over: bool,
}

impl Cargo {
    pub fn bytes(&self) -> usize {
        (self.operands.len() + self.notes.len() + self.result.len()) * size_of::<Constant>()
            + size_of_val(&*self.parts)
    }
}

impl Passing {
    /// The next transition on a graph that has primitives.
    pub(super) fn carry(&mut self, watch: &Watch) -> Result<Option<Step>, Stop> {
        let node = self.graph.target(self.position);
        let kind = self.graph[node].kind;
        let step = match kind {
            _ if self.cargo.is_over => return Ok(None),
            _ if let Some(value) = self.cargo.value => return Ok(self.deliver(value)),
            _ if self.cargo.is_at_field => self.jump(),
            Kind::Lambda { variable } if variable == self.position.source() => self.jump(),
            Kind::Constant(Constant::Defined(name, number)) => self.unfold(name, number, watch)?,
            Kind::Bang { .. } => match self.graph[self.graph.target(node.output())].kind {
                Kind::Constant(value) => {
                    self.move_to(Environment::default());
                    self.cargo.value = Some(value);
                    Step::epsilon("! bounce")
                }
                _ if self.is_applied() => return self.pass(watch),
                _ => return Ok(self.deliver(Constant::Function)),
            },
            Kind::Primitive(primitive) => {
                self.cargo
                    .operands
                    .extend(matches!(primitive, Primitive::Operator(..)).then_some(None));
                self.call(node);
                self.go_up(node.output());
                Step::epsilon(kind.symbol())
            }
            _ => return self.pass(watch),
        };
        Ok(Some(step))
    }

    /// The result of a CCFL program, each constructor before its fields. A pure term has none here.
    pub fn data(&self) -> &[Constant] {
        &self.cargo.result
    }

    /// The run-time error that has ended the run, if one has.
    pub fn impasse(&self) -> Option<&Impasse> {
        self.cargo.impasse.as_ref()
    }

    /// Whether the top of the environment is a field, which the token jumps to next.
    pub fn is_at_field(&self) -> bool {
        self.cargo.is_at_field
    }

    fn is_applied(&self) -> bool {
        self.calls
            .last()
            .is_some_and(|call| matches!(self.graph[call.application].kind, Kind::Apply(..)))
    }

    fn go_up(&mut self, link: Link) {
        (self.position, self.window, self.cargo.value) = (link, link, None);
    }

    fn unfold(&mut self, name: Name, number: u32, watch: &Watch) -> Result<Step, Stop> {
        let (start, is_function) = self.graph.definition(number);
        if !is_function && self.steps.beta == watch.max_steps() {
            return Err(Stop::StepLimit);
        }
        self.move_to(Environment::default());
        self.go_up(self.graph[start].input);
        Ok(if is_function { Step::sigma("unfold") } else { Step::beta("unfold", name) })
    }

    /// Goes to what the top of the environment stands for.
    fn jump(&mut self) -> Step {
        let (top, (Call { application: node, saved }, _)) =
            (self.environment, self.split(self.environment));
        self.move_to(saved);
        self.cargo.is_at_field = false;
        match self.graph[node].kind {
            Kind::Apply(..) => self.go_up(node.argument()),
            Kind::Bang { .. } => self.go_up(self.graph[node].input),
            Kind::Primitive(Primitive::Branch(_)) => self.cargo.is_at_field = true,
            _ => self.cargo.value = Some(self.cargo.notes[top.index()]),
        }
        Step::sigma("jump")
    }

    /// Brings a value to the top call. For a function, the token is at its box.
    fn deliver(&mut self, value: Constant) -> Option<Step> {
        let Some(&call) = self.calls.last() else { return self.next_part(value) };
        let Call { application: node, saved } = call;
        let kind = self.graph[node].kind;
        if matches!(kind, Kind::Primitive(Primitive::Operator(..)))
            && let Some(left @ None) = self.cargo.operands.last_mut()
        {
            *left = Some(value);
            self.move_to(saved);
            self.go_up(node.argument());
            return Some(Step::epsilon(kind.symbol()));
        }
        self.calls.pop();
        let done = match kind {
            Kind::Apply(..) => {
                self.environment = self.environments.push(call, self.environment);
                self.go_down(node, value);
                Ok("construct")
            }
            Kind::Primitive(Primitive::Case(_)) => self.select(call, value).map(|()| "match"),
            _ => {
                self.environments.release(saved);
                let left = self.cargo.operands.pop().flatten().expect("it has come before");
                self.graph
                    .operate(node, left, value)
                    .map(|it| self.go_down(node, it))
                    .map(|()| "operate")
            }
        };
        self.cargo.is_over = done.is_err();
        done.map(Step::delta).map_err(|impasse| self.cargo.impasse = Some(impasse)).ok()
    }

    fn go_down(&mut self, node: NodeId, value: Constant) {
        self.go_up(self.graph[node].input);
        self.cargo.value = Some(value);
    }

    /// Goes into the body of the branch that fits, past a λ for each of its variables.
    fn select(&mut self, case: Call, value: Constant) -> Result<(), Impasse> {
        let (branch, pattern) = self.graph.branch(case.application, value)?;
        let named = match pattern {
            Pattern::Constructor(_) => {
                self.fields().into_iter().rev().map(|field| (branch, field)).collect()
            }
            Pattern::Variable if value == Constant::Function => {
                vec![(self.graph.target(self.position), self.environment)]
            }
            Pattern::Variable => vec![(case.application, self.environment)],
            _ => Vec::new(),
        };
        let (mut body, mut environment) = (branch.output(), case.saved);
        for (application, saved) in named {
            let saved = self.environments.hold(saved);
            environment = self.environments.push(Call { application, saved }, environment);
            self.cargo.notes.resize(self.environments.room(), value);
            self.cargo.notes[environment.index()] = value;
            body = self.graph.target(self.graph.target(body).output()).output();
        }
        self.environments.release(std::mem::replace(&mut self.environment, environment));
        self.go_up(body);
        Ok(())
    }

    /// Notes a piece of the result, and goes to the next field that is still to be evaluated.
    fn next_part(&mut self, value: Constant) -> Option<Step> {
        let fields = if value.arity() > 0 { self.fields() } else { Vec::new() };
        let is_whole = fields.len() == value.arity();
        self.cargo.result.push(if is_whole { value } else { Constant::Function });
        for field in fields.into_iter().filter(|_| is_whole) {
            self.cargo.parts.push(self.environments.hold(field));
        }
        let next = self.cargo.parts.pop();
        self.cargo.is_over = next.is_none();
        self.environments.release(std::mem::replace(&mut self.environment, next?));
        (self.cargo.value, self.cargo.is_at_field) = (None, true);
        Some(Step::epsilon("part"))
    }

    /// For each field of the value that the token carries, the environment that has the field on
    /// top. The last field comes first.
    fn fields(&self) -> Vec<Environment> {
        self.environments.tails(self.environment).map(|(tail, _)| tail).collect()
    }
}

impl Environment {
    fn index(self) -> usize {
        self.0.map_or(0, |id| id.get() as usize - 1)
    }
}
