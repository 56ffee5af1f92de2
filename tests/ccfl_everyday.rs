//! CCFL as a Haskell user writes it. The right values are Haskell's.

mod support;

use gmachine::*;
use support::ccfl::*;

#[test]
fn the_everyday_forms_run_on_every_engine() {
    for (text, wanted) in [
        ("def f (x : y : _) = x - y  def f _ = 0  def main = [f [5, 3], f [1], f []]", "[2,0,0]"),
        (
            "def f 0 [] = 1  def f n [x] = n + x  def f _ _ = 9  def main = [f 0 [], f 0 [2], f 1 []]",
            "[1,2,9]",
        ),
        (
            "data T = L | N T T  def main = case N (N L L) L of N L _ -> 1; N (N _ L) L -> 2; _ -> 3",
            "2",
        ),
        (r"def main = (\x y -> if x < y then y else x) 3 4", "4"),
        (r"def main = case 1 of 1 -> (\x -> x + 1) 2; n -> n", "3"),
        ("def main = let twice f x = f (f x) in twice (* 3) 2", "18"),
        ("def main = map (10 -) [1..3] ++ [5,...,6] ++ [2..1]", "[9,8,7,5,6]"),
        ("def f x = case [x + 1] of x : _ -> x  {- {- inner -} -}  def main = f 1", "2"),
    ] {
        assert_eq!(result(text), wanted, "{text}");
    }
}

#[test]
fn the_prelude_means_what_haskells_does() {
    for (body, wanted) in [
        (
            "[foldr (-) 0 [1..3], foldl (-) 0 [1..3], length [7], sum [1..4], product [1..4]]",
            "[2,-6,1,10,24]",
        ),
        (
            "[mod 7 3, mod (-7) 3, mod 7 (-3), mod (-6) 3, abs (-2), min 1 2, max 1 2]",
            "[1,2,-2,0,2,1,2]",
        ),
        (
            "[reverse [1..3], concat [[1], [], [2]], take 5 [1], take (-1) [1], drop 1 [1, 2], tail [1]]",
            "[[3,2,1],[1,2],[1],[],[2],[]]",
        ),
        ("zipWith (+) (filter even [1..6]) (filter odd [-1..1])", "[1,5]"),
        (
            "[null [], null [1], elem 2 [1, 2], elem 3 [1, 2], head [True]]",
            "[True,False,True,False,True]",
        ),
    ] {
        assert_eq!(result(&format!("def main = {body}")), wanted, "{body}");
    }
}

#[test]
fn a_programs_own_names_come_first() {
    assert_eq!(result("def map x = x + 1  def main = map (sum [1, 2])"), "4");
    assert_eq!(
        result("def if c a b = case c of True -> a; False -> b  def main = if False 1 2"),
        "2"
    );
}

#[test]
fn a_branch_that_cannot_be_reached_gets_a_warning() {
    for (text, words) in [
        ("def f x = case x of a -> 1; b -> 2", "never be reached"),
        ("def f [] = 1  def f (_ : _) = 2  def f [x] = 3", "never be reached"),
        (
            "def f l m = case l of x : xs -> case m of [] -> 1; y : ys -> 2; [] -> 3",
            "the inner `case`",
        ),
    ] {
        let program = Program::parse(&format!("{text}  def main = 1")).unwrap();
        assert!(matches!(program.warnings(), [only] if only.message().contains(words)), "{text}");
    }
    assert!(
        Program::parse("def f [x] = 1  def f (_ : _) = 2  def main = 1")
            .unwrap()
            .warnings()
            .is_empty()
    );
}

#[test]
fn what_ccfl_lacks_gets_a_way_round() {
    for (text, help) in [
        ("def main = with x :: Int in x = 1", "`=:=`"),
        ("def main = y where y = 1", "`let y = … in …`"),
        ("data T = A deriving Show  def main = A", "leave it out"),
        ("def main = let x free in x =:= 1", "`with x in …`"),
        ("def f x = x  def main = f -1", "`f (-1)`"),
        ("def main = True == True", "`==:`"),
        ("def main = (1, 2)", "`Pair x y`"),
        ("def main = \"a\"", "list of Ints"),
        ("def main = [x | x <- [1]]", "`map f (filter p xs)`"),
    ] {
        let Err(Error::Invalid(error)) = Program::parse(text) else { panic!("{text}") };
        assert!(error.help().is_some_and(|it| it.contains(help)), "{error}");
    }
}

#[test]
fn a_pattern_may_be_very_deep() {
    let nested = |leaf: &str| format!("{}{leaf}{}", "(S ".repeat(20_000), ")".repeat(20_000));
    let text = format!(
        "data N = Z | S N  def f {} = 1  def f _ = 2  def main = f {}",
        nested("Z"),
        nested("Z")
    );
    assert_eq!(support::value(&text).to_string(), "1");
}
