//! The order of tells does not matter, under any strategy and any seed. Tells that define numbers give
//! what `let` gives. Tells between trees give the most general unifier that Robinson's algorithm finds,
//! and fail exactly when that does.

use gmachine::{Engine, Outcome, Program, Stop, Strategy};
use gmachine_proofs_tests::runs::*;
use gmachine_proofs_tests::typed::{Expression, LIBRARY, Type};
use gmachine_proofs_tests::*;
use quickcheck::{Arbitrary, Gen};

const NAMES: [&str; 4] = ["a", "b", "c", "d"];

fn below(bound: usize, source: &mut Gen) -> usize {
    usize::arbitrary(source) / 2 % bound
}

fn solve(text: &str, source: &mut Gen) -> Outcome {
    let program = Program::parse(text).unwrap();
    let mut options = options(*source.choose(strategies(&program)).unwrap(), Engine::Membrane);
    (options.seed, options.limits) = (Arbitrary::arbitrary(source), limits(100_000));
    program.eval(&options).unwrap()
}

fn bindings(outcome: Outcome) -> Result<Vec<String>, Stop> {
    outcome.result.map(|value| value.bindings().map(|(_, text)| text.to_owned()).collect())
}

#[test]
fn residuation_finds_an_order() {
    let (source, mut compared) = (&mut source(), 0);
    for _ in 0..cases() / 5 {
        let scope = NAMES.map(|name| (name.to_owned(), Type::Int));
        let values = [0, 1, 2, 3].map(|at| Expression::random(Type::Int, 5, &scope[..at], source));
        let lets: String =
            NAMES.iter().zip(&values).map(|(x, it)| format!("let {x} = {it} in ")).collect();
        let ordered = Program::parse(&format!("{LIBRARY} def main = {lets} [a, b, c, d]")).unwrap();
        let Ok(wanted) = eval(&ordered, Strategy::ValueLr, Engine::Fast).result else { continue };
        let mut tells: Vec<String> =
            NAMES.iter().zip(&values).map(|(x, it)| format!("{x} =:= {it}")).collect();
        (1..4).for_each(|at| tells.swap(at, below(at + 1, source)));
        let text = format!("{LIBRARY} def main = with a, b, c, d :: Int in {}", tells.join(" & "));
        let found = bindings(solve(&text, source)).map(|all| format!("[{}]", all.join(",")));
        assert_eq!(found.as_deref(), Ok(wanted.as_str()), "{text}");
        compared += 1;
    }
    assert!(compared > cases() / 20);
}

#[derive(Clone, PartialEq)]
enum Tree {
    Variable(usize),
    Node(&'static str, Vec<Tree>),
}

impl Tree {
    fn random(depth: usize, source: &mut Gen) -> Tree {
        let (name, arity) = [("A", 0), ("A", 0), ("B", 0), ("F", 2), ("F", 2), ("F", 2), ("G", 1)]
            [below(3 + 4 * depth.min(1), source)];
        match below(2, source) {
            0 => Tree::Variable(below(4, source)),
            _ => Tree::Node(name, (0..arity).map(|_| Tree::random(depth - 1, source)).collect()),
        }
    }

    fn under(&self, values: &[Tree]) -> Tree {
        match self {
            Tree::Variable(x) => values[*x].clone(),
            Tree::Node(name, fields) => {
                Tree::Node(name, fields.iter().map(|it| it.under(values)).collect())
            }
        }
    }

    fn has(&self, x: usize) -> bool {
        matches!(self, Tree::Node(_, fields) if fields.iter().any(|it| it.has(x)))
            || *self == Tree::Variable(x)
    }

    fn text(&self, is_field: bool) -> String {
        match self {
            Tree::Variable(x) => NAMES[*x].to_owned(),
            Tree::Node(_, fields) if is_field && !fields.is_empty() => {
                format!("({})", self.text(false))
            }
            Tree::Node(name, fields) => {
                fields.iter().fold(name.to_string(), |text, it| text + " " + &it.text(true))
            }
        }
    }
}

fn robinson(mut equations: Vec<(Tree, Tree)>) -> Option<Vec<Tree>> {
    let identity: Vec<Tree> = (0..4).map(Tree::Variable).collect();
    let mut values = identity.clone();
    while let Some((a, b)) = equations.pop() {
        let (x, value) = match (a.under(&values), b.under(&values)) {
            (Tree::Variable(x), Tree::Variable(y)) => (x.max(y), Tree::Variable(x.min(y))),
            (Tree::Variable(x), other) | (other, Tree::Variable(x)) => {
                (!other.has(x)).then_some((x, other))?
            }
            (Tree::Node(f, left), Tree::Node(g, right)) => {
                equations.extend((f == g).then_some(left.into_iter().zip(right))?);
                continue;
            }
        };
        let mut step = identity.clone();
        step[x] = value;
        values = values.iter().map(|it| it.under(&step)).collect();
    }
    Some(values)
}

#[test]
fn unification_is_robinsons() {
    let (source, mut solved) = (&mut source(), 0);
    for _ in 0..cases() / 2 {
        let equations: Vec<_> =
            (0..3).map(|_| (Tree::random(2, source), Tree::random(2, source))).collect();
        let tells: Vec<String> = equations
            .iter()
            .map(|(a, b)| format!("{} =:= {}", a.text(false), b.text(false)))
            .collect();
        let text = format!(
            "data T = A | B | F T T | G T  def main = with a, b, c, d :: T in {}",
            tells.join(" & ")
        );
        let wanted = robinson(equations).map(|all| all.iter().map(|it| it.text(false)).collect());
        solved += u64::from(wanted.is_some());
        assert_eq!(bindings(solve(&text, source)), wanted.ok_or(Stop::Failed), "{text}");
    }
    assert!((cases() / 10..cases() * 4 / 10).contains(&solved), "{solved}");
}
