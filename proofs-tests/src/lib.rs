//! What the properties in `statements/` share. A property makes random terms, runs them, and checks one
//! statement on each; `docs/theorems.md` lists the statements.
//!
//! A property takes its terms as arguments. [`Closed`], [`Small`] and [`Open`] are random λ-terms,
//! [`Mixed`] adds marks to them, and [`typed`] has random CCFL programs. [`check`] runs the property on
//! many of those, and shrinks a term that breaks it.
//!
//! A λ-term here is an [`Expr`], which shares no code with the engines and reaches them as source text.
//! [`runs`] has short ways to run one. [`mod@reference`] finds the right answer by plain substitution,
//! and [`shapes`] compares graphs. The terms are small, so this crate, unlike the others, recurses on
//! them.
//!
//! This crate is internal and may change in any release. The public library is `gmachine`.

mod expr;
mod generator;
pub mod reference;
pub mod runs;
pub mod shapes;
pub mod typed;

use quickcheck::{Gen, QuickCheck, Testable};

pub use expr::Expr;
pub use generator::{Closed, Mixed, Open, Small};

/// The number of cases for each property: `GMACHINE_CASES`, or few enough for every test run.
pub fn cases() -> u64 {
    setting("GMACHINE_CASES", 400)
}

/// The source of random terms, seeded by `GMACHINE_SEED`.
pub fn source() -> Gen {
    Gen::from_size_and_seed(100, setting("GMACHINE_SEED", 2017))
}

/// Tests a property, and on failure shows the smallest term found that breaks it.
pub fn check(property: impl Testable) {
    check_some(property, 1);
}

/// Like [`check`], for a slow property: it takes only one in `share` of the usual number of cases.
pub fn check_some(property: impl Testable, share: u64) {
    let cases = cases().div_ceil(share);
    QuickCheck::new().rng(source()).tests(cases).max_tests(cases).quickcheck(property);
}

fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name)
        .map_or(default, |text| text.parse().unwrap_or_else(|_| panic!("{name} is no number")))
}
