//! What a block does, as the compiler says it.

use super::{Block, Cell};

/// One straight run: take the arguments off the stack, make some closures, push, and enter a head.
#[derive(Clone, Debug)]
pub struct Body {
    /// The βs that it stands for.
    pub beta: u32,
    /// The σs that it stands for, the use of its head included.
    pub sigma: u32,
    /// In order. Number `i` is known as [`Place::Local`]`(i)`.
    pub makes: Vec<Make>,
    /// The deepest first.
    pub pushes: Vec<Push>,
    /// What is entered last.
    pub head: Operand,
    /// If the head is worth a [`Site`](super::Site), where the block found it.
    pub watched: Option<Place>,
}

/// Where a block finds a reference.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Place {
    /// On the stack; the first argument is number 0.
    Argument(usize),
    /// In the closure that was entered.
    Field(usize),
    /// In a variant: a field of the head that its site number `.0`, from the outermost, has seen.
    Seen(usize, usize),
    /// Among what the block has made.
    Local(usize),
    /// In the code.
    Constant(Cell),
}

/// A reference, with some σs added to its debt.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Operand {
    /// Where it is.
    pub place: Place,
    /// The σs added.
    pub debt: u32,
}

impl From<Place> for Operand {
    fn from(place: Place) -> Self {
        Operand { place, debt: 0 }
    }
}

/// A way to come by a new reference.
#[derive(Clone, Debug)]
pub enum Make {
    /// A closure of this block, with these fields.
    Closure(Block, Vec<Operand>),
    /// The same reference, fit for several uses: a debt moves into a cell, to be paid once.
    Shared(Operand),
    /// The same reference, with its debt paid now. It must be the head.
    Settled(Place),
    /// A thunk that is already under evaluation, for [`Push::Update`].
    Hole,
    /// An inert constant with this number.
    Atom(u32),
    /// This field of another closure.
    Field(Place, usize),
}

/// What goes on the stack.
#[derive(Clone, Debug)]
pub enum Push {
    /// An argument for the head.
    Argument(Operand),
    /// A frame that overwrites this local, a hole, with the value returned to it.
    Update(usize),
    /// A frame that runs this block. Argument 0 is the value returned, and these are the others.
    Resume(Block, Vec<Operand>),
}
