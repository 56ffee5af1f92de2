//! Terms as plain trees, with nothing in common with the engines' own.

use std::fmt;
use std::rc::Rc;

/// A term with de Bruijn indices.
#[derive(Clone, PartialEq, Eq)]
pub enum Expr {
    /// The number of λs between a variable and its binder.
    Var(usize),
    /// A free variable.
    Free(&'static str),
    /// `λ. t`.
    Lam(Rc<Expr>),
    /// `t u`, with `@`, `@>`, `@<` or nothing between them.
    App(Rc<Expr>, Rc<Expr>, &'static str),
}

use Expr::{App, Free, Lam, Var};

/// Names that clash with each other, and with those that the printer invents.
pub(crate) const NAMES: [&str; 5] = ["x", "y", "x'", "t1", "x_3"];

impl Expr {
    /// `λ. self`.
    pub fn lam(self) -> Expr {
        Lam(Rc::new(self))
    }

    /// `self argument`.
    pub fn app(self, argument: Expr) -> Expr {
        App(Rc::new(self), Rc::new(argument), "")
    }

    /// The same term, with the next of these marks on each application.
    pub fn with_marks(&self, mark: &mut impl FnMut() -> &'static str) -> Expr {
        match self {
            Lam(t) => t.with_marks(mark).lam(),
            App(t, u, _) => App(t.with_marks(mark).into(), u.with_marks(mark).into(), mark()),
            leaf => leaf.clone(),
        }
    }

    /// The same term with no marks.
    pub fn unmarked(&self) -> Expr {
        self.with_marks(&mut || "")
    }

    /// The number of nodes.
    pub fn size(&self) -> usize {
        match self {
            Var(_) | Free(_) => 1,
            Lam(t) => 1 + t.size(),
            App(t, u, _) => 1 + t.size() + u.size(),
        }
    }

    /// Replaces each variable that is bound outside the term. `replace` gets the variable's index as
    /// seen from outside, and the number of λs that it is under.
    fn map_outer(&self, depth: usize, replace: &impl Fn(usize, usize) -> Expr) -> Expr {
        match self {
            &Var(index) if index >= depth => replace(index - depth, depth),
            Var(_) | Free(_) => self.clone(),
            Lam(t) => t.map_outer(depth + 1, replace).lam(),
            App(t, u, mark) => {
                App(t.map_outer(depth, replace).into(), u.map_outer(depth, replace).into(), mark)
            }
        }
    }

    /// The body `self` with `argument` for its variable.
    pub(crate) fn substitute(&self, argument: &Expr) -> Expr {
        self.map_outer(0, &|index, depth| match index {
            0 => argument.map_outer(0, &|index, inner| Var(index + inner + depth)),
            _ => Var(index - 1 + depth),
        })
    }

    /// A near miss: the first variable that is not bound by its nearest λ is bound one λ further in.
    pub fn with_a_variable_moved(&self) -> Expr {
        match self {
            Var(index) => Var(index.saturating_sub(1)),
            Free(_) => self.clone(),
            Lam(t) => t.with_a_variable_moved().lam(),
            App(t, u, _) => match t.with_a_variable_moved() {
                same if same == **t => same.app(u.with_a_variable_moved()),
                moved => moved.app(Expr::clone(u)),
            },
        }
    }

    fn mentions(&self, wanted: &impl Fn(&Expr, usize) -> bool, depth: usize) -> bool {
        match self {
            Lam(t) => t.mentions(wanted, depth + 1),
            App(t, u, _) => t.mentions(wanted, depth) || u.mentions(wanted, depth),
            leaf => wanted(leaf, depth),
        }
    }

    /// The terms to try when shrinking this one. None has a new free variable.
    pub(crate) fn smaller(&self) -> Vec<Expr> {
        let mut smaller: Vec<Expr> = Vec::from_iter((self.size() > 2).then(|| Var(0).lam()));
        match self {
            Var(_) | Free(_) => {}
            Lam(t) => {
                if !t.mentions(&|leaf, depth| *leaf == Var(depth), 0) {
                    smaller.push(t.substitute(self));
                }
                smaller.extend(t.smaller().into_iter().map(Expr::lam));
            }
            App(t, u, mark) => {
                smaller.extend([Expr::clone(t), Expr::clone(u)]);
                smaller
                    .extend(t.smaller().into_iter().map(|t| App(Rc::new(t), Rc::clone(u), mark)));
                smaller
                    .extend(u.smaller().into_iter().map(|u| App(Rc::clone(t), Rc::new(u), mark)));
            }
        }
        smaller
    }

    /// Each binder takes the first name that captures nothing, so there is much shadowing.
    fn write(&self, scope: &mut Vec<String>, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Var(index) => f.write_str(&scope[scope.len() - 1 - index]),
            Free(name) => f.write_str(name),
            Lam(t) => {
                let is_taken = |name: &str| {
                    let means_it = |leaf: &Expr, depth: usize| match *leaf {
                        Var(index) => index > depth && scope[scope.len() + depth - index] == name,
                        _ => matches!(*leaf, Free(other) if other == name),
                    };
                    t.mentions(&means_it, 0)
                };
                let name = NAMES.into_iter().find(|name| !is_taken(name));
                scope.push(name.map_or_else(|| format!("v{}", scope.len()), str::to_owned));
                write!(f, "(\\{}. ", scope[scope.len() - 1])?;
                t.write(scope, f)?;
                scope.pop();
                f.write_str(")")
            }
            App(t, u, mark) => {
                let (open, close) = if matches!(**u, App(..)) { ("(", ")") } else { ("", "") };
                t.write(scope, f)?;
                write!(f, " {mark}{open}")?;
                u.write(scope, f)?;
                f.write_str(close)
            }
        }
    }
}

/// As source text.
impl fmt::Display for Expr {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.write(&mut Vec::new(), f)
    }
}

impl fmt::Debug for Expr {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
