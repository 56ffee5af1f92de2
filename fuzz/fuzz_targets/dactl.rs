//! Any bytes are a Dactl program or a located error, and a run is the same however often it collects.
#![no_main]

use std::sync::Arc;
use std::time::Duration;

use gmachine_base::{Failure, Limits, Source, Watch};
use gmachine_dactl::{Program, Runtime, is_well_spelled};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut limits = Limits::default();
    limits.max_memory = 1 << 22;
    limits.timeout = Some(Duration::from_millis(500));
    let (watch, source) = (Watch::start(&limits), Source::decode("fuzz", bytes, is_well_spelled));
    // The fuzzer is to read no file.
    if source.text().contains("FROM") {
        return;
    }
    let run = Program::new(&source, &watch).map(Arc::new).and_then(|program| {
        let seed = bytes.len().is_multiple_of(2).then_some(7);
        let start = || Runtime::new(Arc::clone(&program), seed).with_limit(30);
        let (mut plain, mut stressed) = (start(), start().stressed());
        while plain.step(&watch)?.is_some() {
            stressed.step(&watch)?;
            assert_eq!(plain.state(&watch)?, stressed.state(&watch)?);
        }
        plain.findings(&watch)?;
        Ok(plain.dot(&watch)?)
    });
    if let Err(Failure::Invalid(error)) = run {
        assert!(error.line().is_some() && error.to_string().starts_with("error"));
    }
});
