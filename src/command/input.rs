//! Reading files and pipes, so that the limits and Ctrl-C hold while the command waits.

use std::fs::File;
use std::io::{self, Cursor, ErrorKind, Read};
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::thread;
use std::time::Duration;

use gmachine::{Error, Interrupt, Limits, Notation, Source};

use crate::arguments::Common;

/// How long a read waits before it times out, so that the limits can be checked.
const WAIT: Duration = Duration::from_millis(20);

const MISSING: &str = "there is no such file";

/// A file or standard input. A thread of its own reads it, and only when it is asked to.
pub struct Inlet {
    name: String,
    chunk: Cursor<Vec<u8>>,
    requests: Sender<()>,
    is_requested: bool,
    chunks: Receiver<io::Result<Vec<u8>>>,
}

impl Inlet {
    /// The program that the command line gives.
    pub fn of(Common { file, text, .. }: &Common) -> Inlet {
        match text {
            Some(text) => Inlet::of_text("-e", text),
            None => Inlet::open(file.as_deref().unwrap_or(Path::new("-"))),
        }
    }

    pub fn of_text(name: &str, text: &str) -> Inlet {
        let (requests, chunks) = (mpsc::channel().0, mpsc::channel().1);
        Inlet {
            name: name.to_owned(),
            chunk: Cursor::new(text.into()),
            requests,
            is_requested: false,
            chunks,
        }
    }

    /// `-` is standard input.
    pub fn open(path: &Path) -> Inlet {
        let ((requests, asked), (sender, chunks)) = (mpsc::channel(), mpsc::channel());
        let file = (path != "-").then(|| path.to_owned());
        let name = if file.is_some() { path.display().to_string() } else { "<stdin>".to_owned() };
        thread::spawn(move || pump(file, &asked, &sender).or_else(|error| sender.send(Err(error))));
        Inlet { requests, chunks, ..Inlet::of_text(&name, "") }
    }

    pub fn read_all(
        &mut self,
        notation: Option<Notation>,
        limits: &Limits,
    ) -> Result<Source, Error> {
        let name = self.name.clone();
        Source::from_reader(&name, self, notation, limits).map_err(|error| with_hint(&name, error))
    }
}

fn with_hint(name: &str, error: Error) -> Error {
    match error {
        Error::Invalid(error)
            if error.message().ends_with(MISSING) && looks_like_a_program(name) =>
        {
            error.with_help("to give the program itself, put `-e` before it".to_owned()).into()
        }
        error => error,
    }
}

/// Whether the name of a missing file was more likely meant as the program itself.
fn looks_like_a_program(name: &str) -> bool {
    const EXTENSIONS: [&str; 7] = ["lam", "blc", "blc8", "ccfl", "lmn", "dactl", "txt"];
    let extension = name.rsplit_once('.').map_or("", |(_, extension)| extension);
    if EXTENSIONS.iter().any(|known| extension.eq_ignore_ascii_case(known)) {
        return false;
    }
    // In a Windows path, a backslash follows a folder's name.
    let has_binder =
        name.split([' ', '(']).any(|word| word.starts_with(['\\', 'λ']) && !word.starts_with("λ-"));
    let has_extension = !extension.is_empty() && extension.chars().all(char::is_alphanumeric);
    let is_path = has_extension || name.contains(['/', '\\']);
    // A copy of a file is called `notes (1)`, and a second one `notes 2`.
    let has_brackets = name.starts_with('(')
        || name.ends_with(").")
        || name.split_once('(').is_some_and(|(_, rest)| rest.contains([' ', ',']));
    let is_operand = |word: &str| word.chars().count() == 1 || word.parse::<u64>().is_ok();
    let is_application = name.split_whitespace().filter(|word| is_operand(word)).count() > 1;
    has_binder || name.contains(" = ") || !is_path && (has_brackets || is_application)
}

impl Read for Inlet {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        if self.chunk.position() == self.chunk.get_ref().len() as u64 {
            if !std::mem::replace(&mut self.is_requested, true) {
                // At the end of the file nobody hears this, and nobody answers.
                let _ = self.requests.send(());
            }
            self.chunk = Cursor::new(match self.chunks.recv_timeout(WAIT) {
                Ok(chunk) => chunk.map_err(|error| match error.kind() {
                    ErrorKind::NotFound => io::Error::other(MISSING),
                    ErrorKind::IsADirectory => io::Error::other("it is a folder"),
                    _ => io::Error::other(error),
                })?,
                Err(RecvTimeoutError::Disconnected) => Vec::new(),
                Err(RecvTimeoutError::Timeout) => return Err(ErrorKind::TimedOut.into()),
            });
            self.is_requested = false;
        }
        self.chunk.read(bytes)
    }
}

fn pump(
    file: Option<PathBuf>,
    requests: &Receiver<()>,
    sender: &Sender<io::Result<Vec<u8>>>,
) -> io::Result<()> {
    let mut reader: Box<dyn Read> = match file {
        Some(path) => Box::new(File::open(path)?),
        None => Box::new(io::stdin()),
    };
    let mut chunk = vec![0; 1 << 16];
    for () in requests {
        let length = loop {
            match reader.read(&mut chunk) {
                // Another program may have left standard input so that it does not block.
                Err(error)
                    if matches!(error.kind(), ErrorKind::Interrupted | ErrorKind::WouldBlock) =>
                {
                    thread::sleep(WAIT)
                }
                length => break length?,
            }
        };
        if length == 0 || sender.send(Ok(chunk[..length].to_vec())).is_err() {
            break;
        }
    }
    Ok(())
}

/// The lines of an input, which may take any time to come.
pub struct Lines {
    lines: gmachine::Lines<Inlet>,
    name: String,
    notation: Option<Notation>,
    max_memory: u64,
}

impl Lines {
    pub fn new(inlet: Inlet, notation: Option<Notation>, max_memory: u64) -> Self {
        let name = inlet.name.clone();
        Lines { lines: gmachine::Lines::new(&name, inlet, notation), name, notation, max_memory }
    }

    /// A text of this input, in its notation.
    pub fn source(&self, text: &str) -> Source {
        match self.notation {
            Some(notation) => Source::with_notation(&self.name, text.as_bytes(), notation),
            None => Source::from_bytes(&self.name, text.as_bytes()),
        }
    }

    /// The number of the last line that was given.
    pub fn number(&self) -> usize {
        self.lines.number()
    }

    /// Waits for a line that is not blank. One that is too long for the memory is an error.
    pub fn next(&mut self, interrupt: &Interrupt) -> Option<Result<Source, Error>> {
        std::iter::from_fn(|| self.next_or_blank(interrupt))
            .find(|line| !line.as_ref().is_ok_and(Source::is_blank))
    }

    pub fn next_or_blank(&mut self, interrupt: &Interrupt) -> Option<Result<Source, Error>> {
        let mut limits = Limits::default();
        (limits.max_memory, limits.interrupt) = (self.max_memory, interrupt.clone());
        Some(self.lines.next_line(&limits)?.map_err(|error| with_hint(&self.name, error)))
    }
}
