//! Reading files and pipes, so that the limits and Ctrl-C hold while the command waits.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, SyncSender};
use std::thread;
use std::time::Duration;

use gmachine::{Diagnostic, Error, Interrupt, Limits, Source, Stop};
use gmachine_base::{LineCutter, Watch};

use crate::arguments::Common;

const CHUNK: usize = 1 << 16;

/// The bytes that reading a byte takes: itself, its decoding, and the text that is kept.
const COPIES: usize = 3;

/// A file or standard input, read by a thread of its own.
pub struct Stream {
    name: String,
    chunks: Receiver<io::Result<Vec<u8>>>,
}

impl Stream {
    /// The program that the command line gives.
    pub fn of(Common { file, text, .. }: &Common) -> Stream {
        match text {
            Some(text) => Stream::of_text("-e", text),
            None => Stream::open(file.as_deref().unwrap_or(Path::new("-"))),
        }
    }

    fn of_text(name: &str, text: &str) -> Stream {
        let (sender, chunks) = mpsc::sync_channel(1);
        let _ = sender.send(Ok(text.into()));
        Stream { name: name.to_owned(), chunks }
    }

    /// `-` is standard input.
    pub fn open(path: &Path) -> Stream {
        let (sender, chunks) = mpsc::sync_channel(1);
        let file = (path != "-").then(|| path.to_owned());
        let name = if file.is_some() { path.display().to_string() } else { "<stdin>".to_owned() };
        thread::spawn(move || pump(file, &sender).or_else(|error| sender.send(Err(error))));
        Stream { name, chunks }
    }

    pub fn read_all(self, limits: &Limits) -> Result<Source, Error> {
        let (watch, mut bytes) = (Watch::start(limits), Vec::new());
        while let Some(chunk) = self.next_chunk(bytes.len(), &watch)? {
            bytes.extend(chunk);
        }
        Ok(Source::from_bytes(&self.name, &bytes))
    }

    /// Waits for more bytes, to follow the `held` that are in memory.
    fn next_chunk(&self, held: usize, watch: &Watch) -> Result<Option<Vec<u8>>, Error> {
        loop {
            watch.check(COPIES * held)?;
            match self.chunks.recv_timeout(Duration::from_millis(20)) {
                Ok(Ok(chunk)) => return Ok(Some(chunk)),
                Ok(Err(error)) => return Err(self.unreadable(&error).into()),
                Err(RecvTimeoutError::Disconnected) => return Ok(None),
                Err(RecvTimeoutError::Timeout) => {}
            }
        }
    }

    fn unreadable(&self, error: &io::Error) -> Diagnostic {
        let (cause, is_missing) = match error.kind() {
            io::ErrorKind::NotFound => ("there is no such file".to_owned(), true),
            io::ErrorKind::IsADirectory => ("it is a folder".to_owned(), false),
            _ => (error.to_string(), false),
        };
        let is_term = is_missing && self.name.contains(['\\', 'λ', '(', ' ']);
        let help = is_term.then(|| "to give the program itself, put `-e` before it".to_owned());
        Diagnostic::error(format!("cannot read `{}`: {cause}", self.name)).with_help(help)
    }
}

fn pump(file: Option<PathBuf>, sender: &SyncSender<io::Result<Vec<u8>>>) -> io::Result<()> {
    let mut reader: Box<dyn Read> = match file {
        Some(path) => Box::new(File::open(path)?),
        None => Box::new(io::stdin()),
    };
    let mut chunk = vec![0; CHUNK];
    loop {
        match reader.read(&mut chunk) {
            Ok(length) if length > 0 && sender.send(Ok(chunk[..length].to_vec())).is_ok() => {}
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            end => return end.map(drop),
        }
    }
}

/// The lines of an input that hold a term, as they arrive.
pub struct Lines {
    stream: Stream,
    max_memory: u64,
    cutter: LineCutter,
    passed: usize,
    is_over: bool,
}

impl Lines {
    pub fn new(stream: Stream, max_memory: u64) -> Self {
        Lines { stream, max_memory, cutter: LineCutter::default(), passed: 0, is_over: false }
    }

    /// The number of the last line that was given.
    pub fn passed(&self) -> usize {
        self.passed
    }

    /// Waits for a line, with no time limit. One that is too long for the memory is an error.
    pub fn next(&mut self, interrupt: &Interrupt) -> Option<Result<Source, Error>> {
        loop {
            while let Some(bytes) = self.cutter.next_line(self.is_over) {
                self.passed += 1;
                let line = Source::from_bytes(&self.stream.name, &bytes).starting_at(self.passed);
                if !line.is_blank() {
                    return Some(Ok(line));
                }
            }
            if self.is_over {
                return None;
            }
            let mut limits = Limits::default();
            (limits.max_memory, limits.interrupt) = (self.max_memory, interrupt.clone());
            match self.stream.next_chunk(self.cutter.pending(), &Watch::start(&limits)) {
                Ok(Some(chunk)) => self.cutter.push(&chunk),
                Ok(None) => self.is_over = true,
                Err(error) => {
                    if error == Error::Stopped(Stop::MemoryLimit) {
                        self.cutter.skip_line();
                        self.passed += 1;
                    }
                    return Some(Err(error));
                }
            }
        }
    }
}
