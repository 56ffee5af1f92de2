//! Reduction in normal order takes the βs of `--strategy name --normalize`, and ends at its normal
//! form. Where it finds a loop, that run has no end. In every order, a definition changes no β.
//! Whichever redexes are contracted first, the normal form is the same.

use gmachine::reduce::{Halt, Order, Outcome};
use gmachine::{Engine, Options, Program, Stop, Strategy};
use gmachine_proofs_tests::runs::*;
use gmachine_proofs_tests::*;

/// Terms are written out in full here, so one that grows is given up early.
fn bounded() -> Options {
    let mut options = Options::default();
    options.limits = limits(MOST_BETAS);
    options.limits.max_work = Some(8_000);
    options
}

fn reduce(program: &Program, order: Order) -> Outcome {
    program.reduce(order, &bounded()).unwrap().finish()
}

fn agrees_with_name(Open(t): Open) {
    let program = program(&t);
    let reduced = reduce(&program, Order::Normal);
    let mut options = options(Strategy::Name, Engine::Fast);
    options.normalize = true;
    let evaluated = program.eval(&options).unwrap();
    match reduced.result {
        Ok(value) => {
            assert_eq!(reduced.beta, evaluated.cost.beta);
            assert!(term(&value) == term(&evaluated.result.unwrap()));
        }
        Err(Halt::Loop { .. }) => assert_eq!(evaluated.result, Err(Stop::StepLimit)),
        Err(Halt::Stopped(_)) => assert!(reduced.beta <= evaluated.cost.beta),
    }
}

fn definitions_change_no_beta(Open(t): Open, Open(u): Open) {
    let named = format!("one = {t}; two = {u}; both = one two; both (\\z. two z one)");
    let written_out = format!("({t}) ({u}) (\\z. ({u}) z ({t}))");
    let programs = [named, written_out].map(|text| Program::parse(&text).unwrap());
    for &order in Order::ALL {
        let [named, written_out] = programs.each_ref().map(|program| reduce(program, order));
        match (named.result, written_out.result) {
            (Err(Halt::Stopped(_)), _) | (_, Err(Halt::Stopped(_))) => {}
            (Err(_), Err(_)) => {}
            (ours, theirs) => assert_eq!((ours, named.beta), (theirs, written_out.beta), "{order}"),
        }
    }
}

fn any_choice_leads_to_the_normal_form(Open(t): Open, choices: Vec<usize>) {
    let program = program(&t);
    let Ok(wanted) = reduce(&program, Order::Normal).result else { return };
    let mut reduction = program.reduce(Order::Normal, &bounded()).unwrap();
    for choice in choices.into_iter().take(6) {
        let Ok((text, redexes)) = reduction.redexes() else { return };
        assert_eq!(Ok(&text), reduction.term().as_ref());
        assert!(redexes.iter().all(|redex| text[redex.place.clone()].starts_with("(λ")));
        reduction.contract(choice % redexes.len().max(1));
    }
    match reduction.finish().result {
        Err(Halt::Stopped(_)) => {}
        result => assert_eq!(result, Ok(wanted)),
    }
}

#[test]
fn holds_for_any_choice() {
    check(any_choice_leads_to_the_normal_form as fn(_, _));
}

#[test]
fn holds() {
    check(agrees_with_name as fn(_));
}

#[test]
fn holds_with_definitions() {
    check_some(definitions_change_no_beta as fn(_, _), 10);
}
