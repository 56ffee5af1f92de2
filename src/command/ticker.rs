//! The line of live counters on a terminal.

use std::io::IsTerminal;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use console::{Term, truncate_str};
use gmachine::{Limits, Progress};
use indicatif::HumanBytes;

const TICK: Duration = Duration::from_millis(100);

/// A run shorter than this shows no live counters.
const PATIENCE: Duration = Duration::from_secs(1);

/// Puts a run's counters into words.
pub type Counters = fn(&Progress) -> String;

/// A thread redraws the line for as long as this lives.
pub struct Ticker(Arc<Mutex<Line>>);

struct Line {
    /// From when on it may be shown.
    due: Option<Instant>,
    is_shown: bool,
}

impl Ticker {
    /// On a terminal, shows the counters of the runs that have `limits`.
    pub fn start(limits: &mut Limits, counters: Counters) -> Option<Ticker> {
        let is_dumb = std::env::var_os("TERM").is_some_and(|it| it == "dumb");
        (std::io::stderr().is_terminal() && !is_dumb).then_some(())?;
        let (progress, started) =
            (limits.progress.insert(Progress::default()).clone(), Instant::now());
        let ticker =
            Ticker(Arc::new(Mutex::new(Line { due: Some(started + PATIENCE), is_shown: false })));
        let line = Arc::downgrade(&ticker.0);
        let _ = thread::Builder::new().spawn(move || {
            while let Some(ticker) = line.upgrade().map(Ticker) {
                let (seconds, memory) =
                    (started.elapsed().as_secs(), HumanBytes(progress.memory()));
                // With no memory in use, the command is still waiting for its program.
                if progress.memory() > 0 {
                    ticker.draw(&format!(
                        "{seconds} s  {}  {memory}  (Ctrl-C stops)",
                        counters(&progress)
                    ));
                }
                drop(ticker);
                thread::sleep(TICK);
            }
        });
        Some(ticker)
    }

    fn draw(&self, text: &str) {
        let (mut line, screen) = (self.line(), Term::stderr());
        if line.due.is_some_and(|due| due <= Instant::now()) {
            let text = truncate_str(text, usize::from(screen.size().1).saturating_sub(1), "");
            line.is_shown = screen.clear_line().and_then(|()| screen.write_str(&text)).is_ok();
        }
    }

    /// Takes the line off the screen while `print` runs.
    pub fn aside<T>(&self, print: impl FnOnce() -> T) -> T {
        let mut line = self.line();
        if std::mem::take(&mut line.is_shown) {
            let _ = Term::stderr().clear_line();
        }
        print()
    }

    /// Takes it off until [`show_soon`](Self::show_soon).
    pub fn hide(&self) {
        self.line().due = None;
        self.aside(|| {});
    }

    pub fn show_soon(&self) {
        self.line().due = Some(Instant::now() + PATIENCE);
    }

    fn line(&self) -> MutexGuard<'_, Line> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
