//! The language in which the compiler tells the runtime what a block does.

use std::ops::{Add, Sub};

use gmachine_calculus::Operator;

/// A declared block. They are numbered from 0, in the order of declaration.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Block(pub(super) u32);

impl Block {
    /// Every runtime starts with this many blocks, whose closures are the truth values and the
    /// numbers.
    pub const LITERALS: usize = 4;
    pub const FALSE: Block = Block(0);
    pub const TRUE: Block = Block(1);

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A closure that is known beforehand and never moves. They are numbered from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Static(pub(super) u32);

impl Static {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// How a block is entered.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Entry {
    /// It runs at once, and its closure is then overwritten by its value.
    Thunk,
    /// It runs at once, and again each time that it is entered.
    Jump,
    /// It takes one argument more than the block `fewer`, which runs instead when the stack has too
    /// few. With no `fewer`, it takes one argument.
    Function { fewer: Option<Block> },
    /// It runs when a value returns to its frame, which has saved this many references.
    Resume { saved: usize },
    /// It never runs. Its closures are data, and it has no body.
    Data,
    /// As `Data`, but each closure ends in the number of the node that made it, for a profile of
    /// space.
    SignedData,
}

/// The steps that something stands for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Counts {
    pub beta: u64,
    pub sigma: u64,
    pub delta: u64,
    /// The εs beyond those that follow from β and σ by the strategy's law.
    pub epsilon: i64,
}

impl Add for Counts {
    type Output = Counts;

    fn add(self, other: Counts) -> Counts {
        Counts {
            beta: self.beta + other.beta,
            sigma: self.sigma.saturating_add(other.sigma),
            delta: self.delta + other.delta,
            epsilon: self.epsilon + other.epsilon,
        }
    }
}

impl Sub for Counts {
    type Output = Counts;

    fn sub(self, other: Counts) -> Counts {
        Counts {
            beta: self.beta - other.beta,
            sigma: self.sigma - other.sigma,
            delta: self.delta - other.delta,
            epsilon: self.epsilon - other.epsilon,
        }
    }
}

/// One straight run: take the arguments off the stack, make some closures, push, and enter a head.
#[derive(Clone, Debug)]
pub struct Body {
    /// The body's steps, which are all counted as it starts. They include the σ for the use of its
    /// head.
    pub counts: Counts,
    /// What the body makes, in order. Number `i` is known as [`Place::Local`]`(i)`.
    pub makes: Vec<Make>,
    /// What the body pushes, the deepest first.
    pub pushes: Vec<Push>,
    /// What is entered last.
    pub head: Operand,
    /// What a [lookout](super::Lookout) at the start of the body should watch, if one is
    /// worthwhile.
    pub watched: Option<Watched>,
}

/// What decides whether a block takes one of its variants.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Watched {
    /// The closure that is here, and the fuel.
    Head(Place),
    /// The fuel alone.
    Fuel,
}

/// Where a block finds a reference.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Place {
    /// On the stack; the first argument is number 0.
    Argument(usize),
    /// In the closure that was entered.
    Field(usize),
    /// In a variant: field `.1` of the head that lookout `.0` has seen. The outermost lookout is
    /// number 0.
    Seen(usize, usize),
    /// Among what the block has made.
    Local(usize),
    /// In the code.
    Static(Static),
}

/// A reference, with some σs added to its debt.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Operand {
    pub place: Place,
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
    /// The same for [`Entry::SignedData`], with its maker's number.
    Signed(Block, Vec<Operand>, u32),
    /// The first, which is a value. If that is inert, it is applied to the second, which stands for
    /// a mark.
    Tagged([Place; 2]),
    /// This reference, made fit for several uses: any debt moves into an alias, to be paid once.
    Shared(Operand),
    /// The same reference, with its debt paid now. It must be the head.
    Settled(Place),
    /// A thunk that is already under evaluation, for [`Push::Update`].
    Hole,
    /// An inert constant with this number.
    Atom(u32),
    /// This field of another closure.
    Field(Place, usize),
    /// What an operator gives for two values. If it faults, the run ends and reports the number.
    Result(Operator, [Place; 2], u32),
}

/// What goes on the stack.
#[derive(Clone, Debug)]
pub enum Push {
    /// An argument for the head.
    Argument(Operand),
    /// A frame that overwrites this local, a hole, with the value returned to it.
    Update(usize),
    /// A frame that runs a block, whose argument 0 is the value returned and whose others are
    /// `saved`. The block is that of the first branch that the head fits, or else `otherwise`.
    Resume { branches: Vec<(Fit, Block)>, otherwise: Block, saved: Vec<Operand> },
}

/// What a branch asks of a value.
#[derive(Clone, Copy, Debug)]
pub enum Fit {
    /// That it is a closure of this block.
    Data(Block),
    /// That it is this Int.
    Int(i32),
}
