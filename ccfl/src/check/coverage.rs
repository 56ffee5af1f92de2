//! Warns of a branch or an equation that can never be reached, and of a branch that seems meant for an
//! outer `case`. This runs after type inference, so all patterns for one value have one type.
//!
//! Each branch or equation is a *row* of patterns. The rows are split by the constructor that their
//! first pattern asks for, and each group is split again, until the first row of a group has no pattern
//! left. That row can be reached. A group with no rows is a value that nothing fits.

use gmachine_base::{Diagnostic, Span, Stop, Watch};
use gmachine_calculus::Name;
use rustc_hash::FxHashMap;

use super::Checked;
use crate::syntax::{Branch, Expr, ExprId, Pattern, PatternId, Tree, lexeme_at};

const MOST_WARNINGS: usize = 20;

/// Whether a row can be reached is NP-complete. After this many steps for each pattern the check gives
/// up, and warns of nothing.
const PATIENCE: usize = 200;

const BRACKETS: &str = "a `;` goes to the innermost open `case`; put that in brackets to end it";

/// What a pattern starts with, unless it is a variable.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Key {
    Int(i32),
    Constructor(Name),
}

/// The patterns that a row has still to match, as a list with shared tails. `None` fits anything.
type Lists = Vec<(Option<PatternId>, Option<usize>)>;

struct Coverage {
    is_reached: Vec<bool>,
    is_exhaustive: bool,
}

struct Survey<'a> {
    tree: &'a Tree,
    checked: &'a Checked<'a>,
    watch: &'a Watch,
    found: Vec<(usize, String, Option<&'static str>)>,
}

pub fn warnings(
    tree: &Tree,
    checked: &Checked<'_>,
    watch: &Watch,
) -> Result<Vec<Diagnostic>, Stop> {
    let mut survey = Survey { tree, checked, watch, found: Vec::new() };
    for def in tree.defs[..tree.own_defs].iter().filter(|def| def.equations.len() > 1) {
        let coverage = survey.coverage(def.equations.iter().map(|it| &*it.parameters))?;
        for (equation, _) in def.equations.iter().zip(coverage.is_reached).filter(|(_, it)| !it) {
            let message =
                format!("this equation of {} can never be reached", tree.quoted(def.name.name));
            survey.found.push((
                equation.start,
                message,
                Some("the equations before it fit all that it does"),
            ));
        }
    }
    // An outer `case` goes first, as its warning about a branch says more than the inner one's.
    for (expr, span) in tree.exprs.iter().rev().filter(|(_, span)| !tree.is_predefined(*span)) {
        if let Expr::Case(_, _, branches) = expr {
            survey.case(branches, span.start)?;
        }
    }
    survey.found.sort_by_key(|&(start, ..)| start);
    survey.found.dedup_by_key(|&mut (start, ..)| start);
    let warning = |(start, message, help): (usize, String, Option<&str>)| {
        let span: Span = lexeme_at(tree.source.text(), start).span;
        Diagnostic::warning(message).at(&tree.source, span).with_help(help.map(str::to_owned))
    };
    Ok(survey.found.into_iter().take(MOST_WARNINGS).map(warning).collect())
}

impl<'a> Survey<'a> {
    fn case(&mut self, branches: &[Branch], start: usize) -> Result<(), Stop> {
        let coverage = self.of_branches(branches)?;
        for (branch, _) in branches.iter().zip(coverage.is_reached).filter(|(_, it)| !it) {
            let help = Some("the branches before it fit all that it does");
            self.found.push((branch.start, "this branch can never be reached".into(), help));
        }
        let is_written = self.tree.source.text()[start..].starts_with("case");
        let Some([first, .., last]) =
            self.open_end(branches[branches.len() - 1].body).filter(|_| is_written)
        else {
            return Ok(());
        };
        let fits_here = || match (self.key(Some(last.pattern)), self.key(Some(branches[0].pattern)))
        {
            (None, _) | (Some(Key::Int(_)), Some(Key::Int(_))) => true,
            (Some(Key::Constructor(a)), Some(Key::Constructor(b))) => {
                self.checked.constructors[&a].data == self.checked.constructors[&b].data
            }
            _ => false,
        };
        let is_meant_for_this = match self.indent(last.start) {
            // If the branch starts a line, it is meant for the `case` whose branches it lines up with
            // best.
            Some(indent)
                if let [outer, inner] =
                    [branches[0].start, first.start].map(|it| self.column(it))
                    && indent.abs_diff(outer) != indent.abs_diff(inner) =>
            {
                indent.abs_diff(outer) < indent.abs_diff(inner)
            }
            _ => true,
        };
        if is_meant_for_this && !coverage.is_exhaustive && fits_here() {
            let message =
                "this branch belongs to the inner `case`, and the outer one can never reach it";
            self.found.push((last.start, message.into(), Some(BRACKETS)));
        }
        Ok(())
    }

