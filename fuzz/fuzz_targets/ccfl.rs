//! Any bytes are a CCFL program or an error. One that passes the checks meets no type fault on any
//! engine, and the engines agree on it.
#![no_main]

use std::time::Duration;

use gmachine::{Definitions, Error, Options, Program, Source, Strategy};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut options = Options::default();
    options.strategy = Strategy::ALL[bytes.len() % Strategy::ALL.len()];
    options.limits.max_steps = Some(30);
    options.limits.max_work = Some(50_000);
    options.limits.max_memory = 1 << 24;
    options.limits.timeout = Some(Duration::from_millis(500));
    match Program::new(
        &Source::from_bytes("fuzz.ccfl", bytes),
        &Definitions::default(),
        &options.limits,
    ) {
        Ok(program) => assert_eq!(program.compare(&options).unwrap().disagreement, None),
        Err(Error::Invalid(error)) => {
            assert!(error.line().is_some() || error.message().contains("`main`"));
            assert!(error.to_string().starts_with("error"));
        }
        Err(_) => {}
    }
});
