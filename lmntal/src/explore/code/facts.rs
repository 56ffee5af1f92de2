//! Facts about points, and how they are spelled.
//!
//! A fact is written as the number of its points, their labels, and then its *shape*, which is all
//! else about it. A shape is made of tokens: numbers whose lowest two bits say what they are.

use std::ops::Range;

pub type Point = u32;

/// The top level. It is the same in every state, and so is its own label.
pub const TOP: Point = 0;

/// The walk reaches a new atom in the same cell, by that atom's last port. The token holds its functor.
pub const ATOM: u64 = 0;
/// Like `ATOM`, but by another port, whose number follows.
pub const ATOM_BY_PORT: u64 = 1;
/// Like `ATOM_BY_PORT`, but the atom is in another cell, which is the fact's next point.
pub const ATOM_ELSEWHERE: u64 = 2;
/// The link leads to an atom that the walk has met already. The token holds how many atoms after the
/// present one it was met, and the port follows.
pub const MET: u64 = 3;

// No molecule starts with `MET`, so these can start the other facts.
/// A cell is in another. Its functor follows.
pub const CELL: u64 = MET;
/// A cell has a set of rules, whose number follows. If the set has `uniq`, this copy of it is the
/// fact's second point.
pub const RULES: u64 = 4 | MET;
/// A copy of a set has fired on a signature. The points are the cell, the copy, and then the
/// signature's hyperlinks.
pub const FIRED: u64 = 8 | MET;
/// The same for a systemic set, which is in no cell.
pub const SYSTEMIC_FIRED: u64 = 12 | MET;

pub struct Fact {
    pub shape: Range<usize>,
    /// A symmetric molecule has the same shape from several atoms, and a list of points for each.
    pub lists: Range<usize>,
    pub width: usize,
}

#[derive(Default)]
pub struct Facts {
    pub all: Vec<Fact>,
    pub shapes: Vec<u8>,
    pub lists: Vec<Point>,
    /// How many points there are, with the top level.
    pub points: Point,
}

impl Facts {
    pub fn clear(&mut self) {
        self.all.clear();
        self.shapes.clear();
        self.lists.clear();
        self.points = TOP + 1;
    }

    pub fn new_point(&mut self) -> Point {
        self.points += 1;
        self.points - 1
    }

    pub fn add(
        &mut self,
        shape: impl IntoIterator<Item = u64>,
        points: impl IntoIterator<Item = Point>,
    ) {
        let (first_byte, first_point) = (self.shapes.len(), self.lists.len());
        shape.into_iter().for_each(|number| put(&mut self.shapes, number));
        self.lists.extend(points);
        let (shape, lists) = (first_byte..self.shapes.len(), first_point..self.lists.len());
        self.all.push(Fact { shape, width: lists.len(), lists });
    }

    pub fn shape(&self, fact: &Fact) -> &[u8] {
        &self.shapes[fact.shape.clone()]
    }

    pub fn lists(&self, fact: &Fact) -> impl Iterator<Item = &[Point]> {
        self.lists[fact.lists.clone()].chunks(fact.width.max(1))
    }
}

/// Writes a number seven bits at a time, so that a small one takes one byte.
#[inline]
pub fn put(bytes: &mut Vec<u8>, mut number: u64) {
    while number >= 0x80 {
        bytes.push(number as u8 | 0x80);
        number >>= 7;
    }
    bytes.push(number as u8);
}

/// Reads what `put` wrote.
#[inline]
pub fn take(bytes: &mut &[u8]) -> u64 {
    let (mut number, mut shift) = (0, 0);
    loop {
        let byte = *bytes.split_off_first().expect("a code is whole");
        number |= u64::from(byte & 0x7F) << shift;
        if byte < 0x80 {
            return number;
        }
        shift += 7;
    }
}

/// Moves the sign to the lowest bit, so that a small negative value is short too.
#[inline]
pub fn put_value(bytes: &mut Vec<u8>, value: i64) {
    put(bytes, (value << 1 ^ value >> 63).cast_unsigned());
}

#[inline]
pub fn take_value(bytes: &mut &[u8]) -> i64 {
    let number = take(bytes);
    (number >> 1).cast_signed() ^ -(number & 1).cast_signed()
}
