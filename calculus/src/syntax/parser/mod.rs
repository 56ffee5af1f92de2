//! Lexemes to a module.
//!
//! The parser does not recurse, so no term is too deep for it. It keeps the application that it is
//! reading in `operand`. A bracket, a λ or a `let` pushes that onto a stack of [`Nest`]s and starts
//! afresh, and closing the nest applies the saved operand to what was inside.
//!
//! [`binders`] reads what follows a λ, [`names`] resolves variables, [`recursion`] turns recursive
//! definitions into fixed points, and [`complaints`] words the errors and warnings.

mod binders;
mod complaints;
mod names;
mod recursion;

use std::cell::OnceCell;
use std::mem::take;

use gmachine_base::{Failure, Source, Span, Watch};
use rustc_hash::FxHashMap;

use super::dialect::Dialect;
use super::lexer::{Lexeme, Lexer, Tag};
use super::library::Library;
use super::module::{Definition, Item, Mention, Module, Recursion, Scope, ScopeKind};
use super::notation::Notation;
use super::outline::Head;
use super::readings::{self, is_number};
use crate::{Application, Binder, Form, Gap, Id, Mark, Name, Node, Term};
use recursion::{Group, Member};

/// Reads definitions, then perhaps a term.
pub fn parse(source: &Source, watch: &Watch) -> Result<Module, Failure> {
    parse_in(source, Notation::Lam, &Library::default(), watch)
}

/// As [`parse`], in any notation that is text. In the notation `letters`, the names that `library`
/// defines are not split into letters.
pub fn parse_in(
    source: &Source,
    notation: Notation,
    library: &Library,
    watch: &Watch,
) -> Result<Module, Failure> {
    let dialect = Dialect::of(source.text(), notation, library);
    let lexer = Lexer::new(source.text(), &dialect);
    let module = Module {
        source: source.clone(),
        forest: Term::default(),
        definitions: Vec::new(),
        last: None,
        lets: Default::default(),
        scopes: Vec::new(),
        defined_late: Default::default(),
        warnings: Vec::new(),
    };
    let mut parser = Parser {
        source,
        watch,
        lexer,
        module,
        nests: Vec::new(),
        operand: None,
        first_mark: None,
        nesting: 0,
        in_definition: false,
        meanings: Vec::new(),
        letters: [None; 128],
        used: Vec::new(),
        free: Vec::new(),
        recursions: Vec::new(),
        nameless: Vec::new(),
        groups: Vec::new(),
        members: FxHashMap::default(),
        lone_lets: OnceCell::new(),
        dotless_until: 0,
        encoding: source.guessed_encoding(),
        run_on: false,
        has_keyword: false,
    };
    let doubt = if notation == Notation::Lam { readings::doubt(lexer) } else { None };
    match (parser.module(), doubt) {
        // A term with a free variable gets a hint from the linker, so it needs no warning here.
        (Ok(()), Some(doubt))
            if doubt.explains_errors
                || parser.module.last.as_ref().is_some_and(|it| it.free.is_empty()) =>
        {
            parser.warn(doubt.span, doubt.message, doubt.help)
        }
        (Err(Failure::Invalid(error)), Some(doubt)) if doubt.explains_errors => {
            return Err(error.with_help(doubt.help.to_owned()).into());
        }
        (read, _) => read?,
    }
    Ok(parser.module)
}

