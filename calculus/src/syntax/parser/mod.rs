//! Lexemes to a module. What is open is kept on a stack of nests, so no depth is too great.

mod complaints;

use std::mem::take;

use gmachine_base::{Failure, Source, Span, Watch};
use unicode_normalization::UnicodeNormalization;

use super::lexer::{Lexeme, Lexer, Tag, stray_character};
use super::module::{Definition, FIX, Item, Mention, Module, Recursion, Scope, ScopeKind};
use crate::{Binder, Id, Name, Node, Term};

/// Reads definitions, then perhaps a term.
pub fn parse(source: &Source, watch: &Watch) -> Result<Module, Failure> {
    let module = Module {
        source: source.clone(),
        forest: Term::default(),
        definitions: Vec::new(),
        last: None,
        lets: Default::default(),
        scopes: Vec::new(),
        warnings: Vec::new(),
    };
    let parser = Parser {
        source,
        watch,
        lexer: Lexer::new(source.text()),
        module,
        nests: Vec::new(),
        operand: None,
        nesting: 0,
        in_definition: false,
        meanings: Vec::new(),
        used: Vec::new(),
        free: Vec::new(),
        recursions: Vec::new(),
        encoding: source.guessed_encoding(),
        run_on: false,
    };
    parser.module()
}

struct Parser<'s> {
    source: &'s Source,
    watch: &'s Watch,
    lexer: Lexer<'s>,
    module: Module,
    /// What is open, each with the application that was under way before it.
    nests: Vec<(Nest, Option<Id>)>,
    /// The application under way in the innermost nest.
    operand: Option<Id>,
    /// How many nests wait for a `)` or an `in`.
    nesting: usize,
    in_definition: bool,
    /// By name.
    meanings: Vec<Meaning>,
    /// By binder, whether it has occurred.
    used: Vec<bool>,
    free: Vec<Mention>,
    recursions: Vec<Recursion>,
    /// A guessed encoding that has not yet had its warning.
    encoding: Option<&'static str>,
    /// Whether a term has had its warning for running on in column 1.
    run_on: bool,
}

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
    /// `let x =` …, where `x` is in scope in case it is recursive.
    LetValue(Declared),
    /// `let x = value in` …
    LetBody(Declared, Id),
}

#[derive(Clone, Copy)]
struct Declared {
    name: Mention,
    binder: Binder,
    hidden: Option<Binder>,
}

