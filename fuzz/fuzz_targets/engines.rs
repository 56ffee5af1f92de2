//! Any bytes spell a term, on which all engines agree, and `fast` under stress with itself.
#![no_main]

use gmachine::{Options, Program, Strategy};
use gmachine_calculus::Goal;
use gmachine_proofs_tests::runs;

const PIECES: [&str; 8] = [
    r"(\x. x)",
    r"(\x y. x)",
    r"(\x. x x)",
    r"(\f. (\x. x x) (\x. f (\v. x x v)))",
    "2",
    "3",
    "40",
    "free",
];

/// Reads a term in prefix order, under `depth` binders. The input's length bounds the recursion.
fn term(bytes: &mut impl Iterator<Item = u8>, depth: usize) -> String {
    let Some(byte) = bytes.next() else { return PIECES[0].to_owned() };
    let (kind, number) = (byte % 8, usize::from(byte / 8));
    match kind {
        0 | 1 => format!("({} {})", term(bytes, depth), term(bytes, depth)),
        2 => format!(r"(\v{depth}. {})", term(bytes, depth + 1)),
        3 if number > 0 => {
            format!(r"((\v{depth}. {}) {})", term(bytes, depth + 1), term(bytes, depth))
        }
        // More variables in use at once than a flat closure holds.
        3 if depth < 65 => {
            let names: String = (depth..depth + 65).map(|index| format!("v{index} ")).collect();
            let (body, argument) = (term(bytes, depth + 65), term(bytes, depth));
            format!(r"((\w. (\{names}. {body} ({names})) {}) {argument})", "w ".repeat(65))
        }
        4..=6 if depth > 0 => format!("v{}", depth - 1 - number % depth),
        _ => PIECES[number % PIECES.len()].to_owned(),
    }
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let [mode, rest @ ..] = bytes else { return };
    let text = term(&mut rest.iter().copied().take(200), 0);
    let mut options = Options::default();
    options.strategy = Strategy::ALL[usize::from(mode % 4)];
    options.normalize = mode & 4 != 0;
    (options.limits.max_steps, options.limits.max_work) = (Some(1000), Some(50_000));
    let comparison = Program::parse(&text).unwrap().compare(&options).unwrap();
    assert_eq!(comparison.disagreement, None, "{text}");
    let goal = if options.normalize { Goal::NormalForm } else { Goal::Value };
    runs::assert_stress_is_invisible(&runs::term(&text).into(), options.strategy, goal);
});
