//! The textbook's normaliser: substitution, leftmost and outermost, with no sharing.

use crate::Expr::{self, App, Lam};

/// Past this size a term is given up on.
const LARGEST: usize = 1500;

/// The normal form and the number of βs to it, unless that takes over `most_betas` or grows too large.
pub fn normal_form(term: &Expr, most_betas: u64) -> Option<(Expr, u64)> {
    reduce(term, most_betas, true)
}

/// The number of βs to a weak head normal form.
pub fn betas_by_name(term: &Expr, most_betas: u64) -> Option<u64> {
    reduce(term, most_betas, false).map(|(_, betas)| betas)
}

fn reduce(term: &Expr, most_betas: u64, is_strong: bool) -> Option<(Expr, u64)> {
    let mut term = term.clone();
    for betas in 0..=most_betas {
        match step(&term, is_strong) {
            Some(next) if next.size() > LARGEST => break,
            Some(next) => term = next,
            None => return Some((term, betas)),
        }
    }
    None
}

fn step(term: &Expr, is_strong: bool) -> Option<Expr> {
    match term {
        App(t, u, _) => match &**t {
            Lam(body) => Some(body.substitute(u)),
            _ => match step(t, is_strong) {
                Some(t) => Some(t.app(Expr::clone(u))),
                None if is_strong => Some(Expr::clone(t).app(step(u, is_strong)?)),
                None => None,
            },
        },
        Lam(body) if is_strong => Some(step(body, is_strong)?.lam()),
        _ => None,
    }
}
