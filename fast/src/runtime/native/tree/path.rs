//! What is known on one way through a tree, and where each thing is.

use gmachine_calculus::Fault;

use crate::runtime::body::Counts;
use crate::runtime::native::instructions::{Address, Condition, FREE};
use crate::runtime::native::routines::RESERVED_SPILLS;
use crate::runtime::word::Header;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Id(u32);

/// A value, with a debt that is known and has not been added to it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Word {
    pub value: Id,
    pub debt: u32,
}

impl From<Id> for Word {
    fn from(value: Id) -> Self {
        Word { value, debt: 0 }
    }
}

/// How to get a value when no register has it.
#[derive(Clone, Copy, Debug)]
pub(super) enum Home {
    Constant(u32),
    /// It is at this word of the stack, counted from `sp` as it was when the tree was entered.
    Stack(i32),
    Memory(Address),
    /// It is this word of a cell.
    Field(Id, i32),
    /// It is this reference without its debt.
    Cell(Id),
    /// It is the cell this far past `hp`.
    Fresh(i32),
    /// It exists only in a register, and so is spilled if that register is needed.
    Register,
    /// It is a closure that has not been built, and may never be.
    Closure,
    /// It is an alias that has not been built. It is needed only if the word has a debt.
    Shared(Word),
    /// It is the truth value of a comparison that has not been made.
    Truth(Id, Condition, Id),
}

/// Whether a reference has a debt in its bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Debt {
    None,
    /// The compiler never puts a debt here. The counters rely on that, but memory safety does not.
    Unexpected,
    Possible,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Value {
    pub home: Home,
    pub debt: Debt,
    /// The header of its cell, if that is known.
    pub header: Option<Header>,
    /// For a closure that the tree makes, where its words start among the tree's parts.
    pub parts: Option<u32>,
    /// The value that replaces this one, once it has been paid or evaluated.
    pub successor: Option<Id>,
    /// Whether the home of another value leads through it.
    pub is_needed: bool,
}

/// What the tree has pushed and not yet written to the stack.
#[derive(Clone, Copy, Debug)]
pub(super) enum Item {
    Word(Word),
    Update(Id),
    Resume(Header),
}

/// Something that needs to be worked out only once.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Key {
    Cell(Id),
    Header(Id),
    Number(Id),
    Field(Id, u32),
}

/// A way in which a tree can end the run. With no fault, it has read a field that is not there.
#[derive(Clone, Copy)]
pub(in crate::runtime::native) struct Pitfall {
    pub fault: Option<(Fault, u32)>,
    /// The steps of the blocks that have started by then.
    pub counts: Counts,
}

#[derive(Clone, Default)]
pub(super) struct Path {
    values: Vec<Value>,
    pub known: Vec<(Key, Id)>,
    /// What each register for values holds, and when it was last used.
    pub registers: [(Option<Id>, u32); FREE.len()],
    pub clock: u32,
    spills: usize,

    /// The slots of the block in hand, from its deepest argument on.
    pub slots: Vec<Word>,
    pub arity: usize,
    /// The stack from `floor` up, which counts from `sp` as the tree found it.
    pub stack: Vec<Item>,
    pub floor: i32,
    /// Whether the tree was entered by a frame, which is still the top one as far as `base` says.
    pub is_resumed: bool,
    /// The cell that was last found to be no indirection, alias or toll. An update clears this, as
    /// it may overwrite the cell.
    pub resolved: Option<Id>,

    pub counts: Counts,
    /// The words allocated at `hp`. `overhead` is the most that routines may allocate at the
    /// nursery's far end.
    pub allocated: i32,
    pub overhead: i32,
    /// The blocks that the way has run. `calls` counts those that were entered by a call.
    pub blocks: usize,
    pub calls: usize,
}

impl Path {
    pub fn add(&mut self, home: Home, debt: Debt) -> Id {
        if let Home::Field(source, _) | Home::Cell(source) = home {
            self[source].is_needed = true;
        }
        self.values.push(Value {
            home,
            debt,
            header: None,
            parts: None,
            successor: None,
            is_needed: false,
        });
        Id(self.values.len() as u32 - 1)
    }

    pub fn constant(&mut self, word: u32) -> Id {
        self.add(Home::Constant(word), Debt::None)
    }

    /// What a word has become.
    pub fn latest(&self, mut word: Word) -> Word {
        while let Some(successor) = self[word.value].successor {
            word.value = successor;
        }
        word
    }

    pub fn recall(&self, key: Key) -> Option<Id> {
        self.known.iter().rev().find(|(other, _)| *other == key).map(|&(_, id)| id)
    }

    /// The value for `key`, which is added with this home if it is new.
    pub fn intern(&mut self, key: Key, home: Home, debt: Debt) -> Id {
        self.recall(key).unwrap_or_else(|| {
            let id = self.add(home, debt);
            self.known.push((key, id));
            id
        })
    }

    pub fn allocate(&mut self, words: usize) -> i32 {
        self.allocated += words as i32;
        self.allocated - words as i32
    }

    pub fn new_spill(&mut self) -> usize {
        self.spills += 1;
        RESERVED_SPILLS + self.spills - 1
    }

    /// The arguments above the top frame, and that frame if the tree has pushed it.
    pub fn arguments(&self) -> (usize, Option<Item>) {
        let count = self.stack.iter().rev().take_while(|it| matches!(it, Item::Word(_))).count();
        (count, self.stack.iter().rev().nth(count).copied())
    }

    pub fn size(&self) -> usize {
        self.values.len()
    }
}

impl std::ops::Index<Id> for Path {
    type Output = Value;

    fn index(&self, id: Id) -> &Value {
        &self.values[id.0 as usize]
    }
}

impl std::ops::IndexMut<Id> for Path {
    fn index_mut(&mut self, id: Id) -> &mut Value {
        &mut self.values[id.0 as usize]
    }
}
