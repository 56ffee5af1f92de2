//! Compiles a guard to types for the head's contexts and a list of tests on them.
//!
//! A test such as `int(X)` needs no step of its own: it narrows the [`Mould`] of `X`'s slot, which the
//! search checks as it fills the slot. Comparisons and arithmetic become [`Op`]s, which the planner
//! places as early as it can. `hyperlinks` and `negation` handle those two kinds of test.
//!
//! Every number in a guard has a slot. A matched number uses the slot of its atom, and a written or
//! computed one gets a new slot after those of the head.

mod hyperlinks;
mod negation;

use gmachine_base::Failure;
use rustc_hash::FxHashMap;

use super::head::{Head, Mould};
use super::op::{Op, Quantity};
use super::template::Template;
use super::{Compiler, LARGEST_HEAD, Slot};
use crate::Name;
use crate::arithmetic::{Operation, Relation};
use crate::functor::{Datum, Functor};
use crate::syntax::{Form, NodeId};
use negation::{NOT, Negation};

#[derive(Default)]
pub struct Guard {
    /// The tests and computations. Each comes after those that give its operands.
    pub tests: Vec<Op>,
    pub uniq: Option<Vec<Quantity>>,
    pub negations: Vec<Negation>,
    /// The hyperlinks that each firing makes, with their attributes.
    pub fresh: Vec<(Slot, Option<Attribute>)>,
    /// The result of each division, and where in the source it is.
    pub divisions: Vec<(Slot, usize)>,
    /// The first slot that is not in use.
    pub slots: Slot,
    /// The names that the guard brings in.
    pub(super) bound: FxHashMap<String, Quantity>,
}

#[derive(Clone, Copy, Debug)]
pub enum Attribute {
    /// As in `!H:5`.
    Written(Datum),
    /// As in `new($h, X)`.
    Bound(Quantity),
}

/// The names in a rule that stand for data, and not for links.
pub(super) struct Typed<'a> {
    /// Sorted.
    pub names: Vec<&'a str>,
    hyperlinks: Vec<NodeId>,
}

impl<'a> Typed<'a> {
    pub fn new(
        compiler: &Compiler<'a>,
        tests: &[NodeId],
        sides: &[&[NodeId]],
    ) -> Result<Typed<'a>, Failure> {
        let tree = compiler.tree;
        let terms = subterms(compiler, tests);
        if terms.len() > LARGEST_HEAD {
            let message = format!("a guard may have at most {LARGEST_HEAD} terms");
            return Err(compiler.error(&message, tests[0]));
        }
        // Report these features first. A rule that uses one breaks other conditions too, and those
        // errors would mislead.
        for &term in &terms {
            match (tree.symbol(term), tree.children(term).len()) {
                (Some("hlground"), 1..) => return Err(compiler.left_out("`hlground`", term)),
                (Some("ground"), 2..) => {
                    return Err(compiler.left_out("`ground` with an attribute", term));
                }
                _ => {}
            }
        }
        let mut hyperlinks = subterms(compiler, &sides.concat());
        hyperlinks.retain(|&node| matches!(tree.form(node), Form::Hyperlink { .. }));
        let links = terms.into_iter().filter(|&node| *tree.form(node) == Form::Link);
        let mut names: Vec<&str> =
            links.chain(hyperlinks.iter().copied()).map(|node| tree.text(node)).collect();
        names.sort_unstable();
        Ok(Typed { names, hyperlinks })
    }
}

/// Lists some terms and all their subterms, parents first. It does not enter a rule or a negative
/// guard, since those have their own names.
fn subterms(compiler: &Compiler<'_>, terms: &[NodeId]) -> Vec<NodeId> {
    let (mut all, mut next) = (terms.to_vec(), 0);
    while let Some(&node) = all.get(next) {
        if !matches!(compiler.tree.form(node), Form::Rule { .. })
            && compiler.tree.symbol(node) != Some(NOT)
        {
            all.extend(compiler.tree.children(node));
        }
        next += 1;
    }
    all
}

