//! Working with values between evaluations: starting one, and looking at what came of it.
//!
//! The values that are kept lie on the runtime's stack, so a collection sees them.

use gmachine_base::{Stop, Watch};
use gmachine_calculus::{Constant, Float};

use super::Runtime;
use super::body::{Block, Static};
use super::code::{ALIAS, ATOM, FALSE, FLOAT, HALT, INT, NO_NOTE, NOTED, STUCK, TOLL, TRUE};
use super::word::{Cell, FrameLink, Header, Ref};

/// What a cell holds. A view is valid until the runtime next runs or allocates.
#[derive(Clone, Copy, Debug)]
pub enum View {
    /// A closure of this block; see [`Runtime::field`].
    Closure(Block),
    /// A number or a truth value.
    Literal(Constant),
    /// It stands for the same term as this cell.
    Same(Cell),
    /// An inert constant.
    Atom(u32),
    /// An inert term applied to an argument.
    Stuck(Cell, Cell),
    /// A value that was given this [note](Runtime::note).
    Noted(u32),
}

/// What a closure can be [replaced](Runtime::replace) by.
#[derive(Clone, Copy, Debug)]
pub enum Replacement {
    Static(Static),
    /// A new closure of the first block, whose fields are the static and a new closure of the second.
    Pair(Block, Static, Block),
}

impl Runtime {
    /// Looks at a cell.
    #[inline]
    pub fn view(&self, cell: Cell) -> View {
        let word = |index: usize| self.memory.heap[cell.index() + index];
        match Header(word(0)) {
            header if header.points_on() => View::Same(header.target()),
            ALIAS | TOLL => View::Same(self.field(cell, 0)),
            FALSE | TRUE => View::Literal(Constant::Bool(word(1) == 1)),
            INT => View::Literal(Constant::Int(word(1) as i32)),
            FLOAT => {
                let number = f64::from_bits(u64::from(word(1)) | u64::from(word(2)) << 32);
                View::Literal(Constant::Float(Float::new(number).expect("it would have faulted")))
            }
            ATOM => View::Atom(word(1)),
            NOTED => View::Noted(word(2)),
            STUCK if word(3) != NO_NOTE => View::Noted(word(3)),
            STUCK => View::Stuck(self.field(cell, 0), self.field(cell, 1)),
            header => View::Closure(self.code.block(header)),
        }
    }

    /// A field of a closure.
    pub fn field(&self, cell: Cell, index: usize) -> Cell {
        Ref(self.memory.heap[cell.index() + 1 + index]).cell()
    }

    /// Where a static is.
    pub fn cell(&self, closure: Static) -> Cell {
        self.memory.statics[closure.index()]
    }

    /// Whether a cell is that of a static, and so never moves.
    pub fn is_static(&self, cell: Cell) -> bool {
        cell.index() < self.memory.nursery.start
    }

    /// The value on top of the stack, past any indirections.
    #[inline]
    pub fn top(&self) -> Cell {
        assert!(self.memory.focus.is_none() && self.stopped.is_none(), "the runtime is at rest");
        let mut cell = Ref(self.memory.stack[self.memory.top - 1]).cell();
        while let header = Header(self.memory.heap[cell.index()])
            && header.points_on()
        {
            cell = header.target();
        }
        cell
    }

    /// Pays the debt of the top value, as evaluating it would.
    pub fn settle(&mut self) {
        assert!(self.memory.focus.is_none(), "the runtime is at rest");
        let top = &mut self.memory.stack[self.memory.top - 1];
        self.counts.sigma = self.counts.sigma.saturating_add(Ref(*top).debt().into());
        *top = Ref(*top).cell().0;
    }

    /// Drops the top value.
    #[inline]
    pub fn pop(&mut self) {
        assert!(self.memory.focus.is_none(), "the runtime is at rest");
        self.memory.top = self.memory.top.checked_sub(1).expect("there is a value");
        self.memory.low = self.memory.low.min(self.memory.top);
    }

    /// Pushes a closure of a block with no fields.
    pub fn push_closure(&mut self, block: Block, watch: &Watch) -> Result<(), Stop> {
        self.prepare(1, watch)?;
        let cell = self.allocate(&[self.code.closure_header(block, 0).0]);
        self.push(cell.0);
        Ok(())
    }

    /// Pushes the top value again.
    pub fn duplicate(&mut self, watch: &Watch) -> Result<(), Stop> {
        self.prepare(1, watch)?;
        self.push(self.top().0);
        Ok(())
    }

    /// Replaces the top value, data or a [`View::Stuck`], by its fields, with the first on top.
    pub fn split(&mut self, watch: &Watch) -> Result<(), Stop> {
        let fields = self.code.references(Header(self.memory.heap[self.top().index()]));
        self.prepare(fields, watch)?;
        let cell = self.top().index();
        self.pop();
        (1..=fields).rev().for_each(|field| self.push(self.memory.heap[cell + field]));
        Ok(())
    }

