//! A program as it is written. Its parts are in vectors and name each other by their places there.

use std::sync::Arc;

use gmachine_base::{Diagnostic, Failure, Source, Span, quoted};
use gmachine_calculus::{Constant, Form, Name, Names, Operator};
use rustc_hash::FxHashMap;

pub type ExprId = usize;
pub type TypeId = usize;
/// A parameter, or a variable of a `let`, a `with` or a pattern.
pub type Variable = usize;

#[derive(Clone, Copy, Debug)]
pub struct Ident {
    pub name: Name,
    pub span: Span,
}

#[derive(Debug)]
pub enum Expr {
    Number(Constant),
    /// A variable or a function.
    Name(Name),
    Constructor(Name),
    Apply(ExprId, ExprId),
    /// With the place of its symbol.
    Infix(Infix, Span, ExprId, ExprId),
    /// With the place of its keyword.
    Case(Span, ExprId, Vec<(Pattern, ExprId)>),
    Let(Variable, ExprId, ExprId),
    With(Vec<(Variable, TypeId)>, ExprId),
    Guarded(Vec<Alternative>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Infix {
    Operator(Operator),
    Cons,
    And,
    Or,
    Tell,
    Both,
    /// `$!`.
    Strict,
}

#[derive(Debug)]
pub enum Pattern {
    Int(i32, Span),
    Constructor(Ident, Vec<Variable>),
    Variable(Variable),
}

#[derive(Debug)]
pub struct Alternative {
    /// Each after the one that binds its subject.
    pub guard: Vec<Ask>,
    pub body: ExprId,
}

/// `x =:= pattern`, or with none, `bound x`.
#[derive(Debug)]
pub struct Ask {
    pub subject: ExprId,
    pub pattern: Option<Pattern>,
}

#[derive(Debug)]
pub enum Type {
    Variable(Ident),
    Named(Ident, Vec<TypeId>),
    /// With the place of its arrow.
    Function(Span, TypeId, TypeId),
}

#[derive(Debug)]
pub struct Def {
    pub name: Ident,
    pub parameters: Vec<Variable>,
    pub body: ExprId,
}

#[derive(Debug)]
pub struct DataType {
    pub name: Ident,
    pub parameters: Vec<Ident>,
    pub constructors: Vec<(Ident, Vec<TypeId>)>,
}

#[derive(Debug)]
pub struct Tree {
    pub source: Source,
    pub names: Arc<Names>,
    pub exprs: Vec<(Expr, Span)>,
    pub types: Vec<Type>,
    pub variables: Vec<Ident>,
    /// What is predefined comes first in these two, and its places are not in `source`.
    pub defs: Vec<Def>,
    pub datas: Vec<DataType>,
    pub funs: Vec<(Ident, TypeId)>,
    pub has_predefined_list: bool,
    /// The applications and `let`s that are strict, each with the place of its `$!` or `!`.
    pub marks: FxHashMap<ExprId, Span>,
    /// For the others, where the argument starts, and how a mark would be written.
    pub gaps: FxHashMap<ExprId, (usize, Form)>,
}

impl Pattern {
    pub fn variables(&self) -> &[Variable] {
        match self {
            Pattern::Int(..) => &[],
            Pattern::Constructor(_, variables) => variables,
            Pattern::Variable(variable) => std::slice::from_ref(variable),
        }
    }
}

impl Alternative {
    pub fn variables(&self) -> Vec<Variable> {
        self.guard
            .iter()
            .flat_map(|ask| &ask.pattern)
            .flat_map(Pattern::variables)
            .copied()
            .collect()
    }
}

impl Tree {
    pub fn text(&self, name: Name) -> &str {
        self.names.text(name)
    }

    /// A name as a message has it.
    pub fn quoted(&self, name: Name) -> String {
        quoted(self.text(name))
    }

    /// Whether a variable is `_`, which binds nothing.
    pub fn is_blank(&self, variable: Variable) -> bool {
        self.text(self.variables[variable].name) == "_"
    }

    pub fn predefined_defs(&self) -> usize {
        1
    }

    pub fn predefined_datas(&self) -> usize {
        2 + usize::from(self.has_predefined_list)
    }

    pub fn error(&self, span: Span, message: &str) -> Failure {
        self.error_with(span, message, None)
    }

    pub fn error_with(&self, span: Span, message: &str, help: Option<&str>) -> Failure {
        Diagnostic::error(message).at(&self.source, span).with_help(help.map(str::to_owned)).into()
    }

    pub fn line(&self, span: Span) -> usize {
        self.source.line_at(span.start).0
    }

    pub fn bytes(&self) -> usize {
        self.source.text().len() * 3
            + size_of_val(&*self.exprs)
            + size_of_val(&*self.types)
            + 48 * (self.marks.capacity() + self.gaps.capacity())
            + 3 * size_of_val(&*self.variables)
    }
}
