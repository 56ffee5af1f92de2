//! The checker of formulas against their meaning, on random formulas and random graphs of states.

use fastrand::Rng;
use gmachine_base::{Source, Watch};
use gmachine_lmntal::Program;
use gmachine_lmntal::explore::{Options, Property, Verdict, explore};

const STATES: usize = 4;
const LONGEST_LASSO: usize = 7;

enum Formula {
    /// That the state's number has this bit.
    Bit(usize),
    Unary(&'static str, Box<Formula>),
    Binary(&'static str, Box<Formula>, Box<Formula>),
}

fn formula(dice: &mut Rng, depth: u32) -> Formula {
    let unary = dice.choice(["!", "X", "[]", "<>"]).unwrap();
    let binary = dice.choice(["U", "U", "W", "V", "&&", "||", "->", "<->"]).unwrap();
    match dice.u8(..5) {
        roll if depth == 0 || roll == 0 => Formula::Bit(dice.usize(..2)),
        1 | 2 => Formula::Unary(unary, formula(dice, depth - 1).into()),
        _ => Formula::Binary(
            binary,
            formula(dice, depth - 1).into(),
            formula(dice, depth - 1).into(),
        ),
    }
}

impl Formula {
    fn text(&self) -> String {
        match self {
            Formula::Bit(bit) => format!("p{bit}"),
            Formula::Unary(operator, a) => format!("{operator}{}", a.text()),
            Formula::Binary(operator, a, b) => format!("({} {operator} {})", a.text(), b.text()),
        }
    }

    /// Whether it holds from a place on, in the run that goes on at `back` after its last state.
    fn holds(&self, run: &[usize], back: usize, at: usize) -> bool {
        let after = |&at: &usize| Some(if at + 1 < run.len() { at + 1 } else { back });
        let mut later = std::iter::successors(Some(at), after).take(run.len());
        let is = |formula: &Formula, at| formula.holds(run, back, at);
        match self {
            Formula::Bit(bit) => run[at] >> bit & 1 == 1,
            Formula::Unary("!", a) => !is(a, at),
            Formula::Unary("X", a) => is(a, after(&at).unwrap()),
            Formula::Unary("[]", a) => later.all(|at| is(a, at)),
            Formula::Unary(_, a) => later.any(|at| is(a, at)),
            Formula::Binary("&&", a, b) => is(a, at) && is(b, at),
            Formula::Binary("||", a, b) => is(a, at) || is(b, at),
            Formula::Binary("->", a, b) => !is(a, at) || is(b, at),
            Formula::Binary("<->", a, b) => is(a, at) == is(b, at),
            Formula::Binary("V", a, b) => {
                later.find(|&at| is(a, at) || !is(b, at)).is_none_or(|at| is(b, at))
            }
            Formula::Binary(until, a, b) => {
                later.find(|&at| !is(a, at) || is(b, at)).map_or(*until == "W", |at| is(b, at))
            }
        }
    }

    /// Whether it holds in every short lasso that starts with `run`.
    fn holds_from(&self, run: &[usize], edges: &[Vec<usize>]) -> bool {
        edges[run[run.len() - 1]].iter().all(|&next| {
            (0..run.len()).all(|back| run[back] != next || self.holds(run, back, 0))
                && (run.len() == LONGEST_LASSO || self.holds_from(&[run, &[next]].concat(), edges))
        })
    }
}

#[test]
fn a_formula_is_violated_exactly_if_some_run_violates_it() {
    let mut violated = 0;
    for case in crate::cases() {
        let (mut dice, mut text) = (Rng::with_seed(case), "s(0).".to_owned());
        let mut edges = vec![Vec::new(); STATES];
        for (from, targets) in edges.iter_mut().enumerate() {
            targets.extend((0..STATES).filter(|_| dice.u8(..3) == 0));
            text.extend(targets.iter().map(|to| format!(" s({from}) :- s({to}).")));
            // A final state repeats.
            targets.extend(targets.is_empty().then_some(from));
        }
        let (formula, mut options) = (formula(&mut dice, 3), Options::default());
        options.properties.push(Property::Ltl(formula.text()));
        let proposition = |bit| (format!("p{bit}"), format!("s(N) :- N logand {} > 0 |", 1 << bit));
        options.propositions.extend([0, 1].map(proposition));
        let program = Program::new(&Source::new("case", &text), &Watch::default()).unwrap();
        let outcome = explore(&program, &[], &options).unwrap();
        let about = format!("case {case}: {} in {text}", formula.text());
        if outcome.result == Ok(Verdict::Holds) {
            assert!(formula.holds_from(&[0], &edges), "{about}");
            continue;
        }
        let states = outcome.path.iter().chain(&outcome.cycle);
        let run: Vec<usize> = states.map(|step| step.state[2..3].parse().unwrap()).collect();
        let back = outcome.path.len();
        assert!(run[0] == 0 && run[back - 1] == run[run.len() - 1], "{about}: {run:?}");
        assert!(run.windows(2).all(|pair| edges[pair[0]].contains(&pair[1])), "{about}: {run:?}");
        assert!(!formula.holds(&run, back, 0), "{about}: {run:?}");
        violated += 1;
    }
    let all = crate::cases().count();
    assert!(violated > all / 4 && violated < all * 9 / 10, "{violated} of {all} were violated");
}
