//! Any bytes are an LMNtal program or a located error. A run keeps every link whole, and its
//! process, printed, is a program.
#![no_main]

use std::sync::Arc;
use std::time::Duration;

use gmachine_base::{Failure, Limits, Source, Watch};
use gmachine_lmntal::{Program, Runtime, is_well_spelled};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut limits = Limits::default();
    limits.max_memory = 1 << 21;
    limits.timeout = Some(Duration::from_millis(200));
    let watch = Watch::start(&limits);
    let seed = bytes.len().is_multiple_of(2).then_some(7);
    let run =
        Program::new(&Source::decode("fuzz", bytes, is_well_spelled), &watch).and_then(|program| {
            let mut runtime = Runtime::new(Arc::new(program), &[], seed, &watch)?.with_limit(20);
            let end = runtime.finish(&watch);
            runtime.check().unwrap();
            let text = runtime.process().print(&watch)?;
            if let Err(Failure::Invalid(error)) =
                Program::new(&Source::new("printed", &text), &watch)
            {
                // A rule may leave bare what the program could not have said.
                assert!(error.message().contains("has no"), "{text}\n{error}");
            }
            end
        });
    if let Err(Failure::Invalid(error)) = run {
        assert!(error.line().is_some() && error.to_string().starts_with("error"));
    }
});
