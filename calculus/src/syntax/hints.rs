//! Guessing why a variable is free.

use gmachine_base::closest;

use super::module::{Mention, Module, ScopeKind};
use super::prelude::prelude;

/// Names longer than this get no hint.
const LONG_NAME: usize = 60;

/// The likely cause of the free variable `free`, when `defined` are those in scope, nearest first.
pub(super) fn free_variable<'a>(
    module: &'a Module,
    free: Mention,
    defined: impl Iterator<Item = &'a str>,
) -> Option<String> {
    let (name, at) = (module.text(free.name), free.span.start);
    if name.len() > LONG_NAME {
        return None;
    }
    let enclosing = || module.scopes.iter().filter(|scope| scope.span.range().contains(&at));
    let lambdas = || enclosing().filter(|scope| scope.kind != ScopeKind::Let);

    let lets = module.scopes.iter().filter(|scope| scope.kind == ScopeKind::Let);
    let definitions = module.definitions.iter().map(|d| (d.name.name, d.name.span));
    let mut later = definitions.chain(lets.map(|scope| (scope.name, scope.span)));
    if let Some((_, span)) = later.find(|&(other, span)| other == free.name && span.start > at) {
        let (line, _) = module.source.line_at(span.start);
        return Some(format!(
            "`{name}` is defined further down, on line {line}; move that before this use"
        ));
    }

    let is_run_together = |binder: &&str| {
        (2..=4).contains(&binder.chars().count())
            && name.chars().count() == 1
            && binder.contains(name)
    };
    if let Some(binder) = lambdas().map(|scope| module.text(scope.name)).find(is_run_together) {
        return Some(format!(
            "`\\{binder}.` binds one name; for several, write `\\{}.`",
            spaced(binder)
        ));
    }

    if prelude().resolve(name, usize::MAX).is_some() {
        return Some(format!("`--prelude` defines `{name}`"));
    }

    let bound: Vec<&str> = enclosing().map(|scope| module.text(scope.name)).collect();
    let is_bound = |letter: &str| bound.contains(&letter);
    if name.chars().count() > 1 && spaced(name).split(' ').all(is_bound) {
        return Some(format!("`{name}` is one name; for an application, write `{}`", spaced(name)));
    }

    if let Some(close) = closest(name, bound.into_iter().chain(defined)) {
        return Some(format!("did you mean `{close}`?"));
    }

    let dotless = lambdas().find(|scope| scope.kind == ScopeKind::DotlessLambda)?;
    let binder = module.text(dotless.name);
    (module.source.text()[dotless.span.start..at].trim_end() == binder).then(|| {
        format!(
            "with no dot, `\\{binder} {name}` binds `{binder}` alone; write `\\{binder} {name}. …`"
        )
    })
}

fn spaced(name: &str) -> String {
    name.chars().map(String::from).collect::<Vec<_>>().join(" ")
}
