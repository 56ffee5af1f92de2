//! From a final graph to the term that it stands for. What the graph shares, the term shares.
//!
//! A closure stands for its λ in the original term, with each free variable replaced by the term that
//! the closure's link leads to. The caller says how to look at its own kind of graph.

use std::hash::Hash;

use gmachine_base::{Stop, Watch};
use gmachine_calculus::{Binder, Builder, Id, Mark, Node, Term};
use rustc_hash::FxHashMap;

use crate::lifting::{Lambda, Lifted};

/// What is at a place `P` of a graph.
pub enum Stored<'a, P> {
    /// A λ, and the place of each of its free variables.
    Closure(&'a Lambda, Vec<P>),
    /// An application that was never needed.
    Call(P, P, Mark),
}

enum CodeSeed<P> {
    Place(P),
    /// The term for this place has just been built, and is to be remembered for the place's other
    /// users.
    Read(P),
    /// A part of the program, inside the closure of this number.
    Code(Id, usize),
}

pub fn read_back<'a, P: Copy + Eq + Hash>(
    program: &Term,
    lifted: &'a Lifted,
    root: P,
    look: impl Fn(P) -> Stored<'a, P>,
    watch: &Watch,
) -> Result<Term, Stop> {
    let mut builder = Builder::new(Term::new(program.names()), CodeSeed::Place(root));
    let mut read: FxHashMap<P, Id> = FxHashMap::default();
    let mut closures: Vec<(&Lambda, Vec<P>)> = Vec::new();
    let mut binders: FxHashMap<(usize, Binder), Binder> = FxHashMap::default();
    while let Some(seed) = builder.next_seed() {
        watch
            .tick(|| builder.bytes() + 96 * read.len().max(closures.len()) + 24 * binders.len())?;
        match seed {
            CodeSeed::Place(place) if read.contains_key(&place) => builder.share(read[&place]),
            CodeSeed::Place(place) => {
                builder.push(CodeSeed::Read(place));
                match look(place) {
                    Stored::Call(function, argument, mark) => {
                        builder.app(CodeSeed::Place(function), CodeSeed::Place(argument), mark)
                    }
                    Stored::Closure(lambda, places) => {
                        builder.push(CodeSeed::Code(lambda.node, closures.len()));
                        closures.push((lambda, places));
                    }
                }
            }
            CodeSeed::Read(place) => _ = read.insert(place, builder.last()),
            CodeSeed::Code(node, closure) => match program.get(node) {
                Node::App(t, u, mark) => {
                    builder.app(CodeSeed::Code(t, closure), CodeSeed::Code(u, closure), mark)
                }
                Node::Lam(x, body) => {
                    let binder = builder.term.bind(program.name_of(x));
                    binders.insert((closure, x), binder);
                    builder.lam(binder, CodeSeed::Code(body, closure));
                }
                Node::Var(x) => match lifted.place(closures[closure].0, x) {
                    Some(at) => builder.push(CodeSeed::Place(closures[closure].1[at])),
                    None => builder.leaf(Node::Var(binders[&(closure, x)])),
                },
                _ => {
                    unreachable!("the term is closed and pure")
                }
            },
        }
    }
    Ok(builder.term)
}
