//! λ-terms as values that a Rust program builds and takes apart.
//!
//! A [`Term`] meets the engines by way of its text. So it means just what that text would mean in a
//! file, and messages about it can show their place.

use std::collections::{HashMap, HashSet};
use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

use gmachine_base::Watch;
use gmachine_calculus::{self as calculus, Node};

use crate::{
    Application, Definitions, Diagnostic, Error, Limits, Notation, Program, Source, Value,
};

/// A λ-term with named variables. A clone shares all its nodes, and no operation recurses on its depth.
///
/// Two terms are equal if they differ only in the names of bound variables. Comparing and printing
/// visit a shared subterm once for each place where it stands.
///
/// ```
/// use gmachine::{Definitions, Limits, Options, Program, Shape, Term};
///
/// let twice = Term::lam("f", Term::lam("x", Term::var("f").app(Term::var("f").app(Term::var("x")))));
/// assert_eq!(twice.to_string(), "λf. λx. f (f x)");
///
/// let limits = Limits::default();
/// let program = Program::from_term(&twice.clone().app(twice), &Definitions::default(), &limits)?;
/// let mut options = Options::default();
/// options.normalize = true;
/// let four = program.eval(&options)?.result?.to_term(&limits)?;
/// assert_eq!(four, "4".parse()?);
/// assert!(matches!(four.shape(), Shape::Lam("x", _)));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct Term(Arc<Inner>);

struct Inner {
    /// The variable, or the one that is bound. An application has none.
    name: Arc<str>,
    mark: Option<Application>,
    children: Vec<Term>,
    /// At least the length of the text.
    length: usize,
}

/// The outermost form of a [`Term`].
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Shape<'t> {
    /// `x`.
    Var(&'t str),
    /// `λx. t`.
    Lam(&'t str, &'t Term),
    /// `t u`, which may have a [mark](Term::mark).
    App(&'t Term, &'t Term),
}

impl Term {
    /// A variable. As in a file, it refers to the nearest binder of its name, or else to a definition.
    /// Failing those, digits are a Church numeral, and any other name is free.
    pub fn var(name: &str) -> Term {
        Term::new(name.into(), None, Vec::new())
    }

    /// `λname. body`.
    pub fn lam(name: &str, body: Term) -> Term {
        Term::new(name.into(), None, vec![body])
    }

    /// This term applied to `argument`, by whichever strategy it is run under.
    pub fn app(self, argument: Term) -> Term {
        Term::new(Arc::default(), None, vec![self, argument])
    }

    /// The same with a mark, which fixes the strategy of this one application.
    pub fn marked_app(self, mark: Application, argument: Term) -> Term {
        Term::new(Arc::default(), Some(mark), vec![self, argument])
    }

    fn new(name: Arc<str>, mark: Option<Application>, children: Vec<Term>) -> Term {
        let own = name.len() + "(λ. )".len();
        let length = children.iter().map(|child| child.0.length).fold(own, usize::saturating_add);
        Term(Arc::new(Inner { name, mark, children, length }))
    }

    /// What it is, and its parts.
    pub fn shape(&self) -> Shape<'_> {
        match &self.0.children[..] {
            [] => Shape::Var(&self.0.name),
            [body] => Shape::Lam(&self.0.name, body),
            [function, argument, ..] => Shape::App(function, argument),
        }
    }

    /// Its mark, if it is a marked application.
    pub fn mark(&self) -> Option<Application> {
        self.0.mark
    }

    /// Gives an engine's term the names with which it is printed, as those capture nothing.
    fn of(term: &calculus::Term, limits: &Limits) -> Result<Term, Error> {
        /// About what a node takes, with its block of children.
        const NODE_BYTES: usize = 128;
        let watch = Watch::start(limits);
        let program = read(&calculus::print(term, &watch)?, &Definitions::default(), limits)?;
        let (named, mut names, mut built) = (program.linked(), HashMap::new(), Vec::<Term>::new());
        let mut text = |name: calculus::Name| -> Arc<str> {
            Arc::clone(names.entry(name).or_insert_with(|| named.names().text(name).into()))
        };
        for (_, node) in named.nodes() {
            watch.tick(|| named.bytes() + NODE_BYTES * built.len())?;
            let (name, mark) = match node {
                Node::Var(x) | Node::Lam(x, _) => (text(named.name_of(x)), None),
                Node::Free(name) => (text(name), None),
                Node::App(_, _, mark) => (Arc::default(), mark),
                _ => unreachable!("a λ-program is a pure term"),
            };
            let children = node.children().map(|child| built[child.index()].clone()).collect();
            built.push(Term::new(name, mark, children));
        }
        Ok(built.pop().expect("a term has a root"))
    }

    /// A name such as `a b` or `let` would make the text mean something else.
    fn check_names(&self, watch: &Watch) -> Result<(), Error> {
        let (mut pending, mut names) = (vec![self], HashSet::new());
        while let Some(Term(inner)) = pending.pop() {
            watch.tick(|| size_of_val(&*pending))?;
            pending.extend(&inner.children);
            if inner.children.len() < 2 && names.insert(&*inner.name) && !is_name(&inner.name) {
                let message =
                    format!("{} is no name for a variable", gmachine_base::quoted(&inner.name));
                let help = "a name has letters, digits, `_` and `'`, and is neither `let` nor `in`";
                return Err(Diagnostic::error(message).with_help(help.to_owned()).into());
            }
        }
        Ok(())
    }
}

