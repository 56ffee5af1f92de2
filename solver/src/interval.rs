//! Bounds on the value of a polynomial, and those that a relation puts on its variables.

use num_integer::{Integer, Roots};

use crate::{Polynomial, Relation, Variable};

/// Stands for infinity: a lower bound of `-FAR` or an upper bound of `FAR` is no bound at all. Every
/// bound is clamped to that range.
pub const FAR: i128 = 1 << 120;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Interval(pub i128, pub i128);

impl Interval {
    pub const ALL: Interval = Interval(-FAR, FAR);

    pub fn is_empty(self) -> bool {
        self.0 > self.1
    }

    pub fn and(self, other: Interval) -> Interval {
        Interval(self.0.max(other.0), self.1.min(other.1))
    }

    fn or(self, other: Interval) -> Interval {
        match (self.is_empty(), other.is_empty()) {
            (false, false) => Interval(self.0.min(other.0), self.1.max(other.1)),
            (true, _) => other,
            (_, true) => self,
        }
    }

    fn negated(self) -> Interval {
        Interval(-self.1, -self.0)
    }

    fn plus(self, other: Interval) -> Interval {
        let upper = |a: i128, b: i128| if a.max(b) == FAR { FAR } else { (a + b).clamp(-FAR, FAR) };
        Interval(-upper(-self.0, -other.0), upper(self.1, other.1))
    }

    fn times(self, other: Interval) -> Interval {
        let corners = [(self.0, other.0), (self.0, other.1), (self.1, other.0), (self.1, other.1)];
        let corners = corners.map(|(a, b)| a.saturating_mul(b).clamp(-FAR, FAR));
        Interval(
            corners.into_iter().fold(FAR, i128::min),
            corners.into_iter().fold(-FAR, i128::max),
        )
    }

    fn power(self, exponent: u32) -> Interval {
        let [low, high] = [self.0, self.1].map(|end| end.saturating_pow(exponent).clamp(-FAR, FAR));
        match exponent.is_even() && self.0 < 0 {
            true if self.1 > 0 => Interval(0, low.max(high)),
            true => Interval(high, low),
            false => Interval(low, high),
        }
    }

    /// Bounds on the numbers `x` for which `x * f` is in this interval, for some `f` in `factor`.
    fn divided(self, factor: Interval) -> Interval {
        if (self.0..=self.1).contains(&0) && (factor.0..=factor.1).contains(&0) {
            return Interval::ALL;
        }
        let by_positive = |product: Interval, factor: Interval| {
            let Interval(least, most) = factor.and(Interval(1, FAR));
            let upper = |end: i128| match end {
                FAR => FAR,
                0.. => end / least,
                _ if most == FAR => -1,
                _ => Integer::div_floor(&end, &most),
            };
            if least > most {
                Interval(1, 0)
            } else {
                Interval(-upper(-product.0), upper(product.1))
            }
        };
        by_positive(self, factor).or(by_positive(self.negated(), factor.negated()))
    }

    /// Bounds on the numbers in `base` whose power is in this interval.
    fn root(self, exponent: u32, base: Interval) -> Interval {
        let floor = |end: i128| match end {
            FAR => FAR,
            0.. => end.nth_root(exponent),
            _ => -(-end - 1).nth_root(exponent) - 1,
        };
        if exponent.is_odd() {
            return base.and(Interval(-floor(-self.0), floor(self.1)));
        }
        let positive = Interval(-floor(-self.0.max(0)), floor(self.1));
        base.and(positive).or(base.and(positive.negated()))
    }
}

/// Each variable of a product, with its exponent.
fn powers(product: &[Variable]) -> impl Iterator<Item = (Variable, u32)> {
    product.chunk_by(|a, b| a == b).map(|alike| (alike[0], alike.len() as u32))
}

/// The bounds of a term, with or without one of its variables.
fn term(
    (product, coefficient): (&[Variable], i128),
    without: Option<Variable>,
    bounds: &impl Fn(Variable) -> Interval,
) -> Interval {
    let factors = powers(product).filter(|&(variable, _)| Some(variable) != without);
    factors.fold(Interval(coefficient, coefficient), |all, (variable, exponent)| {
        all.times(bounds(variable).power(exponent))
    })
}

pub fn range(polynomial: &Polynomial, bounds: impl Fn(Variable) -> Interval) -> Interval {
    polynomial.terms().fold(Interval(0, 0), |sum, it| sum.plus(term(it, None, &bounds)))
}

/// The narrower bounds that an equation or an inequality gives its variables. An empty interval shows
/// that the relation cannot hold.
pub fn narrow(
    polynomial: &Polynomial,
    relation: Relation,
    bounds: impl Fn(Variable) -> Interval,
) -> Vec<(Variable, Interval)> {
    let whole = Interval(if relation == Relation::Equal { 0 } else { -FAR }, 0);
    let terms: Vec<_> = polynomial.terms().map(|it| (it, term(it, None, &bounds))).collect();
    let mut after = vec![Interval(0, 0); terms.len() + 1];
    for (at, &(_, value)) in terms.iter().enumerate().rev() {
        after[at] = after[at + 1].plus(value);
    }
    let (mut before, mut narrowed) = (Interval(0, 0), Vec::new());
    for (&(it, value), &after) in terms.iter().zip(&after[1..]) {
        let allowed = whole.plus(before.plus(after).negated());
        for (variable, exponent) in powers(it.0) {
            let new =
                allowed.divided(term(it, Some(variable), &bounds)).root(exponent, bounds(variable));
            narrowed.extend((new != bounds(variable)).then_some((variable, new)));
        }
        before = before.plus(value);
    }
    narrowed
}
