//! Reading data off a normal form, which takes no engine and no copy of the term.

use gmachine_base::{Stop, Watch};

use crate::sharing::shared_nodes;
use crate::{Cost, Id, Inert, Marker, Node, Term};

/// Reads data off a normal form. It finds what a [`Probe`](crate::Probe) under need would, and
/// counts the same steps. It needs no engine, because in a term with no redex and no sharing, a
/// variable can only stand for a marker.
pub struct NormalReader<'t> {
    term: &'t Term,
    stack: Vec<Unread>,
    /// By binder, the marker that its λ was applied to.
    meanings: Vec<Option<Marker>>,
    beta: u64,
    sigma: u64,
}

#[derive(Clone, Copy)]
enum Unread {
    Term(Id),
    Marker(Marker),
}

impl<'t> NormalReader<'t> {
    /// A stack that holds `term`, if that is a pure normal form in which only leaves are shared.
    pub fn new(term: &'t Term, watch: &Watch) -> Result<Option<Self>, Stop> {
        let is_pure =
            |node| matches!(node, Node::Var(_) | Node::Free(_) | Node::Lam(..) | Node::App(..));
        if term.has_redex()
            || !term.nodes().all(|(_, node)| is_pure(node))
            || shared_nodes(term, watch)?.contains(&true)
        {
            return Ok(None);
        }
        let (stack, meanings) = (vec![Unread::Term(term.root())], vec![None; term.binder_count()]);
        Ok(Some(NormalReader { term, stack, meanings, beta: 0, sigma: 0 }))
    }

    /// Pops a term and applies it to `markers`. If that gives a marker with arguments, it pushes
    /// the first two of those, with the first on top. Its caller has `held` bytes in use.
    pub fn force(
        &mut self,
        mut markers: &[Marker],
        held: usize,
        watch: &Watch,
    ) -> Result<Option<Inert>, Stop> {
        let mut head = self.stack.pop().expect("a term waits");
        while let Unread::Term(id) = head
            && let Node::Lam(x, body) = self.term.get(id)
        {
            let Some(&marker) = markers.split_off_first() else { return Ok(None) };
            if self.beta == watch.max_steps() {
                return Err(Stop::StepLimit);
            }
            (self.meanings[x.index()], head) = (Some(marker), Unread::Term(body));
            self.beta += 1;
        }
        let mut arguments = markers.len();
        let mut firsts = [0, 1].map(|place| markers.get(place).copied().map(Unread::Marker));
        let head = loop {
            watch.tick(|| held + self.term.bytes() + size_of_val(&*self.meanings))?;
            let id = match head {
                Unread::Marker(marker) => break marker,
                Unread::Term(id) => id,
            };
            head = match self.term.get(id) {
                Node::App(t, u, _) => {
                    (firsts, arguments) = ([Some(Unread::Term(u)), firsts[0]], arguments + 1);
                    Unread::Term(t)
                }
                Node::Var(x) => {
                    self.sigma += 1;
                    Unread::Marker(self.meanings[x.index()].expect("its λ was applied"))
                }
                _ => return Ok(None),
            };
        };
        self.stack.extend(firsts.into_iter().rev().flatten());
        Ok(Some(Inert { head, arguments }))
    }

    /// The counters so far. Under need the token takes five εs for a β, and two for a σ.
    pub fn cost(&self) -> Cost {
        Cost::new(self.beta, self.sigma, 5 * self.beta + 2 * self.sigma)
    }
}
