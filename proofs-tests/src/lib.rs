//! What the properties in `statements/` share: random terms, a plain normaliser, and ways to look
//! at runs and graphs. The terms here are small, so this crate alone recurses on them.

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

/// The same for a slow property, on one case for each `share` of them.
pub fn check_some(property: impl Testable, share: u64) {
    let cases = cases().div_ceil(share);
    QuickCheck::new().rng(source()).tests(cases).max_tests(cases).quickcheck(property);
}

fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name)
        .map_or(default, |text| text.parse().unwrap_or_else(|_| panic!("{name} is no number")))
}
