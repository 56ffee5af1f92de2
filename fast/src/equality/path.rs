//! The way from the root to the subterms in hand. It forgets the middle of a long one.

use gmachine_calculus::Name;

use crate::atom::Atom;

/// This many turns at each end of a path are always remembered.
const ENDS: usize = 8;

/// A path is left to grow by at least this much before it is shortened again.
const SLACK: usize = 1 << 10;

#[derive(Clone, Copy)]
pub(super) enum Turn {
    /// Into the body of a λ. `name` is from the term on `side`.
    Body { side: u8, name: Name, level: u32 },
    /// Into an argument, with `before` and `after` other arguments around it. `head` is from the
    /// left term.
    Argument { head: Option<Atom>, before: u32, after: u32, level: u32 },
    /// This many turns that are forgotten.
    Gap(u64),
}

impl Turn {
    fn length(self) -> u64 {
        if let Turn::Gap(length) = self { length } else { 1 }
    }
}

#[derive(Default)]
pub(super) struct Path {
    turns: Vec<Turn>,
    level: u32,
    /// The number of turns at which it is next shortened.
    longest: usize,
}

impl Path {
    /// The number of λs that it has gone under.
    #[inline]
    pub fn level(&self) -> u32 {
        self.level
    }

    pub fn depth(&self) -> u64 {
        self.turns.iter().map(|turn| turn.length()).sum()
    }

    #[inline]
    pub fn enter_lambda(&mut self, side: u8, name: Name) {
        self.push(Turn::Body { side, name, level: self.level });
        self.level += 1;
    }

    /// Goes into the first of `count` arguments.
    #[inline]
    pub fn enter_spine(&mut self, head: Option<Atom>, count: usize) {
        self.push(Turn::Argument { head, before: 0, after: count as u32 - 1, level: self.level });
    }

    /// Goes back to the next argument that waits, and says whether there is one.
    #[inline]
    pub fn go_on(&mut self) -> bool {
        while let Some(turn) = self.turns.last_mut() {
            if let Turn::Argument { before, after: after @ 1.., level, .. } = turn {
                (*before, *after, self.level) = (*before + 1, *after - 1, *level);
                return true;
            }
            self.turns.pop();
        }
        false
    }

    #[inline]
    fn push(&mut self, turn: Turn) {
        if self.turns.len() >= self.longest {
            self.forget(|turn| matches!(turn, Turn::Argument { after: 1.., .. }));
            self.longest = 2 * self.turns.len() + SLACK;
        }
        self.turns.push(turn);
    }

    /// Replaces the turns in the middle by gaps, except for those that are `needed`.
    #[cold]
    fn forget(&mut self, needed: impl Fn(Turn) -> bool) {
        let (end, mut kept) = (self.turns.len().saturating_sub(ENDS), ENDS);
        if end <= ENDS {
            return;
        }
        for place in ENDS..end {
            let turn = self.turns[place];
            if let (Turn::Gap(length), false) = (&mut self.turns[kept - 1], needed(turn)) {
                *length += turn.length();
            } else {
                self.turns[kept] = if needed(turn) { turn } else { Turn::Gap(turn.length()) };
                kept += 1;
            }
        }
        self.turns.drain(kept..end);
    }

    /// As many turns as a reader can take in.
    pub fn into_outline(mut self) -> Vec<Turn> {
        if self.turns.len() > 3 * ENDS {
            self.forget(|_| false);
        }
        self.turns
    }

    #[inline]
    pub fn bytes(&self) -> usize {
        size_of_val(&*self.turns)
    }
}
