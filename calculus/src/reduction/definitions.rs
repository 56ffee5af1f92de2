//! The definitions around a term, which are set aside so that they are no redexes.

use std::sync::Arc;

use gmachine_base::{Stop, Watch};
use rustc_hash::FxHashSet;

use super::naming::Supply;
use super::tree::{Symbol, Tree};
use crate::{Id, Name, Names, Node, Term};

/// The definitions of a program. Each mentions only earlier ones, as recursion is spelled out.
#[derive(Debug, Default)]
pub(super) struct Definitions {
    list: Vec<Definition>,
    bytes: usize,
}

#[derive(Debug)]
struct Definition {
    name: Name,
    body: Tree,
    /// Whether a later definition or a free variable has its name. To show that name would then
    /// mislead, so its body always stands in its place.
    is_hidden: bool,
    /// The size of its body, with the bodies of hidden definitions in place.
    size: usize,
}

/// What a variable of the linked term stands for.
#[derive(Clone, Copy)]
enum Meaning {
    /// It is bound by a λ that has this many λs around it.
    Bound(u32),
    Defined(u32),
}

impl Definitions {
    /// Splits a linked term into its outermost definitions and the rest.
    pub fn split(term: &Term, names: &mut Arc<Names>, watch: &Watch) -> Result<(Self, Tree), Stop> {
        let defined: FxHashSet<_> = term.defined().iter().collect();
        let mut meanings = vec![Meaning::Bound(0); term.binder_count()];
        let watch = &watch.beside(size_of_val(&*meanings) + 16 * defined.len());
        let mut reader = Reader { term, meanings: &mut meanings, taken: FxHashSet::default() };
        let (mut definitions, mut rest) = (Definitions::default(), term.root());
        while let Node::App(function, value, _) = term.get(rest)
            && let Node::Lam(x, scope) = term.get(function)
            && defined.contains(&x)
        {
            let watch = &watch.beside(definitions.bytes);
            watch.check(0)?;
            let body = reader.read(value, names, watch)?;
            reader.meanings[x.index()] = Meaning::Defined(definitions.list.len() as u32);
            definitions.bytes += size_of::<Definition>() + body.bytes();
            let name = term.name_of(x);
            definitions.list.push(Definition { name, body, is_hidden: false, size: 0 });
            rest = scope;
        }
        let watch = &watch.beside(definitions.bytes);
        let rest = reader.read(rest, names, watch)?;
        let watch = &watch.beside(rest.bytes());
        reader.taken.insert(Name::ANONYMOUS);
        for definition in definitions.list.iter_mut().rev() {
            definition.is_hidden = !reader.taken.insert(definition.name);
        }
        for number in 0..definitions.list.len() {
            definitions.list[number].size =
                definitions.measure(&definitions.list[number].body, watch)?;
        }
        let mut tree = Tree::with_room(definitions.measure(&rest, watch)?, watch)?;
        definitions.copy(&rest, &mut tree, watch)?;
        Ok((definitions, tree))
    }

    pub fn name(&self, number: u32) -> Name {
        self.list[number as usize].name
    }

    /// How many symbols [`unfold`](Self::unfold) adds.
    pub fn size(&self, number: u32) -> usize {
        self.list[number as usize].size
    }

    /// The name and the body of each, in order.
    pub fn iter(&self) -> impl Iterator<Item = (Name, &Tree)> {
        self.list.iter().map(|definition| (definition.name, &definition.body))
    }

    pub fn bytes(&self) -> usize {
        self.bytes
    }

    /// Adds the body of a definition to `tree`. It has no loose index, so it fits under any λs.
    pub fn unfold(&self, number: u32, tree: &mut Tree, watch: &Watch) -> Result<(), Stop> {
        self.copy(&self.list[number as usize].body, tree, watch)
    }

    fn hidden(&self, symbol: Symbol) -> Option<&Definition> {
        let Symbol::Defined(number) = symbol else { return None };
        Some(&self.list[number as usize]).filter(|definition| definition.is_hidden)
    }

    fn measure(&self, tree: &Tree, watch: &Watch) -> Result<usize, Stop> {
        tree.0.iter().try_fold(0_usize, |size, &symbol| {
            watch.tick(|| 0)?;
            Ok(size.saturating_add(self.hidden(symbol).map_or(1, |hidden| hidden.size)))
        })
    }

    fn copy(&self, from: &Tree, to: &mut Tree, watch: &Watch) -> Result<(), Stop> {
        let mut sources = vec![from.0.iter()];
        while let Some(source) = sources.last_mut() {
            watch.tick(|| to.bytes())?;
            match source.next().map(|&symbol| (symbol, self.hidden(symbol))) {
                Some((_, Some(hidden))) => sources.push(hidden.body.0.iter()),
                Some((symbol, None)) => to.0.push(symbol),
                None => drop(sources.pop()),
            }
        }
        Ok(())
    }
}

/// Turns subterms of a linked term into trees.
struct Reader<'t> {
    term: &'t Term,
    meanings: &'t mut [Meaning],
    /// The names of the free variables met so far.
    taken: FxHashSet<Name>,
}

impl Reader<'_> {
    fn read(&mut self, root: Id, names: &mut Arc<Names>, watch: &Watch) -> Result<Tree, Stop> {
        let (mut tree, mut waiting) = (Tree::default(), vec![(root, 0)]);
        let mut supply = Supply::default();
        while let Some((id, depth)) = waiting.pop() {
            watch.tick(|| tree.bytes() + size_of_val(&*waiting) + names.bytes())?;
            tree.0.push(match self.term.get(id) {
                Node::Lam(x, body) => {
                    self.meanings[x.index()] = Meaning::Bound(depth);
                    waiting.push((body, depth + 1));
                    // A binder with no name gets one now. The printer would choose a different one
                    // at each step.
                    Symbol::Lam(match self.term.name_of(x) {
                        Name::ANONYMOUS => {
                            let written = self.term.names().count();
                            supply.fresh("x", names, |name| name.index() < written)
                        }
                        name => name,
                    })
                }
                Node::App(function, argument, _) => {
                    waiting.extend([(argument, depth), (function, depth)]);
                    Symbol::App
                }
                Node::Var(x) => match self.meanings[x.index()] {
                    Meaning::Bound(level) => Symbol::Var(depth - 1 - level),
                    Meaning::Defined(number) => Symbol::Defined(number),
                },
                Node::Free(name) => {
                    self.taken.insert(name);
                    Symbol::Free(name)
                }
                _ => unreachable!("a linked λ-term is pure"),
            });
        }
        Ok(tree)
    }
}
