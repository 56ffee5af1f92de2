//! Standard output, which has results alone, and standard error, which has the rest.

use std::fmt::Display;
use std::io::{self, BufWriter, Stdout, Write};
use std::ops::Range;
use std::sync::atomic::{AtomicBool, AtomicU8, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use comfy_table::{CellAlignment, Table, presets};
use gmachine::{Diagnostic, Stop};
use serde::Serialize;

use crate::json::Extended;
use crate::status::Status;
use crate::ticker::Ticker;

/// The steps of a trace are written in batches, but none waits much longer than this.
const LATENCY: Duration = Duration::from_millis(20);

pub struct Output {
    pub json: bool,
    pub quiet: bool,
    stdout: Mutex<BufWriter<Stdout>>,
    /// The live counters, which must make way for all else.
    pub ticker: Option<Ticker>,
    /// Whether standard output is a stream program's alone.
    pub is_aside: bool,
    /// Whether each line of the input is a term, and so gets a line of output.
    pub is_by_line: AtomicBool,
    has_hinted: AtomicBool,
    /// The warnings that the next closing object gets.
    warned: Mutex<Vec<Diagnostic>>,
    /// The exit status so far, which a closed pipe must not hide.
    status: AtomicU8,
}

impl Output {
    pub fn new(json: bool, quiet: bool, ticker: Option<Ticker>) -> Self {
        Output {
            json,
            quiet,
            stdout: Mutex::new(BufWriter::new(io::stdout())),
            ticker,
            is_aside: false,
            is_by_line: AtomicBool::new(false),
            has_hinted: AtomicBool::new(false),
            warned: Mutex::default(),
            status: AtomicU8::default(),
        }
    }

    /// Prints a line, which may wait in a buffer until the next [`flush`](Self::flush).
    pub fn line(&self, line: impl Display) {
        self.write(|stdout| writeln!(stdout, "{line}"));
    }

    pub fn object(&self, object: &impl Serialize) {
        if self.is_aside {
            return self.remark(serde_json::to_string(object).expect("its keys are text"));
        }
        self.write(|stdout| {
            serde_json::to_writer(&mut *stdout, object)?;
            writeln!(stdout)
        });
    }

    /// Prints a program or a picture.
    pub fn document(&self, text: &str) {
        match self.json {
            true => self.closing_object(&serde_json::json!({"status": "value", "result": text})),
            false => self.line(text),
        }
    }

    pub fn bytes(&self, bytes: &[u8]) {
        self.write(|stdout| stdout.write_all(bytes));
    }

    pub fn table(&self, table: &Table) {
        table.lines().for_each(|line| self.line(line.trim_end()));
    }

    pub fn flush(&self) {
        self.write(BufWriter::flush);
    }

    /// Prints on standard error. If even that fails, there is nowhere to say so.
    pub fn remark(&self, remark: impl Display) {
        let text = format!("{remark}\n");
        let _ = self.uncovered(|| io::stderr().write_all(text.as_bytes()));
    }

    pub fn warnings(&self, warnings: &[Diagnostic]) {
        warnings.iter().for_each(|warning| self.remark(warning));
        if self.json {
            self.warned.lock().unwrap_or_else(PoisonError::into_inner).extend_from_slice(warnings);
        }
    }

    /// Prints the last object of a command. It gets the warnings that were printed since the one before.
    pub fn closing_object(&self, object: &impl Serialize) {
        let warned =
            std::mem::take(&mut *self.warned.lock().unwrap_or_else(PoisonError::into_inner));
        self.object(&Extended { object, more: Default::default(), warnings: &warned });
    }

    /// Makes `status` known before its report is printed, in case nobody reads that.
    pub fn settle(&self, status: Status) {
        self.status.fetch_max(status as u8, Relaxed);
    }

    /// True only once, as the hint about redexes need not be repeated.
    pub fn is_first_hint(&self) -> bool {
        !self.has_hinted.swap(true, Relaxed)
    }

    pub fn explain(&self, stop: Stop) -> String {
        let option = match stop {
            Stop::StepLimit => " (--max-steps)",
            Stop::MemoryLimit => " (--max-memory)",
            Stop::TimeLimit => " (--timeout)",
            _ => "",
        };
        format!("{stop}{option}{}", if self.is_aside { "" } else { ", with no result" })
    }

    /// Flushes, if the last time was long enough ago that a reader would notice.
    pub fn keep_up(&self, flushed: &mut Instant) {
        if flushed.elapsed() > LATENCY {
            self.flush();
            *flushed = Instant::now();
        }
    }

    pub fn close(&self) {
        self.flush();
        self.ticker.iter().for_each(Ticker::hide);
    }

    /// Ends the command if the write fails: quietly, if the reader has only gone away.
    fn write(&self, write: impl FnOnce(&mut BufWriter<Stdout>) -> io::Result<()>) {
        let written = self
            .uncovered(|| write(&mut self.stdout.lock().unwrap_or_else(PoisonError::into_inner)));
        let status = match written {
            Ok(()) => return,
            Err(error) if error.kind() == io::ErrorKind::BrokenPipe => self.status.load(Relaxed),
            Err(error) => {
                self.remark(Diagnostic::error(format!("cannot write the output: {error}")));
                Status::Error as u8
            }
        };
        self.ticker.iter().for_each(Ticker::hide);
        std::process::exit(status.into());
    }

    fn uncovered<T>(&self, print: impl FnOnce() -> T) -> T {
        match &self.ticker {
            Some(ticker) => ticker.aside(print),
            None => print(),
        }
    }
}

/// A table with no rules, whose `numbers` columns are set to the right.
pub fn table(header: &[&str], numbers: Range<usize>) -> Table {
    let mut table = Table::new();
    table.load_preset(presets::NOTHING).set_header(header);
    for (index, column) in table.column_iter_mut().enumerate() {
        column.set_padding((0, 2));
        if numbers.contains(&index) {
            column.set_cell_alignment(CellAlignment::Right);
        }
    }
    table
}