    /// The branches of the `case` that an expression ends with, unless a bracket has closed it.
    fn open_end(&self, mut id: ExprId) -> Option<&'a [Branch]> {
        loop {
            id = match &self.tree.exprs[id].0 {
                _ if self.tree.bracketed.contains(&id) => return None,
                Expr::Case(keyword, _, all)
                    if self.tree.source.text()[keyword.range()] == *"case" =>
                {
                    return Some(all);
                }
                Expr::Case(_, _, all) => all[all.len() - 1].body,
                Expr::Lambda(_, equation) => equation.body,
                &Expr::Apply(_, last)
                | &Expr::Infix(.., last)
                | &Expr::Let(.., last)
                | &Expr::With(_, last) => last,
                _ => return None,
            };
        }
    }

    fn column(&self, at: usize) -> usize {
        self.tree.source.text()[..at].chars().rev().take(200).take_while(|&c| c != '\n').count()
    }

    /// The column of `at`, if only blanks and `;` come before it on its line.
    fn indent(&self, at: usize) -> Option<usize> {
        let before = self.tree.source.text()[..at].trim_end_matches([' ', '\t', ';']);
        before.ends_with('\n').then(|| self.column(at))
    }

    fn of_branches(&self, branches: &[Branch]) -> Result<Coverage, Stop> {
        self.coverage(branches.iter().map(|branch| std::slice::from_ref(&branch.pattern)))
    }

    fn key(&self, pattern: Option<PatternId>) -> Option<Key> {
        match self.tree.patterns[pattern?] {
            Pattern::Int(number, _) => Some(Key::Int(number)),
            Pattern::Constructor(word, _) => Some(Key::Constructor(word.name)),
            Pattern::Variable(_) => None,
        }
    }

    /// Finds which rows can be reached, and whether every value fits some row.
    fn coverage<'p>(&self, rows: impl Iterator<Item = &'p [PatternId]>) -> Result<Coverage, Stop> {
        let mut lists = Lists::new();
        let start: Vec<_> = rows
            .map(|row| prepend(&mut lists, row.iter().copied().map(Some), None))
            .enumerate()
            .collect();
        let mut coverage = Coverage { is_reached: vec![false; start.len()], is_exhaustive: true };
        let (mut steps, mut pending) = (PATIENCE * (lists.len() + 100), vec![start]);
        while let Some(rows) = pending.pop() {
            match rows[..] {
                [] => coverage.is_exhaustive = false,
                [(first, None), ..] => coverage.is_reached[first] = true,
                _ => {
                    let before = pending.len();
                    self.split(&rows, &mut lists, &mut pending, steps);
                    let spent = pending[before..].iter().map(Vec::len).sum();
                    let Some(left) = steps.checked_sub(spent) else {
                        return Ok(Coverage { is_reached: Vec::new(), is_exhaustive: true });
                    };
                    steps = left;
                }
            }
            self.watch.tick(|| size_of_val(&*lists))?;
        }
        Ok(coverage)
    }

    /// Adds to `pending` a group of rows for each constructor that a first pattern asks for, and one
    /// for all other values. It stops early once it has copied `most` rows.
    fn split(&self, rows: &[Row], lists: &mut Lists, pending: &mut Vec<Vec<Row>>, most: usize) {
        let (mut groups, mut others) = (FxHashMap::<Key, (usize, Vec<Row>)>::default(), Vec::new());
        let mut made = 0;
        for &(number, list) in rows {
            let (pattern, rest) = lists[list.expect("all rows are as long")];
            let blanks = |lists: &mut Lists, arity, (number, rest): Row| {
                (number, prepend(lists, vec![None; arity], rest))
            };
            let Some((key, pattern)) = self.key(pattern).zip(pattern) else {
                others.push((number, rest));
                groups
                    .values_mut()
                    .for_each(|(arity, rows)| rows.push(blanks(lists, *arity, (number, rest))));
                made += groups.len();
                continue;
            };
            let fields = self.tree.patterns[pattern].fields();
            let (_, rows) = groups.entry(key).or_insert_with(|| {
                made += others.len();
                (fields.len(), others.iter().map(|&row| blanks(lists, fields.len(), row)).collect())
            });
            rows.push((number, prepend(lists, fields.iter().copied().map(Some), rest)));
            if made > most {
                break;
            }
        }
        let is_complete = groups.keys().next().is_some_and(|key| match key {
            Key::Constructor(name) => self.checked.siblings(self.tree, *name) == groups.len(),
            Key::Int(_) => false,
        });
        pending.extend(
            groups.into_values().map(|(_, rows)| rows).chain((!is_complete).then_some(others)),
        );
    }
}

/// A row's number, and where its remaining patterns start in the [`Lists`].
type Row = (usize, Option<usize>);

fn prepend(
    lists: &mut Lists,
    patterns: impl IntoIterator<Item = Option<PatternId>, IntoIter: DoubleEndedIterator>,
    rest: Option<usize>,
) -> Option<usize> {
    patterns.into_iter().rev().fold(rest, |rest, pattern| {
        lists.push((pattern, rest));
        Some(lists.len() - 1)
    })
}
