//! Compiling a *tree*: a block, its variants, and the blocks that are known or guessed to follow.
//!
//! A tree has one entry, and forks at each test of a head. The code for each *way* through it is
//! written by running the blocks' [`operations`] on a [`Path`], where a closure or a push is only
//! noted. What is still in use at the end of the way, its [`leaf`], is then built and pushed. So a
//! closure that one block makes and the next takes apart is never built, and the limits are checked
//! once for the whole way.
//!
//! At the end of a block, [`enter`] decides whether the way goes on into the next. [`heads`] writes
//! the tests and forks, [`values`] assigns registers and builds closures on demand, and [`stubs`]
//! puts the rare cases after the rest of the tree.

mod enter;
mod heads;
mod leaf;
mod operations;
mod path;
mod primitives;
mod stubs;
mod values;

use super::instructions::Condition::*;
use super::instructions::*;
use super::posts::Posts;
use super::routines::{Routine, Routines, give, resume};
use crate::runtime::code::{Code, Prologue};
use crate::runtime::word::Header;
pub(super) use path::Pitfall;
use path::{Home, Item, Path, Word};
use stubs::Stub;

/// A tree of this many bytes goes on into no more blocks.
const MOST_BYTES: usize = 6000;

/// The most values on a way. It bounds the depth to which the compiler recurses.
const MOST_VALUES: usize = 2000;

/// The block is too large for machine code, or is nonsense. The loop goes on running it.
pub(super) struct Unfit;

type Done = Result<(), Unfit>;

/// The most that any way through a tree takes.
#[derive(Clone, Copy, Default)]
pub(super) struct Needs {
    /// The words that it takes on the heap, or on the stack.
    pub words: usize,
    pub betas: u64,
}

/// What the trees of one batch are written with.
pub(super) struct Workshop<'w> {
    pub code: &'w Code,
    pub heap: &'w [u32],
    pub routines: Routines,
    pub warmth: u32,
    pub posts: &'w mut Posts,
    pub pitfalls: &'w mut Vec<Pitfall>,
}

pub(super) struct Compiled {
    pub bytes: Vec<u8>,
    pub needs: Needs,
    /// The blocks that it runs after its first.
    pub inlined: Vec<Header>,
}

struct Tree<'t> {
    code: &'t Code,
    heap: &'t [u32],
    routines: Routines,
    posts: &'t mut Posts,
    pitfalls: &'t mut Vec<Pitfall>,

    root: Header,
    start: Label,
    out: Emitter,
    labels: [Option<Label>; Routine::COUNT],
    stubs: Vec<(Label, Stub)>,
    /// The words of the closures that any way has made.
    parts: Vec<Word>,
    path: Path,
    needs: Needs,
    /// Past this place in the pages, the tree goes on into no more blocks.
    end: usize,
    warmth: u32,
    inlined: Vec<Header>,
}

impl Workshop<'_> {
    /// Compiles the tree that starts with the block of `root`, for offset `place` in the pages.
    pub fn compile(&mut self, root: Header, place: usize) -> Result<Compiled, Unfit> {
        let mut out = Emitter::new(place);
        let Workshop { code, heap, routines, warmth, .. } = *self;
        let (labels, stubs, parts, path, needs, inlined) = Default::default();
        let end = place + MOST_BYTES;
        let (posts, pitfalls, start) = (&mut *self.posts, &mut *self.pitfalls, out.label());
        let mut tree = Tree {
            code,
            heap,
            routines,
            posts,
            pitfalls,
            root,
            start,
            out,
            labels,
            stubs,
            parts,
            path,
            needs,
            end,
            warmth,
            inlined,
        };
        tree.write_root()?;
        tree.write_stubs();
        let Tree { out, needs, inlined, .. } = tree;
        Ok(Compiled { bytes: out.finish().ok_or(Unfit)?, needs, inlined })
    }
}

impl Tree<'_> {
    fn write_root(&mut self) -> Done {
        let (root, too_few) = (self.root, self.out.label());
        let arity = self.code.arity(root) as i32;
        if arity as usize + self.code.fields(root) > MOST_VALUES {
            return Err(Unfit);
        }
        let is_resumed = self.code.declaration_of(root).is_some_and(|it| it.is_resumed);
        self.out.bind(self.start);
        let (focus, _) = self.temporary()?;

        // A resumed block finds its frame's two words where its first argument would be.
        self.path.floor = -arity - i32::from(is_resumed);
        for place in (self.path.floor..).take(arity as usize - usize::from(is_resumed)) {
            let argument = self.path.add(Home::Stack(place), self.debt_of_fields(false));
            self.path.stack.push(Item::Word(argument.into()));
        }
        if is_resumed {
            self.path.is_resumed = true;
            self.path.stack.push(Item::Word(focus.into()));
        } else {
            self.path[focus].header = Some(root);
        }
        if arity > 0 {
            let (label, back) = (self.out.label(), self.out.label());
            self.out.offset_wide(A, SP, 4 * self.path.floor);
            if !is_resumed {
                self.out.branch_wide(A, Below, BASE, too_few);
            }
            self.out.branch_wide(A, Below, rare!(low), label);
            self.out.bind(back);
            self.stubs.push((label, Stub::Lower { back }));
        }
        match root.is_function() {
            true => self.block(root, focus)?,
            false => self.force(focus, root)?,
        }
        if arity > 0 && !is_resumed {
            self.write_too_few(too_few);
        }
        Ok(())
    }

    /// Writes the case of too few arguments. With none, the function is returned as a value. With
    /// some, the block for one argument fewer runs instead.
    fn write_too_few(&mut self, label: Label) {
        let (leave, some) = (self.routine(Routine::Leave), self.out.label());
        self.out.bind(label);
        if self.code.arity(self.root) > 1 {
            self.out.branch_wide(SP, Unequal, BASE, some);
        }
        give(&mut self.out, leave, self.start, Some(self.start));
        self.out.bind(some);
        if self.code.arity(self.root) > 1 {
            self.out.set(B, code(self.root.code() + Prologue::FEWER));
            let uncompiled = self.routine(Routine::Uncompiled);
            resume(&mut self.out, prologue(B, Prologue::NATIVE), uncompiled);
        }
    }
}
