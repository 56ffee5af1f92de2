//! The end of a way through a tree. All that was put off is done here, at once.

use super::path::{Debt, Home, Id, Item, Word};
use super::{Done, Tree, Unfit};
use crate::runtime::code::{HOLE, Prologue};
use crate::runtime::native::instructions::Condition::*;
use crate::runtime::native::instructions::*;
use crate::runtime::native::routines::{Routine, new_link, pop_frame, resume};
use crate::runtime::word::{FrameLink, Header};

/// A way with this many σs for each β must check that σ does not outgrow its half of the counter.
/// On other ways the fuel runs out first.
const MOST_SIGMAS: u64 = 64;

/// Where a leaf goes.
#[derive(Clone, Copy)]
pub(super) enum Sequel {
    /// To the code whose place is in this value.
    Unknown(Id),
    /// To the code of the head, which has this header.
    Known(Header),
    /// To the code of the top frame, which has this header. The head is a value.
    Resume(Header),
}

/// The link of the lowest frame that a leaf pushes. It depends on what the tree found on the stack.
#[derive(Clone, Copy)]
enum Link {
    /// The frame ends `.0` words past `sp`, and has the kind `.1`.
    New(i32, i32),
    /// It is the link of the frame that the tree was entered by, plus this.
    Moved(Id, i32),
}

