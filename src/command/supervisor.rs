//! The thread that shows live counters, and sees to it that Ctrl-C ends the command.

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
    let flag = Arc::new(AtomicBool::new(false));
    // Should this fail, Ctrl-C still ends the command, only without the counters.
    let _ = signal_hook::flag::register(signal_hook::consts::SIGINT, Arc::clone(&flag));
    limits.interrupt = Interrupt::from(flag);
    let line = live.filter(|_| std::io::stderr().is_terminal()).map(|counters| {
        let style = ProgressStyle::with_template("{wide_msg}").expect("the template is valid");
        (
            ProgressBar::no_length().with_style(style),
            limits.progress.insert(Progress::default()).clone(),
            counters,
        )
    });
    let (interrupt, shown) = (limits.interrupt.clone(), line.clone());
    let _ = thread::Builder::new().spawn(move || supervise(&interrupt, shown.as_ref()));
    line.map(|(bar, ..)| bar)
}

fn supervise(interrupt: &Interrupt, line: Option<&(ProgressBar, Progress, Counters)>) {
    let started = Instant::now();
    while !interrupt.is_raised() {
        thread::sleep(TICK);
        // With no memory in use, the command is still waiting for its input.
        if let Some((bar, progress, counters)) = line
            && started.elapsed() > PATIENCE
            && progress.memory() > 0
            && !bar.is_finished()
        {
            let counters = counters(progress);
            let (seconds, memory) = (started.elapsed().as_secs(), HumanBytes(progress.memory()));
            bar.set_message(format!("{seconds} s  {counters}  {memory}  (Ctrl-C stops)"));
        }
    }
    thread::sleep(GRACE);
    std::process::exit(Status::Interrupted as i32);
}
