//! Finding the redex that an order takes next.
//!
//! The βs are those of the term with every definition written out. A name is unfolded only if the
//! next of them lies in its body, or applies its body.

use gmachine_base::{Stop, Watch};

use super::Order;
use super::contract::Redex;
use super::definitions::Definitions;
use super::tree::{Symbol, Tree};

/// An order, and what it would find in each definition.
#[derive(Debug)]
pub(super) struct Search {
    order: Order,
    eta: bool,
    outlines: Vec<Outline>,
}

/// What is known of a definition's body without unfolding it.
#[derive(Clone, Copy, Debug)]
struct Outline {
    is_lambda: bool,
    has_beta: bool,
}

impl Search {
    pub fn new(
        order: Order,
        eta: bool,
        definitions: &Definitions,
        watch: &Watch,
    ) -> Result<Self, Stop> {
        let mut search = Search { order, eta, outlines: Vec::new() };
        for (_, body) in definitions.iter() {
            let is_lambda = search.is_lambda(body.0[0]);
            let has_beta = search.beta(body, watch)?.is_some();
            search.outlines.push(Outline { is_lambda, has_beta });
        }
        Ok(search)
    }

    /// The next redex. Once no β is left the remaining names are unfolded, so that the result
    /// stands alone, and so that no η hides in one.
    pub fn find(&self, tree: &Tree, watch: &Watch) -> Result<Option<Redex>, Stop> {
        if let Some(redex) = self.beta(tree, watch)? {
            return Ok(Some(redex));
        }
        // The last definition is unfolded first, since no other definition mentions it.
        let mut last = None;
        for &symbol in &tree.0 {
            watch.tick(|| 0)?;
            if let Symbol::Defined(number) = symbol {
                last = last.max(Some(number));
            }
        }
        match last {
            Some(number) => Ok(Some(Redex::UnfoldAll(number))),
            None if self.eta => self.eta(tree, watch),
            None => Ok(None),
        }
    }

    /// Every redex, wherever it is, in the order in which they start. Each name is one.
    pub fn all(&self, tree: &Tree, watch: &Watch) -> Result<Vec<Redex>, Stop> {
        let is_eta = if self.eta { eta_redexes(tree, watch)? } else { Vec::new() };
        let mut redexes = Vec::new();
        for at in 0..tree.len() {
            watch.tick(|| size_of_val(&*redexes))?;
            redexes.extend(match tree.0[at..] {
                [Symbol::App, Symbol::Lam(_), ..] => Some(Redex::Beta(at)),
                [Symbol::Defined(_), ..] => Some(Redex::Unfold(at)),
                _ => (is_eta.get(at) == Some(&true)).then_some(Redex::Eta(at)),
            });
        }
        Ok(redexes)
    }

    /// The next β, or the unfolding that it needs.
    fn beta(&self, tree: &Tree, watch: &Watch) -> Result<Option<Redex>, Stop> {
        match self.order.is_innermost() {
            true => self.innermost(tree, watch),
            false => self.outermost(tree, watch, |at| self.application(tree, at)),
        }
    }

    /// The first redex, from the left and from outside, at a place where the order looks.
    fn outermost(
        &self,
        tree: &Tree,
        watch: &Watch,
        redex: impl Fn(usize) -> Option<Redex>,
    ) -> Result<Option<Redex>, Stop> {
        let mut at = 0;
        while let Some(&symbol) = tree.0.get(at) {
            watch.tick(|| 0)?;
            if let Some(redex) = redex(at).or_else(|| self.within(symbol, at)) {
                return Ok(Some(redex));
            }
            at = match symbol {
                Symbol::App => at + 1,
                Symbol::Lam(_) if self.order.enters_lambdas() => at + 1,
                _ if self.order.enters_arguments() => tree.subterm(at, watch)?.end,
                _ => break,
            };
        }
        Ok(None)
    }

    fn innermost(&self, tree: &Tree, watch: &Watch) -> Result<Option<Redex>, Stop> {
        // The applications around the place in hand, each with whether that is in its argument.
        let mut around: Vec<(usize, bool)> = Vec::new();
        let mut at = 0;
        while let Some(&symbol) = tree.0.get(at) {
            watch.tick(|| size_of_val(&*around))?;
            if let Some(redex) = self.within(symbol, at) {
                return Ok(Some(redex));
            }
            match symbol {
                Symbol::App => around.push((at, false)),
                Symbol::Lam(_) if self.order.enters_lambdas() => {}
                _ => {
                    while let Some((start, _)) = around.pop_if(|(_, in_argument)| *in_argument) {
                        if let Some(redex) = self.application(tree, start) {
                            return Ok(Some(redex));
                        }
                    }
                    if let Some((_, in_argument)) = around.last_mut() {
                        *in_argument = true;
                    }
                    at = tree.subterm(at, watch)?.end;
                    continue;
                }
            }
            at += 1;
        }
        Ok(None)
    }

    /// The step to take if a λ is applied `at` that place. If the λ is a definition's body, the
    /// step unfolds its name.
    fn application(&self, tree: &Tree, at: usize) -> Option<Redex> {
        match tree.0[at..] {
            [Symbol::App, Symbol::Lam(_), ..] => Some(Redex::Beta(at)),
            [Symbol::App, function, ..] if self.is_lambda(function) => Some(Redex::Unfold(at + 1)),
            _ => None,
        }
    }

    /// The step to take if `symbol` names a body in which the order finds a β.
    fn within(&self, symbol: Symbol, at: usize) -> Option<Redex> {
        self.outline(symbol)?.has_beta.then_some(Redex::Unfold(at))
    }

    fn is_lambda(&self, symbol: Symbol) -> bool {
        matches!(symbol, Symbol::Lam(_)) || self.outline(symbol).is_some_and(|it| it.is_lambda)
    }

    fn outline(&self, symbol: Symbol) -> Option<Outline> {
        let Symbol::Defined(number) = symbol else { return None };
        Some(self.outlines[number as usize])
    }

    fn eta(&self, tree: &Tree, watch: &Watch) -> Result<Option<Redex>, Stop> {
        let is_redex = eta_redexes(tree, watch)?;
        self.outermost(tree, watch, |at| is_redex[at].then_some(Redex::Eta(at)))
    }
}

/// For each place, whether it has a `λx. t x` in which `t` has no `x`. That is so just if the first
/// use of `x` is the argument of the body.
fn eta_redexes(tree: &Tree, watch: &Watch) -> Result<Vec<bool>, Stop> {
    let watch = &watch.beside(17 * tree.len());
    watch.check(0)?;
    let mut is_redex = vec![false; tree.len()];
    // The place of each λ in scope, until its variable is used.
    let mut unused: Vec<Option<usize>> = Vec::new();
    // The applications whose argument is yet to come, and that whose argument starts here.
    let (mut waiting, mut parent) = (Vec::new(), None);
    tree.walk(0..tree.len(), watch, |at, symbol, depth| {
        unused.truncate(depth as usize);
        if let Symbol::Var(index) = symbol
            && let Some(lambda) = unused[(depth - 1 - index) as usize].take()
        {
            is_redex[lambda] = parent == Some(lambda + 1);
        }
        parent = None;
        match symbol {
            Symbol::Lam(_) => unused.push(Some(at)),
            Symbol::App => waiting.push(at),
            _ => parent = waiting.pop(),
        }
        Ok(())
    })?;
    Ok(is_redex)
}
