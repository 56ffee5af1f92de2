//! Rules that belong to no cell, and those that no atom sets off.

use crate::{assert_results, assert_results_in_any_order};

#[test]
fn initial_rules_run_first_and_never_again() {
    assert_results_in_any_order(&[
        ("initial_ruleset{seed(N) :- int(N) | a(N), b(N)}. seed(4).", "a(4). b(4)."),
        ("initial_ruleset{a :- b}. a, x. a :- early. x :- a.", "early. b."),
        ("initial_ruleset{a :- b}. initial_ruleset{b :- c}. a, {a}.", "c. {a}."),
        ("initial_system_ruleset{a :- b}. a, {{a, x, (x :- a)}}.", "b. {{a, b}}."),
        ("initial_ruleset{n(3) :- early}. n(1 + 2).", "n(3)."),
        ("initial_ruleset{a :- b. {$p} :- $p}. {a, a, a, a, a}.", "b. b. b. b. b."),
        ("initial_ruleset{a :- (b :- c), b}. a.", "c."),
        ("initial_ruleset{a, (a :- b)}.", "initial_ruleset{b}."),
    ]);
}

#[test]
fn system_rules_act_in_every_cell_after_its_own() {
    assert_results_in_any_order(&[
        ("{system_ruleset. a :- b}. go. go :- {{a}}.", "{system_ruleset}. {{b}}."),
        ("{system_ruleset. a :- b}. {a}. {b}/ :- ok.", "ok. {system_ruleset}."),
        (
            "{system_ruleset. {a} :- b}. {{x, (x :- y)}, ({y, @r} :- {a})}.",
            "{system_ruleset}. {b}.",
        ),
        ("{system_ruleset. a :- uniq | b}. {a}, {a}. {b}, {a} :- once.", "once. {system_ruleset}."),
    ]);
    assert_results(&[("{system_ruleset. a :- late}. a. a :- own.", "own. {system_ruleset}.")]);
}

#[test]
fn use_imports_a_module() {
    assert_results(&[("{module(m). a :- b}. {use(m), a}.", "{module(m)}. {use(m), b}.")]);
}

#[test]
fn a_rule_with_an_empty_head_fires_once_for_each_history() {
    assert_results_in_any_order(&[
        (":- uniq | a, a.", "a. a."),
        ("initial_ruleset{:- uniq | a}. :- uniq | b.", "b. a."),
        ("go. go :- {:- uniq | a}, {:- uniq | a}.", "{a}. {a}."),
        ("{x, x, x, x}. {$p} :- $p. :- uniq | a.", "x. x. x. x. a."),
    ]);
}
