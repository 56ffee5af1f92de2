//! Comparing two terms from the root down, left to right, with neither ever built.
//!
//! Each [`Side`] keeps a stack of the subterms that are still to be compared. A bound variable is
//! known by its *level*, the number of λs above its binder, so both sides call it the same.
//!
//! One [`walk`] serves two kinds of side: [`written`] takes a term as it stands, and [`evaluated`]
//! evaluates each subterm when the walk looks at it. The walk records its [`path`], from which
//! [`sketch`] describes a difference.
//!
//! [`compare_evaluated`] tries the cheap ways first. It compares the terms as they are written,
//! then compares their normal forms with [`listed`], and walks the evaluated terms only if neither
//! has found them equal.

mod evaluated;
mod listed;
mod path;
mod sketch;
mod written;

use std::sync::Arc;

use gmachine_base::{Stop, Watch};
use gmachine_calculus::{Cost, Id, Name, Term};
use rustc_hash::FxHashSet;

use crate::atom::Atom;
use crate::runtime::Tuning;
use evaluated::Evaluated;
use path::Path;
pub use sketch::Sketch;
use written::Written;

/// An atom has 31 bits for a level, and a sketch goes a little deeper.
const MOST_LEVELS: u32 = (1 << 31) - (1 << 10);

/// The first difference between two terms, if they have one.
pub type Finding = Result<Option<Sketch>, Stop>;

/// Compares two pure trees up to renaming, with their definitions unfolded.
pub fn compare_written(terms: [&Term; 2], watch: &Watch) -> Finding {
    let mut sides = terms.map(|term| Written::new(term, u64::MAX));
    let mismatch = walk(&mut sides, terms, false, watch)?;
    Ok(mismatch.map(|mismatch| Sketch::new(mismatch, &mut sides, terms, watch)))
}

/// Compares two pure trees by their head normal forms, which it finds by need. The cost, like the
/// step limit, is that of both together.
pub fn compare_evaluated(
    terms: [&Arc<Term>; 2],
    eta: bool,
    tuning: Tuning,
    watch: &Watch,
) -> (Finding, Cost) {
    let mut cost = Cost::new(0, 0, 0);
    let mut compare = || {
        let trees = terms.map(|term| &**term);
        // A term equals itself even with no normal form. Definitions can unfold to an exponential
        // size, so this look has a bound.
        let most_nodes = 4 * (trees[0].size() + trees[1].size()) as u64;
        match walk(&mut trees.map(|term| Written::new(term, most_nodes)), trees, false, watch) {
            Ok(None) => return Ok(None),
            Ok(Some(_)) | Err(Stop::StepLimit) => {}
            Err(stop) => return Err(stop),
        }
        let start = || -> Result<[Evaluated; 2], Stop> {
            let left = Evaluated::new(terms[0], tuning, watch)?;
            let right = Evaluated::new(terms[1], tuning, &watch.beside(left.bytes()))?;
            Ok([left, right])
        };
        let mut sides = start()?;
        let are_alike = listed::are_alike(&mut sides, trees, watch);
        cost = Evaluated::cost(&sides);
        match are_alike {
            Ok(true) => return Ok(None),
            Ok(false) | Err(Stop::StepLimit | Stop::MemoryLimit) => drop(sides),
            Err(stop) => return Err(stop),
        }
        let mut sides = start()?;
        let mismatch = walk(&mut sides, trees, eta, watch);
        cost = Evaluated::cost(&sides);
        Ok(mismatch?.map(|mismatch| Sketch::new(mismatch, &mut sides, trees, watch)))
    };
    (compare(), cost)
}

/// The outermost layer of a subterm.
#[derive(Clone, Copy)]
enum Shape {
    /// A λ, and the name of its variable.
    Lambda(Name),
    /// A variable applied to this many arguments. For a redex the head is `None`, and the λ counts
    /// as one of the arguments.
    Spine(Option<Atom>, usize),
}

/// One of the two terms, as a stack of subterms. Each method works on the top subterm.
trait Side {
    fn look(&mut self, watch: &Watch) -> Result<Shape, Stop>;

    /// Applies the subterm to the variable of `level`, so that a λ becomes its body.
    fn enter(&mut self, level: u32, watch: &Watch) -> Result<(), Stop>;

    /// Replaces a spine by its `count` arguments, with the first on top.
    fn split(&mut self, count: usize, watch: &Watch) -> Result<(), Stop>;

    /// Drops the top subterm of both sides, if they are two definitions that have been compared
    /// before.
    fn skip_known(&mut self, _other: &mut Self, _known: &mut FxHashSet<[Id; 2]>) -> bool {
        false
    }

    /// Takes what `other` has used, and `bytes` more, off this side's limits.
    fn make_way(&mut self, _other: &Self, _bytes: usize, _watch: &Watch) {}

    /// Bounds the work that is left, once a difference is found and only has to be shown.
    fn wind_down(&mut self) {}

    fn bytes(&self) -> usize;
}

/// Where the sides differ, and how.
struct Mismatch {
    path: Path,
    shapes: [Shape; 2],
}

fn walk<S: Side>(
    [left, right]: &mut [S; 2],
    terms: [&Term; 2],
    eta: bool,
    watch: &Watch,
) -> Result<Option<Mismatch>, Stop> {
    let (mut path, mut known) = (Path::default(), FxHashSet::default());
    let is_same = |heads: [Option<Atom>; 2]| match heads {
        [Some(Atom::Free(a)), Some(Atom::Free(b))] => {
            terms[0].names().text(a) == terms[1].names().text(b)
        }
        [a, b] => a == b,
    };
    loop {
        let held = path.bytes() + 10 * known.capacity();
        watch.tick(|| left.bytes() + right.bytes() + held)?;
        if left.skip_known(right, &mut known) {
            match path.go_on() {
                true => continue,
                false => return Ok(None),
            }
        }
        left.make_way(right, held, watch);
        let first = left.look(watch)?;
        right.make_way(left, held, watch);
        let shapes = [first, right.look(watch)?];
        let (side, name) = match shapes {
            [Shape::Spine(a, count), Shape::Spine(b, other)]
                if count == other && is_same([a, b]) =>
            {
                left.split(count, watch)?;
                right.split(count, watch)?;
                if count > 0 {
                    path.enter_spine(a, count);
                } else if !path.go_on() {
                    return Ok(None);
                }
                continue;
            }
            [Shape::Lambda(name), Shape::Lambda(_)] => (0, name),
            [Shape::Lambda(name), _] if eta => (0, name),
            [_, Shape::Lambda(name)] if eta => (1, name),
            _ => return Ok(Some(Mismatch { path, shapes })),
        };
        if path.level() == MOST_LEVELS {
            return Err(Stop::MemoryLimit);
        }
        left.enter(path.level(), watch)?;
        right.enter(path.level(), watch)?;
        path.enter_lambda(side, name);
    }
}
