//! Short ways to run a term.

use std::sync::Arc;

use gmachine::{Engine, Limits, Options, Outcome, Program, Strategy};
use gmachine_base::{Source, Watch};
use gmachine_calculus::{Cost, Goal, Impasse, Run, Step, Term, syntax};
use gmachine_fast::FastRun;
use gmachine_fast::Tuning;
use gmachine_machine::{Graph, Rewriting};
use gmachine_translate::translate;

use crate::Expr;

/// The strategies of the paper, under which the token rewrites.
pub const REWRITING: [Strategy; 3] = [Strategy::Need, Strategy::ValueLr, Strategy::ValueRl];

/// A run of more βs than this counts as endless.
pub const MOST_BETAS: u64 = 400;

/// The bound on βs for a property that looks at the whole graph after every step.
pub const MOST_WATCHED_BETAS: u64 = 40;

/// Limits that stop a run after `betas` βs.
pub fn limits(betas: u64) -> Limits {
    let mut limits = Limits::default();
    limits.max_steps = Some(betas);
    limits
}

/// A watch that stops a run after `betas` βs.
pub fn watch(betas: u64) -> Watch {
    Watch::start(&limits(betas))
}

/// Options for a run of at most [`MOST_BETAS`].
pub fn options(strategy: Strategy, engine: Engine) -> Options {
    let mut options = Options::default();
    (options.strategy, options.engine, options.limits) = (strategy, engine, limits(MOST_BETAS));
    options
}

/// The term, as the library takes it.
pub fn program(term: &Expr) -> Program {
    Program::parse(&term.to_string()).expect("a generated term parses")
}

/// The strategies that can run a program. Name cannot if the program has marks.
pub fn strategies(program: &Program) -> &'static [Strategy] {
    if program.has_marks() { &REWRITING } else { Strategy::ALL }
}

/// The outcome of a run with [`options`].
pub fn eval(program: &Program, strategy: Strategy, engine: Engine) -> Outcome {
    program.eval(&options(strategy, engine)).expect("the engine takes the term")
}

/// Takes a run step by step. Gives the variable that each β bound, in order, and the outcome.
pub fn walk(program: &Program, options: &Options) -> (Vec<String>, Outcome) {
    let mut run = program.start(options).expect("the engine takes the term");
    let binders = run.by_ref().filter_map(|step| step.binder).collect();
    (binders, run.finish().expect("the run has an outcome"))
}

/// A text's term, as the engines take it.
pub fn term(text: &impl ToString) -> Term {
    let watch = Watch::default();
    let module =
        syntax::parse(&Source::new("case", &text.to_string()), &watch).expect("the text parses");
    syntax::link(&Default::default(), &module.into(), Strategy::Need, &watch)
        .expect("the text links")
        .term
}

/// A CCFL program's term.
pub fn ccfl(text: &impl ToString) -> Term {
    let source = Source::new("case", &text.to_string());
    gmachine_ccfl::read(&source, &Watch::default()).expect("the program is well typed").0
}

/// The graph that a term translates to, which the paper writes `term†`.
pub fn graph(term: &Term, strategy: Strategy) -> Graph {
    translate(term, strategy, &Watch::default()).expect("the term is closed").graph
}

/// Runs the rewriting token for at most `betas` βs, and shows `observe` each state that it reaches.
/// Gives the last state, and whether that is final.
pub fn observe(
    graph: Graph,
    betas: u64,
    mut observe: impl FnMut(Step, &Rewriting),
) -> (Rewriting, bool) {
    let (mut machine, watch) = (Rewriting::new(graph), watch(betas));
    loop {
        match machine.step(&watch) {
            Ok(Some(step)) => observe(step, &machine),
            end => return (machine, end.is_ok()),
        }
    }
}

/// What came of a run on `fast`.
pub struct Ending {
    /// Its result or error, unless it met a limit.
    pub result: Option<Result<Term, Impasse>>,
    /// Its counters.
    pub cost: Cost,
    /// How often it collected the heap.
    pub collections: u64,
    /// How many βs it took in machine code.
    pub native_betas: u64,
}

/// A run on `fast`, with machine code or without.
pub fn fast(
    term: &Arc<Term>,
    strategy: Strategy,
    goal: Goal,
    tuning: Tuning,
    native: bool,
) -> Ending {
    let mut limits = limits(5 * MOST_BETAS);
    limits.native = native;
    let watch = Watch::start(&limits);
    let mut run = Box::new(
        FastRun::new(Arc::clone(term), strategy, goal, tuning, &watch).expect("the term is small"),
    );
    let (end, cost) = (run.finish(&watch), run.cost());
    let (collections, native_betas) = (run.collections(), run.native_betas());
    let result = end.and_then(|()| match run.impasse() {
        Some(impasse) => Ok(Err(impasse)),
        None => run.result(&watch).map(Ok),
    });
    Ending { result: result.ok(), cost, collections, native_betas }
}

/// Asserts that stress changes neither the result nor the counters of `fast`'s plain interpreter,
/// with machine code or without, nor the βs that it shows step by step.
pub fn assert_stress_is_invisible(term: &Arc<Term>, strategy: Strategy, goal: Goal) {
    let Ending { result, cost, .. } = fast(term, strategy, goal, Tuning::Speed, false);
    for native in [false, true] {
        let stressed = fast(term, strategy, goal, Tuning::Stress, native);
        let case = format!("{strategy}, {goal:?}, native: {native}");
        assert!(result == stressed.result && cost.beta == stressed.cost.beta, "{case}");
        // Under `@→`, a block of `fast` counts the σs of later arguments in advance. A run that stops
        // before it reaches them may thus differ in σ.
        let has_marks = term.marks().next().is_some();
        if strategy != Strategy::ValueLr && !has_marks || matches!(result, Some(Ok(_))) {
            assert_eq!(cost, stressed.cost, "{case}");
        }
    }
    let [plain, stressed] = [Tuning::Speed, Tuning::Stress].map(|tuning| {
        let watch = Watch::start(&limits(5 * MOST_BETAS));
        let mut run = FastRun::new(Arc::clone(term), strategy, goal, tuning, &watch)
            .expect("the term is small");
        Vec::from_iter(std::iter::from_fn(|| run.step(&watch).ok()?))
    });
    assert!(plain == stressed && plain.len() as u64 == cost.beta, "{strategy}, {goal:?}, by steps");
}
