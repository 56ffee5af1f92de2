//! Renaming the binders that would capture a variable, and no others.

use std::sync::Arc;

use gmachine_base::{Stop, Watch};
use rustc_hash::FxHashMap;

use super::definitions::Definitions;
use super::tree::{Symbol, Tree};
use crate::{Name, Names};

/// A binder's change of name. It keeps the new one from then on.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Renaming {
    /// The name that it had.
    pub from: String,
    /// The name that it has now.
    pub to: String,
}

/// Renames each λ that would capture a variable: one of the same name that is free, or is bound
/// further out.
pub(super) fn avoid_capture(
    tree: &mut Tree,
    definitions: &Definitions,
    names: &mut Arc<Names>,
    watch: &Watch,
) -> Result<Vec<Renaming>, Stop> {
    let captors = captors(tree, definitions, watch)?;
    if captors.is_empty() {
        return Ok(Vec::new());
    }
    // A new name is one that occurs nowhere in the term, so it can neither capture nor be captured.
    let mut is_taken = vec![false; names.count()];
    definitions.iter().for_each(|(name, _)| is_taken[name.index()] = true);
    for &symbol in &tree.0 {
        watch.tick(|| size_of_val(&*captors))?;
        if let Symbol::Lam(name) | Symbol::Free(name) = symbol {
            is_taken[name.index()] = true;
        }
    }
    let (mut supply, mut renamings) = (Supply::default(), Vec::new());
    let mut bytes = size_of_val(&*captors);
    for (at, name) in captors {
        let from = names.text(name).to_owned();
        let fresh = supply.fresh(&from, names, |name| is_taken.get(name.index()) == Some(&true));
        tree.0[at] = Symbol::Lam(fresh);
        // The old name is held once, and the new one twice.
        bytes += 3 * from.len() + 128;
        watch.check(bytes)?;
        renamings.push(Renaming { from, to: names.text(fresh).to_owned() });
    }
    Ok(renamings)
}

/// The place and the name of each λ that captures, from left to right.
fn captors(
    tree: &Tree,
    definitions: &Definitions,
    watch: &Watch,
) -> Result<Vec<(usize, Name)>, Stop> {
    let mut captors = Vec::new();
    let mut scope: Vec<(usize, Name)> = Vec::new();
    // For each name, the places in `scope` of the λs that have it and are not yet found to capture.
    let mut bearers: FxHashMap<Name, Vec<usize>> = FxHashMap::default();
    tree.walk(0..tree.len(), watch, |at, symbol, depth| {
        watch.tick(|| 24 * scope.len() + 64 * bearers.len() + size_of_val(&*captors))?;
        let depth = depth as usize;
        for (_, name) in scope.drain(depth..) {
            bearers.entry(name).or_default().pop_if(|level| *level >= depth);
        }
        let (name, inside) = match symbol {
            Symbol::App => return Ok(()),
            Symbol::Lam(name) => {
                bearers.entry(name).or_default().push(depth);
                scope.push((at, name));
                return Ok(());
            }
            Symbol::Var(index) => (scope[depth - 1 - index as usize].1, depth - index as usize),
            Symbol::Free(name) => (name, 0),
            Symbol::Defined(number) => (definitions.name(number), 0),
        };
        let Some(levels) = bearers.get_mut(&name) else { return Ok(()) };
        // A variable whose own λ is to be renamed is safe.
        if inside == 0 || levels.binary_search(&(inside - 1)).is_ok() {
            while let Some(level) = levels.pop_if(|level| *level >= inside) {
                captors.push(scope[level]);
            }
        }
        Ok(())
    })?;
    captors.sort_unstable_by_key(|&(at, _)| at);
    Ok(captors)
}

/// Gives `x'`, `x''`, then `x_3` and on, and none of them twice.
#[derive(Default)]
pub(super) struct Supply {
    /// How many variants of each stem have been tried.
    tried: FxHashMap<String, u64>,
}

impl Supply {
    /// A variant of `text`. Any primes or number are taken off `text` first, so that names do not
    /// grow.
    pub fn fresh(
        &mut self,
        text: &str,
        names: &mut Arc<Names>,
        is_taken: impl Fn(Name) -> bool,
    ) -> Name {
        let stem = match text.rsplit_once('_') {
            Some((stem, number)) if number.parse::<u64>().is_ok() => stem,
            _ => text,
        };
        let stem = Some(stem.trim_end_matches('\'')).filter(|it| !it.is_empty()).unwrap_or("x");
        let tried = self.tried.entry(stem.to_owned()).or_default();
        loop {
            *tried += 1;
            let variant = match *tried {
                1 => format!("{stem}'"),
                2 => format!("{stem}''"),
                number => format!("{stem}_{number}"),
            };
            match names.find(&variant) {
                Some(name) if is_taken(name) => {}
                Some(name) => return name,
                None => return Arc::make_mut(names).intern(&variant),
            }
        }
    }
}
