//! Compiles a pattern to tests. An id that is bound in an operand of `+` is local to it. So no later
//! test depends on which operand fitted, and a match never has to backtrack.

use gmachine_base::Failure;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Compiler;
use super::names::Meaning;
use crate::program::Test;
use crate::syntax::{Access, Class, Form, Term, TermId};

/// For each id: its register, and whether it has a definition.
pub type Ids<'a> = FxHashMap<&'a str, (usize, bool)>;

#[derive(Default)]
pub struct Matched<'a> {
    pub ids: Ids<'a>,
    pub registers: usize,
    /// The registers whose nodes may be redirected.
    pub overwritable: FxHashSet<usize>,
    /// Pairs of registers that are sure to hold the same node.
    same: Vec<[usize; 2]>,
    /// The ids in the order that they were met.
    met: Vec<&'a str>,
    /// For each `Local` that is not yet forgotten, how many ids had been met.
    scopes: Vec<usize>,
    /// For each label, the position of the test that it stands for.
    labels: Vec<usize>,
}

/// A term to match against a register's node, and the label to go to if it does not fit.
#[derive(Clone, Copy)]
struct Goal {
    term: TermId,
    node: usize,
    or: usize,
}

/// A piece of work on the compiler's own stack, which takes the place of recursion.
enum Order {
    Match(Goal),
    Emit(Test),
    Label(usize),
    /// The ids that are met from here to the next `Forget` are local.
    Local,
    Forget,
}

/// The label at which the whole match has failed.
const FAILED: usize = 0;

