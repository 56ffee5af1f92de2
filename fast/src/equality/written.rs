//! A side that takes its term as it is written. A definition is no redex, and is unfolded.

use gmachine_base::{Stop, Watch};
use gmachine_calculus::{Id, Node, Term};
use rustc_hash::FxHashSet;

use super::{Shape, Side};
use crate::atom::Atom;

/// What a variable stands for. The walk never enters a subterm from within itself, so one meaning
/// for each binder is enough.
#[derive(Clone, Copy)]
enum Meaning {
    Level(u32),
    /// A definition that has not been met yet.
    Awaited,
    Value(Id),
}

pub(super) struct Written<'t> {
    term: &'t Term,
    stack: Vec<Id>,
    meanings: Vec<Meaning>,
    /// The values of the outermost definitions, which mean the same wherever they are used.
    closed: FxHashSet<Id>,
    /// How many more nodes it may pass.
    nodes_left: u64,
}

impl<'t> Written<'t> {
    pub fn new(term: &'t Term, most_nodes: u64) -> Self {
        let mut meanings = vec![Meaning::Level(0); term.binder_count()];
        term.defined().iter().for_each(|x| meanings[x.index()] = Meaning::Awaited);
        let (stack, closed) = Default::default();
        let mut side = Written { term, stack, meanings, closed, nodes_left: most_nodes };
        let mut root = term.root();
        while let Some((body, value)) = side.define(root) {
            side.closed.insert(value);
            root = body;
        }
        side.stack.push(root);
        side
    }

    /// If there is a definition at `id`, notes it, and gives its scope and its value.
    fn define(&mut self, id: Id) -> Option<(Id, Id)> {
        let Node::App(function, value, _) = self.term.get(id) else { return None };
        let (x, body) = self.term.get(function).binding()?;
        let meaning = &mut self.meanings[x.index()];
        (!matches!(meaning, Meaning::Level(_))).then(|| {
            *meaning = Meaning::Value(value);
            (body, value)
        })
    }

    /// The value of the defined name at `id`.
    fn value(&self, id: Id) -> Option<Id> {
        let Node::Var(x) = self.term.get(id) else { return None };
        let Meaning::Value(value) = self.meanings[x.index()] else { return None };
        Some(value)
    }

    /// The first node from `id` on that is neither a definition nor a defined name.
    fn unfold(&mut self, mut id: Id, watch: &Watch) -> Result<Id, Stop> {
        loop {
            watch.tick(|| self.bytes())?;
            self.nodes_left = self.nodes_left.checked_sub(1).ok_or(Stop::StepLimit)?;
            match self.value(id).or_else(|| Some(self.define(id)?.0)) {
                Some(next) => id = next,
                None => return Ok(id),
            }
        }
    }

    fn top(&self) -> Id {
        self.stack[self.stack.len() - 1]
    }

    fn pop(&mut self, watch: &Watch) -> Result<Id, Stop> {
        let top = self.stack.pop().expect("there is a subterm");
        self.unfold(top, watch)
    }
}

impl Side for Written<'_> {
    fn look(&mut self, watch: &Watch) -> Result<Shape, Stop> {
        let (mut head, mut count) = (self.unfold(self.top(), watch)?, 0);
        while let Node::App(function, _, _) = self.term.get(head) {
            (head, count) = (self.unfold(function, watch)?, count + 1);
        }
        Ok(match self.term.get(head) {
            Node::Lam(x, _) if count == 0 => Shape::Lambda(self.term.name_of(x)),
            Node::Lam(..) => Shape::Spine(None, count + 1),
            Node::Free(name) => Shape::Spine(Some(Atom::Free(name)), count),
            Node::Var(x) if let Meaning::Level(level) = self.meanings[x.index()] => {
                Shape::Spine(Some(Atom::Marker(level)), count)
            }
            node => unreachable!("no pure term has {node:?} at its head"),
        })
    }

    fn enter(&mut self, level: u32, watch: &Watch) -> Result<(), Stop> {
        let lambda = self.pop(watch)?;
        let (x, body) = self.term.get(lambda).binding().expect("with no η, only a λ is entered");
        self.meanings[x.index()] = Meaning::Level(level);
        self.stack.push(body);
        Ok(())
    }

    fn split(&mut self, _: usize, watch: &Watch) -> Result<(), Stop> {
        let mut head = self.pop(watch)?;
        while let Node::App(function, argument, _) = self.term.get(head) {
            self.stack.push(argument);
            head = self.unfold(function, watch)?;
        }
        if let Node::Lam(..) = self.term.get(head) {
            self.stack.push(head);
        }
        Ok(())
    }

    fn skip_known(&mut self, other: &mut Self, known: &mut FxHashSet<[Id; 2]>) -> bool {
        let closed = |side: &Self| side.value(side.top()).filter(|id| side.closed.contains(id));
        // Had they differed the first time, the walk would have ended there.
        let is_known = closed(self).zip(closed(other)).is_some_and(|(a, b)| !known.insert([a, b]));
        if is_known {
            self.stack.pop();
            other.stack.pop();
        }
        is_known
    }

    fn bytes(&self) -> usize {
        size_of_val(&*self.stack) + size_of_val(&*self.meanings) + 5 * self.closed.capacity()
    }
}