    /// Replaces the top value, a [`View::Stuck`], by its function.
    pub fn unwind_function(&mut self) {
        let View::Stuck(function, _) = self.view(self.top()) else { panic!("it is not stuck") };
        self.pop();
        self.push(function.0);
    }

    /// Pops a value that is not a static, and leaves on it a note for whoever meets it again.
    pub fn note(&mut self, note: u32, watch: &Watch) -> Result<(), Stop> {
        let header = Header(self.memory.heap[self.top().index()]);
        let words = 1 + self.code.fields(header);
        self.prepare(words + 5, watch)?;
        let cell = self.top();
        assert!(header.is_function() && !self.is_static(cell));
        self.pop();
        if header == STUCK {
            self.memory.heap[cell.index() + 3] = note;
            return Ok(());
        }
        // A closure has no spare word for the note, so it moves into a wrapper that has one.
        let copy = self.memory.next;
        self.memory.heap.copy_within(cell.index()..cell.index() + words, copy);
        self.memory.next += words;
        let wrapper = self.allocate(&[NOTED.0, copy as u32, note]);
        self.overwrite(cell, wrapper);
        Ok(())
    }

    /// What the top value applies, and to how many arguments, if it is [stuck](View::Stuck).
    #[inline]
    pub fn spine(&self) -> (Cell, usize) {
        let (mut head, mut arguments) = (self.top(), 0);
        while Header(self.memory.heap[head.index()]) == STUCK {
            (head, arguments) = (self.field(head, 0), arguments + 1);
        }
        (head, arguments)
    }

    /// Replaces the top value by the first `count` arguments of its [`spine`](Self::spine), with
    /// the first on top.
    pub fn unwind(&mut self, count: usize, watch: &Watch) -> Result<(), Stop> {
        self.prepare(count, watch)?;
        let (mut cell, (_, arguments)) = (self.top(), self.spine());
        self.pop();
        for place in (0..arguments).rev() {
            if place < count {
                self.push(self.memory.heap[cell.index() + 2]);
            }
            cell = self.field(cell, 0);
        }
        Ok(())
    }

    /// Starts to evaluate the top value, applied to a closure of `first`, if any, and then to these
    /// atoms. [`run`](Self::run) does the rest.
    pub fn start(
        &mut self,
        first: Option<Block>,
        atoms: &[u32],
        watch: &Watch,
    ) -> Result<(), Stop> {
        let first = first.map(|block| self.code.closure_header(block, 0));
        self.prepare(3 + 2 * atoms.len(), watch)?;
        self.pop();
        self.memory.focus = Some(Ref(self.memory.stack[self.memory.top]));
        self.push_frame(HALT);
        for &atom in atoms.iter().rev() {
            let cell = self.allocate(&[ATOM.0, atom]);
            self.push(cell.0);
        }
        if let Some(header) = first {
            let cell = self.allocate(&[header.0]);
            self.push(cell.0);
        }
        Ok(())
    }

    /// Overwrites the function that the evaluation under way is about to enter with `replacement`.
    pub fn replace(&mut self, replacement: Replacement, watch: &Watch) -> Result<(), Stop> {
        self.guarded(|runtime| runtime.memory.make_room(6, &runtime.code, watch))?;
        let cell = self.memory.focus.expect("an evaluation is under way").cell();
        assert!(Header(self.memory.heap[cell.index()]).is_function() && !self.is_static(cell));
        let target = match replacement {
            Replacement::Static(closure) => self.cell(closure),
            Replacement::Pair(block, first, second) => {
                let [pair, second] = [(block, 2), (second, 0)]
                    .map(|(it, fields)| self.code.closure_header(it, fields));
                let [first, second] = [self.cell(first), self.allocate(&[second.0])];
                self.allocate(&[pair.0, first.0, second.0])
            }
        };
        self.overwrite(cell, target);
        Ok(())
    }

    fn overwrite(&mut self, cell: Cell, target: Cell) {
        self.memory.heap[cell.index()] = Header::indirection(target).0;
        if cell.index() >= self.memory.nursery.end {
            self.memory.remembered = self.allocate(&[cell.0, self.memory.remembered]).0;
        }
    }

    #[inline]
    fn prepare(&mut self, words: usize, watch: &Watch) -> Result<(), Stop> {
        assert!(self.memory.focus.is_none(), "the runtime is at rest");
        self.guarded(|runtime| runtime.memory.make_room(words, &runtime.code, watch))
    }

    #[inline]
    fn allocate(&mut self, words: &[u32]) -> Cell {
        let start = self.memory.next;
        self.memory.heap[start..start + words.len()].copy_from_slice(words);
        self.memory.next += words.len();
        Cell(start as u32)
    }

    #[inline]
    pub(super) fn push_frame(&mut self, block: Header) {
        self.push(block.0);
        self.push(FrameLink::resume(self.memory.top + 1 - self.memory.base).0);
        self.memory.base = self.memory.top;
    }

    #[inline]
    fn push(&mut self, word: u32) {
        self.memory.stack[self.memory.top] = word;
        self.memory.top += 1;
    }
}
