//! A profile gives each β to the definition that holds its λ, and each σ to the one that holds the
//! variable in use, as a plain closure machine does. Its shares sum to the totals, however the run ends.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::rc::Rc;

use gmachine::{Engine, Profile, Program, Strategy};
use gmachine_proofs_tests::runs::*;
use gmachine_proofs_tests::*;

/// A subterm, its *owner*, and what its variables stand for. The owner is the definition that the
/// subterm is written in, or `None` for the term after the definitions.
#[derive(Clone)]
struct Closure<'a>(&'a Expr, Option<&'static str>, Vec<Rc<RefCell<Closure<'a>>>>);

type Shares = BTreeMap<Option<String>, (u64, u64)>;

fn share<'a>(shares: &'a mut Shares, owner: Option<&str>) -> &'a mut (u64, u64) {
    shares.entry(owner.map(str::to_owned)).or_default()
}

/// Evaluates a closure, and charges each β and σ to `shares`. If the closure is being evaluated for a
/// variable, `user` is that variable's owner, which pays for a whole chain of variables.
fn reduce<'a>(
    Closure(t, owner, scope): Closure<'a>,
    user: Option<Option<&'static str>>,
    strategy: Strategy,
    shares: &mut Shares,
) -> Closure<'a> {
    match t {
        Expr::Var(index) => {
            let (cell, user) = (&scope[scope.len() - 1 - index], user.unwrap_or(owner));
            share(shares, user).1 += 1;
            let bound = cell.borrow().clone();
            let value = reduce(bound, Some(user), strategy, shares);
            if strategy != Strategy::Name {
                cell.replace(value.clone());
            }
            value
        }
        Expr::App(function, argument, mark) => {
            let function = reduce(Closure(function, owner, scope.clone()), None, strategy, shares);
            let mut argument = Closure(argument, owner, scope);
            if mark.len() > 1 || mark.is_empty() && strategy.is_by_value() {
                argument = reduce(argument, None, strategy, shares);
            }
            let Closure(Expr::Lam(body), owner, mut scope) = function else { unreachable!() };
            share(shares, owner).0 += 1;
            scope.push(Rc::new(RefCell::new(argument)));
            reduce(Closure(body, owner, scope), None, strategy, shares)
        }
        _ => Closure(t, owner, scope),
    }
}

/// The shares of `a = …; b = …; a b`.
fn expected(a: &Expr, b: &Expr, strategy: Strategy) -> Shares {
    let (mut shares, rest) = (Shares::from([(None, (2, 0))]), Expr::Var(1).app(Expr::Var(0)));
    let scope = [(a, "a"), (b, "b")].map(|(t, name)| {
        let mut defined = Closure(t, Some(name), Vec::new());
        if matches!(strategy, Strategy::ValueLr | Strategy::ValueRl) {
            defined = reduce(defined, None, strategy, &mut shares);
        }
        Rc::new(RefCell::new(defined))
    });
    reduce(Closure(&rest, None, scope.to_vec()), None, strategy, &mut shares);
    shares
}

fn assert_sums(profile: &Profile) {
    let sum = profile.shares.iter().fold((0, 0), |(b, s), it| (b + it.beta, s + it.sigma));
    assert_eq!((sum.0, Some(sum.1)), (profile.outcome.cost.beta, profile.outcome.cost.sigma));
}

fn property(Mixed(Closed(a)): Mixed<Closed>, Mixed(Closed(b)): Mixed<Closed>) {
    let program = Program::parse(&format!("a = {a}; b = {b}; a b")).unwrap();
    for &strategy in strategies(&program) {
        let mut options = options(strategy, Engine::Fast);
        let profile = program.profile(&options).unwrap();
        assert_sums(&profile);
        if profile.outcome.result.is_ok() {
            assert_eq!(profile.outcome.cost, program.eval(&options).unwrap().cost);
            let shares = profile.shares.into_iter().map(|it| (it.definition, (it.beta, it.sigma)));
            assert_eq!(shares.collect::<Shares>(), expected(&a, &b, strategy), "{strategy}");
        }
        options.normalize = true;
        assert_sums(&program.profile(&options).unwrap());
    }
}

#[test]
fn holds() {
    check(property as fn(_, _));
}
