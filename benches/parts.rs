//! Parsing, translating, and each engine under each strategy. An engine's throughput is in βs.

use criterion::{BenchmarkId, Criterion, Throughput};
use gmachine::{Engine, Options, Program, Strategy};
use gmachine_base::{Source, Watch};
use gmachine_calculus::syntax;

/// Each engine runs this many βs of a workload, as the slower ones would take minutes over all of it.
const BETAS: u64 = 20_000;

fn long_program() -> String {
    let definitions: String =
        (0..10_000).map(|i| format!("d{} = \\f x. d{i} f (f x) -- one more\n", i + 1)).collect();
    format!("d0 = \\f x. x\n{definitions}d10000")
}

fn front_end(criterion: &mut Criterion) {
    let (text, watch) = (long_program(), Watch::default());
    let mut group = criterion.benchmark_group("front-end");
    group.throughput(Throughput::Bytes(text.len() as u64));
    group.bench_function("parse", |bencher| bencher.iter(|| Program::parse(&text).unwrap()));

    let module = syntax::parse(&Source::new("long", &text), &watch).unwrap();
    let term =
        syntax::link(&Default::default(), &module.into(), Strategy::Need, &watch).unwrap().term;
    group.throughput(Throughput::Elements(term.size() as u64));
    group.bench_function("translate", |bencher| {
        bencher.iter(|| gmachine_translate::translate(&term, Strategy::Need, &watch).unwrap());
    });
}

fn runs(criterion: &mut Criterion, name: &str, text: &str, mut options: Options) {
    let program = Program::parse(text).unwrap();
    let mut group = criterion.benchmark_group(name);
    let normalize = options.normalize;
    for &engine in Engine::ALL.iter().filter(|engine| !normalize || engine.takes_open_terms()) {
        for &strategy in Strategy::ALL {
            (options.engine, options.strategy) = (engine, strategy);
            group.throughput(Throughput::Elements(program.eval(&options).unwrap().cost.beta));
            group.bench_function(BenchmarkId::new(engine.name(), strategy), |bencher| {
                bencher.iter(|| program.eval(&options).unwrap());
            });
        }
    }
}

fn main() {
    let mut criterion = Criterion::default().sample_size(10).configure_from_args();
    front_end(&mut criterion);

    let mut options = Options::default();
    options.limits.max_steps = Some(BETAS);
    runs(&mut criterion, "queens", include_str!("workloads/queens.lam"), options);

    let mut options = Options::default();
    options.normalize = true;
    runs(&mut criterion, "normalize", include_str!("normalize.lam"), options);
    criterion.final_summary();
}
