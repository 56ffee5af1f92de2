//! `fast` gives the same result and counters under stress. Its heap is then so small that it collects
//! all the time, it specialises a block for every function that the block calls, and it compiles every
//! block to machine code.

use gmachine_calculus::{Goal, Strategy};
use gmachine_fast::Tuning;
use gmachine_proofs_tests::runs::*;
use gmachine_proofs_tests::*;

fn property(Mixed(Open(t)): Mixed<Open>) {
    let (program, t) = (program(&t), term(&t).into());
    for &strategy in strategies(&program) {
        assert_stress_is_invisible(&t, strategy, Goal::Value);
        assert_stress_is_invisible(&t, strategy, Goal::NormalForm);
    }
}

#[test]
fn holds() {
    check(property as fn(_));
}

#[test]
fn the_small_heap_is_collected_all_the_time() {
    let t = term(&r"500 (\n z s. s n) (\z. z) id").into();
    let Ending { cost, collections, .. } =
        fast(&t, Strategy::Need, Goal::NormalForm, Tuning::Stress, false);
    assert!(collections > cost.beta / 2, "{collections} collections in {cost}");
}

#[test]
#[cfg(all(unix, any(target_arch = "x86_64", target_arch = "aarch64")))]
fn under_stress_nearly_all_is_machine_code() {
    let t = term(&r"8 (\k a. k (k a)) (\b. b (\t f. f) (\t f. t)) (\t f. t)").into();
    for &strategy in Strategy::ALL {
        let [without, with] =
            [false, true].map(|native| fast(&t, strategy, Goal::Value, Tuning::Stress, native));
        assert_eq!(without.native_betas, 0);
        assert!(
            10 * with.native_betas > 8 * with.cost.beta,
            "{} of {}",
            with.native_betas,
            with.cost
        );
    }
}

/// The σs that are owed on an inert term's argument must be counted whether or not the argument is in a
/// heap cell.
#[test]
fn an_inert_argument_costs_the_same_however_it_was_passed() {
    let text = r"(\x. x (x x)) ((\x. (\y. (\x. (\x. (\x. (\x. x x) x) (\x. (\y. (\y. (\y. x y y)))) (\x. x) (\x. x)) (\x. x)) y (\x'. x (\x. x) ((\x. x (\x. x x') x) y)))) ((\x. x x) (\x. (\y. x))))";
    assert_stress_is_invisible(&term(&text).into(), Strategy::Need, Goal::NormalForm);
}

/// Here a collection drops an update frame after a λ's β has been shown, and before it is taken.
#[test]
fn no_beta_is_shown_twice() {
    let text = r"(\x. (\x. x x) (\y. x (\x. y y x))) (\x y z. y z (x ((\x y. x) x)))";
    assert_stress_is_invisible(&term(&text).into(), Strategy::Need, Goal::NormalForm);
}
