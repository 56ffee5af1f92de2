//! Guessing why a variable is free.

use gmachine_base::closest;

use super::module::{Mention, Module, ScopeKind};
use super::prelude::prelude;

/// Names longer than this get no hint.
const LONG_NAME: usize = 60;

/// The likely cause of the free variable `free`. `defined` lists the definitions in scope, the
/// nearest first.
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

    if matches!(name, "lambda" | "fun" | "fn" | "function") {
        return Some("a λ needs its dot, as in `\\x. t`, `lambda x: t` or `fun x -> t`".to_owned());
    }

    let bound: Vec<&str> = enclosing().map(|scope| module.text(scope.name)).collect();
    let defined: Vec<&str> = defined.collect();
    let close = closest(name, bound.iter().chain(&defined).copied());
    let is_run_together = |binder: &&str| {
        let (length, is_single) = (binder.chars().count(), name.chars().count() == 1);
        let is_typo = !is_single && length > 3 && close.is_some();
        (2..=6).contains(&length)
            && !is_typo
            && name.contains(|c| binder.contains(c))
            && (length <= 3 || name.chars().all(|c| bound.iter().any(|it| it.contains(c))))
            && (is_single || prelude().resolve(name, usize::MAX).is_none())
    };
    if let Some(binder) = lambdas().map(|scope| module.text(scope.name)).find(is_run_together) {
        let several = spaced(binder);
        return Some(format!(
            "`\\{binder}.` binds one name; for several, write `\\{several}.`, or use `--from letters`"
        ));
    }

    if prelude().resolve(name, usize::MAX).is_some() {
        return Some(format!("`--prelude` defines `{name}`"));
    }

    let is_known = |letter: &str| bound.contains(&letter) || defined.contains(&letter);
    let (apart, length) = (spaced(name), name.chars().count());
    let known = apart.split(' ').filter(|letter| is_known(letter)).count();
    if length > 1
        && (known == length || known > 0 && length <= 3 && close.is_none_or(|it| it.len() == 1))
    {
        return Some(format!(
            "`{name}` is one name; for an application, write `{apart}`, or use `--from letters`"
        ));
    }

    if let Some(close) = close {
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
