//! A program as it is written. Its parts are in vectors and name each other by their places there.

use std::sync::Arc;

use gmachine_base::{Diagnostic, Failure, Source, Span, quoted};
use gmachine_calculus::{Constant, Form, Name, Names, Operator, Request};
use rustc_hash::{FxHashMap, FxHashSet};

pub type ExprId = usize;
pub type PatternId = usize;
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
    /// A function of the prelude, whatever names the program has.
    Predefined(Name),
    Constructor(Name),
    /// A function, and the place for the error if an argument does not fit its patterns.
    Lambda(Span, Equation),
    Apply(ExprId, ExprId),
    /// With the place of its symbol.
    Infix(Infix, Span, ExprId, ExprId),
    /// With the place of its keyword.
    Case(Span, ExprId, Vec<Branch>),
    Let(Variable, ExprId, ExprId),
    With(Vec<(Variable, Option<TypeId>)>, ExprId),
    Guarded(Vec<Alternative>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Infix {
    Operator(Operator),
    Cons,
    Append,
    And,
    Or,
    Tell,
    Both,
    /// `$!`.
    Strict,
    Request(Request),
}

#[derive(Debug)]
pub enum Pattern {
    Int(i32, Span),
    Constructor(Ident, Vec<PatternId>),
    Variable(Variable),
}

#[derive(Debug)]
pub struct Alternative {
    /// The asks, ordered so that each comes after the one that binds its subject.
    pub guard: Vec<Ask>,
    pub body: ExprId,
}

#[derive(Debug)]
pub struct Ask {
    pub subject: ExprId,
    pub test: Test,
}

#[derive(Clone, Copy, Debug)]
pub enum Test {
    /// `bound x`.
    Bound,
    /// `x =:= pattern`.
    Match(PatternId),
    /// The subject is a relation, such as `x #< y`.
    Entailed,
}

#[derive(Debug)]
pub struct Branch {
    pub pattern: PatternId,
    pub body: ExprId,
    pub start: usize,
}

#[derive(Debug)]
pub struct Equation {
    pub parameters: Vec<PatternId>,
    pub body: ExprId,
    pub start: usize,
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
    /// There is at least one, and all have the same number of parameters.
    pub equations: Vec<Equation>,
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
    pub patterns: Vec<Pattern>,
    /// The program's own, and then those of the prelude, whose places are past the end of `source`.
    pub defs: Vec<Def>,
    pub own_defs: usize,
    /// The predefined ones come first.
    pub datas: Vec<DataType>,
    pub funs: Vec<(Ident, TypeId)>,
    pub has_predefined_list: bool,
    /// The applications and `let`s that are strict, each with the place of its `$!` or `!`.
    pub marks: FxHashMap<ExprId, Span>,
    /// For each application or `let` that is not strict: where its argument starts, and how a mark
    /// would be written there. `profile --space` uses these to suggest a mark.
    pub gaps: FxHashMap<ExprId, (usize, Form)>,
    /// The expressions that have brackets around them.
    pub bracketed: FxHashSet<ExprId>,
}

impl Pattern {
    pub fn fields(&self) -> &[PatternId] {
        if let Pattern::Constructor(_, fields) = self { fields } else { &[] }
    }
}

impl Ask {
    pub fn pattern(&self) -> Option<PatternId> {
        if let Test::Match(pattern) = self.test { Some(pattern) } else { None }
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

    pub fn is_predefined(&self, span: Span) -> bool {
        span.start > self.source.text().len()
    }

    /// The variables of some patterns, from left to right.
    pub fn pattern_variables(&self, patterns: &[PatternId]) -> Vec<Variable> {
        let variable = |pattern: &Pattern| match *pattern {
            Pattern::Variable(variable) => Some(variable),
            _ => None,
        };
        self.subpatterns(patterns).filter_map(variable).collect()
    }

    pub fn guard_variables(&self, alternative: &Alternative) -> Vec<Variable> {
        self.pattern_variables(
            &alternative.guard.iter().filter_map(Ask::pattern).collect::<Vec<_>>(),
        )
    }

    /// These patterns and all patterns inside them, each before its fields.
    pub fn subpatterns(&self, patterns: &[PatternId]) -> impl Iterator<Item = &Pattern> + use<'_> {
        let mut pending: Vec<PatternId> = patterns.iter().rev().copied().collect();
        std::iter::from_fn(move || {
            let pattern = &self.patterns[pending.pop()?];
            pending.extend(pattern.fields().iter().rev());
            Some(pattern)
        })
    }

    pub fn predefined_datas(&self) -> usize {
        2 + usize::from(self.has_predefined_list)
    }

    pub fn error(&self, span: Span, message: &str) -> Failure {
        self.error_with(span, message, None)
    }

    pub fn error_with(&self, span: Span, message: &str, help: Option<&str>) -> Failure {
        // An error in the prelude can only come from a program that defines its own list. So it is
        // reported at that definition.
        let words = self
            .datas
            .iter()
            .flat_map(|it| it.constructors.iter().map(|(word, _)| word).chain([&it.name]));
        let is_list = |word: &&Ident| {
            matches!(self.text(word.name), "List" | "Nil" | "Cons")
                && !self.is_predefined(word.span)
        };
        if let Some(own) = words.filter(|_| self.is_predefined(span)).find(is_list) {
            let message =
                "the prelude's functions, ranges and `++` cannot work on this program's own list";
            let help = "leave it out, or define it as `data List a = Nil | Cons a (List a)`";
            return self.error_with(own.span, message, Some(help));
        }
        Diagnostic::error(message).at(&self.source, span).with_help(help.map(str::to_owned)).into()
    }

    pub fn line(&self, span: Span) -> usize {
        self.source.line_at(span.start).0
    }

    pub fn bytes(&self) -> usize {
        self.source.text().len() * 3
            + size_of_val(&*self.exprs)
            + size_of_val(&*self.types)
            + size_of_val(&*self.patterns)
            + 48 * (self.marks.capacity() + self.gaps.capacity() + self.bracketed.len())
            + 3 * size_of_val(&*self.variables)
    }
}
