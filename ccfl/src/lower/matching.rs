//! Equations and nested patterns, as `case`s on one constructor each. This is the method of Wadler's
//! chapter in Peyton Jones's "The Implementation of Functional Programming Languages".
//!
//! No body is copied. Where a later equation may be needed after several tests, it becomes a function,
//! `next`, which each of them can call.

use gmachine_calculus::{self as calculus, Binder, Constant, Site};
use rustc_hash::FxHashMap;

use super::{ExprSeed, Lowering, branches, lambdas};
use crate::syntax::{Equation, ExprId, Pattern, PatternId};

/// The patterns that are still to be matched, the next last, and the body that they lead to.
pub type Row = (Vec<PatternId>, ExprId);

/// A choice between rows: the first whose patterns all fit the subjects is taken.
pub struct Match {
    /// The variables that the rows' patterns are for, the next last.
    pub subjects: Vec<Binder>,
    pub rows: Vec<Row>,
    /// The function to call if no row fits. If there is none, that is a run-time error at `site`.
    pub next: Option<Binder>,
    pub site: Site,
    /// Whether the match is the body of a branch, where a λ needs care: see [`ExprSeed::Body`].
    pub is_in_branch: bool,
}

impl<'t> Lowering<'t> {
    /// A λ for each parameter, around the choice between the equations.
    pub(super) fn function(&mut self, equations: &[Equation], site: Site) -> ExprSeed<'t> {
        let parameters = self.binders_for(&equations[0].parameters);
        let rows = equations.iter().map(|it| (reversed(&it.parameters), it.body)).collect();
        let choice =
            Match { subjects: reversed(&parameters), rows, next: None, site, is_in_branch: false };
        lambdas(&parameters, ExprSeed::Match(choice))
    }

    /// A binder for each pattern, named after it if it is a variable.
    pub(super) fn binders_for(&mut self, patterns: &[PatternId]) -> Vec<Binder> {
        let binder = |&pattern: &PatternId| {
            let name = match self.tree.patterns[pattern] {
                Pattern::Variable(variable) => self.tree.variables[variable].name,
                _ => self.builder.term.intern("t"),
            };
            self.builder.term.bind(name)
        };
        patterns.iter().map(binder).collect()
    }

    /// Makes each pattern that is a variable stand for its subject, and gives the other pairs.
    pub(super) fn name_subjects(
        &mut self,
        patterns: &[PatternId],
        subjects: &[Binder],
    ) -> Vec<(PatternId, Binder)> {
        let mut pairs: Vec<_> = patterns.iter().copied().zip(subjects.iter().copied()).collect();
        pairs.retain(|&(pattern, subject)| {
            let Pattern::Variable(variable) = self.tree.patterns[pattern] else { return true };
            self.binders[variable] = Some(subject);
            false
        });
        pairs
    }

    pub(super) fn are_variables(&self, patterns: &[PatternId]) -> bool {
        patterns.iter().all(|&pattern| matches!(self.tree.patterns[pattern], Pattern::Variable(_)))
    }

    pub(super) fn grow_match(&mut self, mut all: Match) {
        let (patterns, body) = &all.rows[0];
        if self.are_variables(patterns) {
            self.name_subjects(patterns, &all.subjects);
            return self.builder.push(if all.is_in_branch {
                ExprSeed::Body(*body)
            } else {
                ExprSeed::Expr(*body)
            });
        }
        let starts_with_variable =
            |(patterns, _): &Row| self.are_variables(&patterns[patterns.len() - 1..]);
        let is_variable = starts_with_variable(&all.rows[0]);
        let alike =
            all.rows.iter().take_while(|row| starts_with_variable(row) == is_variable).count();
        let later = all.rows.split_off(alike);
        let later = (!later.is_empty()).then(|| Match {
            subjects: all.subjects.clone(),
            rows: later,
            ..all
        });
        let ends_with_this_test = |(patterns, _): &Row| {
            let (&first, others) = patterns.split_last().expect("it has a pattern");
            self.are_variables(others) && self.are_variables(self.tree.patterns[first].fields())
        };
        match later {
            Some(later) if is_variable || !all.rows.iter().all(ends_with_this_test) => {
                self.or_else(all, later)
            }
            _ if is_variable => {
                let subject = all.subjects.pop().expect("there is one for each pattern");
                for (patterns, _) in &mut all.rows {
                    self.name_subjects(&Vec::from_iter(patterns.pop()), &[subject]);
                }
                self.builder.push(ExprSeed::Match(all));
            }
            later => self.test(all, later),
        }
    }

    /// `let next = \_ -> later in first`.
    fn or_else(&mut self, first: Match, later: Match) {
        let [next, unused] = ["next", "_"].map(|name| self.binder(name));
        let first = ExprSeed::Match(Match { next: Some(next), is_in_branch: false, ..first });
        let later = ExprSeed::Match(Match { is_in_branch: false, ..later });
        self.builder.app(lambdas(&[next], first), lambdas(&[unused], later), None);
    }

    /// A `case` on the next subject, for which each row has a constructor or a number.
    fn test(&mut self, Match { mut subjects, rows, next, site, .. }: Match, later: Option<Match>) {
        let subject = subjects.pop().expect("there is one for each pattern");
        let (mut places, mut groups) =
            (FxHashMap::default(), Vec::<(calculus::Pattern, Vec<Binder>, Vec<Row>)>::new());
        let mut siblings = usize::MAX;
        for (mut patterns, body) in rows {
            let pattern = &self.tree.patterns[patterns.pop().expect("it has a pattern")];
            if let Pattern::Constructor(word, _) = pattern {
                siblings = self.checked.siblings(self.tree, word.name);
            }
            let fits = self.fits(pattern);
            let place = *places.entry(fits).or_insert(groups.len());
            if place == groups.len() {
                groups.push((fits, self.binders_for(pattern.fields()), Vec::new()));
            }
            patterns.extend(pattern.fields().iter().rev());
            groups[place].2.push((patterns, body));
        }
        let otherwise = later.map(|later| ExprSeed::Match(Match { is_in_branch: true, ..later }));
        let otherwise = otherwise.or(next.map(ExprSeed::Next)).filter(|_| groups.len() < siblings);
        let otherwise =
            otherwise.map(|it| (calculus::Pattern::Variable, lambdas(&[self.binder("_")], it)));
        let branch = |(fits, fields, rows): (_, Vec<Binder>, _)| {
            let subjects = [&*subjects, &reversed(&fields)].concat();
            (
                fits,
                lambdas(
                    &fields,
                    ExprSeed::Match(Match { subjects, rows, next, site, is_in_branch: true }),
                ),
            )
        };
        self.case(
            site,
            ExprSeed::Var(subject),
            branches(groups.into_iter().map(branch).chain(otherwise)),
        );
    }

    pub(super) fn call_next(&mut self, next: Binder) {
        self.builder.app(ExprSeed::Var(next), ExprSeed::Leaf(Constant::Int(0)), None);
    }
}

fn reversed<T: Copy>(items: &[T]) -> Vec<T> {
    items.iter().rev().copied().collect()
}
