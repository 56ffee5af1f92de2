//! A checked program: its symbols, and its rules as tests and templates.

use gmachine_base::{Diagnostic, Source, Span};
use indexmap::IndexSet;

use crate::graph::{Graph, Node};
use crate::index::Index;
use crate::syntax::{Access, Class, Mark};

/// A place among a program's symbols.
pub type Symbol = u32;

/// The symbols that every program has. The symbol of a data value is its type.
pub mod symbols {
    use super::Symbol;

    pub const INT: Symbol = 0;
    pub const REAL: Symbol = 1;
    pub const CHAR: Symbol = 2;
    pub const STRING: Symbol = 3;
    pub const INITIAL: Symbol = 4;
    pub const FALSE: Symbol = 7;
    pub const TRUE: Symbol = 8;
    pub const OPERATIONS: std::ops::Range<Symbol> = 9..39;
    /// The first operations of `Reals` and of `Strings`.
    pub const REALS: Symbol = 20;
    pub const STRINGS: Symbol = 32;
    #[rustfmt::skip]
    pub const NAMES: [&str; OPERATIONS.end as usize] = [
        "INT", "REAL", "CHAR", "STRING", "INITIAL", "Cons", "Nil", "False", "True",
        "IAdd", "ISub", "IMul", "IDiv", "IMod", "IEq", "INe", "ILt", "ILe", "IGt", "IGe",
        "RAdd", "RSub", "RMul", "RDiv", "REq", "RNe", "RLt", "RLe", "RGt", "RGe", "IntToReal", "RealToInt",
        "SConcat", "SLength", "SAt", "SEq", "SLt", "CharToInt", "IntToChar",
    ];

    /// If the symbol is an operation, the types of its operands.
    #[inline]
    pub fn operands(symbol: Symbol) -> Option<&'static [Symbol]> {
        OPERATIONS.contains(&symbol).then(|| match NAMES[symbol as usize] {
            _ if symbol < REALS => &[INT, INT][..],
            "IntToReal" | "IntToChar" => &[INT],
            "RealToInt" => &[REAL],
            "CharToInt" => &[CHAR],
            "SLength" => &[STRING],
            "SAt" => &[STRING, INT],
            _ if symbol < STRINGS => &[REAL, REAL],
            _ => &[STRING, STRING],
        })
    }
}

/// A node's symbol, and its number of successors or the bits of its data value.
pub type NodeHead = (Symbol, u64);

/// A checked program.
#[derive(Debug, Default)]
pub struct Program {
    /// The name of each symbol, and the access class that it was declared with.
    pub(crate) symbols: Vec<(String, Access)>,
    /// The strings that are written in the program, as code points. The head of such a string holds its
    /// position here.
    pub(crate) strings: IndexSet<Vec<u32>>,
    pub(crate) tests: Vec<Test>,
    /// For each named pattern, its first test and its number of registers.
    pub(crate) patterns: Vec<(usize, usize)>,
    /// The rules, in the order in which they are tried.
    pub(crate) rules: Vec<Rule>,
    pub(crate) index: Index,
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
    /// The nodes to build. They go in the registers after those of the match.
    pub nodes: Vec<NewNode>,
    /// Each redirection, as the registers of its source and its target.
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
    /// The code points of a node that is a string.
    pub(crate) fn characters<'a>(&'a self, graph: &'a Graph, node: Node) -> &'a [u32] {
        let literal = usize::try_from(graph.head(node).1).ok();
        literal.and_then(|it| self.strings.get_index(it)).map_or(graph.string(node), Vec::as_slice)
    }

    /// Whether a node with this symbol could be rewritten or overwritten.
    pub(crate) fn may_change(&self, symbol: Symbol) -> bool {
        !matches!(self.symbols[symbol as usize].1, Access::Readable | Access::Creatable)
    }

    pub(crate) fn at(&self, diagnostic: Diagnostic, place: u32) -> Diagnostic {
        let (source, span) = self.places[place as usize];
        diagnostic.at(&self.sources[source], span)
    }

    /// The memory that it takes.
    pub(crate) fn bytes(&self) -> usize {
        let texts: usize = self.sources.iter().map(|source| source.text().len()).sum();
        5 * texts
            + self.index.bytes()
            + size_of_val(&*self.tests)
            + 2 * size_of_val(&*self.rules)
            + self.places.len() * (size_of::<NewNode>() + 80)
    }
}
