//! Choosing the printed name of each binder.

use gmachine_base::{Stop, Watch};
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::sharing::Tree;
use crate::{Binder, Id, Name, Names, Node};

/// A printed name: a place among the user's names, or after them among the invented ones.
type Spelling = u32;

/// A binder's index, or after those the index of a free name.
type Variable = u32;

/// No place in an [`Outline`], and no [`Variable`].
const NONE: u32 = u32::MAX;

/// A name for every binder of a tree.
pub(super) struct Naming {
    /// The names that the printer has made up. None is also a name of the user's, so they force no
    /// further renaming.
    invented: IndexSet<String, FxBuildHasher>,
    /// By binder.
    spellings: Vec<Spelling>,
}

/// The scopes and the uses of variables in a tree, listed from the root down and from right to
/// left.
pub(super) struct Outline {
    entries: Vec<Entry>,
    /// By variable, the place of its first use.
    first: Vec<u32>,
    pub has_window: bool,
}

#[derive(Clone, Copy)]
enum Entry {
    /// A binder, whose scope is the entries from here up to `end`.
    Scope { x: Binder, end: u32, is_lambda: bool },
    /// All the uses of a variable until a scope starts or ends. `next` is the place of the
    /// variable's next entry.
    Use { variable: Variable, next: u32 },
}

impl Outline {
    pub(super) fn of(tree: Tree<'_>, watch: &Watch) -> Result<Self, Stop> {
        enum Visit {
            Node(Id),
            /// The scope at this place ends.
            End(u32),
        }
        let variables = tree.binder_count() + tree.term.names().count();
        let (mut first, mut last) = (vec![NONE; variables], vec![NONE; variables]);
        let (mut entries, mut has_window) = (Vec::new(), false);
        // The place at which a scope last started or ended.
        let mut border = 0;
        let mut visits = vec![Visit::Node(tree.root())];
        while let Some(visit) = visits.pop() {
            watch.tick(|| 8 * variables + size_of_val(&*entries) + size_of_val(&*visits))?;
            let here = entries.len() as u32;
            let node = match visit {
                Visit::Node(id) => tree.get(id),
                Visit::End(place) => {
                    if let Entry::Scope { end, .. } = &mut entries[place as usize] {
                        (*end, border) = (here, here);
                    }
                    continue;
                }
            };
            let variable = match node {
                Node::Var(x) => x.index(),
                Node::Free(name) => tree.binder_count() + name.index(),
                Node::Const(_) => continue,
                Node::Lam(x, t) | Node::Sub(t, x, _) => {
                    if let Node::Sub(_, _, u) = node {
                        visits.push(Visit::Node(u));
                    }
                    visits.extend([Visit::End(here), Visit::Node(t)]);
                    entries.push(Entry::Scope {
                        x,
                        end: NONE,
                        is_lambda: matches!(node, Node::Lam(..)),
                    });
                    border = here;
                    continue;
                }
                Node::App(t, u, _) | Node::Prim(_, t, u) => {
                    // A leaf binds nothing, so it may go first, and then a chain needs no stack.
                    visits.extend(
                        if tree.get(t).is_leaf() { [u, t] } else { [t, u] }.map(Visit::Node),
                    );
                    continue;
                }
                Node::Window(t) => {
                    has_window = true;
                    visits.push(Visit::Node(t));
                    continue;
                }
            };
            match last[variable] {
                NONE => first[variable] = here,
                place if place >= border => continue,
                place => {
                    entries[place as usize] = Entry::Use { variable: variable as u32, next: here }
                }
            }
            last[variable] = here;
            entries.push(Entry::Use { variable: variable as u32, next: NONE });
        }
        Ok(Outline { entries, first, has_window })
    }
}

impl Naming {
    /// Names each binder. Its scope is the stretch of the outline just ahead, so it would capture a
    /// variable of the same name exactly if that variable's next use lies in the stretch.
    pub(super) fn choose(tree: Tree<'_>, outline: Outline, watch: &Watch) -> Result<Self, Stop> {
        let (names, Outline { entries, first: mut next_uses, .. }) = (tree.term.names(), outline);
        let held = size_of_val(&*entries) + size_of_val(&*next_uses);
        // The variable that each spelling means, at the entry in hand.
        let mut meanings: Vec<Variable> = (tree.binder_count()..next_uses.len())
            .map(|free| if next_uses[free] == NONE { NONE } else { free as u32 })
            .collect();
        let mut naming =
            Naming { invented: IndexSet::default(), spellings: vec![0; tree.binder_count()] };
        let mut numbers: FxHashMap<Name, u64> = FxHashMap::default();
        let mut scopes: Vec<(u32, Spelling, Variable)> = Vec::new();
        for (here, entry) in (0..).zip(entries) {
            watch.tick(|| held + size_of_val(&*scopes) + naming.bytes())?;
            while let Some((_, spelling, hidden)) = scopes.pop_if(|scope| scope.0 <= here) {
                meanings[spelling as usize] = hidden;
            }
            let (x, end, is_lambda) = match entry {
                Entry::Scope { x, end, is_lambda } => (x, end, is_lambda),
                Entry::Use { variable, next } => {
                    next_uses[variable as usize] = next;
                    continue;
                }
            };
            // A `let` never reuses a name that is in scope, because that would read back as
            // recursion.
            let is_free = |spelling: usize| match meanings.get(spelling) {
                None | Some(&NONE) => true,
                Some(&variable) => is_lambda && next_uses[variable as usize] >= end,
            };
            let name = tree.name_of(x);
            let mut spelling = name.index();
            if name == Name::ANONYMOUS || !is_free(spelling) {
                let number = numbers.entry(name).or_insert(0);
                spelling = variants(names, name, number)
                    .map(|text| names.count() + naming.invented.insert_full(text).0)
                    .find(|&spelling| is_free(spelling))
                    .expect("endless");
                meanings.resize(names.count() + naming.invented.len(), NONE);
            }
            naming.spellings[x.index()] = spelling as u32;
            let hidden = std::mem::replace(&mut meanings[spelling], x.index() as u32);
            scopes.push((end, spelling as u32, hidden));
        }
        Ok(naming)
    }

    pub(super) fn text<'t>(&'t self, x: Binder, names: &'t Names) -> &'t str {
        let spelling = self.spellings[x.index()];
        match (spelling as usize).checked_sub(names.count()) {
            Some(place) => &self.invented[place],
            None => names.text(Name::from_index(spelling)),
        }
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(&*self.spellings) + 80 * self.invented.len()
    }
}

/// Other spellings for `name`: `x'`, `x''`, then `x_3` and on. The number never starts again, or
/// naming a deep term would take quadratic time.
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