impl Guard {
    pub(super) fn new(
        compiler: &mut Compiler<'_>,
        left: &Template,
        tests: &[NodeId],
        typed: &Typed<'_>,
    ) -> Result<(Head, Guard), Failure> {
        let guard = Guard { slots: left.items.len() as Slot, ..Guard::default() };
        let (matched, moulds) = Default::default();
        let mut reader = GuardCompiler { compiler, guard, matched, moulds };
        reader.read_head(left)?;
        let negations = reader.read_all(tests)?;
        reader.read_hyperlinks(left, &typed.hyperlinks)?;
        negations.into_iter().try_for_each(|test| reader.read_negation(left, test))?;
        let GuardCompiler { guard, moulds, .. } = reader;
        Ok((Head::new(compiler, left, &moulds)?, guard))
    }

    pub fn has_uniq(&self) -> bool {
        self.uniq.is_some()
    }
}

fn is_count(name: &str, operands: &[NodeId]) -> bool {
    name == "num" && operands.len() == 1
}

struct GuardCompiler<'a, 'b> {
    compiler: &'b mut Compiler<'a>,
    guard: Guard,
    matched: FxHashMap<&'a str, Slot>,
    moulds: FxHashMap<Slot, Mould>,
}

impl GuardCompiler<'_, '_> {
    /// Compiles the tests. They may be written in any order, so each is put off until its names are
    /// bound. The negative guards are not compiled, but given back.
    fn read_all(&mut self, tests: &[NodeId]) -> Result<Vec<NodeId>, Failure> {
        let tree = self.compiler.tree;
        let (negations, mut waiting): (_, Vec<NodeId>) = (tests.iter())
            .flat_map(|&test| tree.unbracketed(test))
            .partition(|&test| tree.symbol(test) == Some(NOT));
        while !waiting.is_empty() {
            self.compiler.watch.check(0)?;
            let (mut later, mut has_moved) = (Vec::new(), false);
            for &test in &waiting {
                let is_read = self.read(test)?;
                later.extend((!is_read).then_some(test));
                has_moved |= is_read;
            }
            if !has_moved {
                return Err(self.never_bound(&waiting));
            }
            waiting = later;
        }
        Ok(negations)
    }

    fn never_bound(&self, tests: &[NodeId]) -> Failure {
        let tree = self.compiler.tree;
        let unbound: Vec<NodeId> = tests.iter().flat_map(|&test| self.unbound(&[test])).collect();
        // In `Z = Y + 1`, blame `Y` rather than `Z`, which the test would have bound.
        let is_target = |node: NodeId| {
            let mut equations = tests.iter().filter(|&&test| tree.symbol(test) == Some("="));
            equations.any(|&test| tree.text(tree.children(test)[0]) == tree.text(node))
        };
        let node = unbound.iter().copied().find(|&node| !is_target(node)).unwrap_or(unbound[0]);
        let help = "a guard gives a new name its value as in `{} = X + 1`";
        self.compiler.error_with("`{}` is in the guard, but not in the head", node, help)
    }

    fn is_name(&self, node: NodeId) -> bool {
        matches!(
            self.compiler.tree.form(node),
            Form::Link | Form::Hyperlink { attribute: None } | Form::Context { is_bare: true }
        )
    }

    fn lookup(&self, node: NodeId) -> Option<Quantity> {
        let name = self.compiler.tree.text(node);
        self.matched
            .get(name)
            .map(|&slot| Quantity::Matched(slot))
            .or_else(|| self.guard.bound.get(name).copied())
    }

    fn unbound(&self, terms: &[NodeId]) -> Vec<NodeId> {
        let mut names = subterms(self.compiler, terms);
        names.retain(|&node| self.is_name(node) && self.lookup(node).is_none());
        names
    }

