//! A parsed file.

use gmachine_base::{Diagnostic, Source, Span};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::{Binder, Id, Mark, Name, Term};

/// Stands for the fixed-point combinator until the strategy is known. No user can write it.
pub(super) const FIX: &str = "<fix>";

/// Stands likewise for the function that takes `λ_. t` to `t`. Under the value orders, it must put
/// off evaluating `t` until its result is applied.
pub(super) const DELAY: &str = "<delay>";

/// A file's definitions and last term. Each is a tree of its own, in which the names of other
/// definitions, and numerals, are still free.
#[derive(Debug)]
pub struct Module {
    pub(super) source: Source,
    /// The nodes of all the items.
    pub(super) forest: Term,
    pub(super) definitions: Vec<Definition>,
    pub(super) last: Option<Item>,
    /// The variables that a `let` binds.
    pub(super) lets: FxHashSet<Binder>,
    /// The local binders that matter to the hints on free variables.
    pub(super) scopes: Vec<Scope>,
    /// The names that are used above their definitions, and where those are.
    pub(super) defined_late: FxHashMap<Name, Span>,
    pub(super) warnings: Vec<Diagnostic>,
}

#[derive(Debug)]
pub(super) struct Definition {
    pub name: Mention,
    /// All of its text.
    pub span: Span,
    pub value: Item,
    /// The mark of the application that binds the definition.
    pub mark: Mark,
}

#[derive(Debug)]
pub(super) struct Item {
    pub root: Id,
    /// The first occurrence of each free name.
    pub free: Vec<Mention>,
    pub recursions: Vec<Recursion>,
    /// Its first mark, or the `!` of its definition.
    pub first_mark: Option<Span>,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Mention {
    pub name: Name,
    pub span: Span,
}

/// A definition that mentions its own name.
#[derive(Clone, Copy, Debug)]
pub(super) struct Recursion {
    pub name: Mention,
    pub hides_local: bool,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Scope {
    pub name: Name,
    /// From the binder to the end of its body.
    pub span: Span,
    pub kind: ScopeKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum ScopeKind {
    Lambda,
    /// As in `\f f x`.
    DotlessLambda,
    Let,
}

impl Module {
    pub(super) fn text(&self, name: Name) -> &str {
        self.forest.names().text(name)
    }

    /// Whether it defines anything.
    pub fn has_definitions(&self) -> bool {
        !self.definitions.is_empty()
    }

    /// Moves the last term, if there is one, to a module of its own that has no definitions.
    pub fn take_term(&mut self) -> Option<Module> {
        let last = self.last.take()?;
        Some(Module {
            source: self.source.clone(),
            forest: self.forest.clone(),
            definitions: Vec::new(),
            last: Some(last),
            lets: self.lets.clone(),
            scopes: self.scopes.clone(),
            defined_late: self.defined_late.clone(),
            warnings: std::mem::take(&mut self.warnings),
        })
    }

    /// The memory that it takes.
    pub fn bytes(&self) -> usize {
        let tables = size_of_val(&*self.scopes) + 280 * self.definitions.len();
        self.source.text().len() + self.forest.bytes() + self.forest.names().bytes() + tables
    }
}
