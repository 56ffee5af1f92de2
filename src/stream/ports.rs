//! A stream program's input and output, buffered so that nobody can tell.

use std::collections::VecDeque;
use std::io::{ErrorKind, Read, Write};
use std::time::Duration;

use gmachine_base::{Diagnostic, Failure, Instant, Stop, Watch, read_some};

/// Output waits for more to join it, but no longer than this and not beyond this many bytes.
const LATENCY: Duration = Duration::from_millis(10);
const MOST_WAITING: usize = 1 << 16;

/// Why a run is over.
#[derive(Clone)]
pub(super) enum Ending {
    Done,
    Stopped(Stop),
    Fault(Diagnostic),
}

impl<T: Into<Failure>> From<T> for Ending {
    fn from(failure: T) -> Self {
        match failure.into() {
            Failure::Stopped(stop) => Ending::Stopped(stop),
            Failure::Invalid(cause) => Ending::Fault(cause),
        }
    }
}

pub(super) struct Ports<R, W> {
    input: R,
    pub unread: VecDeque<u8>,
    pub output: W,
    unwritten: Vec<u8>,
    /// When the oldest of those came.
    since: Option<Instant>,
}

impl<R: Read, W: Write> Ports<R, W> {
    /// The program's input is `first`, and then what `input` has.
    pub fn new(first: &[u8], input: R, output: W) -> Self {
        Ports { input, unread: first.to_vec().into(), output, unwritten: Vec::new(), since: None }
    }

    pub fn read(&mut self, watch: &Watch) -> Result<Option<u8>, Ending> {
        if self.unread.is_empty() {
            // Any read may wait, perhaps for an answer to this output.
            self.flush()?;
            self.unread = read_some(&mut self.input, "the input", watch)?.into();
        }
        Ok(self.unread.pop_front())
    }

    pub fn write(&mut self, byte: u8) -> Result<(), Ending> {
        self.unwritten.push(byte);
        self.keep_up()
    }

    /// Flushes, if the output has waited long enough.
    pub fn keep_up(&mut self) -> Result<(), Ending> {
        let is_due = match self.unwritten.len() {
            0 => false,
            1..MOST_WAITING => self.since.get_or_insert_with(Instant::now).elapsed() > LATENCY,
            _ => true,
        };
        if is_due { self.flush() } else { Ok(()) }
    }

    pub fn flush(&mut self) -> Result<(), Ending> {
        if self.since.take().is_none() {
            return Ok(());
        }
        let written = self.output.write_all(&self.unwritten).and_then(|()| self.output.flush());
        self.unwritten.clear();
        written.map_err(|error| match error.kind() {
            ErrorKind::BrokenPipe => Ending::Done,
            _ => Diagnostic::error(format!("cannot write the output: {error}")).into(),
        })
    }
}
