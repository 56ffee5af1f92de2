//! A term as a row of symbols, in the order in which it is written.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::ops::Range;
use std::sync::Arc;

use gmachine_base::{Stop, Watch};

use crate::{Binder, Builder, Name, Names, Node, Term};

/// A node of a [`Tree`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Symbol {
    /// Its body follows. The name is only for show.
    Lam(Name),
    /// Its function follows, and then its argument.
    App,
    /// A de Bruijn index, from 0.
    Var(u32),
    Free(Name),
    /// A definition, by its number.
    Defined(u32),
}

impl Symbol {
    fn nameless(self) -> Symbol {
        if let Symbol::Lam(_) = self { Symbol::Lam(Name::ANONYMOUS) } else { self }
    }
}

/// A term with each node before its children. So a subterm is a range, and of two subterms the
/// leftmost outermost starts first.
#[derive(Clone, Debug, Default)]
pub(super) struct Tree(pub Vec<Symbol>);

impl Tree {
    /// An empty tree with room for `size` symbols, if the limits allow that many.
    pub fn with_room(size: usize, watch: &Watch) -> Result<Tree, Stop> {
        watch.check(size.saturating_mul(size_of::<Symbol>()))?;
        let mut symbols = Vec::new();
        symbols.try_reserve_exact(size).or(Err(Stop::MemoryLimit))?;
        Ok(Tree(symbols))
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&*self.0)
    }

    /// The subterm that starts `at` that place.
    pub fn subterm(&self, at: usize, watch: &Watch) -> Result<Range<usize>, Stop> {
        let (mut end, mut missing) = (at, 1_usize);
        while missing > 0 {
            watch.tick(|| 0)?;
            match self.0[end] {
                Symbol::Lam(_) => {}
                Symbol::App => missing += 1,
                _ => missing -= 1,
            }
            end += 1;
        }
        Ok(at..end)
    }

    /// Shows `visit` each place of a subterm, its symbol, and how many of the subterm's λs are
    /// around it.
    pub fn walk(
        &self,
        subterm: Range<usize>,
        watch: &Watch,
        mut visit: impl FnMut(usize, Symbol, u32) -> Result<(), Stop>,
    ) -> Result<(), Stop> {
        let (mut depth, mut arguments) = (0, Vec::new());
        for at in subterm {
            watch.tick(|| size_of_val(&*arguments))?;
            visit(at, self.0[at], depth)?;
            match self.0[at] {
                Symbol::Lam(_) => depth += 1,
                Symbol::App => arguments.push(depth),
                _ => depth = arguments.pop().unwrap_or(0),
            }
        }
        Ok(())
    }

    /// A number that trees share if they are [alike](Self::is_alike).
    pub fn fingerprint(&self, watch: &Watch) -> Result<u64, Stop> {
        let mut hasher = DefaultHasher::new();
        for symbol in &self.0 {
            watch.tick(|| 0)?;
            symbol.nameless().hash(&mut hasher);
        }
        Ok(hasher.finish())
    }

    /// Whether the two are the same up to renaming.
    pub fn is_alike(&self, other: &Tree, watch: &Watch) -> Result<bool, Stop> {
        for (ours, theirs) in self.0.iter().zip(&other.0) {
            watch.tick(|| other.bytes())?;
            if ours.nameless() != theirs.nameless() {
                return Ok(false);
            }
        }
        Ok(self.len() == other.len())
    }

    /// The term to print, with a window round each subterm that `is_marked`.
    pub fn to_term(
        &self,
        names: &Arc<Names>,
        name_of_definition: impl Fn(u32) -> Name,
        is_marked: impl Fn(usize, Symbol) -> bool,
        watch: &Watch,
    ) -> Result<Term, Stop> {
        // Seeds come in the order of the symbols, so a seed need only be a depth.
        let mut builder = Builder::new(Term::new(names), 0_u32);
        let (mut at, mut scope) = (0, Vec::<Binder>::new());
        while let Some(depth) = builder.next_seed() {
            watch.tick(|| builder.bytes() + size_of_val(&*scope))?;
            scope.truncate(depth as usize);
            if is_marked(at, self.0[at]) {
                builder.window();
            }
            match self.0[at] {
                Symbol::Lam(name) => {
                    let x = builder.term.bind(name);
                    scope.push(x);
                    builder.lam(x, depth + 1);
                }
                Symbol::App => builder.app(depth, depth, None),
                Symbol::Var(index) => builder.leaf(Node::Var(scope[(depth - 1 - index) as usize])),
                Symbol::Free(name) => builder.leaf(Node::Free(name)),
                Symbol::Defined(number) => builder.leaf(Node::Free(name_of_definition(number))),
            }
            at += 1;
        }
        Ok(builder.term)
    }
}
