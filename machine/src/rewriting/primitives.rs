//! The transitions for CCFL's primitives. Like a λ, every value is in a box: a number, or a
//! constructor whose fields leave by doors. The flag δ is raised for a rewrite, and the token stays
//! on its link.

use gmachine_base::{Stop, Watch};
use gmachine_calculus::Application::{Need, RightToLeft};
use gmachine_calculus::{Constant, Impasse, Name, Pattern, Primitive, Step};

use super::{Boxed, Computation, Direction, Rewriting};
use crate::{Graph, Kind, Link, NodeId};

/// The part of the token's state that only primitives use.
#[derive(Clone, Debug, Default)]
pub(super) struct Cargo {
    /// Whether the flag δ is raised.
    is_flagged: bool,
    /// The fields of the result that are still to be evaluated, the next last.
    parts: Vec<Link>,
    impasse: Option<Impasse>,
}

impl Cargo {
    pub fn flag(&self) -> Option<char> {
        self.is_flagged.then_some('δ')
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&*self.parts)
    }
}

impl Rewriting {
    /// Whether the next transition is one of CCFL's, and not one of the paper's.
    pub(super) fn is_at_primitive(&self) -> bool {
        self.graph.has_primitives()
            && self.flag.is_none()
            && matches!(
                self.graph[self.ahead()].kind,
                Kind::Constant(_) | Kind::Primitive(..) | Kind::Root
            )
    }

    /// Takes one of CCFL's transitions, or none at the end of the run.
    pub(super) fn carry(&mut self, watch: &Watch) -> Result<Option<Step>, Stop> {
        let node = self.ahead();
        Ok(match (self.direction, self.graph[node].kind) {
            _ if std::mem::take(&mut self.cargo.is_flagged) => self.delta(watch)?,
            (Direction::Up, _) => Some(Step::epsilon(self.pass_up_primitive(node))),
            (_, Kind::Root | Kind::Primitive(Primitive::Part)) => self.next_part(),
            _ => Some(Step::epsilon(self.pass_down_primitive(node))),
        })
    }

    /// The run-time error that has ended the run, if one has.
    pub fn impasse(&self) -> Option<&Impasse> {
        self.cargo.impasse.as_ref()
    }

    /// The node that the token faces.
    fn ahead(&self) -> NodeId {
        match self.direction {
            Direction::Up => self.graph.target(self.position),
            Direction::Down => self.position.source(),
        }
    }