impl Parser<'_> {
    fn module(mut self) -> Result<Module, Failure> {
        loop {
            self.skip_semicolons();
            let mut ahead = self.lexer;
            match (ahead.take().tag, ahead.take().tag) {
                (Tag::End, _) => return Ok(self.module),
                (Tag::Name, Tag::Equals) => self.definition()?,
                _ => return self.last_term(),
            }
        }
    }

    fn definition(&mut self) -> Result<(), Failure> {
        self.in_definition = true;
        let binding = self.definition_head()?;
        let value = self.term()?;
        let root = self.close_definition(binding, value);
        let value = self.item(root);
        let span = Span { end: self.lexer.at, ..binding.name.span };
        self.module.definitions.push(Definition { name: binding.name, span, value });
        Ok(())
    }

    fn last_term(mut self) -> Result<Module, Failure> {
        self.in_definition = false;
        let root = self.term()?;
        self.module.last = Some(self.item(root));
        self.skip_semicolons();
        let next = self.lexer.take();
        if next.tag == Tag::End {
            return Ok(self.module);
        }
        let help = "a file has definitions, then one term; `--lines` takes a term a line";
        Err(self.error(next.span, "more text follows the term", help))
    }

    fn item(&mut self, root: Id) -> Item {
        Item { root, free: take(&mut self.free), recursions: take(&mut self.recursions) }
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
                Tag::Stray => return Err(stray_character(self.source, lexeme.span).into()),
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
            Tag::Name => {
                let variable = self.variable(lexeme);
                self.apply(variable);
            }
            Tag::Open => self.open(Nest::Bracket(lexeme.span)),
            Tag::Let => self.open_let_value()?,
            _ => self.open_lambdas()?,
        }
        Ok(())
    }

    fn ends_definition(&self, lexeme: Lexeme) -> bool {
        let after_in =
            self.operand.is_none() && matches!(self.nests.last(), Some((Nest::LetBody(..), _)));
        self.in_definition && lexeme.in_column_one && self.nesting == 0 && !after_in
    }

    /// After a `λ`: all the names up to a dot are bound, or with no dot the first alone.
    fn open_lambdas(&mut self) -> Result<(), Failure> {
        let first = self.lexer.peek();
        if first.tag != Tag::Name || self.ends_definition(first) {
            return Err(self.expected("a name after the λ", first, "a λ is written `\\x. t`"));
        }
        let (mut ahead, mut names) = (self.lexer, 0);
        let after = loop {
            self.tick()?;
            match ahead.take() {
                lexeme if lexeme.tag == Tag::Name && !self.ends_definition(lexeme) => names += 1,
                lexeme => break lexeme,
            }
        };
        let (names, kind) = match after.tag {
            Tag::Dot => (names, ScopeKind::Lambda),
            _ => (1, ScopeKind::DotlessLambda),
        };
        for _ in 0..names {
            self.tick()?;
            let lexeme = self.lexer.take();
            let name = self.mention(lexeme);
            let binding = self.bind(name);
            self.open(Nest::Lambda(binding, kind));
        }
        if after.tag == Tag::Dot {
            self.lexer = ahead;
        }
        Ok(())
    }

    fn open_let_value(&mut self) -> Result<(), Failure> {
        let binding = self.definition_head()?;
        self.open(Nest::LetValue(binding));
        Ok(())
    }

    /// Reads `name =`.
    fn definition_head(&mut self) -> Result<Declared, Failure> {
        let (name, equals) = (self.lexer.take(), self.lexer.take());
        match (name.tag, equals.tag) {
            (Tag::Name, Tag::Equals) => {
                let name = self.mention(name);
                Ok(self.bind(name))
            }
            (Tag::Name, _) => {
                let help = "write `let f = \\x. t; g = u in body`: parameters go after the `=`";
                Err(self.expected("`=`", equals, help))
            }
            _ => Err(self.expected("a name to define", name, "write `let a = t; b = u in body`")),
        }
    }

    fn open(&mut self, nest: Nest) {
        self.nesting += usize::from(matches!(nest, Nest::Bracket(_) | Nest::LetValue(_)));
        self.nests.push((nest, self.operand.take()));
    }

    /// Bodies reach as far right as they can, so `lexeme` ends all that are innermost.
    fn close_bodies(&mut self, lexeme: Lexeme) -> Result<Id, Failure> {
        let Some(mut term) = self.operand.take() else { return Err(self.missing_term(lexeme)) };
        let is_body =
            |(nest, _): &mut (Nest, _)| matches!(nest, Nest::Lambda(..) | Nest::LetBody(..));
        while let Some((nest, before)) = self.nests.pop_if(is_body) {
            self.tick()?;
            if let Nest::Lambda(binding, kind) = nest {
                term = self.close_scope(binding, kind, term);
            } else if let Nest::LetBody(binding, value) = nest {
                self.module.lets.insert(binding.binder);
                let function = self.close_scope(binding, ScopeKind::Let, term);
                term = self.module.forest.push(Node::App(function, value));
            }
            if let Some(function) = before {
                term = self.module.forest.push(Node::App(function, term));
            }
        }
        Ok(term)
    }

    fn close_scope(&mut self, binding: Declared, kind: ScopeKind, body: Id) -> Id {
        let Mention { name, span } = binding.name;
        self.meanings[name.index()].binder = binding.hidden;
        // Scopes are kept for hints, so a λ's is of use only around a free name.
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
            (Some(Nest::Bracket(_)), Tag::Close) => self.apply(inner),
            (Some(Nest::LetValue(binding)), Tag::Semicolon | Tag::In) => {
                let value = self.close_definition(binding, inner);
                let binding = self.bind(binding.name);
                self.open(Nest::LetBody(binding, value));
                match (lexeme.tag, self.lexer.peek().tag) {
                    (Tag::In, _) => {}
                    (_, Tag::In) => _ = self.lexer.take(),
                    _ => self.open_let_value()?,
                }
            }
            (Some(Nest::Bracket(open)), _) => {
                let (line, _) = self.source.line_at(lexeme.span.start);
                let help =
                    format!("a `)` is missing before {}, on line {line}", self.quote(lexeme));
                return Err(self.error(open, "this bracket is never closed", &help));
            }
            (Some(_), _) => {
                return Err(self.expected("`in`", lexeme, "write `let a = t; b = u in body`"));
            }
            (None, Tag::Close) => {
                let help = "remove it, or add the `(` that it closes";
                return Err(self.error(lexeme.span, "this `)` closes nothing", help));
            }
            (None, _) => {
                let help = "`in` is a keyword; write `let a = t in body`";
                return Err(self.error(lexeme.span, "this `in` has no `let`", help));
            }
        }
        Ok(())
    }

    /// A value that mentions its own name `f` becomes `FIX (λf. value)`.
    fn close_definition(&mut self, binding: Declared, value: Id) -> Id {
        self.meanings[binding.name.name.index()].binder = binding.hidden;
        if !self.used[binding.binder.index()] {
            return value;
        }
        self.recursions
            .push(Recursion { name: binding.name, hides_local: binding.hidden.is_some() });
        let forest = &mut self.module.forest;
        let function = forest.push(Node::Lam(binding.binder, value));
        let fix = forest.intern(FIX);
        let fix = forest.push(Node::Free(fix));
        forest.push(Node::App(fix, function))
    }

    fn apply(&mut self, argument: Id) {
        self.operand = Some(match self.operand {
            Some(function) => self.module.forest.push(Node::App(function, argument)),
            None => argument,
        });
    }

    fn variable(&mut self, lexeme: Lexeme) -> Id {
        let mention = self.mention(lexeme);
        let meaning = &mut self.meanings[mention.name.index()];
        if let Some(binder) = meaning.binder {
            self.used[binder.index()] = true;
            return self.module.forest.push(Node::Var(binder));
        }
        let item = self.module.definitions.len();
        if meaning.free_in.replace(item) != Some(item) {
            self.free.push(mention);
        }
        self.module.forest.push(Node::Free(mention.name))
    }

    fn bind(&mut self, name: Mention) -> Declared {
        let binder = self.module.forest.bind(name.name);
        self.used.push(false);
        Declared { name, binder, hidden: self.meanings[name.name.index()].binder.replace(binder) }
    }

    fn mention(&mut self, lexeme: Lexeme) -> Mention {
        let text = &self.source.text()[lexeme.span.range()];
        let name: Name = if text.is_ascii() {
            self.module.forest.intern(text)
        } else {
            if let Some(encoding) = self.encoding.take() {
                let message =
                    format!("the file is not Unicode, so this name was read as {encoding}");
                self.warn(lexeme.span, message, "if it looks wrong, save the file as UTF-8");
            }
            // `é` is one name, whether it was typed as one character or as two.
            self.module.forest.intern(&text.nfc().collect::<String>())
        };
        self.meanings.resize(self.module.forest.names().count(), Meaning::default());
        Mention { name, span: lexeme.span }
    }

    fn skip_semicolons(&mut self) {
        while self.lexer.peek().tag == Tag::Semicolon {
            self.lexer.take();
        }
    }

    fn tick(&self) -> Result<(), Failure> {
        let stacks =
            || size_of_val(&*self.nests) + size_of_val(&*self.meanings) + size_of_val(&*self.free);
        Ok(self.watch.tick(|| self.module.bytes() + stacks())?)
    }
}
