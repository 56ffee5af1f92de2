//! The instructions. A slot is named by its distance from the top of the stack, which is 1.

use gmachine_calculus::{Constant, Float, Name, Operation, Site};

use super::Word;

/// A compiled program.
#[derive(Debug)]
pub struct Code {
    /// Starts with [`Instruction::Update`] and [`Instruction::Output`].
    pub instructions: Vec<Instruction>,
    /// For each instruction, the definition that it is written in.
    pub owners: Vec<u32>,
    /// The definitions in order, and then `main`.
    pub definitions: Vec<Definition>,
    /// By the number in their words. `False` and `True` come first.
    pub constructors: Vec<Constant>,
}

/// Where a thunk returns to, and where a part of the result does.
pub(super) const UPDATE: u32 = 0;
pub(super) const OUTPUT: u32 = 1;

/// A function, or with no parameters a term that is evaluated at each use.
#[derive(Debug)]
pub struct Definition {
    /// Its first instruction.
    pub start: u32,
    /// Their names.
    pub parameters: Vec<Name>,
}

/// A use of a variable.
#[derive(Clone, Copy, Debug)]
pub struct Use {
    /// Where it is.
    pub slot: u32,
    /// Whether no other can follow, so that the reference can be moved, debt and all.
    pub is_last: bool,
}

/// With `tail`, an instruction first drops its frame, and so also returns. With `reversed`, its
/// operands were pushed from the right. A jump is counted from the instruction after it.
#[derive(Clone, Copy, Debug)]
#[allow(missing_docs, reason = "the fields are described with their instructions")]
pub enum Instruction {
    /// Pushes an Int, a constructor or a function.
    Literal(Word),
    /// Pushes a Float.
    Float(Float),
    /// Pushes a variable's value.
    Evaluate { variable: Use, tail: bool },
    /// Pushes a variable as it is, and one σ more if it is passed to another.
    Load { variable: Use, is_passed: bool },
    /// Replaces its free variables by a thunk that runs from `start`.
    Thunk { start: u32, free: u32 },
    /// Counts the β of a λ in this definition.
    Beta { binder: Name, definition: u32 },
    /// Counts a name's giving way to its definition, which is a β if that has no parameters.
    Unfold { is_beta: bool },
    /// Runs a definition on as many arguments as it has parameters.
    Call { definition: u32, reversed: bool, tail: bool },
    /// Gives a function or a constructor one more argument.
    Apply { reversed: bool, tail: bool },
    /// Replaces all of a constructor's fields by its value.
    Construct { constructor: u32, reversed: bool },
    /// Replaces two operands by the result.
    Operate { operation: Operation, site: Site, reversed: bool },
    /// Pops the subject of a `case` if it is this word, and else jumps.
    MatchWord { word: Word, otherwise: u32 },
    /// Replaces the subject by its fields if it has this constructor, and else jumps.
    MatchData { constructor: u32, otherwise: u32 },
    /// Takes any subject, and pops it unless it is named.
    MatchAny { is_named: bool },
    /// Ends the run: no branch fits the subject.
    NoBranch(Site),
    /// Drops that many slots from under the top one.
    Slide(u32),
    /// Jumps.
    Jump(u32),
    /// Drops the frame, and gives the top word to the one below.
    Return,
    /// Overwrites the thunk under the top word by that, and returns it.
    Update,
    /// Notes a piece of the result, and goes on with the next field.
    Output,
}
