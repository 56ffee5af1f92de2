//! Random terms that do real work.
//!
//! Most random terms end in two βs. These are built from pieces that keep a run going: redexes,
//! numerals that iterate, recursion on a count, and variables in head position. Of a few such
//! terms, the one with the longest run is kept.

use std::sync::LazyLock;

use quickcheck::{Arbitrary, Gen};

use crate::Expr::{self, Free, Var};
use crate::expr::NAMES;

static NUMBERS: LazyLock<Vec<usize>> = LazyLock::new(|| (0..200).collect());

/// A closed term. It shrinks to closed terms.
#[derive(Clone, Debug)]
pub struct Closed(pub Expr);

/// A closed term with a small graph, for a property that looks at the whole graph after every step.
#[derive(Clone, Debug)]
pub struct Small(pub Expr);

/// A term that may have free variables.
#[derive(Clone, Debug)]
pub struct Open(pub Expr);

/// A term of the kind `T`. Two times in three, a few or many of its applications get marks.
#[derive(Clone, Debug)]
pub struct Mixed<T>(pub T);

impl<T: Arbitrary + AsMut<Expr>> Arbitrary for Mixed<T> {
    fn arbitrary(source: &mut Gen) -> Self {
        let mut term = T::arbitrary(source);
        let mut generator = Generator { source, is_open: false };
        let share = [0, 0, 1, 4, 8, 12][generator.below(6)];
        let mut mark = || match generator.below(12) < share {
            true => ["@", "@>", "@<"][generator.below(3)],
            false => "",
        };
        *term.as_mut() = term.as_mut().with_marks(&mut mark);
        Mixed(term)
    }

    fn shrink(&self) -> Box<dyn Iterator<Item = Self>> {
        Box::new(self.0.shrink().map(Mixed))
    }
}

impl AsMut<Expr> for Closed {
    fn as_mut(&mut self) -> &mut Expr {
        &mut self.0
    }
}

impl AsMut<Expr> for Small {
    fn as_mut(&mut self) -> &mut Expr {
        &mut self.0
    }
}

impl AsMut<Expr> for Open {
    fn as_mut(&mut self) -> &mut Expr {
        &mut self.0
    }
}

impl Arbitrary for Closed {
    fn arbitrary(source: &mut Gen) -> Self {
        Closed(Generator { source, is_open: false }.any_term())
    }

    fn shrink(&self) -> Box<dyn Iterator<Item = Self>> {
        Box::new(self.0.smaller().into_iter().map(Closed))
    }
}

impl Arbitrary for Small {
    fn arbitrary(source: &mut Gen) -> Self {
        Small(Generator { source, is_open: false }.busy_term(20))
    }

    fn shrink(&self) -> Box<dyn Iterator<Item = Self>> {
        Box::new(self.0.smaller().into_iter().map(Small))
    }
}

impl Arbitrary for Open {
    fn arbitrary(source: &mut Gen) -> Self {
        Open(Generator { source, is_open: true }.any_term())
    }

    fn shrink(&self) -> Box<dyn Iterator<Item = Self>> {
        Box::new(self.0.smaller().into_iter().map(Open))
    }
}

/// The βs of a short run by name, on Krivine's machine. Using none of the engines here keeps a faulty
/// engine from choosing the terms that it is tested on.
fn betas(mut term: &Expr) -> Option<usize> {
    type Closure<'t> = (&'t Expr, Option<usize>);
    let (mut arguments, mut environment): (Vec<Closure<'_>>, _) = (Vec::new(), None);
    let mut bindings: Vec<(Closure<'_>, Option<usize>)> = Vec::new();
    for _ in 0..1000 {
        match term {
            Expr::App(t, u, _) => {
                arguments.push((u, environment));
                term = t;
            }
            Expr::Lam(body) if let Some(argument) = arguments.pop() => {
                bindings.push((argument, environment));
                (term, environment) = (body, Some(bindings.len() - 1));
            }
            &Var(index) => {
                let binding = std::iter::successors(environment, |&binding| bindings[binding].1)
                    .nth(index)?;
                (term, environment) = bindings[binding].0;
            }
            Expr::Lam(_) | Free(_) => return Some(bindings.len()),
        }
    }
    None
}

struct Generator<'g> {
    source: &'g mut Gen,
    is_open: bool,
}

