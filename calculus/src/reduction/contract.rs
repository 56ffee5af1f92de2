//! Rewriting one redex, whichever way it was chosen.

use gmachine_base::{Stop, Watch};

use super::Rule;
use super::definitions::Definitions;
use super::tree::{Symbol, Tree};

/// What a step rewrites. All but `UnfoldAll` hold the place in the tree at which the redex starts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Redex {
    Beta(usize),
    Eta(usize),
    Unfold(usize),
    /// Every use of the definition with this number.
    UnfoldAll(u32),
}

impl Redex {
    pub fn rule(self) -> Rule {
        match self {
            Redex::Beta(_) => Rule::Beta,
            Redex::Eta(_) => Rule::Eta,
            Redex::Unfold(_) | Redex::UnfoldAll(_) => Rule::Unfold,
        }
    }

    /// Where it starts, if it is in one place.
    pub fn start(self) -> Option<usize> {
        match self {
            Redex::Beta(start) | Redex::Eta(start) | Redex::Unfold(start) => Some(start),
            Redex::UnfoldAll(_) => None,
        }
    }

    /// Whether it rewrites the subterm that starts with `symbol`, `at` that place.
    pub fn starts(self, at: usize, symbol: Symbol) -> bool {
        match self {
            Redex::UnfoldAll(number) => symbol == Symbol::Defined(number),
            _ => self.start() == Some(at),
        }
    }
}

/// The tree after the step. Its size is known first, so a step that is too large takes no memory.
/// Indices capture nothing, but names may, until [`avoid_capture`](super::naming::avoid_capture).
pub(super) fn contract(
    tree: &Tree,
    redex: Redex,
    definitions: &Definitions,
    watch: &Watch,
) -> Result<Tree, Stop> {
    match redex {
        Redex::Beta(at) => beta(tree, at, watch),
        Redex::Eta(at) => eta(tree, at, watch),
        Redex::Unfold(_) | Redex::UnfoldAll(_) => unfold(tree, redex, definitions, watch),
    }
}

fn beta(tree: &Tree, at: usize, watch: &Watch) -> Result<Tree, Stop> {
    let body = tree.subterm(at + 2, watch)?;
    let argument = tree.subterm(body.end, watch)?;
    let mut uses = 0_usize;
    tree.walk(body.clone(), watch, |_, symbol, depth| {
        uses += usize::from(symbol == Symbol::Var(depth));
        Ok(())
    })?;
    let kept = tree.len() - 2 - argument.len() - uses;
    let size = kept.saturating_add(uses.saturating_mul(argument.len()));
    let mut result = Tree::with_room(size, watch)?;
    let watch = &watch.beside(size * size_of::<Symbol>());
    result.0.extend(&tree.0[..at]);
    tree.walk(body, watch, |_, symbol, depth| {
        if symbol != Symbol::Var(depth) {
            result.0.push(lowered(symbol, depth));
            return Ok(());
        }
        tree.walk(argument.clone(), watch, |_, symbol, inner| {
            result.0.push(match symbol {
                Symbol::Var(index) if index >= inner => Symbol::Var(index + depth),
                _ => symbol,
            });
            Ok(())
        })
    })?;
    result.0.extend(&tree.0[argument.end..]);
    Ok(result)
}

fn eta(tree: &Tree, at: usize, watch: &Watch) -> Result<Tree, Stop> {
    let function = tree.subterm(at + 2, watch)?;
    let mut result = Tree::with_room(tree.len() - 3, watch)?;
    result.0.extend(&tree.0[..at]);
    tree.walk(function.clone(), watch, |_, symbol, depth| {
        result.0.push(lowered(symbol, depth));
        Ok(())
    })?;
    result.0.extend(&tree.0[function.end + 1..]);
    Ok(result)
}

/// Adjusts a symbol for the removal of a λ, with `depth` other λs in between.
fn lowered(symbol: Symbol, depth: u32) -> Symbol {
    match symbol {
        Symbol::Var(index) if index > depth => Symbol::Var(index - 1),
        _ => symbol,
    }
}

fn unfold(
    tree: &Tree,
    redex: Redex,
    definitions: &Definitions,
    watch: &Watch,
) -> Result<Tree, Stop> {
    let unfolded = |at: usize| match tree.0[at] {
        symbol @ Symbol::Defined(number) if redex.starts(at, symbol) => Some(number),
        _ => None,
    };
    let mut size = 0_usize;
    for at in 0..tree.len() {
        watch.tick(|| 0)?;
        size = size.saturating_add(unfolded(at).map_or(1, |number| definitions.size(number)));
    }
    let mut result = Tree::with_room(size, watch)?;
    for at in 0..tree.len() {
        watch.tick(|| result.bytes())?;
        match unfolded(at) {
            Some(number) => definitions.unfold(number, &mut result, watch)?,
            None => result.0.push(tree.0[at]),
        }
    }
    Ok(result)
}
