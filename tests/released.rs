//! The types of release 0.1.0 that come from inner crates, where `cargo-semver-checks` cannot see them.

use std::error::Error;
use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use gmachine::dactl::Parallelism;
use gmachine::lmntal::{self, Atom, Cell, Name};
use gmachine::*;

fn is_word<T: Copy + Debug + Eq + Hash + Send + Sync>(_: &[T]) {}
fn is_data<T: Clone + Debug + Send + Sync>(_: &T) {}
fn shown(it: impl Display) -> String {
    it.to_string()
}

#[test]
fn limits_keep_their_fields() {
    let mut limits = Limits::default();
    (limits.max_steps, limits.max_work, limits.max_memory) = (Some(1u64), Some(2u64), 3u64);
    (limits.timeout, limits.progress) = (Some(Duration::ZERO), Some(Progress::default()));
    limits.interrupt = Interrupt::from(Arc::new(AtomicBool::new(false)));
    is_data(&limits);
    limits.interrupt.raise();
    assert!(limits.interrupt.is_raised() && !Interrupt::default().is_raised());
    let progress = limits.progress.unwrap();
    assert_eq!([progress.steps(), progress.substitutions(), progress.memory()], [0u64; 3]);
}

#[test]
fn words_keep_their_names() {
    use Stop::*;
    let stops = [StepLimit, MemoryLimit, TimeLimit, Interrupted, Fault, Failed, Suspended];
    let names = "step-limit memory-limit time-limit interrupted error failed suspended";
    assert_eq!((stops.map(Stop::name).join(" "), Fault.is_limit()), (names.into(), false));
    assert_eq!(shown(&Failed as &dyn Error), "failed");
    let labels = [Label::Beta, Label::Sigma, Label::Epsilon, Label::Delta];
    assert_eq!(
        (labels.map(Label::name).join(" "), shown(labels[0])),
        ("beta sigma epsilon delta".into(), "β".into())
    );
    let strategies = [Strategy::Need, Strategy::Name, Strategy::ValueLr, Strategy::ValueRl];
    assert_eq!((Strategy::ALL, Strategy::default()), (&strategies[..], Strategy::Need));
    assert!(
        strategies
            .iter()
            .all(|it| it.name().parse::<Strategy>() == Ok(*it) && shown(it) == it.name())
    );
    assert_eq!(strategies.map(Strategy::is_by_value), [false, false, true, true]);
    is_word(&stops);
    is_word(&labels);
    is_word(&strategies);
    is_word(&[Format::Svg, Format::Dot]);
}

#[test]
fn reports_keep_their_parts() {
    let Err(gmachine::Error::Invalid(error)) = Program::parse("(") else { panic!() };
    let _: (&str, Option<&str>, &dyn Error) = (error.message(), error.help(), &error);
    assert_eq!(
        (error.file(), error.line(), error.column()),
        (Some("<text>"), Some(1usize), Some(2usize))
    );
    let Cost { beta, sigma, epsilon, delta, copied, peak_nodes, rewrites, .. } = Cost::default();
    assert_eq!(
        (beta, [sigma, epsilon, delta, copied, peak_nodes, rewrites]),
        (0u64, [None::<u64>; 6])
    );
    let Parallelism { generations, peak_active, .. } = Parallelism::default();
    assert_eq!([generations, peak_active], [0u64; 2]);

    let mut options = Options::default();
    options.engine = Engine::Graph;
    let token = Program::parse(r"\x. x").unwrap().start(&options).unwrap().token().unwrap();
    let (Token { going_up, flag, stacks, .. }, text) = (token.clone(), shown(&token));
    let TokenStack { name, items, .. } = stacks[0].clone();
    assert_eq!((going_up, flag, name, items), (true, None::<char>, "S", Vec::<String>::new()));
    assert!(text.starts_with('↑') && token == token.clone());
}

#[test]
fn a_process_keeps_its_views() {
    let mut run = lmntal::Program::parse("m{ a(7) }.").unwrap().start(&Default::default()).unwrap();
    run.finish().unwrap();
    let root: Cell<'_> = run.process();
    let cell = root.cells().next().unwrap();
    let a: Atom<'_> = cell.atoms().find(|atom| atom.symbol() == Some("a")).unwrap();
    let (seven, port): (Atom<'_>, usize) = a.link(0).unwrap();
    assert_eq!(
        (cell.name(), cell.parent(), a.cell(), a.arity(), port),
        (Some("m"), Some(root), cell, 1, 0)
    );
    assert_eq!((seven.name().as_int(), a.name().as_symbol()), (Some(7i64), Some("a")));
    let names =
        [Name::Symbol("a".into()), Name::String("a".into()), Name::Int(1), Name::Float(1.0)];
    assert_eq!((names.map(shown).join(" "), shown(cell)), ("a \"a\" 1 1.0".into(), "a(7).".into()));
}