struct Parser<'s> {
    source: &'s Source,
    watch: &'s Watch,
    lexer: Lexer<'s>,
    module: Module,
    /// What is open, each with the application that was under way before it.
    nests: Vec<(Nest, Option<Operand>)>,
    /// The application under way in the innermost nest.
    operand: Option<Operand>,
    /// The first mark in the definition or term that is being read.
    first_mark: Option<Span>,
    /// How many nests wait for a `)` or an `in`.
    nesting: usize,
    in_definition: bool,
    /// By name, what it means at this point of the text.
    meanings: Vec<Meaning>,
    /// By ASCII code, the names of one letter that have occurred. They are most of a large term's.
    letters: [Option<Name>; 128],
    /// By binder, whether it has occurred.
    used: Vec<bool>,
    free: Vec<Mention>,
    recursions: Vec<Recursion>,
    /// The variables of the open λs that indices count.
    nameless: Vec<Binder>,
    /// One for each open [`Nest::Member`].
    groups: Vec<Group>,
    members: FxHashMap<Binder, Member>,
    lone_lets: OnceCell<Vec<usize>>,
    /// Up to this byte, a look ahead has found no dot after the names, so the parser need not look
    /// again.
    dotless_until: usize,
    /// A guessed encoding that has not yet had its warning.
    encoding: Option<&'static str>,
    /// Whether a term has had its warning for running on in column 1.
    run_on: bool,
    /// Whether a definition has had its warning for a keyword of another language.
    has_keyword: bool,
}

/// A term that may yet get an argument, and the mark that follows it.
type Operand = (Id, Mark);

#[derive(Clone, Copy, Default)]
struct Meaning {
    binder: Option<Binder>,
    /// The last item in which the name was free.
    free_in: Option<usize>,
}

#[derive(Clone, Copy)]
enum Nest {
    /// `(` …
    Bracket(Span),
    /// `λx.` …
    Lambda(Declared, ScopeKind),
    /// `λ` …, before de Bruijn indices.
    Nameless(Binder),
    /// `let rec x =` …, one of several.
    Member,
    /// `let x =` …, where `x` is in scope in case it is recursive.
    LetValue(Declared, Start),
    /// `let x = value in` …
    LetBody(Declared, Id, Mark),
}

impl Nest {
    /// Whether the nest needs a `)` or an `in` to close it. The others are bodies, which reach as
    /// far right as they can.
    fn waits(self) -> bool {
        matches!(self, Nest::Bracket(_) | Nest::LetValue(..) | Nest::Member)
    }
}

/// How a definition starts: its mark, and the first byte of its value.
type Start = (Mark, usize);

#[derive(Clone, Copy)]
struct Declared {
    name: Mention,
    binder: Binder,
    hidden: Option<Binder>,
}

impl<'s> Parser<'s> {
    fn module(&mut self) -> Result<(), Failure> {
        loop {
            self.lexer.skip_semicolons();
            let ahead = self.past_lone_let(self.lexer);
            if self.lexer.peek().tag == Tag::End {
                return Ok(());
            } else if ahead.head().is_none() {
                return self.last_term();
            }
            (self.lexer, self.in_definition) = (ahead, true);
            match self.open_group(true)? {
                Some(group) => self.group(group)?,
                None => self.definition()?,
            }
        }
    }

