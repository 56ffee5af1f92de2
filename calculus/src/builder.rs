//! Building a term from the root down, without recursion.

use gmachine_base::{Stop, Watch};

use crate::{Binder, Constant, Gap, Id, Mark, Node, Primitive, Term};

/// Grows a [`Term`] from seeds, with its own stack in place of recursion.
///
/// The caller takes each seed from [`next_seed`](Self::next_seed) and says what it becomes: a leaf,
/// or a node over further seeds. Seeds come depth first and left to right.
///
/// ```
/// # use gmachine_calculus::{Builder, Node, Term, print};
/// let mut term = Term::default();
/// let f = term.intern("f");
/// let mut builder = Builder::new(term, 2);
/// while let Some(depth) = builder.next_seed() {
///     match depth {
///         0 => builder.leaf(Node::Free(f)),
///         _ => builder.app(0, depth - 1, None),
///     }
/// }
/// assert_eq!(print(&builder.term, &Default::default()).unwrap(), "f (f f)");
/// ```
#[derive(Clone, Debug)]
pub struct Builder<S> {
    /// The term so far.
    pub term: Term,
    growths: Vec<Growth<S>>,
    finished: Vec<Id>,
}

#[derive(Clone, Debug)]
enum Growth<S> {
    Grow(S),
    Lam(Binder),
    App(Mark),
    Gap(Box<Gap>),
    Sub(Binder),
    Redex(Binder),
    Window,
    Prim(Primitive),
}

impl<S> Builder<S> {
    /// Starts to grow `seed`, adding to `term`.
    pub fn new(term: Term, seed: S) -> Self {
        Builder { term, growths: vec![Growth::Grow(seed)], finished: Vec::new() }
    }

    /// The next seed, or none when the term is whole.
    pub fn next_seed(&mut self) -> Option<S> {
        loop {
            let node = match self.growths.pop()? {
                Growth::Grow(seed) => return Some(seed),
                Growth::Lam(x) => Node::Lam(x, self.take()),
                Growth::Window => Node::Window(self.take()),
                Growth::Gap(gap) => {
                    self.term.set_gap(self.last(), *gap);
                    continue;
                }
                Growth::App(mark) => {
                    let argument = self.take();
                    Node::App(self.take(), argument, mark)
                }
                Growth::Prim(primitive) => {
                    let second = self.take();
                    Node::Prim(primitive, self.take(), second)
                }
                Growth::Sub(x) => Node::Sub(self.take(), x, self.take()),
                Growth::Redex(x) => {
                    let function = Node::Lam(x, self.take());
                    Node::App(self.term.push(function), self.take(), None)
                }
            };
            self.leaf(node);
        }
    }

    /// The seed becomes `node`.
    pub fn leaf(&mut self, node: Node) {
        self.finished.push(self.term.push(node));
    }

    /// The seed becomes a free variable.
    pub fn free(&mut self, name: &str) {
        let name = self.term.intern(name);
        self.leaf(Node::Free(name));
    }

    /// The seed becomes a subterm that is already built.
    pub fn share(&mut self, id: Id) {
        self.finished.push(id);
    }

    /// The seed becomes `λx. body`.
    pub fn lam(&mut self, x: Binder, body: S) {
        self.growths.extend([Growth::Lam(x), Growth::Grow(body)]);
    }

    /// The seed becomes `function argument`.
    pub fn app(&mut self, function: S, argument: S, mark: Mark) {
        self.written_app(function, argument, mark, None);
    }

    /// The same, with the place where it is written.
    pub fn written_app(&mut self, function: S, argument: S, mark: Mark, gap: Option<Gap>) {
        self.growths.push(Growth::App(mark));
        self.growths.extend(gap.map(|gap| Growth::Gap(gap.into())));
        self.growths.extend([Growth::Grow(argument), Growth::Grow(function)]);
    }

    /// The seed becomes a primitive with these parts.
    pub fn primitive(&mut self, primitive: Primitive, first: S, second: S) {
        self.growths.extend([Growth::Prim(primitive), Growth::Grow(second), Growth::Grow(first)]);
    }

    /// The seed becomes `body[x←bound]`. `bound` grows first.
    pub fn sub(&mut self, body: S, x: Binder, bound: S) {
        self.growths.extend([Growth::Sub(x), Growth::Grow(body), Growth::Grow(bound)]);
    }

    /// The seed becomes `(λx. body) bound`. `bound` grows first.
    pub fn redex(&mut self, body: S, x: Binder, bound: S) {
        self.growths.extend([Growth::Redex(x), Growth::Grow(body), Growth::Grow(bound)]);
    }

    /// Whatever the seed becomes is put in the window.
    pub fn window(&mut self) {
        self.growths.push(Growth::Window);
    }

    /// Puts `seed` before all that wait. Said first, it comes after the subterm that is said next,
    /// and can then look at that with [`last`](Self::last).
    pub fn push(&mut self, seed: S) {
        self.growths.push(Growth::Grow(seed));
    }

    /// The subterm finished last.
    pub fn last(&self) -> Id {
        self.finished[self.finished.len() - 1]
    }

    /// Takes the subterm finished last out of its place.
    pub fn take(&mut self) -> Id {
        self.finished.pop().expect("a subterm is finished before its parent")
    }

    /// The seeds that wait.
    pub fn seeds(&self) -> impl Iterator<Item = &S> {
        self.growths.iter().filter_map(|growth| match growth {
            Growth::Grow(seed) => Some(seed),
            _ => None,
        })
    }

    /// A copy of the work so far, to be finished another way.
    pub fn fork<T>(&self, mut convert: impl FnMut(&S) -> T) -> Builder<T> {
        let growth = |growth: &Growth<S>| match *growth {
            Growth::Grow(ref seed) => Growth::Grow(convert(seed)),
            Growth::Lam(x) => Growth::Lam(x),
            Growth::App(mark) => Growth::App(mark),
            Growth::Gap(ref gap) => Growth::Gap(gap.clone()),
            Growth::Sub(x) => Growth::Sub(x),
            Growth::Redex(x) => Growth::Redex(x),
            Growth::Window => Growth::Window,
            Growth::Prim(primitive) => Growth::Prim(primitive),
        };
        let growths = self.growths.iter().map(growth).collect();
        Builder { term: self.term.clone(), growths, finished: self.finished.clone() }
    }

    /// The memory in use.
    pub fn bytes(&self) -> usize {
        self.term.bytes() + size_of_val(&*self.growths) + size_of_val(&*self.finished)
    }
}

impl Term {
    /// Adds the data that `pieces` list, each constructor before its fields.
    pub fn with_data(self, pieces: &[Constant], watch: &Watch) -> Result<Term, Stop> {
        let mut pieces = pieces.iter();
        // A seed is the next piece, or else a constructor with that many of its fields.
        let mut builder = Builder::new(self, None);
        while let Some(seed) = builder.next_seed() {
            watch.tick(|| builder.bytes())?;
            match seed {
                None => builder.push(pieces.next().map(|&piece| (piece, piece.arity()))),
                Some((head, 0)) => builder.leaf(Node::Const(head)),
                Some((head, fields)) => {
                    builder.primitive(Primitive::Part, Some((head, fields - 1)), None)
                }
            }
        }
        Ok(builder.term)
    }
}