    fn pass_up_primitive(&mut self, node: NodeId) -> &'static str {
        let kind = self.graph[node].kind;
        match kind {
            Kind::Constant(Constant::Defined(..)) => self.cargo.is_flagged = true,
            // The token treats a constructor whose box is open as it treats a λ.
            Kind::Constant(_) | Kind::Primitive(Primitive::Field) => {
                match self.computation.pop() {
                    Some(Computation::Apply) => self.cargo.is_flagged = true,
                    _ => {
                        self.computation.push(Computation::Lambda);
                        self.direction = Direction::Down;
                        return "K bounce";
                    }
                }
                return "K";
            }
            _ => {
                self.boxes.push(Boxed::Star);
                self.position = self.graph.operands(node)[0];
            }
        }
        kind.symbol()
    }

    fn pass_down_primitive(&mut self, node: NodeId) -> &'static str {
        let (kind, [first, second]) = (self.graph[node].kind, self.graph.operands(node));
        assert_eq!(self.boxes.pop(), Some(Boxed::Bang));
        if matches!(kind, Kind::Primitive(Primitive::Operator(..))) && self.position == first {
            self.boxes.push(Boxed::Star);
            (self.position, self.direction) = (second, Direction::Up);
        } else {
            self.cargo.is_flagged = true;
        }
        kind.symbol()
    }

    /// The rewrite under the flag δ, or none if that is a run-time error.
    fn delta(&mut self, watch: &Watch) -> Result<Option<Step>, Stop> {
        let (below, above) = (self.position.source(), self.graph.target(self.position));
        let done = match (self.direction, self.graph[below].kind, self.graph[above].kind) {
            (Direction::Up, _, Kind::Constant(Constant::Defined(name, number))) => {
                Ok(self.unfold(name, number, watch)?)
            }
            (Direction::Up, ..) => Ok(self.construct(below)),
            (_, Kind::Primitive(Primitive::Case(_)), _) => self.select(below),
            _ => self.operate(below),
        };
        // After an error the flag stays raised, so that the token goes no further.
        match done {
            Ok(_) => self.direction = Direction::Up,
            Err(_) => self.cargo.is_flagged = true,
        }
        Ok(done.map_err(|impasse| self.cargo.impasse = Some(impasse)).ok())
    }

    /// Replaces a name by a copy of its definition.
    fn unfold(&mut self, name: Name, number: u32, watch: &Watch) -> Result<Step, Stop> {
        let (start, is_function) = self.graph.definition(number);
        if !is_function && self.steps.beta == watch.max_steps() {
            return Err(Stop::StepLimit);
        }
        self.graph.remove(self.graph.target(self.position));
        let (copy, size) = self.graph.copy(start, watch)?;
        self.graph.connect(self.position, copy);
        self.copied += size as u64;
        Ok(if is_function { Step::sigma("unfold") } else { Step::beta("unfold", name) })
    }

    /// The application becomes a field, which leads to its argument by a new `C`, and the box closes.
    fn construct(&mut self, application: NodeId) -> Step {
        let graph = &mut self.graph;
        self.position = graph[application].input;
        let bang = graph.extend(self.position, Kind::Bang { doors: None });
        graph.connect(bang.output(), application);
        graph.nodes[application.index()].kind = Kind::Primitive(Primitive::Field);
        let variable = graph.add(Kind::Contraction { inputs: 0, name: Name::ANONYMOUS });
        graph.splice(variable.output(), application.argument());
        graph.connect(application.argument(), variable);
        for field in graph.contents(bang).1 {
            let contraction = graph.target(field);
            let beyond = graph.add_door(field, bang);
            graph.point(beyond, contraction);
        }
        Step::delta("construct")
    }

    /// Replaces the operator and its operands' boxes by the box of the result.
    fn operate(&mut self, node: NodeId) -> Result<Step, Impasse> {
        let graph = &mut self.graph;
        let [a, b] =
            [node.output(), node.argument()].map(|link| graph.contents(graph.target(link)).0);
        let (result, input) = (graph.operate(node, a, b)?, graph[node].input);
        self.removed += graph.discard(node) as u64;
        let bang = graph.extend(input, Kind::Bang { doors: None });
        graph.extend(bang.output(), Kind::Constant(result));
        self.position = input;
        Ok(Step::delta("operate"))
    }

    /// Replaces the `case` by the body of the branch that fits. The boxes of that branch's λs are
    /// opened, and the `C` of each λ is led to a field, or else to the subject.
    fn select(&mut self, node: NodeId) -> Result<Step, Impasse> {
        let graph = &mut self.graph;
        let (head, fields) = graph.contents(graph.target(node.output()));
        let (branch, pattern) = graph.branch(node, head)?;
        let named = match pattern {
            Pattern::Constructor(_) => {
                fields.iter().map(|&field| graph.target(field).output()).collect()
            }
            Pattern::Variable => vec![node.output()],
            _ => Vec::new(),
        };
        let (body, mut unused) = (branch.output(), Vec::new());
        for link in named {
            self.removed += graph.open(body, graph.target(body)) as u64;
            let lambda = graph.target(body);
            let Kind::Lambda { variable } = graph[lambda].kind else {
                unreachable!("a λ names it")
            };
            graph.splice(body, lambda.output());
            graph.remove(lambda);
            graph.connect(variable.output(), graph.target(link));
            if matches!(graph[variable].kind, Kind::Contraction { inputs: 0, .. }) {
                unused.push(variable);
            }
        }
        self.position = graph[node].input;
        graph.splice(self.position, body);
        // A dummy node takes the place of each part that was moved away, so that the rest can be
        // freed as a tree.
        for stump in [body].into_iter().chain((pattern == Pattern::Variable).then(|| node.output()))
        {
            graph.extend(stump, Kind::Constant(Constant::NoBranch));
        }
        self.removed += graph.discard(node) as u64;
        self.removed += unused.into_iter().map(|variable| graph.free(variable) as u64).sum::<u64>();
        Ok(Step::delta("match"))
    }

    /// Moves on once the token has come back with a value of the result. Under need, it opens a
    /// constructor's box for good, and goes to the next field that is still to be evaluated.
    fn next_part(&mut self) -> Option<Step> {
        let (bang, graph) = (self.graph.target(self.position), &mut self.graph);
        let (head, fields) = graph.contents(bang);
        let is_lazy = graph[graph.target(bang.output())].kind == Kind::Primitive(Primitive::Field)
            && graph.order == Need;
        if is_lazy && fields.len() == head.arity() {
            self.removed += graph.open(self.position, bang) as u64;
            for &field in fields.iter().rev() {
                graph.nodes[field.source().index()].kind = Kind::Primitive(Primitive::Part);
                self.cargo.parts.push(field);
            }
        }
        (self.position, self.direction) = (self.cargo.parts.pop()?, Direction::Up);
        self.boxes[0] = Boxed::Star;
        Some(Step::epsilon("part"))
    }
}

impl Graph {
    /// The two outputs of a primitive, in the order that they are evaluated.
    fn operands(&self, node: NodeId) -> [Link; 2] {
        match self[node].kind {
            Kind::Primitive(Primitive::Operator(..)) if self.order == RightToLeft => {
                [node.argument(), node.output()]
            }
            _ => [node.output(), node.argument()],
        }
    }

    /// What the value in a box starts with, and the links of its fields.
    fn contents(&self, bang: NodeId) -> (Constant, Vec<Link>) {
        let (mut node, mut fields) = (self.target(bang.output()), Vec::new());
        while matches!(self[node].kind, Kind::Primitive(Primitive::Field)) {
            fields.push(node.argument());
            node = self.target(node.output());
        }
        fields.reverse();
        (if let Kind::Constant(head) = self[node].kind { head } else { Constant::Function }, fields)
    }

    /// Frees the tree that starts at `node`, and all that only it leads to. Gives the number of
    /// nodes freed.
    fn discard(&mut self, node: NodeId) -> usize {
        let holder = self.add(Kind::Contraction { inputs: 0, name: Name::ANONYMOUS });
        self.connect(holder.output(), node);
        self.free(holder)
    }
}
