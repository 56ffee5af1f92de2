//! The memory limit against what an LMNtal run really takes. One test, as the peak is the process's.

#![cfg(target_os = "linux")]

use gmachine::Stop;
use gmachine::lmntal::{Options, Program};

const LIMIT: u64 = 64 << 20;

fn peak_bytes() -> u64 {
    let status = std::fs::read_to_string("/proc/self/status").unwrap();
    let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:")).unwrap();
    1024 * line.trim_end_matches("kB").trim().parse::<u64>().unwrap()
}

#[test]
fn seeds_and_copies_of_rules_are_held_to_the_limit() {
    let rules = |count| (1..=count).map(|n| format!("(a(X) :- X > {n} | b), ")).collect::<String>();
    let atoms = "a(0), ".repeat(20_000);
    let doubled = "n(16), {{a :- uniq | b}}. n(N), {{@r}} :- N > 0, M = N - 1 | n(M), {{@r, @r}}.";
    for (what, text) in [
        ("cells with rules", format!("go. go :- go, {{{} a(0)}}.", rules(60))),
        ("atoms for many rules", format!("go. {} z. go :- {atoms} z.", rules(2000))),
        ("rules for many atoms", format!("{atoms} go. go :- {} z.", rules(2000))),
        ("the starting process", format!("{atoms} {} z.", rules(2000))),
        ("rule contexts", format!("{doubled} n(0), {{{{@r}}}} :- {} z.", "{@r}, ".repeat(500))),
        ("copied cells", format!("{doubled} n(0), {{$p[]}} :- {} z.", "$p[], ".repeat(500))),
    ] {
        let mut options = Options::default();
        options.limits.max_memory = LIMIT;
        let stop = match Program::parse(&text).unwrap().run(&options) {
            Ok(outcome) => outcome.result.err(),
            Err(gmachine::Error::Stopped(stop)) => Some(stop),
            Err(error) => panic!("{what}: {error}"),
        };
        assert_eq!(stop, Some(Stop::MemoryLimit), "{what}");
        assert!(peak_bytes() < 5 * LIMIT / 2, "{what}: {} bytes", peak_bytes());
    }
}
