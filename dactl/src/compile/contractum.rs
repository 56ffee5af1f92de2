//! Compiles a rule's right side, its *contractum*, to new nodes, redirections and activations.

use gmachine_base::{Failure, Span};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Compiler;
use super::names::Meaning;
use super::pattern::{Ids, Matched};
use crate::program::{NewNode, Rule};
use crate::syntax::{Access, Form, Mark, Part, TermId};

impl<'a> Compiler<'a> {
    pub(super) fn contractum(
        &mut self,
        parts: &[Part],
        Matched { mut ids, overwritable, .. }: Matched<'a>,
        rule: &mut Rule,
    ) -> Result<(), Failure> {
        let file = self.file;
        let top = |&(Part::Term(term) | Part::Root(term) | Part::Redirection(_, term)): &Part| term;
        // An id may be used before its definition, so every node gets its register first.
        let (mut pending, mut terms): (Vec<TermId>, _) =
            (parts.iter().rev().map(top).collect(), Vec::new());
        let mut registers: FxHashMap<TermId, usize> = FxHashMap::default();
        while let Some(at) = pending.pop() {
            self.watch.tick(|| self.program.bytes() + 32 * terms.len())?;
            let (term, register) = (&file.terms[at], rule.registers + registers.len());
            terms.push(at);
            match &term.form {
                Form::Id => continue,
                Form::Data(_) => {}
                Form::Symbol(successors) => pending.extend(successors.iter().rev()),
                _ => return Err(file.error(term.span, "{} can only be in a pattern")),
            }
            registers.insert(at, register);
            if let Some(id) =
                term.id.filter(|&id| ids.insert(file.text(id), (register, true)).is_some())
            {
                return Err(file.error(id, "{} is defined twice"));
            }
        }
        let named = |id: Span| {
            ids.get(file.text(id)).copied().ok_or_else(|| undefined(self.file, id, &ids))
        };
        for &at in terms.iter().filter(|&&at| matches!(file.terms[at].form, Form::Id)) {
            let (register, mark) = (named(file.terms[at].span)?.0, file.terms[at].mark);
            registers.insert(at, register);
            rule.activations.extend((mark != Mark::Idle).then_some((register, mark)));
        }
        let mut sources = FxHashSet::default();
        for part in parts {
            let source = match *part {
                Part::Term(_) => continue,
                Part::Root(_) => 0,
                Part::Redirection(id, _) => match named(id)? {
                    (source, _) if sources.contains(&source) => {
                        return Err(file.error(id, "{} is redirected twice"));
                    }
                    (source, _) if source == 0 || overwritable.contains(&source) => source,
                    _ => {
                        let message = "{} cannot be redirected: it is neither the root, nor matched by an `OVERWRITABLE` symbol";
                        return Err(file.error(id, message));
                    }
                },
            };
            sources.insert(source);
            rule.redirections.push((source, registers[&top(part)]));
        }
        for term in terms.into_iter().map(|at| &file.terms[at]) {
            let (head, successors) = match &term.form {
                Form::Data(data) => (self.data(data), &[][..]),
                Form::Symbol(successors) => match self.meaning(term.span)? {
                    Meaning::Pattern(_) => {
                        return Err(file.error(term.span, "{} is a pattern, and cannot be built"));
                    }
                    Meaning::Symbol(_, Access::Readable) => {
                        return Err(
                            file.error(term.span, "{} is `READABLE` here, and cannot be built")
                        );
                    }
                    Meaning::Symbol(symbol, _) => {
                        ((symbol, successors.len() as u64), &successors[..])
                    }
                },
                _ => continue,
            };
            let arcs =
                successors.iter().map(|at| (registers[at], file.terms[*at].notifies)).collect();
            rule.nodes.push(NewNode { head, mark: term.mark, place: self.place(term.span), arcs });
        }
        Ok(())
    }
}

fn undefined(file: &crate::syntax::File, id: Span, ids: &Ids<'_>) -> Failure {
    let help = match gmachine_base::closest(file.text(id), ids.keys().copied()) {
        Some(close) => format!("did you mean `{close}`?"),
        None => "define it on the right, or in the pattern outside any `+`, right side of `-` and `PATTERN`".to_owned(),
    };
    file.error_with(id, "{} is not defined", Some(&help))
}
