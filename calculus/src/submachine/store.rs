//! Where the sub-machine keeps its terms and its table of substitutions.

use std::ops::{Index, IndexMut};

use gmachine_base::{Stop, Watch};

use crate::{Binder, Constant, Id, Mark, Marker, Name, Node, Primitive, Term};

/// Below this many nodes, garbage is not worth looking for.
const SMALL: usize = 1 << 12;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Pointer(u32);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Variable(u32);

#[derive(Clone, Copy)]
pub(super) enum Expr {
    Var(Variable),
    Free(Name),
    Lam(Variable, Pointer),
    App(Pointer, Pointer, Mark),
    Const(Constant),
    Prim(Primitive, Pointer, Pointer),
    /// A value: the rest of a stream's input. All its copies find it under this variable once it is read.
    Input(Variable),
}

#[derive(Clone, Copy)]
pub(super) struct Record {
    pub name: Name,
    pub binding: Binding,
    /// For a λ's variable, a number that a value has in common with the copies that rule 10 makes
    /// of it. The normaliser recognises copies by it.
    pub origin: u64,
}

/// What binds a variable.
#[derive(Clone, Copy)]
pub(super) enum Binding {
    /// A λ. While that is being copied, `image` is the variable of the copy.
    Lambda { image: Variable },
    /// `[x←u]`.
    Substitution(Pointer),
    /// `[x←E]`: the window is in there.
    InWindow,
    /// `[x←u]`, where `u` is known to be inert.
    Inert(Pointer),
    /// A λ that normalisation has gone under.
    Opened(Binder),
    /// An inert substitution that normalisation has finished with.
    Normal(Id),
    /// The variable is not bound. It is a probe's inert stand-in for an argument.
    Marker(Marker),
    /// The variable is not bound yet. It stands for input that has not been read.
    Unread,
}

#[derive(Clone, Copy)]
pub(super) enum Root {
    Term(Pointer),
    Variable(Variable),
}

/// A vector whose freed places are used again.
struct Pool<T> {
    items: Vec<T>,
    vacant: Vec<u32>,
}

impl<T> Pool<T> {
    fn add(&mut self, item: T) -> u32 {
        if let Some(place) = self.vacant.pop() {
            self.items[place as usize] = item;
            return place;
        }
        self.items.push(item);
        self.items.len() as u32 - 1
    }

    fn keep(&mut self, marks: &[bool]) {
        self.vacant.clear();
        self.vacant.extend((0..marks.len() as u32).rev().filter(|&place| !marks[place as usize]));
    }

    fn in_use(&self) -> usize {
        self.items.len() - self.vacant.len()
    }

    fn bytes(&self) -> usize {
        size_of_val(&*self.items) + size_of_val(&*self.vacant)
    }
}

pub(super) struct Store {
    exprs: Pool<Expr>,
    variables: Pool<Record>,
    pub definitions: Vec<Pointer>,
    /// The number of nodes in use at which garbage is next collected.
    collect_at: usize,
    /// The nodes copied so far.
    pub copied: u64,
    /// During a copy, the new nodes whose children are still the original's. It is a field only to
    /// reuse its allocation.
    unfinished: Vec<Pointer>,
}

impl Store {
    pub fn load(term: &Term, watch: &Watch) -> Result<(Store, Pointer), Stop> {
        watch.check(term.size() * size_of::<Expr>() + term.binder_count() * size_of::<Record>())?;
        let pointer = |id: Id| Pointer(id.index() as u32);
        let variable = |x: Binder| Variable(x.index() as u32);
        let unused = Record { name: Name::ANONYMOUS, binding: Binding::InWindow, origin: 0 };
        let mut variables = vec![unused; term.binder_count()];
        let mut expr = |(id, node): (Id, Node)| match node {
            Node::Var(x) => Expr::Var(variable(x)),
            Node::Free(name) => Expr::Free(name),
            Node::App(t, u, mark) => Expr::App(pointer(t), pointer(u), mark),
            Node::Lam(x, t) => {
                let binding = Binding::Lambda { image: variable(x) };
                // Copies take their origins from `copied`, which counts up from 0.
                let origin = u64::MAX - id.index() as u64;
                variables[x.index()] = Record { name: term.name_of(x), binding, origin };
                Expr::Lam(variable(x), pointer(t))
            }
            Node::Const(constant) => Expr::Const(constant),
            Node::Prim(primitive, t, u) => Expr::Prim(primitive, pointer(t), pointer(u)),
            Node::Sub(..) | Node::Window(_) => unreachable!("a run starts from a pure term"),
        };
        let store = Store {
            exprs: Pool { items: term.nodes().map(&mut expr).collect(), vacant: Vec::new() },
            variables: Pool { items: variables, vacant: Vec::new() },
            definitions: term.definitions().iter().map(|&(_, body)| pointer(body)).collect(),
            collect_at: 2 * term.size() + SMALL,
            copied: 0,
            unfinished: Vec::new(),
        };
        Ok((store, pointer(term.root())))
    }

    pub fn add(&mut self, expr: Expr) -> Pointer {
        Pointer(self.exprs.add(expr))
    }

