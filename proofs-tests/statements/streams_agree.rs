//! On a stream program, `fast` and `calculus` write the same output, take the same βs in the same
//! order, and end alike.

use gmachine::{Engine, Io, Program, Stop, Strategy};
use gmachine_proofs_tests::runs::*;
use gmachine_proofs_tests::*;

/// Programs with a hole `T` for a random term. A random term is seldom a list, so most of these use it
/// only to decide a bit or a tail of the output.
const FRAMES: [&str; 4] = [
    "T",
    r"\input z. z (T (\x y. x) (\x y. y)) input",
    r"\input. input (\h t _ z. z (T h h) (T t t)) input",
    r"\input. 2 (\l. T (\z. l z) l) input",
];

fn runs(
    Closed(t): &Closed,
    frame: u8,
    strategy: Strategy,
) -> [(Vec<u8>, Option<Stop>, Vec<String>); 2] {
    let program =
        Program::parse(&FRAMES[usize::from(frame % 4)].replace('T', &format!("({t})"))).unwrap();
    [Engine::Fast, Engine::Calculus].map(|engine| {
        let mut options = options(strategy, engine);
        options.io = if frame & 4 == 0 { Io::Bits } else { Io::Bytes };
        let mut run = program.stream(&b"10"[..], Vec::new(), &options).unwrap();
        let binders: Vec<String> = run.by_ref().filter_map(|step| step.binder).collect();
        let (mut output, walked) = (Vec::new(), run.finish());
        let outcome = program.run(&b"10"[..], &mut output, &options).unwrap();
        assert_eq!(
            (&output, &outcome.result, outcome.cost.beta),
            (&*run.output(), &walked.result, binders.len() as u64)
        );
        (output, outcome.result.err(), binders)
    })
}

#[test]
fn holds() {
    fn property(Mixed(t): Mixed<Closed>, frame: u8) {
        for &strategy in strategies(&program(&t.0)) {
            let [fast, calculus] = runs(&t, frame, strategy);
            assert_eq!(fast, calculus, "{strategy}");
        }
    }
    check_some(property as fn(_, _), 2);
}

#[test]
fn many_of_the_programs_write() {
    let mut source = source();
    let mut writes = |frame: &u8| {
        !runs(&quickcheck::Arbitrary::arbitrary(&mut source), *frame, Strategy::Need)[0]
            .0
            .is_empty()
    };
    let count = (0..=255).filter(|frame| writes(frame)).count();
    assert!(count >= 10, "{count}");
}
