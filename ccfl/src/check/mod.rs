//! Checks the names of a program: each must be defined, and only once. These are the context conditions
//! of the report's section 2.1.
//!
//! `declarations` goes first, and collects the types, constructors and functions. `scopes` then walks
//! each body, and records what each name in it stands for. It enters only those functions of the
//! prelude that the program reaches. The findings are a [`Checked`], which type inference and lowering
//! both read.
//!
//! `coverage` gives the warnings about patterns. It is a separate pass, since it needs a well-typed
//! program.

mod coverage;
mod declarations;
mod scopes;

use gmachine_base::{Diagnostic, Failure, Span, Watch, closest, quoted};
use gmachine_calculus::Name;
use rustc_hash::FxHashMap;

use crate::syntax::{Ident, Pattern, Tree, TypeId, Variable};
pub use coverage::warnings;

/// What a name in an expression stands for.
#[derive(Clone, Copy)]
pub enum Meaning {
    Variable(Variable),
    Def(usize),
}

#[derive(Clone, Copy)]
pub struct Constructor<'t> {
    /// Its type's place among the `data`s.
    pub data: usize,
    pub fields: &'t [TypeId],
}

#[derive(Default)]
pub struct Checked<'t> {
    defs: FxHashMap<Name, usize>,
    pub prelude: FxHashMap<Name, usize>,
    /// Whether each `def` is checked. One of the prelude is not, unless the program reaches it.
    pub is_needed: Vec<bool>,
    /// Where the program names a function of the prelude.
    pub mentions: Vec<(usize, Span)>,
    /// For each type, its number of parameters.
    arities: FxHashMap<Name, usize>,
    pub constructors: FxHashMap<Name, Constructor<'t>>,
    /// For each `def`, its `fun` declaration.
    pub declared: Vec<Option<(Ident, TypeId)>>,
    /// For each `def`, the `def`s that it names.
    pub uses: Vec<Vec<usize>>,
    /// For each expression that is a name, what it stands for.
    pub meanings: Vec<Option<Meaning>>,
    pub main: usize,
    /// The first `with`, constraint or guard.
    pub constraint: Option<Span>,
}

pub fn check<'t>(tree: &'t Tree, watch: &Watch) -> Result<Checked<'t>, Failure> {
    let mut checked = declarations::check(tree, watch)?;
    scopes::check(tree, &mut checked, watch)?;
    let Some(&main) = tree.names.find("main").and_then(|main| checked.defs.get(&main)) else {
        let help = "a program's result is that of `def main = …`".to_owned();
        return Err(Diagnostic::error("the program has no `main`").with_help(help).into());
    };
    if let Some(&parameter) = tree.defs[main].equations[0].parameters.first() {
        let span = match tree.patterns[parameter] {
            Pattern::Variable(variable) => tree.variables[variable].span,
            _ => tree.defs[main].name.span,
        };
        return Err(tree.error(span, "`main` takes no parameters"));
    }
    Ok(Checked { main, ..checked })
}

impl Checked<'_> {
    /// How many constructors the type of this one has.
    pub fn siblings(&self, tree: &Tree, constructor: Name) -> usize {
        tree.datas[self.constructors[&constructor].data].constructors.len()
    }
}

/// Checks that no name comes twice. The first `predefined` have no place in the source.
fn distinct(
    tree: &Tree,
    words: impl IntoIterator<Item = Ident>,
    predefined: usize,
    what: &str,
) -> Result<(), Failure> {
    let mut seen: FxHashMap<Name, (usize, Span)> = FxHashMap::default();
    for (at, Ident { name, span }) in words.into_iter().enumerate() {
        let (message, help) = match seen.insert(name, (at, span)) {
            Some(_) if tree.text(name) == "_" && what == "bound" => continue,
            Some((first, _)) if first < predefined => ("is predefined".to_owned(), None),
            Some((_, first)) => (
                format!("is {what} twice"),
                Some(format!("the first is on line {}", tree.line(first))),
            ),
            None => continue,
        };
        let message = format!("{} {message}", tree.quoted(name));
        return Err(tree.error_with(span, &message, help.as_deref()));
    }
    Ok(())
}

/// The error for a name that is not defined. It may suggest one of the `known` names.
fn unknown(tree: &Tree, word: Ident, what: &str, known: impl Iterator<Item = Name>) -> Failure {
    let text = tree.text(word.name);
    let close = closest(
        text,
        known.map(|name| tree.text(name)).filter(|it| !it.starts_with('_') && !it.ends_with('#')),
    );
    let guess = close.map(|other| format!("did you mean `{other}`?"));
    let help = match text {
        "List" | "Nil" | "Cons" => {
            Some("a program that defines `List`, `Nil` or `Cons` has no predefined list")
        }
        "if" | "then" | "else" => {
            Some("`if c then a else b` needs all three words, and no `def if` in the program")
        }
        "where" => Some("CCFL has no `where`; write `let y = … in …` before the expression"),
        "otherwise" => Some("write `if c then a else b`, or a last branch with a variable"),
        "div" => Some("`a / b` divides Ints, and rounds towards zero"),
        "fst" | "snd" | "zip" => Some("CCFL has no tuples; declare `data Pair a b = Pair a b`"),
        "print" | "putStrLn" | "show" | "return" => {
            Some("a program has no input or output; its result is `main`")
        }
        "String" | "Char" => Some("CCFL has no strings or characters; use a list of Ints"),
        "Integer" | "Double" => Some("the numbers are `Int` and `Float`"),
        "Maybe" | "Just" | "Nothing" => Some("declare `data Maybe a = Nothing | Just a`"),
        "bound" => Some("`bound x` stands only in a guard"),
        "_" => Some("`_` binds nothing"),
        _ => guess.as_deref(),
    };
    tree.error_with(word.span, &format!("there is no {what} {}", quoted(text)), help)
}

/// As in `1 field`, `no fields`.
fn count(number: usize, noun: &str) -> String {
    match number {
        0 => format!("no {noun}s"),
        1 => format!("1 {noun}"),
        _ => format!("{number} {noun}s"),
    }
}