impl Generator<'_> {
    fn below(&mut self, bound: usize) -> usize {
        // Numbers from `Arbitrary` favour the extremes.
        *self.source.choose(&NUMBERS[..bound]).expect("the bound is positive")
    }

    /// The busiest of a few terms of up to about `size` nodes.
    fn busy_term(&mut self, size: usize) -> Expr {
        let candidates = (0..=self.below(6)).map(|_| {
            let size = size / 6 + self.below(size);
            self.term(size, 0).app(self.term(size / 4, 0))
        });
        candidates.max_by_key(|term| betas(term).unwrap_or(0)).expect("there is one")
    }

    fn any_term(&mut self) -> Expr {
        if self.below(40) == 0 { self.wide_term() } else { self.busy_term(50) }
    }

    /// A term of about `size` nodes, under `depth` binders.
    fn term(&mut self, size: usize, depth: usize) -> Expr {
        if size <= 1 {
            return self.leaf(depth);
        }
        let part = 1 + self.below(size - 1);
        match self.below(20) {
            0..=4 => self.term(size - 1, depth + 1).lam(),
            5..=8 => self.term(part, depth).app(self.term(size - part, depth)),
            9..=13 => self.term(size - part / 2, depth + 1).lam().app(self.term(part / 2, depth)),
            14..=16 => self
                .leaf(depth)
                .app(self.term(part - 1, depth))
                .app(self.term(size - part - 1, depth)),
            17..=18 => self
                .numeral(5)
                .app(self.term(part / 2, depth + 1).lam())
                .app(self.term(size - part, depth)),
            _ => self.countdown(part / 2, depth).app(self.term(size - part, depth)),
        }
    }

    fn leaf(&mut self, depth: usize) -> Expr {
        match self.below(16) {
            0 if self.is_open => Free(NAMES[self.below(NAMES.len())]),
            0..=11 if depth > 0 => Var(self.below(depth).min(self.below(depth + 2))),
            12 => self.numeral(4),
            13 => Var(1).lam().lam(),
            14 => Var(0).app(Var(2)).app(Var(1)).lam().lam().lam(),
            15 if self.below(3) == 0 => Var(0).app(Var(0)).lam(),
            _ => Var(0).lam(),
        }
    }

    fn numeral(&mut self, bound: usize) -> Expr {
        (0..self.below(bound)).fold(Var(0), |body, _| Var(1).app(body)).lam().lam()
    }

    /// `Z (λloop n a. n a (λp. loop p step)) count`, which passes a value along a Scott numeral.
    fn countdown(&mut self, size: usize, depth: usize) -> Expr {
        let half = Var(1).app(Var(1).app(Var(1)).app(Var(0)).lam()).lam();
        let fix = Var(0).app(Var(0)).lam().app(half).lam();
        // If `a` is passed on untouched, a chain of substitutions grows, and its first use takes many
        // σs.
        let step = if self.below(2) == 0 { Var(1) } else { self.term(size.min(6), depth + 4) };
        let base = if self.below(2) == 0 { Var(0) } else { Var(0).lam() };
        let body = Var(1).app(base).app(Var(3).app(Var(0)).app(step).lam());
        let count = (0..self.below(12)).fold(Var(1).lam().lam(), |n, _| Var(0).app(n).lam().lam());
        fix.app(body.lam().lam().lam()).app(count)
    }

    /// A term with so many variables in use at once that the `fast` engine's closures cannot be flat.
    fn wide_term(&mut self) -> Expr {
        let width = 65 + self.below(10);
        let extra = self.below(2);
        let start = self.term(8, width + extra);
        let mut term = (0..width).fold(start, |rest, index| match self.below(8) {
            0 => rest.app(Var(index + extra)),
            _ => Var(index + extra).app(rest),
        });
        term = (0..extra).fold(term, |body, _| body.lam());
        let curried = self.below(width);
        term = (0..curried).fold(term, |body, _| body.lam());
        for _ in 0..curried {
            term = term.app(self.small_function(width - curried));
        }
        (0..width - curried)
            .rev()
            .fold(term, |body, depth| body.lam().app(self.small_function(depth)))
    }

    fn small_function(&mut self, depth: usize) -> Expr {
        match self.below(12) {
            0 => self.term(4, depth),
            1..=3 if depth > 0 => Var(self.below(depth)),
            4 => Var(0).lam().app(Var(0).lam()),
            _ => Var(0).lam(),
        }
    }
}
