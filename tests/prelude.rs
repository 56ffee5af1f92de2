//! Every standard definition is right under every strategy.

mod support;

use gmachine::*;
use support::*;

const FACTORIAL: &str = r"(\self n. iszero n (\_. 1) (\_. mul n (self (pred n))) id)";

const FACTS: &[(&str, &str, &str)] = &[
    ("id (const (compose succ (flip sub 1) 5) 0)", "nat", "5"),
    ("omega 2", "nat", "4"),
    ("S K K (I (B succ (W add) (C K 0 3)))", "nat", "7"),
    ("cons (fix F 3) (cons (Y F 0) (cons (Z F 4) nil))", "list:nat", "[6, 1, 24]"),
    ("if true (if false 0 1) 2", "nat", "1"),
    (
        "map (\\op. map (\\p. p op) table) (cons and (cons or (cons xor nil)))",
        "list:list:bool",
        "[[false, false, false, true], [false, true, true, true], [false, true, true, false]]",
    ),
    ("not (snd (fst (pair (pair true false) true)))", "bool", "true"),
    ("map pred (range 3)", "list:nat", "[0, 0, 1]"),
    (
        "map (\\op. op 2 3) (cons plus (cons minus (cons times (cons pow nil))))",
        "list:nat",
        "[5, 0, 6, 8]",
    ),
    ("cons (pow 3 zero) (cons (sub 7 3) nil)", "list:nat", "[1, 4]"),
    (
        "append (map even (range 3)) (map odd (range 2))",
        "list:bool",
        "[true, false, true, false, true]",
    ),
    (
        "map (\\op. map (op 1) (range 3)) (cons leq (cons lt (cons eq nil)))",
        "list:list:bool",
        "[[false, true, true], [false, false, true], [false, true, false]]",
    ),
    ("map (div 3) (range 4)", "list:nat", "[0, 3, 1, 1]"),
    ("cons (snd (divmod 2 1)) (map (mod 3) (range 3))", "list:nat", "[0, 3, 0, 1]"),
    (
        "map isnil (cons nil (cons (head nil) (cons (tail nil) (cons (range 1) nil))))",
        "list:bool",
        "[true, true, true, false]",
    ),
    ("cons (head (tail (range 3))) (tail (reverse (range 3)))", "list:nat", "[1, 1, 0]"),
    (
        "cons (foldr sub 1 (cons 5 (cons 3 nil))) (cons (foldl sub 9 (range 4)) nil)",
        "list:nat",
        "[3, 3]",
    ),
    (
        "map (\\f. f (filter odd (range 6))) (cons length (cons sum (cons product nil)))",
        "list:nat",
        "[3, 9, 15]",
    ),
];

#[test]
fn the_facts_hold_on_every_engine_under_every_strategy() {
    let table = "cons (pair false false) (cons (pair false true) (cons (pair true false) (cons (pair true true) nil)))";
    for &(text, kind, wanted) in FACTS {
        let source = Source::new("fact", &format!("F = {FACTORIAL}\ntable = {table}\n{text}"));
        let program = Program::new(&source, &Definitions::prelude(), &Limits::default()).unwrap();
        assert_eq!(program.warnings(), []);
        for mut options in everywhere() {
            options.decode = Some(kind.parse().unwrap());
            assert_eq!(program.eval(&options).unwrap().result.unwrap().as_str(), wanted, "{text}");
        }
        // Decoding is by need, so only a normal form shows that the strategy itself ends under λs.
        for &strategy in Strategy::ALL {
            let mut options = normalizing(strategy, Engine::Fast);
            options.decode = Some(kind.parse().unwrap());
            assert_eq!(program.eval(&options).unwrap().result.unwrap().as_str(), wanted, "{text}");
        }
    }
}

#[test]
fn every_definition_has_a_fact() {
    let lines = include_str!("../calculus/src/syntax/prelude.lam").lines();
    for (name, _) in
        lines.filter(|line| !line.starts_with("--")).filter_map(|line| line.split_once(" = "))
    {
        let mentions =
            |text: &str| text.split(|c: char| !c.is_alphanumeric()).any(|word| word == name);
        assert!(mentions(FACTORIAL) || FACTS.iter().any(|fact| mentions(fact.0)), "{name}");
    }
}
