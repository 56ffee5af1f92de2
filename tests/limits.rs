//! The limits and Ctrl-C hold in every phase.

mod support;

use std::time::Duration;

use gmachine::*;
use support::*;

const GROWING: &str = r"(\x. x x x) (\x. x x x)";

#[test]
fn a_growing_run_meets_the_memory_limit() {
    for mut options in everywhere() {
        // By name this run is quadratic on the literal engines, so they get less room.
        options.limits.max_memory = match options.engine {
            Engine::Fast => 4 << 20,
            Engine::Membrane => 1 << 19,
            _ => 1 << 17,
        };
        let outcome = eval(GROWING, &options);
        assert!(outcome.result == Err(Stop::MemoryLimit) && outcome.cost.beta > 100, "{options:?}");
    }
}

#[test]
fn an_endless_run_meets_the_time_limit_and_the_bound_on_work() {
    for options in everywhere() {
        let (mut timed, mut bounded) = (options.clone(), options);
        timed.limits.timeout = Some(Duration::from_millis(20));
        bounded.limits.max_work = Some(100_000);
        assert_eq!(eval(OMEGA, &timed).result, Err(Stop::TimeLimit));
        assert_eq!(eval(OMEGA, &bounded).result, Err(Stop::StepLimit));
    }
}

#[test]
fn reading_obeys_the_limits() {
    let read = |text: &str, limits: &Limits| {
        Program::new(&Source::new("big", text), &Definitions::default(), limits).err()
    };
    let mut limits = Limits::default();
    limits.max_memory = 10 << 20;
    for text in [
        "1000000 ".repeat(10_000),
        "(".repeat(5_000_000),
        format!("\\{}. x", "x ".repeat(2_000_000)),
    ] {
        assert_eq!(read(&text, &limits), Some(Error::Stopped(Stop::MemoryLimit)));
    }
    limits.interrupt.raise();
    assert_eq!(read("x", &limits), Some(Error::Stopped(Stop::Interrupted)));
}

#[test]
fn reading_back_and_printing_obey_the_limits() {
    for engine in Engine::ALL {
        let mut options = options(Strategy::Need, *engine);
        let mut run = Program::parse("100000").unwrap().start(&options).unwrap();
        run.by_ref().for_each(drop);
        options.limits.interrupt.raise();
        assert_eq!(run.finish().unwrap().result, Err(Stop::Interrupted));

        // The result has few nodes, but its text would take gigabytes.
        options = support::options(Strategy::ValueLr, *engine);
        options.limits.max_memory = 20 << 20;
        let outcome =
            eval(&format!(r"14 (\t p. p t t) (\{0}. {0})", "x".repeat(100_000)), &options);
        assert_eq!((outcome.result, outcome.cost.beta), (Err(Stop::MemoryLimit), 16));
    }
}

#[test]
fn endless_normal_forms_and_endless_data_meet_the_memory_limit() {
    let endless = r"\c. let list = c 0 list in \n. list";
    let mut decoding = Options::default();
    decoding.decode = Some("list:bool".parse().unwrap());
    for mut options in [
        normalizing(Strategy::Need, Engine::Fast),
        normalizing(Strategy::Need, Engine::Calculus),
        decoding,
    ] {
        options.limits.max_memory = 8 << 20;
        assert_eq!(eval(endless, &options).result, Err(Stop::MemoryLimit));
    }
}

#[cfg(unix)]
mod command {
    use std::io::{BufRead, BufReader, Write};
    use std::os::unix::process::ExitStatusExt;
    use std::process::{Child, Command};

    use super::*;

    const SIGINT: i32 = 2;

    fn interrupt(child: &Child) {
        assert!(
            Command::new("kill")
                .args(["-INT", &child.id().to_string()])
                .status()
                .unwrap()
                .success()
        );
    }

    /// The warning on a free variable shows that the command has got as far as the run.
    fn started(arguments: &[&str]) -> Child {
        let mut child = command(arguments).args(["-e", &format!("{OMEGA} free")]).spawn().unwrap();
        BufReader::new(child.stderr.as_mut().unwrap()).read_line(&mut String::new()).unwrap();
        child
    }

    #[test]
    fn ctrl_c_gives_the_counters_so_far() {
        for arguments in ["eval", "trace --lines --engine fast", "compare --max-work 99999999999"] {
            let child = started(&arguments.split(' ').chain(["--json"]).collect::<Vec<_>>());
            interrupt(&child);
            let done = finished(child);
            let last = done.objects().pop().unwrap();
            assert_eq!(
                (done.status, last["status"].as_str(), last["cost"]["beta"].is_u64()),
                (130, Some("interrupted"), true)
            );
        }
    }

    #[test]
    fn ctrl_c_ends_parallel_lines_after_the_answers_so_far() {
        for endless_lines in [0, 5] {
            let mut child = command(&["eval", "--lines", "--jobs", "3"]).spawn().unwrap();
            let mut input = child.stdin.take().unwrap();
            write!(input, "0\n{}", format!("{OMEGA}\n").repeat(endless_lines)).unwrap();
            BufReader::new(child.stdout.as_mut().unwrap()).read_line(&mut String::new()).unwrap();
            interrupt(&child);
            let done = finished(child);
            assert_eq!((done.status, &*done.stdout), (130, "-- interrupted\n"));
        }
    }

    #[test]
    fn ctrl_c_ends_a_command_whose_output_nobody_reads() {
        let mut child = started(&["trace", "--engine", "calculus"]);
        std::thread::sleep(Duration::from_millis(300));
        interrupt(&child);
        assert_eq!(child.wait().unwrap().signal(), Some(SIGINT));
    }

    /// A shell stops its loop only for a command that the signal has ended.
    #[test]
    fn ctrl_c_ends_the_command_by_that_signal() {
        for arguments in [&["eval", "--json"][..], &["equal", "--json", "-e", "1"]] {
            let child = started(arguments);
            interrupt(&child);
            let done = child.wait_with_output().unwrap();
            assert_eq!(done.status.signal(), Some(SIGINT));
            assert!(String::from_utf8_lossy(&done.stdout).contains("\"beta\""));
        }
    }

    #[test]
    fn waiting_for_input_obeys_the_limits() {
        let mut child = command(&["eval", "-", "--timeout", "0.1"]).spawn().unwrap();
        let _open = child.stdin.take();
        assert_eq!(finished(child).status, 3);
        assert!(
            gmachine(&["eval", "/dev/zero", "--max-memory", "10M"], "")
                .stderr
                .contains("memory limit")
        );
    }

    #[test]
    fn a_closed_pipe_ends_the_run_quietly() {
        let mut child = command(&["trace", "-e", OMEGA]).spawn().unwrap();
        drop(child.stdout.take());
        let done = finished(child);
        assert_eq!((done.status, &*done.stderr), (0, ""));
    }

    #[test]
    fn a_long_run_shows_live_counters_on_a_terminal() {
        let mut command = Command::new(env!("CARGO_BIN_EXE_gmachine"));
        command.args(["eval", "-e", OMEGA]).env("TERM", "xterm");
        let mut terminal = rexpect::session::spawn_command(command, Some(30_000)).unwrap();
        terminal.exp_regex(r"\d s .* [1-9][\d,]+ .*Ctrl-C stops").unwrap();
        terminal.send_control('c').unwrap();
        terminal.exp_string("interrupted, with no result").unwrap();
    }
}