    pub fn variable(&mut self, name: Name, binding: Binding) -> Variable {
        Variable(self.variables.add(Record { name, binding, origin: 0 }))
    }

    /// A new variable for a λ to bind.
    pub fn parameter(&mut self, name: Name) -> Variable {
        let x = self.variable(name, Binding::InWindow);
        self[x].binding = Binding::Lambda { image: x };
        x
    }

    /// Whether an answer is a value, and not inert.
    pub fn is_value(&self, answer: Pointer) -> bool {
        matches!(self[answer], Expr::Lam(..) | Expr::Const(_) | Expr::Prim(..) | Expr::Input(_))
    }

    /// A copy with fresh bound variables: the "up to renaming" of the rules.
    pub fn copy(&mut self, original: Pointer, watch: &Watch) -> Result<Pointer, Stop> {
        let copy = self.start_copy(original);
        while let Some(node) = self.unfinished.pop() {
            watch.tick(|| self.bytes())?;
            self.copied += 1;
            self.exprs.items[node.0 as usize] = match self[node] {
                Expr::App(t, u, mark) => Expr::App(self.start_copy(t), self.start_copy(u), mark),
                Expr::Lam(x, t) => {
                    let origin = if node == copy { self[x].origin } else { self.copied };
                    let image = Variable(self.variables.add(Record { origin, ..self[x] }));
                    self[x].binding = Binding::Lambda { image };
                    Expr::Lam(image, self.start_copy(t))
                }
                // The window is never under a λ. So if a λ still binds this variable, that λ is
                // being copied too.
                Expr::Var(x) => match self[x].binding {
                    Binding::Lambda { image } => Expr::Var(image),
                    _ => Expr::Var(x),
                },
                Expr::Prim(primitive, t, u) => {
                    Expr::Prim(primitive, self.start_copy(t), self.start_copy(u))
                }
                leaf @ (Expr::Free(_) | Expr::Const(_) | Expr::Input(_)) => leaf,
            };
        }
        Ok(copy)
    }

    fn start_copy(&mut self, original: Pointer) -> Pointer {
        let copy = self.add(self[original]);
        self.unfinished.push(copy);
        copy
    }

    pub fn is_due_for_collection(&self) -> bool {
        self.exprs.in_use() >= self.collect_at
    }

    /// Marks what `roots` reach, and frees the rest.
    pub fn collect(
        &mut self,
        roots: impl Iterator<Item = Root>,
        watch: &Watch,
    ) -> Result<(), Stop> {
        let mut exprs = vec![false; self.exprs.items.len()];
        let mut variables = vec![false; self.variables.items.len()];
        let (mut pending, mut visits) = (Vec::new(), 0);
        for root in roots.chain(self.definitions.iter().map(|&body| Root::Term(body))) {
            pending.push(root);
            while let Some(next) = pending.pop() {
                watch.tick(|| self.bytes())?;
                visits += 1;
                let mark = match next {
                    Root::Term(term) => &mut exprs[term.0 as usize],
                    Root::Variable(x) => &mut variables[x.0 as usize],
                };
                if std::mem::replace(mark, true) {
                    continue;
                }
                match next {
                    Root::Term(term) => match self[term] {
                        Expr::Var(x) | Expr::Input(x) => pending.push(Root::Variable(x)),
                        Expr::Lam(x, t) => pending.extend([Root::Term(t), Root::Variable(x)]),
                        Expr::App(t, u, _) | Expr::Prim(_, t, u) => {
                            pending.extend([Root::Term(u), Root::Term(t)])
                        }
                        Expr::Free(_) | Expr::Const(_) => {}
                    },
                    Root::Variable(x) => {
                        if let Binding::Substitution(u) | Binding::Inert(u) = self[x].binding {
                            pending.push(Root::Term(u));
                        }
                    }
                }
            }
        }
        self.exprs.keep(&exprs);
        self.variables.keep(&variables);
        // Marking misses the cache once the term is large. So the next collection waits for several
        // times as many new nodes as this one visited, but for fewer as the memory limit comes
        // near.
        let room = watch.max_bytes().saturating_sub(self.bytes()) / (4 * size_of::<Record>());
        let wait = room.clamp(visits / 2, 4 * visits) + SMALL;
        self.collect_at = (self.exprs.in_use() + wait).max(exprs.len());
        Ok(())
    }

    pub fn bytes(&self) -> usize {
        self.exprs.bytes() + self.variables.bytes()
    }
}

impl Index<Pointer> for Store {
    type Output = Expr;

    fn index(&self, term: Pointer) -> &Expr {
        &self.exprs.items[term.0 as usize]
    }
}

impl IndexMut<Pointer> for Store {
    fn index_mut(&mut self, term: Pointer) -> &mut Expr {
        &mut self.exprs.items[term.0 as usize]
    }
}

impl Index<Variable> for Store {
    type Output = Record;

    fn index(&self, x: Variable) -> &Record {
        &self.variables.items[x.0 as usize]
    }
}

impl IndexMut<Variable> for Store {
    fn index_mut(&mut self, x: Variable) -> &mut Record {
        &mut self.variables.items[x.0 as usize]
    }
}
