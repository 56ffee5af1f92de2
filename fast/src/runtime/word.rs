//! The kinds of 32-bit word on the heap and the stack: references, headers and the links of frames.

/// The bits of a reference that name its cell.
pub(super) const CELL_BITS: u32 = 29;

/// The most that a reference can owe.
pub(super) const MOST_DEBT: u32 = u32::MAX >> CELL_BITS;

/// A place on the heap, where a closure starts. A collection moves all but the statics.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Cell(pub(super) u32);

impl Cell {
    /// The place, counted in words.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A reference: a cell in the low bits, and a *debt* in the high bits. The debt is a number of σs
/// that are counted when the reference is entered.
///
/// Passing a variable as an argument makes a substitution `[x←y]`, whose first use costs one more
/// σ. As long as there can be only one use, the debt stands for that σ, and the substitution needs
/// no cell.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Ref(pub u32);

impl Ref {
    pub fn new(cell: Cell, debt: u32) -> Self {
        Ref(debt << CELL_BITS | cell.0)
    }

    pub fn cell(self) -> Cell {
        Cell(self.0 & ((1 << CELL_BITS) - 1))
    }

    pub fn debt(self) -> u32 {
        self.0 >> CELL_BITS
    }
}

/// The first word of a closure: a tag in the low two bits, under a place in the code or the heap.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Header(pub u32);

/// Runs when it has its arguments.
const FUNCTION: u32 = 0;
/// Runs at once, and is overwritten by its value.
const THUNK: u32 = 1;
/// Stands for another cell.
const INDIRECTION: u32 = 2;
/// Copied by the collection under way.
const MOVED: u32 = 3;

impl Header {
    pub const fn function(code: usize) -> Self {
        Header((code as u32) << 2 | FUNCTION)
    }

    pub const fn thunk(code: usize) -> Self {
        Header((code as u32) << 2 | THUNK)
    }

    pub fn indirection(cell: Cell) -> Self {
        Header(cell.0 << 2 | INDIRECTION)
    }

    pub fn moved(cell: Cell) -> Self {
        Header(cell.0 << 2 | MOVED)
    }

    pub fn is_function(self) -> bool {
        self.0 & 3 == FUNCTION
    }

    /// Whether it is an indirection or moved, and so has a `target` in place of `code`.
    pub fn points_on(self) -> bool {
        self.0 & INDIRECTION != 0
    }

    pub fn is_moved(self) -> bool {
        self.0 & 3 == MOVED
    }

    pub fn target(self) -> Cell {
        Cell(self.0 >> 2)
    }

    /// Where the block starts, in words.
    pub fn code(self) -> usize {
        self.0 as usize >> 2
    }

    /// The same tag, with another block.
    pub fn with_code(self, code: usize) -> Self {
        Header((code as u32) << 2 | self.0 & 3)
    }
}

/// The top word of a stack frame: its kind, and the words from its top down to the next frame's.
///
/// Under it is a cell to overwrite, or the header of a block to return to. Between frames lie
/// references: arguments that wait for a function, and what a block to return to has saved.
#[derive(Clone, Copy, Debug)]
pub(super) struct FrameLink(pub u32);

impl FrameLink {
    pub fn update(distance: usize) -> Self {
        FrameLink((distance as u32) << 1)
    }

    pub fn resume(distance: usize) -> Self {
        FrameLink((distance as u32) << 1 | 1)
    }

    pub fn is_update(self) -> bool {
        self.0 & 1 == 0
    }

    pub fn distance(self) -> usize {
        self.0 as usize >> 1
    }

    pub fn with_distance(self, distance: usize) -> Self {
        FrameLink((distance as u32) << 1 | self.0 & 1)
    }
}
