//! `:equal`.

use gmachine::equal::Relation;
use gmachine::{Diagnostic, Error, Program, Source};

use super::Prompt;
use crate::output::Output;

impl Prompt {
    pub(super) fn equal(&self, text: &str, output: &Output) -> Result<(), Error> {
        let ((relation, text), limits) = (relation(text), &self.options.limits);
        let (left, right) = two_terms(text).ok_or_else(|| {
            let help = "`--eta` or `--alpha` may come before the terms";
            Diagnostic::error("write `:equal TERM == TERM`").with_help(help.to_owned())
        })?;
        let read = |name: &str, text: &str| {
            let source = self.spelled(&Source::new(name, text.trim()));
            let program = Program::new(&source, &self.definitions, limits)?;
            output.warnings(program.warnings());
            Ok::<_, Error>(program)
        };
        let programs = [read("first term", left)?, read("second term", right)?];
        crate::equal::print(&programs, relation, limits, output).map(drop)
    }
}

/// The part of what follows `:equal` that another line would add to.
pub fn last_term(text: &str) -> &str {
    let (_, text) = relation(text);
    match text.split_once("==") {
        // An open bracket stands for the term that is still to come.
        Some((_, right)) if right.trim().is_empty() => "(",
        Some((_, right)) => right,
        None => text,
    }
}

/// An option that came last would otherwise be a comment, and pass unnoticed.
fn relation(text: &str) -> (Relation, &str) {
    let options = [("--eta", Relation::BetaEta), ("--alpha", Relation::Alpha)];
    let take = |(option, relation)| {
        Some((relation, text.strip_prefix(option).or_else(|| text.strip_suffix(option))?))
    };
    options.into_iter().find_map(take).unwrap_or((Relation::Beta, text))
}

/// Cuts at `==`. Two names or bracketed terms need nothing between them.
fn two_terms(text: &str) -> Option<(&str, &str)> {
    let text = text.trim();
    let (left, right) = text.split_once("==").or_else(|| {
        let (mut depth, mut gaps) = (0usize, Vec::new());
        for (at, letter) in text.char_indices() {
            match letter {
                '(' | '[' => depth += 1,
                ')' | ']' => depth = depth.saturating_sub(1),
                '\\' | 'λ' | '=' if depth == 0 => return None,
                ' ' if depth == 0 && !text[..at].ends_with(' ') => gaps.push(at),
                _ => {}
            }
        }
        (gaps.len() == 1).then(|| text.split_at(gaps[0]))
    })?;
    (!left.trim().is_empty() && !right.trim().is_empty()).then_some((left, right))
}