    /// Compiles a test, or gives `false` if it uses a name that is not yet bound.
    fn read(&mut self, test: NodeId) -> Result<bool, Failure> {
        let tree = self.compiler.tree;
        let (name, arguments) = (tree.symbol(test).unwrap_or(""), tree.children(test));
        let of_type = |name| match name {
            "int" => Some(Mould::Number(Functor::INT, None)),
            "float" => Some(Mould::Number(Functor::FLOAT, None)),
            "string" => Some(Mould::String),
            "unary" | "==" | "\\==" => Some(Mould::Unary),
            "ground" | "=" | "\\=" | "uniq" => Some(Mould::Ground),
            _ => None,
        };
        if let ("new" | "hlink", [end, attribute @ ..], ..=2) = (name, arguments, arguments.len()) {
            return self.read_hyperlink_test(name, *end, attribute);
        }
        if let (Some((&result, quantities)), true) = (arguments.split_last(), arguments.len() > 1)
            && (Operation::named(name, quantities.len()).is_some() || is_count(name, quantities))
        {
            // `'+'(X, Y, Z)` is `X + Y = Z`.
            if !self.unbound(quantities).is_empty() {
                return Ok(false);
            }
            let value = self.expression(test, quantities)?;
            return self.equate(result, value);
        }
        if let ("=", &[a, b]) = (name, arguments) {
            let Some((term, other)) = [(b, a), (a, b)].into_iter().find(|&(term, other)| {
                self.unbound(&[term]).is_empty()
                    && (self.is_name(other) || self.unbound(&[other]).is_empty())
            }) else {
                return Ok(false);
            };
            let value = self.quantity(term, Mould::Ground)?;
            return self.equate(other, value);
        }
        let is_test = of_type(name).is_some() || Relation::named(name).is_some();
        if is_test && !self.unbound(arguments).is_empty() {
            return Ok(false);
        }
        match (name, arguments, of_type(name), Relation::named(name)) {
            ("uniq", _, Some(mould), _) => {
                let quantities: Result<Vec<_>, _> =
                    arguments.iter().map(|&a| self.quantity(a, mould)).collect();
                if self.guard.uniq.replace(quantities?).is_some() {
                    return Err(self.compiler.error("a guard may have only one `uniq`", test));
                }
            }
            ("int" | "float" | "string" | "unary" | "ground", &[a], Some(mould), _) => {
                self.quantity(a, mould)?;
            }
            ("==" | "\\==" | "\\=", &[a, b], Some(mould), _) => {
                let (a, b) = (self.quantity(a, mould)?, self.quantity(b, mould)?);
                self.guard.tests.push(Op::Equal { a, b, wanted: name == "==" });
            }
            (_, &[a, b], _, Some((relation, kind))) => {
                let (a, b) = (self.quantity(a, Mould::Ground)?, self.quantity(b, Mould::Ground)?);
                let (a, b) = (self.number(a, kind), self.number(b, kind));
                self.guard.tests.push(Op::Compare { relation, kind, a, b });
            }
            _ => {
                let help = match name {
                    "!=" => "in a guard, write `=\\=` for integers and `\\==` for any atoms",
                    _ => {
                        "the tests are int, float, string, unary, ground, hlink, new, uniq and the comparisons"
                    }
                };
                let message = "`{}` is not a test that a guard can make";
                return Err(self.compiler.error_with(message, test, help));
            }
        }
        Ok(true)
    }

    /// Binds `node` to `value` if it is a new name, and otherwise compares the two.
    fn equate(&mut self, node: NodeId, value: Quantity) -> Result<bool, Failure> {
        if self.is_name(node) && self.lookup(node).is_none() {
            self.guard.bound.insert(self.compiler.tree.text(node).to_owned(), value);
            return Ok(true);
        }
        if !self.unbound(&[node]).is_empty() {
            return Ok(false);
        }
        let other = self.quantity(node, Mould::Ground)?;
        let test = match (value, other) {
            (Quantity::Number(kind, a), b) | (b, Quantity::Number(kind, a)) => {
                Op::Compare { relation: Relation::Equal, kind, a, b: self.number(b, kind) }
            }
            (a, b) => Op::Equal { a, b, wanted: true },
        };
        self.guard.tests.push(test);
        Ok(true)
    }

    fn quantity(&mut self, node: NodeId, mould: Mould) -> Result<Quantity, Failure> {
        let quantity = self.expression(node, self.compiler.tree.children(node))?;
        self.require(quantity, mould);
        Ok(quantity)
    }

