//! Functors: a name with a number of links.

use std::ops::{Index, IndexMut};

use rustc_hash::FxHashMap;

use crate::syntax::{Name, float_bits, float_of};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Functor(pub u32);

impl Functor {
    /// Every integer with one link. The atom holds the value.
    pub const INT: Functor = Functor(0);
    /// Every float with one link.
    pub const FLOAT: Functor = Functor(1);
    /// Every end of a hyperlink. The atom holds its hyperlink's identity, and is matched and copied
    /// like a number.
    pub const END: Functor = Functor(2);
    /// Holds one end of a link in the middle of a rewrite. It is in no cell.
    pub const STUB: Functor = Functor(3);
    /// A node that has been freed.
    pub const FREE: Functor = Functor(4);

    pub fn is_number(self) -> bool {
        self <= Functor::END
    }

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// An atom with one link: its functor, and its value if it is a number.
pub type Datum = (Functor, i64);

/// What a node holds besides its links.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Payload {
    None,
    Number,
    /// An end holds its hyperlink's identity, and its two neighbours in the ring of that hyperlink's
    /// ends.
    Hyperlink,
    /// A division knows where it was written, for the error if it is by zero.
    Place,
    /// The node is a membrane, and holds the number of its cell.
    Cell,
}

#[derive(Clone, Debug)]
pub struct Signature {
    pub name: Name,
    pub arity: u32,
    pub payload: Payload,
    /// The pairs of words that its links and its payload take.
    pub width: u32,
    /// Whether a search may look for this functor, so that each cell must list its nodes separately.
    pub is_sought: bool,
    /// How much more often the program writes it as an argument than standing alone. The printer does
    /// the same.
    pub nesting: i32,
}

impl Signature {
    /// The arity as text for a message, such as "2 links".
    pub fn links(&self) -> String {
        if self.arity == 1 { "1 link".to_owned() } else { format!("{} links", self.arity) }
    }
}

#[derive(Clone, Debug)]
pub struct Functors {
    signatures: Vec<Signature>,
    /// The functors by name and arity. A membrane's arity is `None`.
    known: FxHashMap<(Name, Option<u32>), Functor>,
    are_all_sought: bool,
}

impl Default for Functors {
    fn default() -> Self {
        let mut functors =
            Functors { signatures: Vec::new(), known: FxHashMap::default(), are_all_sought: false };
        let numbers = [Payload::Number, Payload::Number, Payload::Hyperlink];
        for payload in numbers.into_iter().chain([Payload::None; 2]) {
            functors.add(Name::Symbol("".into()), 1, payload);
        }
        functors
    }
}

impl Functors {
    /// The functor of an atom, and its value if it is a number.
    pub fn atom(&mut self, name: &Name, arity: u32) -> Datum {
        match (name, arity) {
            (Name::Int(value), 1) => (Functor::INT, *value),
            (Name::Float(value), 1) => (Functor::FLOAT, float_bits(*value)),
            (_, 3) if matches!(name.as_symbol(), Some("/" | "mod")) => {
                (self.intern(name, Some(arity), Payload::Place), 0)
            }
            _ => (self.intern(name, Some(arity), Payload::None), 0),
        }
    }

    pub fn name(&self, (functor, value): Datum) -> Name {
        match functor {
            Functor::INT => Name::Int(value),
            Functor::FLOAT => Name::Float(float_of(value)),
            Functor::END => Name::Hyperlink(value.cast_unsigned()),
            _ => self[functor].name.clone(),
        }
    }

    pub fn membrane(&mut self, name: &Name) -> Functor {
        self.intern(name, None, Payload::Cell)
    }

    /// The functor of a symbol, if the program has it.
    pub fn find(&self, symbol: &str, arity: u32) -> Option<Functor> {
        self.known.get(&(Name::Symbol(symbol.into()), Some(arity))).copied()
    }

    pub fn iter(&self) -> impl Iterator<Item = &Signature> {
        self.signatures.iter()
    }

    /// Makes every functor sought, including those that are added later.
    pub fn seek_all(&mut self) {
        self.are_all_sought = true;
        self.signatures.iter_mut().for_each(|signature| signature.is_sought = true);
    }

    pub fn len(&self) -> usize {
        self.signatures.len()
    }

    fn intern(&mut self, name: &Name, arity: Option<u32>, payload: Payload) -> Functor {
        let key = (name.clone(), arity);
        self.known.get(&key).copied().unwrap_or_else(|| {
            let functor = self.add(name.clone(), arity.unwrap_or(0), payload);
            self.known.insert(key, functor);
            functor
        })
    }

    fn add(&mut self, name: Name, arity: u32, payload: Payload) -> Functor {
        let width = arity
            + match payload {
                Payload::None => 0,
                Payload::Hyperlink => 2,
                _ => 1,
            };
        self.signatures.push(Signature {
            name,
            arity,
            payload,
            width,
            is_sought: self.are_all_sought,
            nesting: 0,
        });
        Functor(self.signatures.len() as u32 - 1)
    }
}

impl Index<Functor> for Functors {
    type Output = Signature;

    fn index(&self, functor: Functor) -> &Signature {
        &self.signatures[functor.index()]
    }
}

impl IndexMut<Functor> for Functors {
    fn index_mut(&mut self, functor: Functor) -> &mut Signature {
        &mut self.signatures[functor.index()]
    }
}
