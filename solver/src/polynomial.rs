//! Arithmetic on variables, multiplied out, so that like terms cancel.

use std::collections::BTreeMap;

use num_bigint::BigInt;

/// A product may have this many terms before they are collected.
const MOST_TERMS: usize = 100_000;

/// The most variables in one term.
const HIGHEST_DEGREE: usize = 1000;

/// Each coefficient stays below this, which leaves room for sums of them.
const LARGEST_COEFFICIENT: i128 = 1 << 90;

/// A variable of a store.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Variable(pub usize);

/// A sum of terms. It maps each product of variables, sorted, to its coefficient, which is never zero.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Polynomial(BTreeMap<Vec<Variable>, i128>);

/// How a polynomial compares with zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "the names say it")]
pub enum Relation {
    Equal,
    Unequal,
    AtMost,
}

impl From<i32> for Polynomial {
    fn from(number: i32) -> Self {
        Polynomial::term(Vec::new(), number.into())
    }
}

impl From<Variable> for Polynomial {
    fn from(variable: Variable) -> Self {
        Polynomial::term(vec![variable], 1)
    }
}

/// An operation gives `None` if its result would be too large.
impl Polynomial {
    fn term(product: Vec<Variable>, coefficient: i128) -> Self {
        Polynomial((coefficient != 0).then_some((product, coefficient)).into_iter().collect())
    }

    /// The sum. The smaller one is added to the larger, so a long sum takes no quadratic time.
    pub fn plus(self, other: Polynomial) -> Option<Polynomial> {
        let (mut sum, small) =
            if self.0.len() < other.0.len() { (other, self) } else { (self, other) };
        small.0.into_iter().try_for_each(|(product, coefficient)| sum.add(product, coefficient))?;
        Some(sum)
    }

    /// The difference.
    pub fn minus(self, mut other: Polynomial) -> Option<Polynomial> {
        other.0.values_mut().for_each(|coefficient| *coefficient = -*coefficient);
        self.plus(other)
    }

    /// The product.
    pub fn times(self, other: Polynomial) -> Option<Polynomial> {
        let mut result = Polynomial::default();
        (self.0.len().saturating_mul(other.0.len()) <= MOST_TERMS).then_some(())?;
        for ((a, p), (b, q)) in self.0.iter().flat_map(|a| other.0.iter().map(move |b| (a, b))) {
            (a.len() + b.len() <= HIGHEST_DEGREE).then_some(())?;
            let mut product = [&**a, b].concat();
            product.sort_unstable();
            result.add(product, p.checked_mul(*q)?)?;
        }
        Some(result)
    }

    fn add(&mut self, product: Vec<Variable>, coefficient: i128) -> Option<()> {
        let sum = self.0.remove(&product).unwrap_or(0).checked_add(coefficient)?;
        self.0.extend((sum != 0).then_some((product, sum)));
        (sum.unsigned_abs() < LARGEST_COEFFICIENT.unsigned_abs()).then_some(())
    }

    /// The polynomial with each variable replaced by another (`Ok`) or by a value (`Err`).
    pub(crate) fn substituted(
        &self,
        image: impl Fn(Variable) -> Result<Variable, i32>,
    ) -> Option<Polynomial> {
        let mut result = Polynomial::default();
        for (product, &(mut coefficient)) in &self.0 {
            let mut variables = Vec::new();
            for &variable in product {
                match image(variable) {
                    Ok(other) => variables.push(other),
                    Err(value) => coefficient = coefficient.checked_mul(value.into())?,
                }
            }
            variables.sort_unstable();
            result.add(variables, coefficient)?;
        }
        Some(result)
    }

    /// The polynomial with each variable replaced by another. This cannot fail, so the coefficients may
    /// pass their usual limit.
    pub(crate) fn renamed(&self, image: impl Fn(Variable) -> Variable) -> Polynomial {
        let mut result = Polynomial::default();
        for (product, &coefficient) in &self.0 {
            let mut variables: Vec<Variable> = product.iter().copied().map(&image).collect();
            variables.sort_unstable();
            let _ = result.add(variables, coefficient);
        }
        result
    }

    /// The polynomial minus a number. This cannot fail, so the constant may pass its usual limit.
    pub(crate) fn less(mut self, number: i128) -> Polynomial {
        let _ = self.add(Vec::new(), -number);
        self
    }

    pub(crate) fn terms(&self) -> impl Iterator<Item = (&[Variable], i128)> {
        self.0.iter().map(|(product, &coefficient)| (&**product, coefficient))
    }

    /// The variables in it, sorted and without repeats.
    pub fn variables(&self) -> Vec<Variable> {
        let mut variables: Vec<Variable> = self.0.keys().flatten().copied().collect();
        variables.sort_unstable();
        variables.dedup();
        variables
    }

    /// Its variables with their coefficients, and its constant, if it has no product of variables.
    pub(crate) fn linear(&self) -> Option<(Vec<(Variable, i128)>, i128)> {
        let terms = self.terms().filter(|(product, _)| !product.is_empty());
        let terms = terms
            .map(|(product, coefficient)| (product.len() == 1).then(|| (product[0], coefficient)));
        Some((terms.collect::<Option<_>>()?, self.constant()))
    }

    pub(crate) fn constant(&self) -> i128 {
        self.0.get(&Vec::new()).copied().unwrap_or(0)
    }

    pub(crate) fn value(&self, of: impl Fn(Variable) -> i32) -> BigInt {
        let term = |(product, coefficient): (&[Variable], i128)| {
            product.iter().fold(BigInt::from(coefficient), |value, &variable| value * of(variable))
        };
        self.terms().map(term).sum()
    }
}
