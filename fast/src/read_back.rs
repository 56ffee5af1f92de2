//! Closures to terms: a closure is its subterm, with the terms of what it captures put in.

use crate::runtime::{Cell, View};
use gmachine_base::{Stop, Watch};
use gmachine_calculus::{Binder, Builder, Id, Marker, Node, Term, UNREAD};
use rustc_hash::FxHashMap;

use crate::atom::{Atom, marked};
use crate::compiler::layout::Captures;
use crate::compiler::versions::{Purpose, Shape, VersionId};
use crate::evaluator::Evaluator;

#[derive(Clone, Copy)]
struct Closure {
    cell: Cell,
    version: VersionId,
}

/// The new binder for a source variable, and the closure in which it was made. The closure matters
/// because closures of one subterm can nest.
type Image = Option<(Cell, Binder)>;

enum Unread {
    Cell(Cell),
    Subterm(Id, Closure),
    /// Remember the term that was just finished as that of this cell.
    Remember(Cell),
    /// The scope of this variable has ended.
    Restore(Binder, Image),
}

/// The term of the value on top of the stack. A cell that is shared gives a node that is shared.
pub(crate) fn result(evaluator: &Evaluator, watch: &Watch) -> Result<Term, Stop> {
    let (runtime, term, versions) = (
        &evaluator.runtime,
        &evaluator.compiler.catalogue.forest,
        &evaluator.compiler.catalogue.versions,
    );
    let mut builder = Builder::new(Term::new(&term.names), Unread::Cell(runtime.top()));
    let mut known: FxHashMap<Cell, Id> = FxHashMap::default();
    let mut images: Vec<Image> = vec![None; term.binder_count()];
    while let Some(unread) = builder.next_seed() {
        watch.tick(|| builder.bytes() + 9 * known.capacity() + size_of_val(&*images))?;
        match unread {
            Unread::Cell(cell) => {
                if let Some(&id) = known.get(&cell) {
                    builder.share(id);
                    continue;
                }
                builder.push(Unread::Remember(cell));
                match runtime.view(cell) {
                    View::Same(other) => builder.push(Unread::Cell(other)),
                    View::Stuck(function, argument) => {
                        let (inner, mark) = marked(runtime, function).unzip();
                        builder.app(
                            Unread::Cell(inner.unwrap_or(function)),
                            Unread::Cell(argument),
                            mark,
                        )
                    }
                    View::Closure(block) if let Purpose::Unread = versions.purpose(block) => {
                        builder.free(UNREAD)
                    }
                    View::Closure(block) => {
                        let version = versions.of_closure(block);
                        builder.push(Unread::Subterm(
                            versions.get(version).node,
                            Closure { cell, version },
                        ));
                    }
                    View::Atom(number) => match Atom::from_number(number) {
                        Atom::Free(name) => builder.leaf(Node::Free(name)),
                        Atom::Marker(marker) => builder.free(Marker(marker).name()),
                        Atom::Mark(_) => unreachable!("it is read with its application"),
                    },
                    view => unreachable!("only the normaliser makes {view:?}"),
                }
            }
            Unread::Subterm(id, closure) => match term.get(id) {
                Node::App(t, u, mark) => {
                    builder.app(Unread::Subterm(t, closure), Unread::Subterm(u, closure), mark)
                }
                Node::Lam(x, t) => {
                    let image = builder.term.bind(term.name_of(x));
                    builder
                        .push(Unread::Restore(x, images[x.index()].replace((closure.cell, image))));
                    builder.lam(image, Unread::Subterm(t, closure));
                }
                Node::Var(x) => match images[x.index()] {
                    Some((cell, image)) if cell == closure.cell => builder.leaf(Node::Var(image)),
                    _ => builder.push(Unread::Cell(captured(evaluator, closure, x))),
                },
                node => builder.leaf(node),
            },
            Unread::Remember(cell) => _ = known.insert(cell, builder.last()),
            Unread::Restore(x, image) => images[x.index()] = image,
        }
    }
    Ok(builder.term)
}

/// What `closure` has for its free variable `x`.
fn captured(evaluator: &Evaluator, Closure { cell, version }: Closure, x: Binder) -> Cell {
    let (runtime, layout, versions) = (
        &evaluator.runtime,
        &evaluator.compiler.catalogue.layout,
        &evaluator.compiler.catalogue.versions,
    );
    match layout.captures(versions.get(version).node) {
        Captures::Chain(length) => layout
            .path(length, x)
            .fold(runtime.field(cell, 0), |link, field| runtime.field(link, field)),
        Captures::Flat(free) => {
            let place = free.binary_search(&x).expect("a closure captures its free variables");
            let shapes = versions.shapes(version);
            match shapes[place] {
                Shape::Static(closure, _) => runtime.cell(closure),
                Shape::Field => runtime
                    .field(cell, shapes[..place].iter().filter(|&&s| s == Shape::Field).count()),
            }
        }
    }
}