impl<'a> Compiler<'a> {
    pub(super) fn pattern(&mut self, definitions: &[TermId]) -> Result<Matched<'a>, Failure> {
        let (file, start) = (self.file, self.program.tests.len());
        let mut matched = Matched { registers: 1, labels: vec![0], ..Matched::default() };
        // The other definitions are matched as their ids are met.
        let mut others: FxHashMap<&str, TermId> = FxHashMap::default();
        for &term in &definitions[1..] {
            let Term { id, span, .. } = file.terms[term];
            let id = id
                .ok_or_else(|| file.error(span, "the pattern's root does not lead to this node"))?;
            if others.insert(file.text(id), term).is_some() {
                return Err(file.error(id, "{} is defined twice"));
            }
        }
        self.tests(Goal { term: definitions[0], node: 0, or: FAILED }, &mut matched)?;
        let mut done = 0;
        while let Some(&id) = matched.met.get(done) {
            if let Some(term) = others.remove(id) {
                self.tests(Goal { term, node: matched.ids[id].0, or: FAILED }, &mut matched)?;
            }
            done += 1;
        }
        if let Some(id) = others.into_values().min().and_then(|term| file.terms[term].id) {
            return Err(
                file.error(id, "the pattern's root does not lead to {}, or it is local there")
            );
        }
        for &[node, first] in &matched.same {
            matched.overwritable.extend(matched.overwritable.contains(&node).then_some(first));
        }
        self.program.tests.extend([Test::End(true), Test::End(false)]);
        matched.labels[FAILED] = self.program.tests.len() - 1;
        for test in &mut self.program.tests[start..] {
            if let Test::Head { or, .. }
            | Test::Class { or, .. }
            | Test::Same { or, .. }
            | Test::Named { or, .. }
            | Test::Jump(or) = test
            {
                *or = matched.labels[*or];
            }
        }
        Ok(matched)
    }

    fn tests(&mut self, first: Goal, matched: &mut Matched<'a>) -> Result<(), Failure> {
        let mut orders = vec![Order::Match(first)];
        while let Some(order) = orders.pop() {
            self.watch.tick(|| self.program.bytes() + size_of_val(&*orders))?;
            match order {
                Order::Emit(test) => self.program.tests.push(test),
                Order::Label(label) => matched.labels[label] = self.program.tests.len(),
                Order::Local => matched.scopes.push(matched.met.len()),
                Order::Forget => matched
                    .met
                    .drain(matched.scopes.pop().unwrap_or(0)..)
                    .for_each(|id| _ = matched.ids.remove(id)),
                Order::Match(goal @ Goal { term, node, .. }) => {
                    let is_compound = matches!(
                        self.file.terms[term].form,
                        Form::Intersection(..) | Form::Difference(..)
                    );
                    if matched.scopes.is_empty() && !is_compound && self.is_overwritable(term) {
                        matched.overwritable.insert(node);
                    }
                    self.identify(goal, matched)?;
                    orders.extend(self.form(goal, matched)?.into_iter().rev());
                }
            }
        }
        Ok(())
    }

    /// Binds the ids of a term, or tests that they stand for its node.
    fn identify(&mut self, goal: Goal, matched: &mut Matched<'a>) -> Result<(), Failure> {
        let (Goal { node, or, .. }, is_sure) = (goal, matched.scopes.is_empty());
        let (file, term) = (self.file, &self.file.terms[goal.term]);
        let Some(id) = term.id.or(matches!(term.form, Form::Id).then_some(term.span)) else {
            return Ok(());
        };
        let (other, is_defined) = matched.ids.entry(file.text(id)).or_insert_with(|| {
            matched.met.push(file.text(id));
            (node, false)
        });
        if term.id.is_some() && is_sure && std::mem::replace(is_defined, true) {
            return Err(file.error(id, "{} is defined twice"));
        }
        matched.same.extend(is_sure.then_some([node, *other]));
        self.program.tests.extend((*other != node).then_some(Test::Same {
            node,
            other: *other,
            or,
        }));
        Ok(())
    }

    fn form(&mut self, goal: Goal, matched: &mut Matched<'a>) -> Result<Vec<Order>, Failure> {
        use Order::{Emit, Forget, Label, Local};
        let (Goal { node, or, .. }, is_root) = (goal, goal.node == 0);
        let (file, term) = (self.file, &self.file.terms[goal.term]);
        let part = |term: TermId, or: usize| Order::Match(Goal { term, node, or });
        let mut label = || {
            matched.labels.push(0);
            matched.labels.len() - 1
        };
        Ok(match term.form {
            Form::Id | Form::Class(Class::Any) => Vec::new(),
            Form::Data(ref data) => vec![Emit(Test::Head { node, head: self.data(data), or })],
            Form::Class(class) => vec![Emit(Test::Class { node, class, or })],
            Form::Intersection(a, b) => vec![part(a, or), part(b, or)],
            Form::Union(a, b) => {
                let (second, end) = (label(), label());
                vec![
                    Local,
                    part(a, second),
                    Forget,
                    Emit(Test::Jump(end)),
                    Label(second),
                    Local,
                    part(b, or),
                    Forget,
                    Label(end),
                ]
            }
            Form::Difference(a, b) => {
                let end = label();
                vec![part(a, or), Local, part(b, end), Forget, Emit(Test::Jump(or)), Label(end)]
            }
            Form::Symbol(ref successors) => match self.meaning(term.span)? {
                Meaning::Pattern(it) if !is_root && self.shared.named[it].is_only_a_root => {
                    return Err(file.error(
                        term.span,
                        "{} has a `REWRITABLE` root, and so can only be the root of a rule's pattern",
                    ));
                }
                Meaning::Pattern(pattern) if successors.is_empty() => {
                    vec![Emit(Test::Named { node, pattern, or })]
                }
                Meaning::Pattern(_) => {
                    return Err(file.error(term.span, "{} is a pattern, and takes no successors"));
                }
                Meaning::Symbol(_, Access::Rewritable) if !is_root => {
                    return Err(file.error(
                        term.span,
                        "{} is `REWRITABLE`, and so can only be the root of a rule's pattern",
                    ));
                }
                Meaning::Symbol(symbol, _) => {
                    let first = matched.registers;
                    matched.registers += successors.len();
                    let successors =
                        successors.iter().enumerate().flat_map(|(successor, &term)| {
                            [
                                Emit(Test::Load { node, successor, to: first + successor }),
                                Order::Match(Goal { term, node: first + successor, or }),
                            ]
                        });
                    let head = (symbol, (matched.registers - first) as u64);
                    [Emit(Test::Head { node, head, or })].into_iter().chain(successors).collect()
                }
            },
        })
    }

    /// Whether every node that this part of a pattern fits may be redirected.
    pub(super) fn is_overwritable(&self, whole: TermId) -> bool {
        let (mut pending, mut found) = (vec![(whole, false)], Vec::new());
        while let Some((at, is_left)) = pending.pop() {
            let term = &self.file.terms[at];
            let fits = match term.form {
                Form::Union(a, b) | Form::Intersection(a, b) | Form::Difference(a, b)
                    if !is_left =>
                {
                    pending.extend([(at, true), (a, false), (b, false)]);
                    continue;
                }
                Form::Union(..) => [found.pop(), found.pop()] == [Some(true); 2],
                Form::Intersection(..) => [found.pop(), found.pop()].contains(&Some(true)),
                Form::Difference(..) => [found.pop(), found.pop()][0] == Some(true),
                Form::Class(class) => {
                    matches!(class, Class::Access(Access::Overwritable | Access::General))
                }
                Form::Symbol(_) => match self.meaning(term.span) {
                    Ok(Meaning::Pattern(pattern)) => self.shared.named[pattern].is_overwritable,
                    meaning => matches!(
                        meaning,
                        Ok(Meaning::Symbol(_, Access::Overwritable | Access::General))
                    ),
                },
                Form::Id | Form::Data(_) => false,
            };
            found.push(fits);
        }
        found[0]
    }
}