    /// The value of `root` applied to `arguments`, all of whose names are bound.
    fn expression(&mut self, root: NodeId, arguments: &[NodeId]) -> Result<Quantity, Failure> {
        let tree = self.compiler.tree;
        let (mut pending, mut values) = (vec![(root, arguments, false)], Vec::new());
        while let Some((node, arguments, is_ready)) = pending.pop() {
            let typed = tree.symbol(node).and_then(|name| Operation::named(name, arguments.len()));
            let is_count = tree.symbol(node).is_some_and(|name| is_count(name, arguments));
            let value = match (tree.form(node), typed) {
                _ if !is_ready && (typed.is_some() || is_count) => {
                    pending.push((node, arguments, true));
                    pending.extend(arguments.iter().rev().map(|&a| (a, tree.children(a), false)));
                    continue;
                }
                (_, Some((operation, kind, result))) => {
                    let quantities = values.split_off(values.len() - arguments.len());
                    let [a, b] =
                        [0, quantities.len() - 1].map(|at| self.number(quantities[at], kind));
                    let to = self.new_slot();
                    self.guard.tests.push(Op::Compute { operation, to, a, b });
                    self.guard
                        .divisions
                        .extend(operation.divides().then(|| (to, tree.span(node).start)));
                    Quantity::Number(result, to)
                }
                _ if is_count => {
                    let end = values.pop().expect("its operand is ready");
                    let (of, to) = (self.number(end, Functor::END), self.new_slot());
                    self.guard.tests.push(Op::Ends { of, to });
                    Quantity::Number(Functor::INT, to)
                }
                _ if self.is_fresh(node) => {
                    let message =
                        "a guard cannot look at `{}`, which is made only if the rule fires";
                    return Err(self.compiler.error(message, node));
                }
                _ if self.is_name(node) => self.lookup(node).expect("the test waited for it"),
                (Form::Atom(name), _) if arguments.is_empty() => self.constant(name),
                _ => {
                    let help = "a guard has names, constants and arithmetic; match any other graph in the head";
                    return Err(self.compiler.error_with(
                        "a guard cannot compute `{}`",
                        node,
                        help,
                    ));
                }
            };
            values.push(value);
        }
        Ok(values[0])
    }

    fn constant(&mut self, name: &Name) -> Quantity {
        match self.compiler.functors.atom(name, 1) {
            (kind, value) if kind.is_number() => {
                let to = self.new_slot();
                self.guard.tests.push(Op::Load { to, value });
                Quantity::Number(kind, to)
            }
            (functor, _) => Quantity::Constant(functor),
        }
    }

    /// The slot of an operand, which must be a number of this kind.
    fn number(&mut self, quantity: Quantity, kind: Functor) -> Slot {
        self.require(quantity, Mould::Number(kind, None));
        match quantity {
            Quantity::Matched(slot) | Quantity::Number(_, slot) => slot,
            Quantity::Constant(_) => 0,
        }
    }

    fn require(&mut self, quantity: Quantity, wanted: Mould) {
        let has = match quantity {
            Quantity::Matched(slot) => self.moulds.get(&slot).copied().unwrap_or(Mould::Ground),
            Quantity::Number(kind, _) => Mould::Number(kind, None),
            Quantity::Constant(functor)
                if matches!(self.compiler.functors[functor].name, Name::String(_)) =>
            {
                Mould::String
            }
            Quantity::Constant(functor) => Mould::Atom(functor),
        };
        let both = match (has, wanted) {
            (Mould::Ground, narrower) | (narrower, Mould::Ground) => narrower,
            (Mould::Unary, narrower) | (narrower, Mould::Unary) => narrower,
            _ if has == wanted => has,
            _ => return self.guard.tests.push(Op::Fail),
        };
        if let Quantity::Matched(slot) = quantity {
            self.moulds.insert(slot, both);
        }
    }

    fn new_slot(&mut self) -> Slot {
        self.guard.slots += 1;
        self.guard.slots - 1
    }
}
