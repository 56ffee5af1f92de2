//! The store against trying every assignment, on random constraints with small and with huge numbers.

use fastrand::Rng;
use gmachine_base::{Limits, Stop, Watch};
use gmachine_solver::{Constraint, Found, Goal, Polynomial, Relation, Set, Store, Variable};

const VARIABLES: usize = 3;

/// Each term is a coefficient and some variables.
type Sum = Vec<(i32, Vec<usize>)>;

enum Claim {
    Relation(Sum, Relation),
    Within(Sum, Vec<i32>),
    Different(Vec<usize>),
    Same(usize, usize),
}

fn sum(dice: &mut Rng, values: &[Vec<i32>]) -> Sum {
    let term = |dice: &mut Rng| {
        let degree = dice.choice([1, 1, 1, 1, 1, 2, 3]).unwrap();
        let coefficient = dice.choice([1, 1, 1, -1, -1, -1, 2, -3, 100_000]).unwrap();
        (coefficient, (0..degree).map(|_| dice.usize(..VARIABLES)).collect())
    };
    let mut terms: Sum = (0..dice.usize(1..4)).map(|_| term(dice)).collect();
    // The constant makes it zero, or nearly so, for some assignment.
    let some: Vec<i32> = values.iter().map(|it| *dice.choice(it).unwrap()).collect();
    terms.extend(i32::try_from(-value(&terms, &some)).map(|it| (it, Vec::new())));
    terms
}

fn value(sum: &Sum, of: &[i32]) -> i128 {
    sum.iter().map(|(c, xs)| xs.iter().fold(i128::from(*c), |p, &x| p * i128::from(of[x]))).sum()
}

fn polynomial(sum: &Sum) -> Polynomial {
    let term = |(c, xs): &(i32, Vec<usize>)| {
        xs.iter().fold(Polynomial::from(*c), |p, &x| p.times(Variable(x).into()).unwrap())
    };
    sum.iter().map(term).fold(0.into(), |a: Polynomial, b| a.plus(b).unwrap())
}

impl Claim {
    fn random(dice: &mut Rng, values: &[Vec<i32>]) -> Claim {
        let relations = [Relation::Equal, Relation::Unequal, Relation::AtMost, Relation::AtMost];
        match dice.u8(..12) {
            0 => Claim::Different(vec![0, 1, 2]),
            1 => Claim::Same(dice.usize(..VARIABLES), dice.usize(..VARIABLES)),
            2 => Claim::Within(sum(dice, values), vec![-2, 0, 1, 100]),
            _ => Claim::Relation(sum(dice, values), dice.choice(relations).unwrap()),
        }
    }

    fn holds(&self, of: &[i32]) -> bool {
        match self {
            Claim::Relation(sum, Relation::Equal) => value(sum, of) == 0,
            Claim::Relation(sum, Relation::Unequal) => value(sum, of) != 0,
            Claim::Relation(sum, Relation::AtMost) => value(sum, of) <= 0,
            Claim::Within(sum, set) => set.iter().any(|&it| value(sum, of) == it.into()),
            Claim::Different(xs) => {
                xs.iter().all(|&a| xs.iter().all(|&b| a == b || of[a] != of[b]))
            }
            Claim::Same(a, b) => of[*a] == of[*b],
        }
    }

    fn constraint(&self) -> Constraint {
        match self {
            Claim::Relation(sum, relation) => Constraint::Relation(polynomial(sum), *relation),
            Claim::Within(sum, set) => {
                Constraint::Within(polynomial(sum), Set::new(set.iter().map(|&n| (n, n))))
            }
            Claim::Different(xs) => {
                Constraint::Different(xs.iter().map(|&x| Variable(x).into()).collect())
            }
            Claim::Same(a, b) => {
                Claim::Relation(vec![(1, vec![*a]), (-1, vec![*b])], Relation::Equal).constraint()
            }
        }
    }
}

/// Gives how many solutions it had, unless narrowing met the limit.
fn check(case: u64) -> Result<usize, Stop> {
    let (mut dice, mut limits, mut store) =
        (Rng::with_seed(case), Limits::default(), Store::default());
    limits.max_work = Some(20_000);
    let (watch, base) = (
        Watch::start(&limits),
        dice.choice([0, 0, 0, -4, 46_339, i32::MIN, i32::MAX - 7]).unwrap(),
    );
    let variables: Vec<Variable> = (0..VARIABLES).map(|_| store.variable()).collect();
    let values: Vec<Vec<i32>> = (0..VARIABLES)
        .map(|_| {
            let far = (dice.u8(..4) == 0).then_some(1000);
            let mut values: Vec<i32> = (0..5).map(|_| base + dice.i32(0..8)).chain(far).collect();
            values.sort_unstable();
            values.dedup();
            values
        })
        .collect();
    let mut claims: Vec<Claim> =
        (0..dice.usize(1..4)).map(|_| Claim::random(&mut dice, &values)).collect();
    claims.extend((0..VARIABLES).map(|x| Claim::Within(vec![(1, vec![x])], values[x].clone())));
    dice.shuffle(&mut claims);
    let all = values.iter().fold(vec![Vec::new()], |starts: Vec<Vec<i32>>, next| {
        starts
            .iter()
            .flat_map(|start| next.iter().map(move |&it| [&**start, &[it]].concat()))
            .collect()
    });
    let wanted: Vec<Vec<i32>> =
        all.into_iter().filter(|of| claims.iter().all(|it| it.holds(of))).collect();
    for claim in &claims {
        let is_consistent = match *claim {
            Claim::Same(a, b) => store.unify(Variable(a), Variable(b), &watch)?,
            _ => store.tell(claim.constraint(), &watch)?,
        };
        if !is_consistent {
            assert_eq!(wanted.len(), 0, "case {case} fails, but has solutions");
            return Ok(0);
        }
    }
    let question = Claim::random(&mut dice, &values);
    if let Some(answer) = store.ask(&question.constraint()) {
        assert!(
            wanted.iter().all(|of| question.holds(of) == answer),
            "case {case} has a wrong answer"
        );
    }
    let cost = sum(&mut dice, &values);
    let best = wanted.iter().min_by_key(|of| value(&cost, of)).cloned();
    let least = store.search(&variables, &Goal::Least(polynomial(&cost)), &watch)?;
    assert_eq!(least, Found::Solutions(best.into_iter().collect()), "case {case}");
    assert_eq!(
        store.search(&variables, &Goal::Every, &watch)?,
        Found::Solutions(wanted.clone()),
        "case {case}"
    );
    Ok(wanted.len())
}

#[test]
fn the_store_finds_exactly_the_solutions() {
    let setting = |name, default| std::env::var(name).map_or(default, |text| text.parse().unwrap());
    let (first, cases) = (setting("GMACHINE_SEED", 0) << 32, 3 * setting("GMACHINE_CASES", 400));
    let with_several =
        (first..first + cases).filter(|&case| check(case).is_ok_and(|count| count > 1)).count();
    assert!(with_several as u64 > cases / 3, "only {with_several} had several solutions");
}
