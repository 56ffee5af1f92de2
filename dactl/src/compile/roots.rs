//! Works out which symbols can be at a pattern's root. The compiler checks their access classes, and
//! builds the index of rules from them.

use std::rc::Rc;

use gmachine_base::{Failure, Span, quoted};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Compiler;
use super::names::Meaning;
use crate::index::{Path, ROOT, Root};
use crate::program::NodeHead;
use crate::program::symbols::INITIAL;
use crate::syntax::{Access, Form, TermId};

/// The ways in which a pattern can match at its root, before named patterns are expanded.
#[derive(Clone, Default)]
pub struct Roots {
    own: Vec<Root>,
    /// The named patterns at its root, whose ways it has too.
    named: Vec<(usize, Span)>,
}

impl Compiler<'_> {
    /// Finds the ways in which a pattern can match at its root. It fails if the pattern cannot be the
    /// left side of a rule.
    pub(super) fn roots(&mut self, definitions: &[TermId]) -> Result<Roots, Failure> {
        let (file, mut roots, mut pending) = (self.file, Roots::default(), vec![definitions[0]]);
        let is_wide = |term: TermId| matches!(file.terms[term].form, Form::Id | Form::Class(_));
        while let Some(at) = pending.pop() {
            let term = &file.terms[at];
            match (&term.form, self.meaning_of(at)) {
                (&Form::Union(a, b), _) => pending.extend([b, a]),
                (&Form::Intersection(a, b), _) => {
                    let is_named = matches!(self.meaning_of(a), Some(Meaning::Pattern(_)));
                    pending.push(if is_wide(a) || (is_named && !is_wide(b)) { b } else { a });
                }
                (&Form::Difference(a, _), _) => pending.push(a),
                (Form::Symbol(successors), Some(Meaning::Symbol(INITIAL, _)))
                    if !successors.is_empty() =>
                {
                    return Err(file.error(term.span, "{} has no successors"));
                }
                (_, Some(Meaning::Symbol(symbol, Access::Rewritable | Access::General))) => {
                    let heads = Rc::new(self.heads(at, &definitions[1..])?);
                    roots.own.push(Root { symbol, heads });
                }
                (_, Some(Meaning::Symbol(_, access))) => {
                    let message = format!("{MUST}, and {{}} is `{}` here", access.name());
                    return Err(file.error(term.span, &message));
                }
                (_, Some(Meaning::Pattern(pattern))) => roots.named.push((pattern, term.span)),
                (_, None) => {
                    let message = "a pattern's root must be a `REWRITABLE` symbol, and {} is none";
                    return Err(file.error(term.span, message));
                }
            }
        }
        Ok(roots)
    }

    /// The ways of a rule's pattern, with those of the named patterns at its root.
    pub(super) fn rule_roots(&mut self, definitions: &[TermId]) -> Result<Vec<Root>, Failure> {
        let Roots { mut own, mut named } = self.roots(definitions)?;
        let mut seen = FxHashSet::default();
        while let Some((pattern, span)) = named.pop() {
            if !seen.insert(pattern) {
                continue;
            }
            let Some(roots) = &self.shared.named[pattern].roots else {
                return Err(self.file.error(span, &format!("{MUST}, and {{}} fits other nodes")));
            };
            for root in &roots.own {
                self.watch.tick(|| self.program.bytes())?;
                let name = &self.program.symbols[root.symbol as usize].0;
                if let Some(&Meaning::Symbol(symbol, access)) = self.names.get(name.as_str())
                    && symbol == root.symbol
                    && !matches!(access, Access::Rewritable | Access::General)
                {
                    let (name, class) = (quoted(name), access.name());
                    let message = format!("{MUST}, and {{}} fits {name}, which is `{class}` here");
                    return Err(self.file.error(span, &message));
                }
                own.push(root.clone());
            }
            named.extend(roots.named.iter().map(|&(inner, _)| (inner, span)));
        }
        Ok(own)
    }

    /// For each path below `root` at which the pattern allows only one head, gives that head.
    fn heads(
        &mut self,
        root: TermId,
        others: &[TermId],
    ) -> Result<FxHashMap<Path, NodeHead>, Failure> {
        let (file, mut heads, mut pending) = (self.file, FxHashMap::default(), vec![(root, ROOT)]);
        let mut others: FxHashMap<&str, TermId> =
            others.iter().filter_map(|&it| Some((file.text(file.terms[it].id?), it))).collect();
        while let Some((at, path)) = pending.pop() {
            self.watch.tick(|| self.program.bytes())?;
            let term = &file.terms[at];
            match (&term.form, self.meaning_of(at)) {
                (Form::Id, _) => {
                    pending.extend(others.remove(file.text(term.span)).map(|it| (it, path)));
                }
                (Form::Data(data), _) => _ = heads.insert(path, self.data(data)),
                (Form::Symbol(successors), Some(Meaning::Symbol(symbol, _))) => {
                    heads.insert(path, (symbol, successors.len() as u64));
                    let paths = (0..).map(|successor| self.shared.paths.below(path, successor));
                    pending.extend(successors.iter().copied().zip(paths));
                }
                (&Form::Intersection(a, b), _) => pending.extend([(a, path), (b, path)]),
                (&Form::Difference(a, _), _) => pending.push((a, path)),
                _ => {}
            }
        }
        Ok(heads)
    }

    /// Whether a pattern mentions a `REWRITABLE` symbol at its root, and so can only stand at a root.
    pub(super) fn is_only_a_root(&self, whole: TermId) -> bool {
        let mut pending = vec![whole];
        while let Some(at) = pending.pop() {
            match (&self.file.terms[at].form, self.meaning_of(at)) {
                (&(Form::Union(a, b) | Form::Intersection(a, b) | Form::Difference(a, b)), _) => {
                    pending.extend([a, b]);
                }
                (_, Some(Meaning::Symbol(_, Access::Rewritable))) => return true,
                (_, Some(Meaning::Pattern(it))) if self.shared.named[it].is_only_a_root => {
                    return true;
                }
                _ => {}
            }
        }
        false
    }

    fn meaning_of(&self, term: TermId) -> Option<Meaning> {
        let term = &self.file.terms[term];
        let name = matches!(term.form, Form::Symbol(_)).then(|| self.file.text(term.span))?;
        self.names.get(name).copied()
    }
}

const MUST: &str = "a pattern's root must be `REWRITABLE`";
