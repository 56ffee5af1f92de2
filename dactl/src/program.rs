//! A checked program: its symbols, and its rules as tests and templates.

use gmachine_base::{Diagnostic, Source, Span};
use rustc_hash::FxHashMap;

use crate::data::DataValue;
use crate::syntax::{Access, Class, Mark};

/// A place among a program's symbols.
pub type Symbol = u32;

/// The symbols that every program has. A data value's is its type.
pub mod symbols {
    use super::Symbol;

    pub const INT: Symbol = 0;
    pub const REAL: Symbol = 1;
    pub const CHAR: Symbol = 2;
    pub const STRING: Symbol = 3;
    pub const INITIAL: Symbol = 4;
    pub const FALSE: Symbol = 7;
    pub const TRUE: Symbol = 8;
    pub const OPERATIONS: std::ops::Range<Symbol> = 9..20;
    pub const NAMES: [&str; 20] = [
        "INT", "REAL", "CHAR", "STRING", "INITIAL", "Cons", "Nil", "False", "True", "IAdd", "ISub",
        "IMul", "IDiv", "IMod", "IEq", "INe", "ILt", "ILe", "IGt", "IGe",
    ];
}

/// A node's symbol, and its number of successors or the bits of its data value.
pub type NodeHead = (Symbol, u64);

/// A checked program.
#[derive(Debug, Default)]
pub struct Program {
    /// Each with the class that it was declared with.
    pub(crate) symbols: Vec<(String, Access)>,
    pub(crate) strings: Vec<String>,
    pub(crate) tests: Vec<Test>,
    /// For each named pattern, its first test and its number of registers.
    pub(crate) patterns: Vec<(usize, usize)>,
    /// In the order that they are tried.
    pub(crate) rules: Vec<Rule>,
    /// By root symbol, the rules that take any first successor; and by the head of that, the others.
    pub(crate) general: Vec<Vec<u32>>,
    pub(crate) special: FxHashMap<(Symbol, NodeHead), Vec<u32>>,
    pub(crate) sources: Vec<Source>,
    /// Where nodes and rules are written: the source, and the place in it.
    pub(crate) places: Vec<(usize, Span)>,
}

/// A step of a match. Register 0 has the root, and a test that fails goes on at `or`.
#[derive(Clone, Copy, Debug)]
pub enum Test {
    Load { node: usize, successor: usize, to: usize },
    Head { node: usize, head: NodeHead, or: usize },
    Class { node: usize, class: Class, or: usize },
    Same { node: usize, other: usize, or: usize },
    Named { node: usize, pattern: usize, or: usize },
    Jump(usize),
    End(bool),
}

#[derive(Debug, Default)]
pub struct Rule {
    pub group: usize,
    pub place: u32,
    pub first_test: usize,
    pub registers: usize,
    /// Each goes in the next register.
    pub nodes: Vec<NewNode>,
    /// From one register's node to another's.
    pub redirections: Vec<(usize, usize)>,
    pub activations: Vec<(usize, Mark)>,
}

#[derive(Debug)]
pub struct NewNode {
    pub head: NodeHead,
    pub mark: Mark,
    pub place: u32,
    /// Each successor's register, and whether its arc has a `^`.
    pub arcs: Vec<(usize, bool)>,
}

impl Program {
    /// A symbol's name, or a data value as it is written.
    pub(crate) fn label(&self, (symbol, bits): NodeHead) -> String {
        match symbol {
            symbols::INT => DataValue::Int(bits as i64).to_string(),
            symbols::REAL => DataValue::Real(f64::from_bits(bits)).to_string(),
            symbols::CHAR => {
                DataValue::Char(char::from_u32(bits as u32).unwrap_or_default()).to_string()
            }
            symbols::STRING => DataValue::String(self.strings[bits as usize].clone()).to_string(),
            _ => self.symbols[symbol as usize].0.clone(),
        }
    }

    pub(crate) fn at(&self, diagnostic: Diagnostic, place: u32) -> Diagnostic {
        let (source, span) = self.places[place as usize];
        diagnostic.at(&self.sources[source], span)
    }

    /// The memory that it takes.
    pub fn bytes(&self) -> usize {
        let texts: usize = self.sources.iter().map(|source| source.text().len()).sum();
        2 * texts
            + size_of_val(&*self.tests)
            + 2 * size_of_val(&*self.rules)
            + self.places.len() * (size_of::<NewNode>() + 80)
    }
}
