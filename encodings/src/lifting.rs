//! λ-lifting: each λ becomes a named function of its free variables and its own.
//!
//! In `λf. λx. f (f x)`, the inner λ becomes `x_2 f x = f (f x)`. The term itself is not changed:
//! [`Lifted`] is a table beside it, which the writers of programs and the read-back both consult.

use gmachine_base::{Diagnostic, Failure, Watch};
use gmachine_calculus::{Binder, Id, Node, Term};
use rustc_hash::{FxHashMap, FxHashSet};

/// A closure has a link for each free variable, and a rule's head must hold them all.
const MOST_FREE: usize = 2000;

/// The most free variables of all λs together. There can be quadratically many.
const MOST_FREE_IN_ALL: usize = 500_000;

pub struct Lambda {
    /// The variable's name and the λ's number, as in `x_2`. It is unique, and valid in LMNtal and in
    /// Dactl.
    pub name: String,
    pub node: Id,
    pub binder: Binder,
    pub body: Id,
    /// Sorted, so the outermost comes first.
    pub free: Vec<Binder>,
}

impl Lambda {
    /// Its free variables, and then its own.
    pub fn variables(&self) -> Vec<Binder> {
        [&self.free[..], &[self.binder]].concat()
    }
}

#[derive(Default)]
pub struct Lifted {
    /// In the order of the text.
    pub lambdas: Vec<Lambda>,
    by_binder: FxHashMap<Binder, usize>,
    free_in_all: usize,
}

impl Lifted {
    /// Lifts a term, which must be closed and share no subterms.
    pub fn new(term: &Term, watch: &Watch) -> Result<Lifted, Failure> {
        let mut lifted = Lifted::default();
        // `outer` has the λ around each λ. `known` has each pair of a λ and a variable that is free in
        // it.
        let (mut outer, mut known) = (Vec::new(), FxHashSet::default());
        let mut pending: Vec<(Id, Option<usize>)> = vec![(term.root(), None)];
        while let Some((node, mut around)) = pending.pop() {
            watch.tick(|| lifted.bytes() + 16 * pending.len())?;
            match term.get(node) {
                Node::App(t, u, _) | Node::Prim(_, t, u) => {
                    pending.extend([(u, around), (t, around)])
                }
                Node::Const(_) => {}
                // CCFL's logic variables are bound by no λ, but belong to the one around them.
                Node::Sub(body, x, _) => {
                    lifted.by_binder.extend(around.map(|number| (x, number)));
                    pending.push((body, around));
                }
                Node::Lam(binder, body) => {
                    let number = lifted.lambdas.len();
                    let name = format!("{}_{}", word(term, binder), number + 1);
                    lifted.lambdas.push(Lambda { name, node, binder, body, free: Vec::new() });
                    lifted.by_binder.insert(binder, number);
                    outer.push(around);
                    pending.push((body, Some(number)));
                }
                Node::Var(x) => {
                    while let Some(number) =
                        around.filter(|&n| lifted.by_binder[&x] != n && known.insert((n, x)))
                    {
                        lifted.capture(number, x)?;
                        around = outer[number];
                    }
                }
                Node::Free(_) | Node::Window(_) => {
                    unreachable!("the term is a closed program")
                }
            }
        }
        for lambda in &mut lifted.lambdas {
            lambda.free.sort_by_key(|x| lifted.by_binder[x]);
        }
        Ok(lifted)
    }

    fn capture(&mut self, lambda: usize, x: Binder) -> Result<(), Diagnostic> {
        self.lambdas[lambda].free.push(x);
        self.free_in_all += 1;
        let limit = match self.lambdas[lambda].free.len() > MOST_FREE {
            true => format!("a λ may have at most {MOST_FREE} free variables"),
            false if self.free_in_all > MOST_FREE_IN_ALL => {
                format!("its λs may have at most {MOST_FREE_IN_ALL} free variables in all")
            }
            false => return Ok(()),
        };
        let help =
            "each definition that is used further down is one; the `fast` engine has no such limit";
        Err(Diagnostic::error(format!("the term is too large to be λ-lifted: {limit}"))
            .with_help(help.to_owned()))
    }

    /// The λ that binds a variable.
    pub fn lambda(&self, binder: Binder) -> &Lambda {
        &self.lambdas[self.by_binder[&binder]]
    }

    /// The λ that an atom or a symbol is named after. Only the number at the end of `text` is read.
    pub fn named(&self, text: &str) -> Option<&Lambda> {
        let number: usize = text.rsplit_once('_')?.1.parse().ok()?;
        self.lambdas.get(number.checked_sub(1)?)
    }

    /// The place of a variable among those that a λ has free.
    pub fn place(&self, lambda: &Lambda, x: Binder) -> Option<usize> {
        lambda.free.binary_search_by_key(&self.by_binder[&x], |free| self.by_binder[free]).ok()
    }

    /// The equation that a λ has become, as in `x_2 f x = f (f x)`, cut short if it is long.
    pub fn equation(&self, term: &Term, lambda: &Lambda) -> String {
        const WIDTH: usize = 90;
        enum Piece {
            Text(&'static str),
            Term { node: Id, is_argument: bool },
        }
        let call = |lambda: &Lambda| {
            let words = lambda.free.iter().take(WIDTH).map(|&x| format!(" {}", word(term, x)));
            lambda.name.clone() + &words.collect::<String>()
        };
        let mut text = format!("{} {} = ", call(lambda), word(term, lambda.binder));
        let mut pending = vec![Piece::Term { node: lambda.body, is_argument: false }];
        while let Some(piece) = pending.pop().filter(|_| text.len() <= WIDTH) {
            match piece {
                Piece::Text(piece) => text += piece,
                Piece::Term { node, is_argument } => match term.get(node) {
                    Node::Var(x) => text += &word(term, x),
                    Node::Lam(x, _) if !is_argument || self.lambda(x).free.is_empty() => {
                        text += &call(self.lambda(x))
                    }
                    Node::App(t, u, mark) if !is_argument => {
                        pending.push(Piece::Term { node: u, is_argument: true });
                        if let Some(kind) = mark {
                            pending.extend([Piece::Text(" "), Piece::Text(kind.mark())]);
                        }
                        pending.extend([
                            Piece::Text(" "),
                            Piece::Term { node: t, is_argument: false },
                        ]);
                    }
                    _ => pending.extend([
                        Piece::Text(")"),
                        Piece::Term { node, is_argument: false },
                        Piece::Text("("),
                    ]),
                },
            }
        }
        if text.len() > WIDTH {
            text.replace_range(WIDTH.., " ...");
        }
        text
    }

    pub fn bytes(&self) -> usize {
        self.lambdas.len() * (size_of::<Lambda>() + 80) + 24 * self.free_in_all
    }
}

/// A variable's name as small ASCII letters and digits, starting with a letter.
pub fn word(term: &Term, x: Binder) -> String {
    const LONGEST: usize = 20;
    let name = term.names().text(term.name_of(x));
    let word: String = name.chars().take(LONGEST).filter(char::is_ascii_alphanumeric).collect();
    let start = if word.starts_with(char::is_alphabetic) { "" } else { "v" };
    format!("{start}{}", word.to_ascii_lowercase())
}
