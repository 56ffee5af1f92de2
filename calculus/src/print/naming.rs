//! Choosing the printed name of each binder.

use gmachine_base::{Stop, Watch};
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::{Binder, Name, Names, Node, Term};

/// A printed name: a place among the user's names, or after them among the invented ones.
type Spelling = usize;

/// A name for every binder of a tree.
pub(super) struct Naming<'t> {
    tree: &'t Term,
    /// None of these is a name of the user's, so no binder is renamed on their account.
    invented: IndexSet<String, FxBuildHasher>,
    /// For the binders that could not keep their names, the place of the invented one.
    renamed: Vec<Option<u32>>,
}

/// For each variable, bound ones first, its occurrences that the walk has not yet passed.
struct Occurrences {
    /// One past the last such node, or 0.
    last: Vec<u32>,
    /// For an occurrence, the value of `last` once it is passed.
    before: Vec<u32>,
}

impl<'t> Naming<'t> {
    /// Walks the tree from its last node to its first. A binder's scope is then the stretch of
    /// nodes ahead, and it captures a variable just if that one's next occurrence lies there.
    pub(super) fn choose(tree: &'t Term, watch: &Watch) -> Result<Self, Stop> {
        let names = tree.names();
        let variable = |node: Node| match node {
            Node::Var(x) => Some(x.index()),
            Node::Free(name) => Some(tree.binder_count() + name.index()),
            _ => None,
        };
        let variables = tree.binder_count() + names.count();
        let mut occurrences =
            Occurrences { last: vec![0; variables], before: vec![0; tree.size()] };
        let mut starts: Vec<u32> = Vec::with_capacity(tree.size());
        // The variable that each spelling means, at the node in hand.
        let mut meanings: Vec<Option<usize>> = vec![None; names.count()];
        for (id, node) in tree.nodes() {
            let here = id.index() as u32;
            starts.push(node.children().map(|child| starts[child.index()]).fold(here, u32::min));
            if let Some(v) = variable(node) {
                occurrences.before[id.index()] =
                    std::mem::replace(&mut occurrences.last[v], here + 1);
            }
            if let Node::Free(name) = node {
                meanings[name.index()] = variable(node);
            }
        }

        let renamed = vec![None; tree.binder_count()];
        let mut naming = Naming { tree, invented: IndexSet::default(), renamed };
        let mut numbers: FxHashMap<Name, u64> = FxHashMap::default();
        let mut scopes: Vec<(u32, Spelling, Option<usize>)> = Vec::new();
        for (id, node) in tree.nodes().rev() {
            watch.tick(|| 12 * tree.size() + size_of_val(&*scopes) + 80 * naming.invented.len())?;
            while let Some((_, spelling, hidden)) = scopes.pop_if(|s| s.0 as usize > id.index()) {
                meanings[spelling] = hidden;
            }
            if let Some(v) = variable(node) {
                occurrences.last[v] = occurrences.before[id.index()];
            }
            let Some((x, body)) = node.binding() else { continue };
            let start = starts[body.index()];
            // A substitution hides nothing: in a `let` that would read as recursion.
            let is_free = |spelling: Spelling| match meanings.get(spelling).copied().flatten() {
                Some(v) => matches!(node, Node::Lam(..)) && occurrences.last[v] <= start,
                None => true,
            };
            let name = tree.name_of(x);
            let mut spelling = name.index();
            if name == Name::ANONYMOUS || !is_free(spelling) {
                let number = numbers.entry(name).or_insert(0);
                let mut places =
                    variants(names, name, number).map(|text| naming.invented.insert_full(text).0);
                let place = places.find(|place| is_free(names.count() + place)).expect("endless");
                naming.renamed[x.index()] = Some(place as u32);
                spelling = names.count() + place;
                meanings.resize(names.count() + naming.invented.len(), None);
            }
            scopes.push((start, spelling, meanings[spelling].replace(x.index())));
        }
        Ok(naming)
    }

    pub(super) fn text(&self, x: Binder) -> &str {
        match self.renamed[x.index()] {
            Some(place) => &self.invented[place as usize],
            None => self.tree.names().text(self.tree.name_of(x)),
        }
    }
}

/// `x'`, `x''`, then `x_3` and on. The number never starts again, or deep terms would be quadratic.
fn variants(names: &Names, name: Name, number: &mut u64) -> impl Iterator<Item = String> {
    let stem = names.text(name);
    let primes: &[&str] = if name == Name::ANONYMOUS { &[] } else { &["'", "''"] };
    let numbered = std::iter::repeat_with(move || {
        *number += 1;
        if name == Name::ANONYMOUS {
            format!("t{number}")
        } else {
            format!("{stem}_{}", *number + 2)
        }
    });
    let primed = primes.iter().map(move |primes| format!("{stem}{primes}"));
    primed.chain(numbered).filter(|text| names.find(text).is_none())
}
