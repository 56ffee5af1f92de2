//! Building a term from the root down, without recursion.

use gmachine_base::{Stop, Watch};

use crate::{Binder, Constant, Gap, Id, Mark, Node, Primitive, Term};

/// Grows a [`Term`] from seeds, with its own stack in place of recursion.
///
/// A *seed* is whatever the caller needs to make one subterm later. The caller takes each seed from
/// [`next_seed`](Self::next_seed) and says what it becomes: a leaf, or a node over further seeds.
/// Seeds come depth first and left to right.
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
    /// What is left to do. An entry takes one byte, as a term may be millions deep, and its data
    /// lies on one of the stacks below.
    growths: Vec<Growth>,
    seeds: Vec<S>,
    binders: Vec<Binder>,
    gaps: Vec<Gap>,
    primitives: Vec<Primitive>,
    finished: Vec<Id>,
}

#[derive(Clone, Copy, Debug)]
enum Growth {
    Grow,
    Lam,
    App(Mark),
    Gap,
    Sub,
    Redex,
    Window,
    Prim,
}

/// Pops a stack. A deep stack frees memory as it shrinks, because the term is growing meanwhile.
#[inline]
fn pop<T>(stack: &mut Vec<T>) -> T {
    const STRIDE: usize = 1 << 18;
    if stack.len().is_multiple_of(STRIDE) {
        stack.shrink_to(stack.len() + STRIDE);
    }
    stack.pop().expect("a node's parts are there before it is finished")
}

impl<S> Builder<S> {
    /// Starts to grow `seed`, adding to `term`.
    pub fn new(term: Term, seed: S) -> Self {
        let (binders, gaps, primitives, finished) = Default::default();
        let (growths, seeds) = (vec![Growth::Grow], vec![seed]);
        Builder { term, growths, seeds, binders, gaps, primitives, finished }
    }

    /// The next seed, or none when the term is whole.
    pub fn next_seed(&mut self) -> Option<S> {
        while !self.growths.is_empty() {
            let node = match pop(&mut self.growths) {
                Growth::Grow => return Some(pop(&mut self.seeds)),
                Growth::Lam => Node::Lam(pop(&mut self.binders), self.take()),
                Growth::Window => Node::Window(self.take()),
                Growth::Gap => {
                    self.term.set_gap(self.last(), pop(&mut self.gaps));
                    continue;
                }
                Growth::App(mark) => {
                    let argument = self.take();
                    Node::App(self.take(), argument, mark)
                }
                Growth::Prim => {
                    let second = self.take();
                    Node::Prim(pop(&mut self.primitives), self.take(), second)
                }
                Growth::Sub => Node::Sub(self.take(), pop(&mut self.binders), self.take()),
                Growth::Redex => {
                    let function = Node::Lam(pop(&mut self.binders), self.take());
                    Node::App(self.term.push(function), self.take(), None)
                }
            };
            self.leaf(node);
        }
        None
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
        self.binders.push(x);
        self.plan(Growth::Lam, [body]);
    }

    /// The seed becomes `function argument`.
    pub fn app(&mut self, function: S, argument: S, mark: Mark) {
        self.written_app(function, argument, mark, None);
    }

    /// The same, with the place where it is written.
    pub fn written_app(&mut self, function: S, argument: S, mark: Mark, gap: Option<Gap>) {
        self.growths.push(Growth::App(mark));
        if let Some(gap) = gap {
            self.growths.push(Growth::Gap);
            self.gaps.push(gap);
        }
        self.push(argument);
        self.push(function);
    }

    /// The seed becomes a primitive with these parts.
    pub fn primitive(&mut self, primitive: Primitive, first: S, second: S) {
        self.primitives.push(primitive);
        self.plan(Growth::Prim, [second, first]);
    }

    /// The seed becomes `body[x←bound]`. `bound` grows first.
    pub fn sub(&mut self, body: S, x: Binder, bound: S) {
        self.binders.push(x);
        self.plan(Growth::Sub, [body, bound]);
    }

    /// The seed becomes `(λx. body) bound`. `bound` grows first.
    pub fn redex(&mut self, body: S, x: Binder, bound: S) {
        self.binders.push(x);
        self.plan(Growth::Redex, [body, bound]);
    }

    fn plan<const N: usize>(&mut self, growth: Growth, seeds: [S; N]) {
        self.growths.push(growth);
        self.growths.extend([Growth::Grow; N]);
        self.seeds.extend(seeds);
    }

    /// Whatever the seed becomes is put in the window.
    pub fn window(&mut self) {
        self.growths.push(Growth::Window);
    }

    /// Makes `seed` the next one. If the caller then plans a subterm, that subterm is built first,
    /// and `seed` can look at it with [`last`](Self::last).
    pub fn push(&mut self, seed: S) {
        self.growths.push(Growth::Grow);
        self.seeds.push(seed);
    }

    /// The subterm finished last.
    pub fn last(&self) -> Id {
        self.finished[self.finished.len() - 1]
    }

    /// Takes the subterm finished last out of its place.
    pub fn take(&mut self) -> Id {
        pop(&mut self.finished)
    }

    /// The seeds that wait.
    pub fn seeds(&self) -> impl Iterator<Item = &S> {
        self.seeds.iter()
    }

    /// A copy of the work so far, to be finished another way.
    pub fn fork<T>(&self, convert: impl FnMut(&S) -> T) -> Builder<T> {
        Builder {
            term: self.term.clone(),
            growths: self.growths.clone(),
            seeds: self.seeds.iter().map(convert).collect(),
            binders: self.binders.clone(),
            gaps: self.gaps.clone(),
            primitives: self.primitives.clone(),
            finished: self.finished.clone(),
        }
    }

    /// The memory in use.
    pub fn bytes(&self) -> usize {
        let plans = size_of_val(&*self.growths) + size_of_val(&*self.seeds);
        let carried =
            size_of_val(&*self.binders) + size_of_val(&*self.gaps) + size_of_val(&*self.primitives);
        self.term.bytes() + plans + carried + size_of_val(&*self.finished)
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
