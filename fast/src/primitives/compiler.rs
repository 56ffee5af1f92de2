//! Terms to instructions, in the order that the strategy evaluates them.

use crate::runtime::primitives::{Code, Definition, Instruction, Word};
use gmachine_base::{Stop, Watch};
use gmachine_calculus::{
    Binder, Constant, Id, Name, Node, Pattern, Primitive, Site, Strategy, Term,
};
use rustc_hash::FxHashMap;

use super::unit::Unit;

enum Task {
    /// Push a term's value; or with `tail`, return it.
    Evaluate { term: Id, tail: bool },
    /// The same for a variable.
    Variable(Binder, bool),
    /// Push a term as an argument.
    Pass(Id),
    /// An instruction, and how much deeper it leaves the stack.
    Emit(Instruction, i32),
    /// The top word is this variable.
    Bind(Binder),
    /// The innermost unit is a whole thunk.
    Thunk,
    /// The subject is on the stack, and this branch is the next to try.
    Branch { branch: Id, site: Site, tail: bool },
    /// A branch's body is written. Its test is at `test`, where the stack was `depth` deep.
    Close { test: usize, depth: i32, rest: Id, site: Site, tail: bool },
    /// The jump here leads to the next instruction.
    Land(usize),
}

struct Compiler<'t> {
    term: &'t Term,
    strategy: Strategy,
    code: Code,
    constructors: FxHashMap<Name, u32>,
    /// The definition in hand.
    owner: u32,
    unit: Unit,
    /// The units that it is a thunk in, and their memory.
    outer: Vec<Unit>,
    outer_bytes: usize,
    tasks: Vec<Task>,
}

pub(super) fn compile(term: &Term, strategy: Strategy, watch: &Watch) -> Result<Code, Stop> {
    let bodies = term.definitions().iter().map(|&(_, body)| body).chain([term.root()]);
    let bodies: Vec<(Vec<Binder>, Id)> = bodies.map(|body| under_lambdas(term, body)).collect();
    let definition = |(parameters, _): &(Vec<Binder>, Id)| Definition {
        start: 0,
        parameters: parameters.iter().map(|&x| term.name_of(x)).collect(),
    };
    let mut code = Code {
        instructions: vec![Instruction::Update, Instruction::Output],
        owners: vec![bodies.len() as u32 - 1; 2],
        definitions: bodies.iter().map(definition).collect(),
        constructors: vec![Constant::Bool(false), Constant::Bool(true)],
    };
    let mut constructors = FxHashMap::default();
    for (_, node) in term.nodes() {
        if let Node::Const(constructor @ Constant::Constructor(name, _)) = node {
            constructors.entry(name).or_insert_with(|| {
                code.constructors.push(constructor);
                code.constructors.len() as u32 - 1
            });
        }
    }
    let (unit, outer, tasks) = Default::default();
    let mut compiler = Compiler {
        term,
        strategy,
        code,
        constructors,
        owner: 0,
        unit,
        outer,
        outer_bytes: 0,
        tasks,
    };
    for (parameters, body) in &bodies {
        compiler.unit.depth = parameters.len() as i32;
        compiler.unit.bind(parameters);
        compiler.tasks.push(Task::Evaluate { term: *body, tail: true });
        while let Some(task) = compiler.tasks.pop() {
            watch.tick(|| compiler.bytes())?;
            compiler.work(task);
        }
        compiler.code.definitions[compiler.owner as usize].start = compiler.finish_unit().0;
        compiler.owner += 1;
    }
    Ok(compiler.code)
}

fn under_lambdas(term: &Term, mut body: Id) -> (Vec<Binder>, Id) {
    let mut variables = Vec::new();
    while let Node::Lam(x, t) = term[body] {
        variables.push(x);
        body = t;
    }
    (variables, body)
}

