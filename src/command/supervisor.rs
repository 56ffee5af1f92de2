//! The threads that show live counters, and see to it that Ctrl-C ends the command.

use std::io::IsTerminal;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::thread;
use std::time::{Duration, Instant};

use gmachine::{Interrupt, Limits, Progress};
use indicatif::{HumanBytes, ProgressBar, ProgressStyle};

use crate::answer::Status;

const TICK: Duration = Duration::from_millis(100);

/// A run shorter than this shows no live counters.
const PATIENCE: Duration = Duration::from_secs(1);

/// After Ctrl-C, how long the command may take to report. It is stuck only if nobody reads its output.
const GRACE: Duration = Duration::from_secs(2);

/// Puts a run's counters into words.
pub type Counters = fn(&Progress) -> String;

/// Wires `limits` to Ctrl-C and, on a terminal, to a line of any `live` counters, which it returns.
pub fn start(limits: &mut Limits, live: Option<Counters>) -> Option<ProgressBar> {
    limits.interrupt = Interrupt::from(ctrl_c());
    let interrupt = limits.interrupt.clone();
    let _ = thread::Builder::new().spawn(move || {
        while !interrupt.is_raised() {
            thread::sleep(TICK);
        }
        thread::sleep(GRACE);
        std::process::exit(Status::Interrupted as i32);
    });
    show(limits, live?)
}

/// A flag that Ctrl-C sets, in place of ending the command.
pub fn ctrl_c() -> Arc<AtomicBool> {
    let flag = Arc::new(AtomicBool::new(false));
    // Should this fail, Ctrl-C still ends the command, only without the counters.
    let _ = signal_hook::flag::register(signal_hook::consts::SIGINT, Arc::clone(&flag));
    flag
}

/// On a terminal, shows the counters of the runs that have `limits`, until the line is finished.
pub fn show(limits: &mut Limits, counters: Counters) -> Option<ProgressBar> {
    std::io::stderr().is_terminal().then_some(())?;
    let style = ProgressStyle::with_template("{wide_msg}").expect("the template is valid");
    let line = ProgressBar::no_length().with_style(style);
    let (bar, progress, started) =
        (line.clone(), limits.progress.insert(Progress::default()).clone(), Instant::now());
    let _ = thread::Builder::new().spawn(move || {
        thread::sleep(PATIENCE);
        while !bar.is_finished() {
            // With no memory in use, the command is still waiting for its input.
            if progress.memory() > 0 {
                let (seconds, memory) =
                    (started.elapsed().as_secs(), HumanBytes(progress.memory()));
                bar.set_message(format!(
                    "{seconds} s  {}  {memory}  (Ctrl-C stops)",
                    counters(&progress)
                ));
            }
            thread::sleep(TICK);
        }
    });
    Some(line)
}
