//! Any bytes are binary lambda calculus or a located error, as a file and from a pipe. The program
//! packs to one that is the same, and runs alike on both engines.
#![no_main]

use gmachine::{
    Definitions, Engine, Error, Io, Notation, Options, Program, Source, Strategy, Target,
};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let [mode, bytes @ ..] = bytes else { return };
    let (mut options, mut pipe) = (Options::default(), bytes);
    options.strategy = Strategy::ALL[usize::from(mode % 4)];
    options.io = if mode & 4 == 0 { Io::Bytes } else { Io::Bits };
    (options.limits.max_steps, options.limits.max_work) = (Some(500), Some(50_000));
    let source = match mode & 8 {
        0 => Source::with_notation("fuzz", bytes, Notation::Blc),
        _ => Source::from_blc_stream("fuzz", &mut pipe, &options.limits).unwrap(),
    };
    let read = |source: &Source| Program::new(source, &Definitions::default(), &Default::default());
    let program = match read(&source) {
        Ok(program) => program,
        Err(Error::Invalid(error)) => {
            return assert!(error.line().is_some() && error.to_string().starts_with("error"));
        }
        Err(error) => panic!("{error}"),
    };
    assert!(program.warnings().iter().all(|warning| warning.to_string().starts_with("warning")));
    let again = read(
        &Source::from_blc_stream(
            "again",
            &mut &program.pack(&options).unwrap()[..],
            &options.limits,
        )
        .unwrap(),
    )
    .unwrap();
    assert_eq!(again.compile(Target::Blc, &options), program.compile(Target::Blc, &options));

    let [fast, calculus] = [Engine::Fast, Engine::Calculus].map(|engine| {
        let mut output = Vec::new();
        options.engine = engine;
        let outcome = program.run(&b"ab"[..], &mut output, &options).unwrap();
        (outcome.result.err(), outcome.cost.beta, output)
    });
    // The bound on work is each engine's own.
    let is_cut = |run: &(Option<gmachine::Stop>, u64, _)| {
        run.0.is_some_and(|it| it.is_limit()) && run.1 < 500
    };
    assert!(fast == calculus || is_cut(&fast) || is_cut(&calculus), "{fast:?} {calculus:?}");
});