impl Compiler<'_> {
    fn work(&mut self, task: Task) {
        match task {
            Task::Evaluate { term, tail } => {
                let tasks = self.evaluation(term, tail);
                self.tasks.extend(tasks.into_iter().rev());
            }
            Task::Pass(term) => match self.term[term] {
                Node::Var(x) if !self.strategy.is_by_value() => self.load(x, true),
                node if self.strategy.is_by_value()
                    || matches!(node, Node::Const(it) if it.is_value()) =>
                {
                    self.tasks.push(Task::Evaluate { term, tail: false })
                }
                _ => {
                    self.outer_bytes += self.unit.bytes();
                    self.outer.push(std::mem::take(&mut self.unit));
                    self.tasks.extend([Task::Thunk, Task::Evaluate { term, tail: true }]);
                }
            },
            Task::Variable(x, tail) => {
                let variable = self.unit.using(x);
                self.unit.emit(Instruction::Evaluate { variable, tail }, 1);
            }
            Task::Emit(instruction, deeper) => _ = self.unit.emit(instruction, deeper),
            Task::Bind(x) => self.unit.bind(&[x]),
            Task::Thunk => {
                let (start, free) = self.finish_unit();
                self.unit = self.outer.pop().expect("a thunk is in a unit");
                self.outer_bytes -= self.unit.bytes();
                free.iter().rev().for_each(|&x| self.load(x, false));
                self.unit.emit(
                    Instruction::Thunk { start, free: free.len() as u32 },
                    1 - free.len() as i32,
                );
            }
            Task::Branch { branch, site, tail } => self.branch(branch, site, tail),
            Task::Close { test, depth, rest, site, tail } => {
                if tail {
                    self.unit.close_branch(test + 1);
                } else {
                    self.unit.emit(Instruction::Slide((self.unit.depth - depth) as u32), 0);
                    self.tasks.push(Task::Land(self.unit.emit(Instruction::Jump(0), 0)));
                }
                self.unit.land(test);
                self.unit.depth = depth;
                self.tasks.push(Task::Branch { branch: rest, site, tail });
            }
            Task::Land(jump) => self.unit.land(jump),
        }
    }

    /// What it takes to evaluate a term, in order.
    fn evaluation(&self, term: Id, tail: bool) -> Vec<Task> {
        let (head, arguments) = self.term.spine(term);
        let takes = match self.term[head] {
            Node::Lam(..) => 1,
            Node::Const(Constant::Defined(_, number)) => {
                self.code.definitions[number as usize].parameters.len()
            }
            Node::Const(constant) => constant.arity(),
            _ => 0,
        };
        let (taken, rest) = arguments.split_at(if takes <= arguments.len() { takes } else { 0 });
        let (reversed, call) =
            (self.is_reversed(), self.call(head, taken, tail && rest.is_empty()));
        let apply = |at: usize| {
            Task::Emit(Instruction::Apply { reversed, tail: tail && at + 1 == rest.len() }, -1)
        };
        match reversed {
            true => (rest.iter().rev().map(|&u| Task::Pass(u)))
                .chain(call)
                .chain((0..rest.len()).map(apply))
                .collect(),
            false => call
                .into_iter()
                .chain((0..rest.len()).flat_map(|at| [Task::Pass(rest[at]), apply(at)]))
                .collect(),
        }
    }

    /// The same for a head with all the arguments that it takes, or with none.
    fn call(&self, head: Id, arguments: &[Id], tail: bool) -> Vec<Task> {
        let (reversed, count) = (self.is_reversed(), arguments.len() as i32);
        let part = |term: Id| Task::Evaluate { term, tail: false };
        let literal = |word: Word| Task::Emit(Instruction::Literal(word), 1);
        let beta =
            |binder: Name, definition: u32| Task::Emit(Instruction::Beta { binder, definition }, 0);
        let mut tasks: Vec<Task> = arguments.iter().map(|&u| Task::Pass(u)).collect();
        if reversed {
            tasks.reverse();
        }
        match self.term[head] {
            Node::Var(x) => return vec![Task::Variable(x, tail)],
            Node::Lam(x, body) => {
                tasks.extend([
                    beta(self.term.name_of(x), self.owner),
                    Task::Bind(x),
                    Task::Evaluate { term: body, tail },
                ]);
                tasks.extend((!tail).then_some(Task::Emit(Instruction::Slide(1), -1)));
                return tasks;
            }
            Node::Prim(Primitive::Case(site), subject, branch) => {
                return vec![part(subject), Task::Branch { branch, site, tail }];
            }
            Node::Const(Constant::Defined(name, definition)) => {
                let parameters = &self.code.definitions[definition as usize].parameters;
                let mut betas = parameters.iter().map(|&x| beta(x, definition));
                let unfold = Task::Emit(Instruction::Unfold { is_beta: parameters.is_empty() }, 0);
                if arguments.len() < parameters.len() {
                    tasks.extend([unfold, literal(Word::function(definition))]);
                } else {
                    match reversed {
                        true => tasks.extend(betas),
                        false => {
                            tasks = tasks
                                .into_iter()
                                .flat_map(|pass| [Some(pass), betas.next()])
                                .flatten()
                                .collect()
                        }
                    }
                    tasks.extend(parameters.is_empty().then(|| beta(name, definition)));
                    tasks.extend([
                        unfold,
                        Task::Emit(Instruction::Call { definition, reversed, tail }, 1 - count),
                    ]);
                    return tasks;
                }
            }
            Node::Prim(Primitive::Operator(operator, site), t, u) => {
                tasks.extend(if reversed { [u, t] } else { [t, u] }.map(part));
                tasks.push(Task::Emit(
                    Instruction::Operate { operation: operator.0, site, reversed },
                    -1,
                ));
            }
            Node::Const(Constant::Constructor(name, _)) => {
                tasks.push(match self.constructors[&name] {
                    constructor if count > 0 => {
                        Task::Emit(Instruction::Construct { constructor, reversed }, 1 - count)
                    }
                    constructor => literal(Word::constructor(constructor)),
                })
            }
            Node::Const(Constant::Int(number)) => tasks.push(literal(Word::int(number))),
            Node::Const(Constant::Bool(truth)) => {
                tasks.push(literal(Word::constructor(truth.into())))
            }
            Node::Const(Constant::Float(number)) => {
                tasks.push(Task::Emit(Instruction::Float(number), 1))
            }
            node => unreachable!("the functional subset has no {node:?}"),
        }
        tasks.extend(tail.then_some(Task::Emit(Instruction::Return, 0)));
        tasks
    }

    fn branch(&mut self, branch: Id, site: Site, tail: bool) {
        let Node::Prim(Primitive::Branch(pattern), body, rest) = self.term[branch] else {
            self.unit.emit(Instruction::NoBranch(site), 0);
            return;
        };
        let (variables, term) = under_lambdas(self.term, body);
        let word = |word: Word| Instruction::MatchWord { word, otherwise: 0 };
        let test = match pattern {
            Pattern::Int(number) => word(Word::int(number)),
            Pattern::Bool(truth) => word(Word::constructor(truth.into())),
            // A constructor that is never built fits nothing.
            Pattern::Constructor(name) => {
                match self.constructors.get(&name).copied().unwrap_or(u32::MAX) {
                    constructor if variables.is_empty() => word(Word::constructor(constructor)),
                    constructor => Instruction::MatchData { constructor, otherwise: 0 },
                }
            }
            Pattern::Variable | Pattern::Any => {
                Instruction::MatchAny { is_named: pattern == Pattern::Variable }
            }
        };
        let (depth, test) = (self.unit.depth, self.unit.emit(test, variables.len() as i32 - 1));
        self.unit.bind(&variables);
        self.tasks
            .extend([Task::Close { test, depth, rest, site, tail }, Task::Evaluate { term, tail }]);
    }

    fn load(&mut self, x: Binder, is_passed: bool) {
        let variable = self.unit.using(x);
        self.unit.emit(Instruction::Load { variable, is_passed }, 1);
    }

    fn is_reversed(&self) -> bool {
        self.strategy == Strategy::ValueRl
    }

    /// Moves the unit in hand to the code, and gives its start and its free variables.
    fn finish_unit(&mut self) -> (u32, Vec<Binder>) {
        let (unit, start) = (std::mem::take(&mut self.unit), self.code.instructions.len());
        self.code.instructions.extend(unit.instructions);
        self.code.owners.resize(self.code.instructions.len(), self.owner);
        (start as u32, unit.free)
    }

    fn bytes(&self) -> usize {
        size_of_val(&*self.code.instructions)
            + size_of_val(&*self.tasks)
            + self.unit.bytes()
            + self.outer_bytes
    }
}
