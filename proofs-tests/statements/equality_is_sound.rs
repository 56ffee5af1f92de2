//! `equal` finds two terms β-equal exactly when plain substitution gives them the same normal form. It
//! finds them βη-equal exactly when those forms are the same after η-contraction, and α-equal exactly
//! when the terms themselves are the same.

use std::sync::Arc;

use gmachine::equal::{self, Relation, Verdict};
use gmachine_fast::{Tuning, compare_evaluated};
use gmachine_proofs_tests::Expr::{App, Free, Lam, Var};
use gmachine_proofs_tests::runs::*;
use gmachine_proofs_tests::*;

/// `term` with its indices adjusted for the removal of the λ at index `depth`, or `None` if it uses
/// that λ's variable.
fn outside(term: &Expr, depth: usize) -> Option<Expr> {
    Some(match term {
        &Var(index) if index == depth => return None,
        &Var(index) => Var(index - usize::from(index > depth)),
        Free(_) => term.clone(),
        Lam(t) => outside(t, depth + 1)?.lam(),
        App(t, u, _) => outside(t, depth)?.app(outside(u, depth)?),
    })
}

fn eta(term: &Expr) -> Expr {
    match term {
        App(t, u, _) => eta(t).app(eta(u)),
        Lam(body) => match eta(body) {
            App(t, u, _) if let (Var(0), Some(function)) = (&*u, outside(&t, 0)) => function,
            body => body.lam(),
        },
        _ => term.clone(),
    }
}

fn property(Open(t): Open, Open(other): Open) {
    let normal = |term: &Expr| reference::normal_form(term, MOST_BETAS).map(|(form, _)| form);
    let Some(form) = normal(&t) else { return };
    // Two random terms differ at once, so most partners are near misses.
    let near = [form.with_a_variable_moved(), t.with_a_variable_moved(), eta(&form), form.clone()];
    for u in near.into_iter().chain([t.clone().app(Var(0)).lam(), other]) {
        let Some(its_form) = normal(&u) else { continue };
        for (relation, wanted) in [
            (Relation::Alpha, t == u),
            (Relation::Beta, form == its_form),
            (Relation::BetaEta, eta(&form) == eta(&its_form)),
        ] {
            let outcome =
                equal::compare(&program(&t), &program(&u), relation, &limits(2 * MOST_BETAS));
            let verdict = outcome.unwrap().verdict.unwrap();
            assert_eq!(verdict == Verdict::Equal, wanted, "{relation:?} {u}");
        }
        // The other way round, and with the heaps collected all the time.
        let terms = [&Arc::new(term(&u)), &Arc::new(term(&t))];
        let (finding, _) = compare_evaluated(terms, true, Tuning::Stress, &watch(2 * MOST_BETAS));
        assert_eq!(finding.unwrap().is_none(), eta(&form) == eta(&its_form), "{u}");
    }
}

#[test]
fn holds() {
    check_some(property as fn(_, _), 4);
}
