//! The thread that sees to it that Ctrl-C ends the command.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
#[cfg(unix)]
use std::sync::{Mutex, PoisonError};
use std::thread;
use std::time::Duration;

use gmachine::{Interrupt, Limits};
use signal_hook::consts::SIGINT;
#[cfg(unix)]
use signal_hook::iterator::{SignalsInfo, exfiltrator::WithOrigin};

use crate::status::Status;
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

/// Who has sent the signal of Ctrl-C.
#[cfg(unix)]
static SENDERS: Mutex<Option<SignalsInfo<WithOrigin>>> = Mutex::new(None);

/// Ends the command by the signal itself. A shell shows that as status 130 too, but takes a plain
/// exit to mean that the signal was dealt with, and would go on with its loop. A parent that sent
/// the signal knows of it, and gets the exit status that it was promised.
pub fn end_by_ctrl_c() -> ! {
    #[cfg(unix)]
    {
        let mut senders = SENDERS.lock().unwrap_or_else(PoisonError::into_inner);
        let sender = senders.as_mut().and_then(|senders| senders.pending().next()?.process);
        if sender.is_none_or(|sender| sender.pid as u32 != std::os::unix::process::parent_id()) {
            let _ = signal_hook::low_level::emulate_default_handler(SIGINT);
        }
    }
    std::process::exit(Status::Interrupted as i32)
}

/// A flag that Ctrl-C sets, in place of ending the command.
pub fn ctrl_c() -> Arc<AtomicBool> {
    #[cfg(unix)]
    {
        *SENDERS.lock().unwrap_or_else(PoisonError::into_inner) = SignalsInfo::new([SIGINT]).ok();
    }
    let flag = Arc::new(AtomicBool::new(false));
    // Should this fail, Ctrl-C still ends the command, only without the counters.
    let _ = signal_hook::flag::register(SIGINT, Arc::clone(&flag));
    flag
}
