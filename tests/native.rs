//! Machine code changes no answer and no counter, and keeps to the limits.

mod support;

use std::time::Duration;

use gmachine::*;
use support::*;

fn both(text: &str, options: &Options) -> [Outcome; 2] {
    [false, true].map(|native| {
        let mut options = options.clone();
        options.limits.native = native;
        eval(text, &options)
    })
}

fn assert_same(text: &str, options: &Options) -> Outcome {
    let [interpreted, compiled] = both(text, options);
    assert_eq!(
        (&interpreted.result, interpreted.cost),
        (&compiled.result, compiled.cost),
        "{text}"
    );
    compiled
}

#[test]
fn a_step_limit_in_hot_code_is_exact() {
    for name in ["queens.lam", "sieve.lam", "parity.lam", "queens.ccfl"] {
        let text = std::fs::read_to_string(format!("benches/workloads/{name}")).unwrap();
        for steps in [300_001, 1_048_576, 1_234_567] {
            let mut options = Options::default();
            options.limits.max_steps = Some(steps);
            let outcome = assert_same(&text, &options);
            assert_eq!((outcome.result, outcome.cost.beta), (Err(Stop::StepLimit), steps));
        }
    }
}

#[test]
fn a_fault_in_hot_code_has_the_counters_of_the_interpreter() {
    let programs = [
        "def f n x = (10 / n + x) + f (n - 1) x  def main = f 9000 7",
        "def g a x = 10 / a + x  def f n x = case g n x of 1 -> 0; m -> f (n - 1) x  def main = f 9000 7",
        "def g a x = 10 / a + (x + x)  def f n x = case g n x of 1 -> 0; m -> f (n - 1) x  def main = f 9000 7",
        "def f n = case n * 70000 of 1 -> 0; m -> f (n + 1)  def main = f 1",
        "def f n = case (0 - 2147483647 - 1) / n of 0 -> 0; m -> f (n + 1)  def main = f (-9000)",
        "def f x = case x <. 0.0 of True -> 0; False -> f (x *. 1.1)  def main = f 1.0",
        "def f x = case 1.0 /. x >. 9.0 of True -> 0; False -> f (x -. 1.0)  def main = f 9000.0",
    ];
    for text in programs {
        for strategy in [Strategy::Need, Strategy::ValueLr] {
            let outcome = assert_same(text, &options(strategy, Engine::Fast));
            let wanted = eval(text, &options(strategy, Engine::Calculus));
            let counters = |it: &Outcome| (it.cost.beta, it.cost.delta);
            assert_eq!(
                (&outcome.result, counters(&outcome)),
                (&Err(Stop::Fault), counters(&wanted)),
                "{text}"
            );
        }
    }
}

#[test]
fn a_loop_that_never_allocates_meets_the_time_limit() {
    // The second takes no β either, once its definitions are made.
    let doubled: String = (1..60).map(|n| format!("let b{n} = b{0} ==: b{0} in ", n - 1)).collect();
    let no_beta = format!("def main = let b0 = True in {doubled} b59");
    for (text, strategy) in [(OMEGA, Strategy::ValueLr), (&no_beta, Strategy::Name)] {
        let mut options = options(strategy, Engine::Fast);
        options.limits.timeout = Some(Duration::from_millis(200));
        assert_eq!(eval(text, &options).result, Err(Stop::TimeLimit));
    }
}

#[test]
fn a_variable_that_is_only_passed_on_takes_constant_space() {
    let looped =
        r"let loop = \n y. n y (\m. loop m y) in loop (6 10 (\n z s. s n) (\z s. z)) (2 (\x. x))";
    let mut options = Options::default();
    options.limits.max_memory = 3 << 20;
    assert!(assert_same(looped, &options).result.is_ok());
}

#[test]
fn equal_normal_forms_cost_what_they_do_when_walked() {
    let cost = |left: &str, right: &str, native: bool| {
        let mut limits = Limits::default();
        limits.native = native;
        let [left, right] = [left, right].map(|text| Program::parse(text).unwrap());
        let outcome = equal::compare(&left, &right, equal::Relation::Beta, &limits).unwrap();
        (outcome.verdict == Ok(equal::Verdict::Equal), outcome.cost.beta, outcome.cost.sigma)
    };
    for native in [false, true] {
        assert_eq!(cost("5 10", r"\f. 5 2 (5 5 f)", native), (true, 36_152, Some(272_285)));
        assert_eq!(
            cost(
                r"p (5 10 (\t. q t (\x. x)) r)",
                r"(\r q. p (5 2 (5 5 (\t. q t (\y. y))) r)) r q",
                native
            ),
            (true, 236_157, Some(772_285))
        );
        assert!(!cost("5 10 p q", "5 10 p r", native).0);
        assert!(!cost("5 10 p q", "(\\a b. 5 10 b a) p q", native).0);
    }
}

#[cfg(all(
    feature = "native",
    target_os = "linux",
    any(target_arch = "x86_64", target_arch = "aarch64")
))]
mod linux {
    use std::process::Command;

    use super::*;

    /// A file of `/proc`, once the run has been under way for a while.
    fn while_running(arguments: &[&str], file: &str) -> String {
        let mut child = command(arguments).spawn().unwrap();
        std::thread::sleep(Duration::from_millis(700));
        let text = std::fs::read_to_string(format!("/proc/{}/{file}", child.id())).unwrap();
        child.kill().unwrap();
        child.wait().unwrap();
        text
    }

    #[test]
    fn no_page_is_writable_and_executable_and_the_flag_makes_none() {
        let made = |flags: &[&str]| -> Vec<String> {
            let maps =
                while_running(&[&["eval", "-s", "value", "-e", OMEGA], flags].concat(), "maps");
            let rows = maps.lines().map(|line| line.split_whitespace().collect::<Vec<_>>());
            rows.filter(|row| row.len() == 5 && row[1].contains('x'))
                .map(|row| row[1].to_owned())
                .collect()
        };
        assert_eq!(made(&[]), ["r-xp"]);
        assert_eq!(made(&["--no-native"]), [""; 0]);
    }

    #[test]
    fn a_run_goes_on_when_the_system_refuses_the_pages() {
        let path = "benches/workloads/queens.lam";
        let mut confined = Command::new("sh");
        confined.args([
            "-c",
            r#"ulimit -v 60000; exec "$0" "$@""#,
            env!("CARGO_BIN_EXE_gmachine"),
            "eval",
            "--json",
            path,
        ]);
        let output = confined.output().unwrap();
        assert_eq!(
            String::from_utf8(output.stdout).unwrap(),
            gmachine(&["eval", "--json", path], "").stdout
        );
    }

    #[test]
    fn a_stack_that_repeats_itself_takes_little_memory_but_meets_the_limit() {
        let growing = r"(\x. x x x) (\x. x x x)";
        assert_eq!(gmachine(&["eval", "--max-memory", "100M", "-e", growing], "").status, 3);
        let mut peak = Command::new("sh");
        peak.args([
            "-c",
            r#"ulimit -v 40000; exec "$0" "$@""#,
            env!("CARGO_BIN_EXE_gmachine"),
            "eval",
            "-e",
        ]);
        let output =
            peak.arg(r"24 (\k a. k (k a)) (\b. b (\t f. f) (\t f. t)) (\t f. t)").output().unwrap();
        assert_eq!(String::from_utf8(output.stdout).unwrap(), "λt. λf. t\n");
    }
}