fn read(text: &str, definitions: &Definitions, limits: &Limits) -> Result<Program, Error> {
    Program::new(
        &Source::with_notation("<term>", text.as_bytes(), Notation::Lam),
        definitions,
        limits,
    )
}

/// The parser decides, so that there is one rule for names.
fn is_name(name: &str) -> bool {
    read(&format!("λ{name}. {name}"), &Definitions::default(), &Limits::default()).is_ok_and(|it| {
        let term = it.linked();
        let is_whole = |x| term.size() == 2 && term.names().text(term.name_of(x)) == name;
        matches!(term.get(term.root()), Node::Lam(x, _) if is_whole(x))
    })
}

impl Program {
    /// Makes a program of a term, whose free variables may be among `definitions`.
    pub fn from_term(
        term: &Term,
        definitions: &Definitions,
        limits: &Limits,
    ) -> Result<Self, Error> {
        let watch = Watch::start(limits);
        watch.check(term.0.length)?;
        term.check_names(&watch)?;
        read(&term.to_string(), definitions, limits)
    }

    /// The term that call-by-need runs. Its definitions have become redexes, and its numerals λs.
    /// A CCFL program has none.
    pub fn to_term(&self, limits: &Limits) -> Result<Term, Error> {
        match self.ccfl {
            Some(_) => Err(Diagnostic::error("a CCFL program is no λ-term").into()),
            None => Term::of(self.linked(), limits),
        }
    }
}

impl Value {
    /// The result as a term. Where its text would have a `let` for a shared part, the term has a redex.
    /// The result of a CCFL or stream program is no term.
    pub fn to_term(&self, limits: &Limits) -> Result<Term, Error> {
        let term =
            self.term.as_ref().ok_or_else(|| Diagnostic::error("this result is no λ-term"))?;
        Term::of(term, limits)
    }
}

/// Reads a λ-program under the default limits, and gives [its term](Program::to_term).
impl FromStr for Term {
    type Err = Error;

    fn from_str(text: &str) -> Result<Term, Error> {
        read(text, &Definitions::default(), &Limits::default())?.to_term(&Limits::default())
    }
}

impl fmt::Display for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // Each piece is some text, and then perhaps a subterm.
        let mut pieces = vec![("", Some(self))];
        while let Some((text, term)) = pieces.pop() {
            f.write_str(text)?;
            let Some(term) = term else { continue };
            match term.shape() {
                Shape::Var(name) => f.write_str(name)?,
                Shape::Lam(name, body) => {
                    write!(f, "λ{name}. ")?;
                    pieces.push(("", Some(body)));
                }
                Shape::App(function, argument) => {
                    let bracketed = |term, is_needed: bool| match is_needed {
                        true => [(")", None), ("(", Some(term))],
                        false => [("", None), ("", Some(term))],
                    };
                    pieces.extend(bracketed(argument, !matches!(argument.shape(), Shape::Var(_))));
                    pieces
                        .extend(term.mark().iter().flat_map(|it| [(" ", None), (it.mark(), None)]));
                    pieces.push((" ", None));
                    pieces.extend(bracketed(function, matches!(function.shape(), Shape::Lam(..))));
                }
            }
        }
        Ok(())
    }
}

impl fmt::Debug for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Term({self})")
    }
}

impl PartialEq for Term {
    fn eq(&self, other: &Term) -> bool {
        enum Task<'t> {
            Compare(&'t Term, &'t Term),
            Unbind([&'t str; 2]),
        }
        // For each side and name, the binders in scope. Two that face each other have one number.
        let mut scopes: [HashMap<&str, Vec<usize>>; 2] = Default::default();
        let mut tasks = vec![Task::Compare(self, other)];
        while let Some(task) = tasks.pop() {
            match task {
                Task::Unbind(names) => {
                    scopes
                        .iter_mut()
                        .zip(names)
                        .for_each(|(it, x)| _ = it.entry(x).or_default().pop());
                }
                Task::Compare(a, b) => match (a.shape(), b.shape()) {
                    (Shape::Var(x), Shape::Var(y)) => {
                        let binder = |side: usize, name| scopes[side].get(name)?.last().copied();
                        if binder(0, x).ok_or(x) != binder(1, y).ok_or(y) {
                            return false;
                        }
                    }
                    (Shape::Lam(x, t), Shape::Lam(y, u)) => {
                        for (scope, name) in scopes.iter_mut().zip([x, y]) {
                            scope.entry(name).or_default().push(tasks.len());
                        }
                        tasks.extend([Task::Unbind([x, y]), Task::Compare(t, u)]);
                    }
                    (Shape::App(f, t), Shape::App(g, u)) if a.mark() == b.mark() => {
                        tasks.extend([Task::Compare(t, u), Task::Compare(f, g)]);
                    }
                    _ => return false,
                },
            }
        }
        true
    }
}

impl Eq for Term {}

/// The compiler's own would recurse on the depth of the term.
impl Drop for Inner {
    fn drop(&mut self) {
        while let Some(Term(child)) = self.children.pop() {
            if let Some(mut child) = Arc::into_inner(child) {
                self.children.append(&mut child.children);
            }
        }
    }
}
