#![allow(dead_code, reason = "each test file uses its own part")]

pub mod ccfl;

use std::io::Write;
use std::process::{Command, Stdio};

use gmachine::*;

pub const OMEGA: &str = r"(\x. x x) (\x. x x)";

pub fn options(strategy: Strategy, engine: Engine) -> Options {
    let mut options = Options::default();
    (options.strategy, options.engine) = (strategy, engine);
    options
}

/// Every strategy on every engine.
pub fn everywhere() -> impl Iterator<Item = Options> {
    Strategy::ALL
        .iter()
        .flat_map(|&strategy| Engine::ALL.iter().map(move |&engine| options(strategy, engine)))
}

pub fn normalizing(strategy: Strategy, engine: Engine) -> Options {
    let mut options = options(strategy, engine);
    options.normalize = true;
    options
}

pub fn eval(text: &str, options: &Options) -> Outcome {
    Program::parse(text).unwrap().eval(options).unwrap()
}

pub fn value(text: &str) -> Value {
    eval(text, &Options::default()).result.unwrap()
}

pub struct Finished {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Finished {
    pub fn objects(&self) -> Vec<serde_json::Value> {
        self.stdout.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }
}

pub fn command(arguments: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_gmachine"));
    command.args(arguments).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    command
}

pub fn gmachine(arguments: &[&str], stdin: impl AsRef<[u8]>) -> Finished {
    let mut child = command(arguments).spawn().unwrap();
    let (mut pipe, bytes) = (child.stdin.take().unwrap(), stdin.as_ref().to_vec());
    std::thread::spawn(move || pipe.write_all(&bytes));
    finished(child)
}

/// The status as a shell shows it, also after a signal.
pub fn status(status: std::process::ExitStatus) -> i32 {
    #[cfg(unix)]
    if let Some(signal) = std::os::unix::process::ExitStatusExt::signal(&status) {
        return 128 + signal;
    }
    status.code().unwrap()
}

pub fn finished(child: std::process::Child) -> Finished {
    let output = child.wait_with_output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Finished {
        status: status(output.status),
        stdout: text(output.stdout),
        stderr: text(output.stderr),
    }
}