impl Tree<'_> {
    pub(super) fn leaf(&mut self, head: Id, sequel: Sequel) -> Done {
        self.build_all(head)?;
        let is_returned = self.path.stack.is_empty();
        let (top, base) = self.write_stack(head)?;
        if let Sequel::Unknown(entry) = sequel {
            let source = self.source(entry)?;
            self.out.set(B, source);
        }
        match self.path[head].home {
            Home::Fresh(offset) => self.out.offset(FOCUS, HP, offset),
            _ => {
                let source = self.source(head)?;
                self.out.set(FOCUS, source);
            }
        }
        if let Some(base) = base {
            self.out.offset_wide(BASE, SP, 4 * base);
        }
        self.commit(top);

        let leave = self.routine(Routine::Leave);
        match sequel {
            Sequel::Unknown(_) => self.out.jump_by(B),
            Sequel::Known(header) if is_returned && self.code.arity(header) > 0 => {
                let (give, called) = (self.routine(Routine::Give), self.out.label());
                self.out.branch_wide(SP, Unequal, BASE, called);
                self.out.set(A, stack(-1));
                self.out.branch_on_bits(A, 1, Equal, give);
                self.out.set(B, stack(-2));
                resume(&mut self.out, prologue(B, Prologue::NATIVE), leave);
                self.out.bind(called);
                self.out.jump_by(code(header.code() + Prologue::NATIVE));
            }
            Sequel::Known(header) if header == self.root => self.out.jump(self.start),
            Sequel::Known(header) => self.out.jump_by(code(header.code() + Prologue::NATIVE)),
            Sequel::Resume(header) => {
                resume(&mut self.out, code(header.code() + Prologue::NATIVE), leave)
            }
        }
        Ok(())
    }

    /// Builds all that the stack and the head hold. A thunk that nothing holds needs no frame.
    fn build_all(&mut self, head: Id) -> Done {
        self.build(head)?;
        for index in 0..self.path.stack.len() {
            if let Item::Word(word) = self.path.stack[index] {
                self.build(self.path.latest(word).value)?;
            }
        }
        let mut stack = std::mem::take(&mut self.path.stack);
        stack.retain(|item| !matches!(*item, Item::Update(it) if matches!(self.path[it].home, Home::Closure)));
        for item in &stack {
            // A thunk that this tree made was built as a hole. Any other must be marked as one now.
            if let Item::Update(thunk) = *item
                && self.path[thunk].parts.is_none()
            {
                let register = self.hold(thunk)?;
                self.out.store(heap(register, 0), HOLE.0);
            }
        }
        self.path.stack = stack;
        Ok(())
    }

    /// Writes out the pushes that were put off. Gives the new top of the stack, and the place past
    /// its last frame if that frame is new.
    fn write_stack(&mut self, head: Id) -> Result<(i32, Option<i32>), Unfit> {
        let (mut words, mut base): (Vec<Result<Word, Link>>, _) = (Vec::new(), None);
        for item in std::mem::take(&mut self.path.stack) {
            let (payload, link): (Id, fn(usize) -> FrameLink) = match item {
                Item::Word(word) => {
                    words.push(Ok(self.path.latest(word)));
                    continue;
                }
                Item::Update(thunk) if self.path[thunk].successor.is_some() => return Err(Unfit),
                Item::Update(thunk) => (thunk, FrameLink::update),
                Item::Resume(header) => (self.path.constant(header.0), FrameLink::resume),
            };
            let end = self.path.floor + words.len() as i32 + 2;
            let link = match base.replace(end) {
                Some(below) => Ok(self.path.constant(link((end - below) as usize).0).into()),
                None if self.path.is_resumed => {
                    let old = self.path.add(Home::Stack(-1), Debt::None);
                    Err(Link::Moved(old, 2 * end + link(0).0 as i32 - 1))
                }
                None => Err(Link::New(end, link(0).0 as i32)),
            };
            words.extend([Ok(payload.into()), link]);
        }
        if self.path.is_resumed && base.is_none() {
            self.out.set(A, stack(-1));
            pop_frame(&mut self.out, A, 1);
        }
        for (index, &word) in words.iter().enumerate() {
            let place = self.path.floor + index as i32;
            if let Ok(Word { value, debt: 0 }) | Err(Link::Moved(value, 0)) = word
                && matches!(self.path[value].home, Home::Stack(it) if it == place)
            {
                continue;
            }
            let later = words[index + 1..].iter().filter_map(|word| match *word {
                Ok(Word { value, .. }) | Err(Link::Moved(value, _)) => Some(value),
                Err(Link::New(..)) => None,
            });
            let later = later.chain([head]);
            if let Some(old) = later.filter(|_| place < 0).find_map(|id| self.found_at(id, place)) {
                self.hold(old)?;
                self.path[old].home = Home::Register;
            }
            let source = match word {
                Ok(word) => self.fetch(word)?,
                Err(Link::Moved(old, more)) => {
                    let source = self.source(old)?;
                    self.out.set(A, source);
                    self.out.offset(A, A, more);
                    A.into()
                }
                Err(Link::New(end, kind)) => {
                    new_link(&mut self.out, end, kind);
                    A.into()
                }
            };
            self.out.store(stack(place), source);
        }
        Ok((self.path.floor + words.len() as i32, base))
    }

    /// The value at `place` on the stack, if `id` is loaded by way of it.
    fn found_at(&self, mut id: Id, place: i32) -> Option<Id> {
        while let Home::Field(source, _) | Home::Cell(source) = self.path[id].home {
            id = source;
        }
        matches!(self.path[id].home, Home::Stack(it) if it == place).then_some(id)
    }

    /// Moves `hp` and `sp`, counts the way's steps, and leaves if that has passed a limit.
    fn commit(&mut self, top: i32) {
        let (leave, path, out) = (self.routine(Routine::Leave), &self.path, &mut self.out);
        let counts = path.counts;
        if top != 0 {
            out.offset_wide(SP, SP, 4 * top);
        }
        if path.allocated > 0 {
            out.offset(HP, HP, path.allocated);
        }
        for (field, more) in
            [(rare!(delta), counts.delta as u32), (rare!(epsilon), counts.epsilon as u32)]
        {
            if more != 0 {
                out.accumulate(field, more);
            }
        }
        out.count(counts.sigma as i64 - ((counts.beta as i64) << 32), leave);
        if counts.sigma >= MOST_SIGMAS * counts.beta {
            out.branch(COUNTER, Less, 0, leave);
        }
        if path.allocated + path.overhead > 0 {
            out.branch(HP, Greater, rare!(hp_limit), leave);
        }
        if top > 0 {
            out.branch_wide(SP, Above, rare!(sp_limit), leave);
        }
        // A routine may take a few words more before it finds that there is no room.
        let words = (path.allocated + path.overhead).max(top) as usize + 8;
        self.needs.words = self.needs.words.max(words);
        self.needs.betas = self.needs.betas.max(counts.beta);
    }
}
