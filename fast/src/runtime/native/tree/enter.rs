//! From one block of a tree to the next. It is the counterpart of the loop's `enter.rs`, as far as
//! the tree knows the stack.

use super::leaf::Sequel;
use super::path::{Debt, Home, Id, Item, Word};
use super::stubs::Stub;
use super::{Done, MOST_VALUES, Tree, Unfit};
use crate::runtime::code::{HOLE, Prologue};
use crate::runtime::native::instructions::Condition::*;
use crate::runtime::native::instructions::*;
use crate::runtime::native::posts::Interest;
use crate::runtime::native::routines::POINTS_ON;
use crate::runtime::word::Header;

/// The most blocks on a way. At most `MOST_CALLS` of them are entered by a call, and the rest by a
/// return.
const MOST_BLOCKS: usize = 8;
const MOST_CALLS: usize = 5;

impl Tree<'_> {
    /// Enters `head`, for the call at `at`.
    pub(super) fn enter(&mut self, head: Word, at: usize) -> Done {
        let head = self.pay_known(head);
        if self.decide(head, |tree| tree.enter(head.into(), at))? {
            return Ok(());
        }
        if let Some(header) = self.path[head].header {
            return self.enter_known(head, self.code.current(header));
        }
        let (arguments, frame) = self.path.arguments();
        let has_room = self.has_room() && self.path.calls < MOST_CALLS;
        let interest = Interest::Guess {
            at,
            guesses: self.posts.guesses(at).len(),
            arguments,
            has_frame: frame.is_some(),
        };
        let mut guesses = self.posts.guesses(at).to_vec();
        guesses.retain(|&guess| has_room && interest.is_served_by(self.code, guess));
        let cell =
            self.probe(head, &guesses, |tree, cell, index| tree.enter_known(cell, guesses[index]))?;
        if has_room && self.posts.wants_guess(at) {
            self.post(interest);
        }
        // The jump is often mispredicted, so the processor should learn its target early.
        let (entry, register) = self.temporary()?;
        self.out.and(B, !3);
        self.out.set(register, prologue(B, Prologue::NATIVE));
        self.leaf(cell, Sequel::Unknown(entry))
    }

    /// Enters a head whose header is known.
    fn enter_known(&mut self, head: Id, header: Header) -> Done {
        let mut block = header;
        loop {
            match self.path.arguments() {
                (count, _) if count >= self.code.arity(block) => break,
                (_, None) => return self.leaf(head, Sequel::Known(header)),
                (1.., _) => {
                    block =
                        self.code.current(Header(self.code.words[block.code() + Prologue::FEWER]))
                }
                (_, Some(Item::Resume(frame))) => {
                    return self.resume(head, self.code.current(frame));
                }
                (_, Some(Item::Update(thunk))) => self.update(thunk, head)?,
                (_, Some(Item::Word(_))) => unreachable!("it is an argument"),
            }
        }
        let inlines = self.path.calls < MOST_CALLS && self.inlines(block);
        self.path.calls += 1;
        match (inlines, header.is_function()) {
            (true, true) => self.block(block, head),
            (true, false) => self.force(head, block),
            (false, _) => self.leaf(head, Sequel::Known(header)),
        }
    }

    /// Starts a thunk, which is a hole from now on.
    pub(super) fn force(&mut self, thunk: Id, header: Header) -> Done {
        let value = self.path[thunk];
        let closure = match value.parts {
            Some(_) => self.path.add(Home::Closure, Debt::None),
            None => thunk,
        };
        self.path[closure].parts = value.parts;
        self.path[thunk].parts = match value.home {
            Home::Closure => {
                let hole = self.built_in(HOLE, &[]);
                self.path[hole].parts
            }
            _ => None,
        };
        self.path[thunk].header = Some(HOLE);
        self.path.stack.push(Item::Update(thunk));
        self.block(header, closure)
    }

    /// Overwrites the top frame's thunk by `value`. A thunk that was never built is just forgotten.
    fn update(&mut self, thunk: Id, value: Id) -> Done {
        let known = self.path[thunk];
        self.path.stack.pop();
        self.path.resolved = None;
        if known.successor.is_some() {
            return Err(Unfit);
        }
        if !matches!(known.home, Home::Closure) {
            self.build(value)?;
        }
        // The value may hold the thunk, and so may have built it.
        if !matches!(self.path[thunk].home, Home::Closure) {
            let [cell, target] = self.hold_both([thunk, value])?;
            self.out.quadruple(A, target, POINTS_ON as u8);
            self.out.store(heap(cell, 0), A);
            if !matches!(known.home, Home::Fresh(_)) {
                let (label, back) = (self.out.label(), self.out.label());
                self.out.branch(cell, NotBelow, rare!(old), label);
                self.out.bind(back);
                self.stubs.push((label, Stub::Remember { cell, back }));
                self.path.overhead += 2;
            }
        }
        self.path[thunk].successor = Some(value);
        Ok(())
    }

    fn resume(&mut self, value: Id, frame: Header) -> Done {
        if self.inlines(frame) {
            self.path.stack.pop();
            self.path.stack.push(Item::Word(value.into()));
            return self.block(frame, value);
        }
        if self.has_room() {
            self.post(Interest::Body(frame));
        }
        self.leaf(value, Sequel::Resume(frame))
    }

    fn has_room(&self) -> bool {
        self.path.blocks < MOST_BLOCKS
            && self.out.place() < self.end
            && self.path.size() < MOST_VALUES / 2
    }

    /// Decides whether the tree goes on into `block`, and records the block if so.
    fn inlines(&mut self, block: Header) -> bool {
        let inlines = self.has_room()
            && self.code.is_warm(block, self.warmth)
            && self.code.fields(block) < MOST_VALUES / 2;
        self.inlined.extend(inlines.then_some(block));
        inlines
    }
}