    /// A `let` with no `in` only starts a definition.
    fn past_lone_let(&self, lexer: Lexer<'s>) -> Lexer<'s> {
        let Lexeme { tag, span, .. } = lexer.peek();
        let lone_lets = || self.lone_lets.get_or_init(|| lexer.from(0).lone_lets());
        let is_lone = tag == Tag::Let && lone_lets().binary_search(&span.start).is_ok();
        if is_lone { lexer.from(span.end) } else { lexer }
    }

    fn definition(&mut self) -> Result<(), Failure> {
        let (head, name) = self.defined_name()?;
        self.note_definition(name);
        let binding = self.bind(name);
        self.open_parameters(head)?;
        let start = self.start(head);
        let value = self.term()?;
        let root = self.close_definition(binding, value, start);
        let value = self.item(root);
        let span = Span { end: self.lexer.at, ..head.bang.unwrap_or(name.span) };
        self.module.definitions.push(Definition { name, span, value, mark: start.0 });
        Ok(())
    }

    fn last_term(&mut self) -> Result<(), Failure> {
        self.in_definition = false;
        let root = self.term()?;
        self.module.last = Some(self.item(root));
        self.lexer.skip_semicolons();
        let next = self.lexer.take();
        if next.tag == Tag::End {
            return Ok(());
        }
        let help = "a file has definitions, then one term; `--lines` takes a term a line";
        Err(self.error(next.span, "more text follows the term", help))
    }

    fn item(&mut self, root: Id) -> Item {
        let (free, recursions) = (take(&mut self.free), take(&mut self.recursions));
        Item { root, free, recursions, first_mark: self.first_mark.take() }
    }

    /// Reads a term up to its `;`, the next definition or the end of the text.
    fn term(&mut self) -> Result<Id, Failure> {
        loop {
            self.tick()?;
            let mut ahead = self.lexer;
            let lexeme = ahead.take();
            if self.ends_definition(lexeme) {
                return self.close_bodies(lexeme);
            }
            match lexeme.tag {
                Tag::Stray | Tag::Colon | Tag::Comma | Tag::Bang => return Err(self.stray(lexeme)),
                Tag::Mark(kind) => {
                    let Some((_, mark @ None)) = &mut self.operand else {
                        return Err(self.missing_term(lexeme));
                    };
                    (*mark, self.lexer) = (Some(kind), ahead);
                    self.first_mark.get_or_insert(lexeme.span);
                }
                Tag::Dot => {
                    let help = "a λ is written `\\x. t`, or `\\x y. t` for several binders";
                    return Err(self.error(
                        lexeme.span,
                        format!("{} has no λ", self.quote(lexeme)),
                        help,
                    ));
                }
                Tag::Equals => return Err(self.misplaced_equals(lexeme)),
                Tag::Close | Tag::Semicolon | Tag::In | Tag::End => {
                    let inner = self.close_bodies(lexeme)?;
                    if self.nests.is_empty() && matches!(lexeme.tag, Tag::Semicolon | Tag::End) {
                        return Ok(inner);
                    }
                    self.lexer = ahead;
                    self.close_nest(lexeme, inner)?;
                }
                Tag::Name | Tag::Open | Tag::Lambda | Tag::Let => {
                    self.warn_of_run_on(lexeme);
                    self.lexer = ahead;
                    self.atom(lexeme)?;
                }
            }
        }
    }

    fn atom(&mut self, lexeme: Lexeme) -> Result<(), Failure> {
        match lexeme.tag {
            Tag::Name if self.open_worded_lambdas(lexeme)? => {}
            Tag::Name => {
                let variable = match self.lexer.dialect.notation.first_index() {
                    Some(first) if is_number(self.lexer.text_of(lexeme)) => {
                        self.index(lexeme, first)?
                    }
                    _ => self.variable(lexeme),
                };
                self.apply(variable);
            }
            Tag::Open => self.open(Nest::Bracket(lexeme.span)),
            Tag::Let => match self.open_group(false)? {
                Some(group) => self.open_member(group)?,
                None => self.open_let_value()?,
            },
            _ => self.open_lambdas(lexeme)?,
        }
        Ok(())
    }

    fn ends_definition(&self, lexeme: Lexeme) -> bool {
        let after_in =
            self.operand.is_none() && matches!(self.nests.last(), Some((Nest::LetBody(..), _)));
        self.in_definition && lexeme.in_column_one && self.nesting == 0 && !after_in
    }

    fn open_let_value(&mut self) -> Result<(), Failure> {
        let (head, name) = self.defined_name()?;
        let binding = self.bind(name);
        let start = self.start(head);
        self.open(Nest::LetValue(binding, start));
        self.note_definition(name);
        self.open_parameters(head)
    }

    fn start(&mut self, head: Head) -> Start {
        self.first_mark = self.first_mark.or(head.bang);
        let mut value = self.lexer.from(head.name.span.end);
        while value.take().tag != Tag::Equals {}
        (head.bang.map(|_| Application::LeftToRight), value.peek().span.start)
    }

    fn note_gap(&mut self, value: Id, argument: usize, form: Form) {
        if self.source.text().len() <= Gap::LONGEST_TEXT {
            self.module.forest.set_gap(value, Gap { source: self.source.clone(), argument, form });
        }
    }

    fn open(&mut self, nest: Nest) {
        self.nesting += usize::from(nest.waits());
        self.nests.push((nest, self.operand.take()));
    }

    /// Closes the innermost bodies of λs and `let`s, which all end at `lexeme`, and gives their
    /// term.
    fn close_bodies(&mut self, lexeme: Lexeme) -> Result<Id, Failure> {
        let Some((mut term, None)) = self.operand else { return Err(self.missing_term(lexeme)) };
        self.operand = None;
        while let Some((nest, before)) = self.nests.pop_if(|(nest, _)| !nest.waits()) {
            self.tick()?;
            if let Nest::Lambda(binding, kind) = nest {
                term = self.close_scope(binding, kind, term);
            } else if let Nest::Nameless(binder) = nest {
                self.nameless.pop();
                term = self.module.forest.push(Node::Lam(binder, term));
            } else if let Nest::LetBody(binding, value, mark) = nest {
                self.module.lets.insert(binding.binder);
                let function = self.close_scope(binding, ScopeKind::Let, term);
                term = self.module.forest.push(Node::App(function, value, mark));
            }
            if let Some((function, mark)) = before {
                term = self.module.forest.push(Node::App(function, term, mark));
            }
        }
        Ok(term)
    }

    fn close_scope(&mut self, binding: Declared, kind: ScopeKind, body: Id) -> Id {
        let Mention { name, span } = binding.name;
        self.unbind(binding);
        // Scopes are kept only for hints on free variables, so a λ's scope is kept only if it has a
        // free name in it.
        if kind == ScopeKind::Let
            || self.free.last().is_some_and(|free| free.span.start > span.start)
        {
            self.module.scopes.push(Scope {
                name,
                span: Span { end: self.lexer.at, ..span },
                kind,
            });
        }
        self.module.forest.push(Node::Lam(binding.binder, body))
    }

    /// Ends the bracket or the `let` value that holds `inner`.
    fn close_nest(&mut self, lexeme: Lexeme, inner: Id) -> Result<(), Failure> {
        let nest = self.nests.pop().map(|(nest, before)| {
            self.operand = before;
            self.nesting -= 1;
            nest
        });
        match (nest, lexeme.tag) {
            (Some(Nest::Bracket(open)), Tag::Close) => {
                self.match_brackets(open, lexeme)?;
                if self.operand.is_some() {
                    self.note_gap(inner, open.start, Form::Call);
                }
                self.apply(inner)
            }
            (Some(Nest::Member), Tag::Semicolon | Tag::In) => self.close_member(inner, lexeme)?,
            (Some(Nest::LetValue(binding, start)), Tag::Semicolon | Tag::In) => {
                let value = self.close_definition(binding, inner, start);
                let binding = self.bind(binding.name);
                self.open(Nest::LetBody(binding, value, start.0));
                match (lexeme.tag, self.lexer.peek().tag) {
                    (Tag::In, _) => {}
                    (_, Tag::In) => _ = self.lexer.take(),
                    _ => self.open_let_value()?,
                }
            }
            (Some(Nest::Bracket(open)), _) => {
                let (line, _) = self.source.line_at(lexeme.span.start);
                let (close, next) = (self.closer(open), self.quote(lexeme));
                let help = format!("a `{close}` is missing before {next}, on line {line}");
                return Err(self.error(open, "this bracket is never closed", &help));
            }
            (Some(_), _) => {
                return Err(self.expected("`in`", lexeme, "write `let a = t; b = u in body`"));
            }
            (None, Tag::Close) => {
                let message = format!("this {} closes nothing", self.quote(lexeme));
                return Err(self.error(
                    lexeme.span,
                    message,
                    "remove it, or add the bracket that it closes",
                ));
            }
            (None, _) => {
                let help = "`in` is a keyword; write `let a = t in body`";
                return Err(self.error(lexeme.span, "this `in` has no `let`", help));
            }
        }
        Ok(())
    }

    fn apply(&mut self, argument: Id) {
        let term = match self.operand {
            Some((function, mark)) => self.module.forest.push(Node::App(function, argument, mark)),
            None => argument,
        };
        self.operand = Some((term, None));
    }

    fn tick(&self) -> Result<(), Failure> {
        let stacks =
            || size_of_val(&*self.nests) + size_of_val(&*self.meanings) + size_of_val(&*self.free);
        Ok(self.watch.tick(|| self.module.bytes() + stacks())?)
    }
}
