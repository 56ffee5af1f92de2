//! The thread that sees to it that Ctrl-C ends the command.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::thread;
use std::time::Duration;

use gmachine::{Interrupt, Limits};

use crate::answer::Status;
use crate::ticker::{Counters, Ticker};

const TICK: Duration = Duration::from_millis(100);

/// After Ctrl-C, how long the command may take to report. It is stuck only if nobody reads its output.
const GRACE: Duration = Duration::from_secs(2);

/// Wires `limits` to Ctrl-C and, on a terminal, to a line of any `live` counters, which it returns.
pub fn start(limits: &mut Limits, live: Option<Counters>) -> Option<Ticker> {
    limits.interrupt = Interrupt::from(ctrl_c());
    let interrupt = limits.interrupt.clone();
    let _ = thread::Builder::new().spawn(move || {
        while !interrupt.is_raised() {
            thread::sleep(TICK);
        }
        thread::sleep(GRACE);
        end_by_ctrl_c();
    });
    Ticker::start(limits, live?)
}

/// Ends the command by the signal itself. A shell shows that as status 130 too, but takes a plain
/// exit to mean that the signal was dealt with, and would go on with its loop.
pub fn end_by_ctrl_c() -> ! {
    #[cfg(unix)]
    let _ = signal_hook::low_level::emulate_default_handler(signal_hook::consts::SIGINT);
    std::process::exit(Status::Interrupted as i32)
}

/// A flag that Ctrl-C sets, in place of ending the command.
pub fn ctrl_c() -> Arc<AtomicBool> {
    let flag = Arc::new(AtomicBool::new(false));
    // Should this fail, Ctrl-C still ends the command, only without the counters.
    let _ = signal_hook::flag::register(signal_hook::consts::SIGINT, Arc::clone(&flag));
    flag
}
