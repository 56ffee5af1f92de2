//! Reading files and pipes, so that the limits and Ctrl-C hold while the command waits.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, SyncSender};
use std::thread;
use std::time::Duration;

use gmachine::{Diagnostic, Error, Interrupt, Limits, Source, Stop};
use gmachine_base::{Watch, is_wide_encoding};

const CHUNK: usize = 1 << 16;

/// The bytes that reading a byte takes: itself, its decoding, and the text that is kept.
const COPIES: usize = 3;

/// A file or standard input, read by a thread of its own.
pub struct Stream {
    name: String,
    chunks: Receiver<io::Result<Vec<u8>>>,
    buffer: Vec<u8>,
}

impl Stream {
    /// `-` is standard input.
    pub fn open(path: &Path) -> Stream {
        let (sender, chunks) = mpsc::sync_channel(1);
        let file = (path != "-").then(|| path.to_owned());
        let name = if file.is_some() { path.display().to_string() } else { "<stdin>".to_owned() };
        thread::spawn(move || pump(file, &sender).or_else(|error| sender.send(Err(error))));
        Stream { name, chunks, buffer: Vec::new() }
    }

    pub fn read_all(mut self, limits: &Limits) -> Result<Source, Error> {
        let watch = Watch::start(limits);
        while self.fill(&watch)? {}
        Ok(Source::from_bytes(&self.name, &self.buffer))
    }

    /// The whole lines that have come, and whether they are the last.
    fn read_lines(&mut self, watch: &Watch) -> Result<(Vec<u8>, bool), Error> {
        let mut searched = 0;
        while self.fill(watch)? {
            // In UTF-16 a newline byte may be half of a letter, so all is read first.
            if is_wide_encoding(&self.buffer[..self.buffer.len().min(4)]) {
                continue;
            }
            if let Some(newline) = self.buffer[searched..].iter().rposition(|&byte| byte == b'\n') {
                return Ok((self.buffer.drain(..=searched + newline).collect(), false));
            }
            searched = self.buffer.len();
        }
        Ok((std::mem::take(&mut self.buffer), true))
    }

    /// Waits for more bytes, and says whether there were any.
    fn fill(&mut self, watch: &Watch) -> Result<bool, Error> {
        loop {
            watch.check(COPIES * self.buffer.len())?;
            match self.chunks.recv_timeout(Duration::from_millis(20)) {
                Ok(Ok(chunk)) => break self.buffer.extend(chunk),
                Ok(Err(error)) => return Err(self.unreadable(&error).into()),
                Err(RecvTimeoutError::Disconnected) => return Ok(false),
                Err(RecvTimeoutError::Timeout) => {}
            }
        }
        Ok(true)
    }

    fn unreadable(&self, error: &io::Error) -> Diagnostic {
        let (cause, is_missing) = match error.kind() {
            io::ErrorKind::NotFound => ("there is no such file".to_owned(), true),
            io::ErrorKind::IsADirectory => ("it is a folder".to_owned(), false),
            _ => (error.to_string(), false),
        };
        let is_term = is_missing && self.name.contains(['\\', 'λ', '(', ' ']);
        let help = is_term.then(|| "to give the term itself, put `-e` before it".to_owned());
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
    stream: Option<Stream>,
    max_memory: u64,
    block: Box<dyn Iterator<Item = Source> + Send>,
    passed: usize,
}

impl Lines {
    pub fn of_source(source: Source) -> Self {
        Lines { stream: None, max_memory: 0, block: Box::new(source.into_lines()), passed: 0 }
    }

    pub fn of_stream(stream: Stream, max_memory: u64) -> Self {
        Lines { stream: Some(stream), max_memory, block: Box::new(std::iter::empty()), passed: 0 }
    }

    /// Waits for a line, with no time limit. Any error but an interrupt ends the lines.
    pub fn next(&mut self, interrupt: &Interrupt) -> Option<Result<Source, Error>> {
        loop {
            if let Some(line) =
                self.block.by_ref().inspect(|_| self.passed += 1).find(|line| !line.is_blank())
            {
                return Some(Ok(line));
            }
            let mut stream = self.stream.take()?;
            let mut limits = Limits::default();
            (limits.max_memory, limits.interrupt) = (self.max_memory, interrupt.clone());
            match stream.read_lines(&Watch::start(&limits)) {
                Ok((bytes, is_last)) => {
                    let block =
                        Source::from_bytes(&stream.name, &bytes).starting_at(self.passed + 1);
                    (self.block, self.stream) =
                        (Box::new(block.into_lines()), (!is_last).then_some(stream));
                }
                Err(error) => {
                    self.stream = (error == Error::Stopped(Stop::Interrupted)).then_some(stream);
                    return Some(Err(error));
                }
            }
        }
    }
}
