//! A file as it is written. A name is its place in the text, and a term its place in a vector.

use gmachine_base::{Diagnostic, Failure, Source, Span, quoted};

use crate::data::DataValue;

pub type TermId = usize;

pub struct File {
    pub source: Source,
    pub terms: Vec<Term>,
    pub modules: Vec<Module>,
}

#[derive(Default)]
pub struct Module {
    pub name: Span,
    /// The imported modules, each with its `FROM` path if it has one.
    pub imports: Vec<(Span, Option<String>)>,
    /// The declared symbols, each with its access class and any public class.
    pub symbols: Vec<(Span, Access, Option<Access>)>,
    /// The named patterns, each with whether it is public, and its definitions.
    pub patterns: Vec<(Span, bool, Vec<TermId>)>,
    pub groups: Vec<Vec<Rule>>,
}

pub struct Rule {
    /// The root's definition, and any others.
    pub pattern: Vec<TermId>,
    pub parts: Vec<Part>,
}

pub enum Part {
    /// A node's definition, or an activation.
    Term(TermId),
    /// After `=>`, the root's redirection to this.
    Root(TermId),
    Redirection(Span, TermId),
}

pub struct Term {
    /// The id that it defines.
    pub id: Option<Span>,
    pub mark: Mark,
    /// Whether the arc into it has a `^`.
    pub notifies: bool,
    pub span: Span,
    pub form: Form,
}

pub enum Form {
    Id,
    Data(DataValue),
    /// A symbol with its successors, or the name of a pattern. Only the compiler can tell which.
    Symbol(Vec<TermId>),
    Class(Class),
    Union(TermId, TermId),
    Difference(TermId, TermId),
    Intersection(TermId, TermId),
}

/// A node's marks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mark {
    Idle,
    Active,
    Suspended(u32),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Access {
    Readable,
    Creatable,
    Overwritable,
    Rewritable,
    General,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Class {
    Any,
    None,
    Int,
    Real,
    Bool,
    Char,
    String,
    Access(Access),
}

pub const CLASSES: [(&str, Class); 12] = [
    ("ANY", Class::Any),
    ("NONE", Class::None),
    ("INT", Class::Int),
    ("REAL", Class::Real),
    ("BOOL", Class::Bool),
    ("CHAR", Class::Char),
    ("STRING", Class::String),
    ("READABLE", Class::Access(Access::Readable)),
    ("CREATABLE", Class::Access(Access::Creatable)),
    ("OVERWRITABLE", Class::Access(Access::Overwritable)),
    ("REWRITABLE", Class::Access(Access::Rewritable)),
    ("GENERAL", Class::Access(Access::General)),
];

impl Access {
    pub fn name(self) -> &'static str {
        CLASSES.iter().find(|(_, class)| *class == Class::Access(self)).map_or("", |(name, _)| name)
    }
}

impl File {
    pub fn text(&self, span: Span) -> &str {
        &self.source.text()[span.range()]
    }

    /// An error at `span`, whose text takes the place of `{}` in the message.
    pub fn error(&self, span: Span, message: &str) -> Failure {
        self.error_with(span, message, None)
    }

    pub fn error_with(&self, span: Span, message: &str, help: Option<&str>) -> Failure {
        let error = Diagnostic::error(message.replace("{}", &quoted(self.text(span))));
        error.at(&self.source, span).with_help(help.map(str::to_owned)).into()
    }

    pub fn bytes(&self) -> usize {
        self.source.text().len() + 2 * size_of_val(&*self.terms)
    }
}
