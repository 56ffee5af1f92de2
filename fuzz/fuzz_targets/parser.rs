//! Any bytes are a program or a located error. A result, printed, reads back in as the same term.
#![no_main]

use gmachine::{Definitions, Error, Notation, Options, Program, Source};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut options = Options::default();
    (options.limits.max_steps, options.limits.max_memory) = (Some(20), 1 << 19);
    let mut cutter = gmachine_base::LineCutter::default();
    cutter.push(bytes);
    for bytes in std::iter::from_fn(|| cutter.next_line(true)).take(3).chain([bytes.to_vec()]) {
        // The length chooses among the notations that are text.
        let source = Source::with_notation("fuzz", &bytes, Notation::ALL[bytes.len() % 4]);
        let _ = (source.is_unfinished(), source.has_only_definitions());
        let program = match Program::new(&source, &Definitions::prelude(), &options.limits) {
            Ok(program) => program,
            Err(Error::Invalid(error)) => {
                assert!(error.line().is_some() && error.to_string().starts_with("error"));
                continue;
            }
            Err(_) => continue,
        };
        assert!(
            program.warnings().iter().all(|warning| warning.to_string().starts_with("warning"))
        );
        if let Ok(value) = program.eval(&options).unwrap().result
            && !value.as_str().contains("let t")
        {
            // The notation is given, as a text that starts with `MODULE` would be taken for Dactl.
            let printed = Source::with_notation("result", value.as_str().as_bytes(), Notation::Lam);
            let again = Program::new(&printed, &Definitions::default(), &Default::default());
            assert_eq!(again.unwrap().eval(&Options::default()).unwrap().result, Ok(value));
        }
    }
});
