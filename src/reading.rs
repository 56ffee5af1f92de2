//! Reading sources from files and pipes, so that the limits hold while the reader waits.

use std::io::Read;

use gmachine_base::{LineCutter, Watch, read_some};
use gmachine_calculus::blc::Scanner;

use crate::{Error, Limits, Notation, Source, Stop};

/// The bytes that reading a byte takes: itself, its decoding, and the text that is kept.
const COPIES: usize = 3;

impl Source {
    /// Reads to the end, in any encoding. With no `notation`, the name says what the bytes are.
    ///
    /// The limits are checked whenever a read ends or times out. So a reader that may wait for long
    /// should fail with [`TimedOut`](std::io::ErrorKind::TimedOut) now and then.
    pub fn from_reader(
        name: &str,
        reader: &mut impl Read,
        notation: Option<Notation>,
        limits: &Limits,
    ) -> Result<Self, Error> {
        let (watch, mut bytes) = (Watch::start(limits), Vec::new());
        loop {
            match next_chunk(name, reader, COPIES * bytes.len(), &watch)? {
                chunk if chunk.is_empty() => return Ok(decode(name, &bytes, notation)),
                chunk => bytes.extend(chunk),
            }
        }
    }

    /// Reads binary lambda calculus until it has a whole term, and never waits for more. What it has
    /// read beyond that is the program's [input](crate::Program::input), and `reader` has the rest.
    pub fn from_blc_stream(
        name: &str,
        reader: &mut impl Read,
        limits: &Limits,
    ) -> Result<Self, Error> {
        let (watch, mut scanner) = (Watch::start(limits), Scanner::default());
        loop {
            let bytes = next_chunk(name, reader, scanner.bytes(), &watch)?;
            if bytes.is_empty() || scanner.push(&bytes) {
                return Ok(Source::of_bits(name, scanner.finish()));
            }
        }
    }
}

/// Waits for more bytes while `held` are in memory. At the end there are none.
fn next_chunk(
    name: &str,
    reader: &mut impl Read,
    held: usize,
    watch: &Watch,
) -> Result<Vec<u8>, Error> {
    watch.check(held)?;
    Ok(read_some(reader, &format!("`{name}`"), &watch.beside(held))?)
}

fn decode(name: &str, bytes: &[u8], notation: Option<Notation>) -> Source {
    notation.map_or_else(
        || Source::from_bytes(name, bytes),
        |it| Source::with_notation(name, bytes, it),
    )
}

/// The lines of a file or a pipe as they arrive, in any encoding. Each is a [`Source`] that knows its place.
///
/// ```
/// use gmachine::{Limits, Lines};
///
/// let mut lines = Lines::new("terms.lam", &b"\xEF\xBB\xBFa b\r\n\r\nc"[..], None);
/// let all: Result<Vec<_>, _> = std::iter::from_fn(|| lines.next_line(&Limits::default())).collect();
/// assert!(all?.iter().map(|line| line.text()).eq(["a b", "", "c"]));
/// # Ok::<(), gmachine::Error>(())
/// ```
#[derive(Debug)]
pub struct Lines<R> {
    name: String,
    reader: R,
    notation: Option<Notation>,
    cutter: LineCutter,
    count: usize,
    is_over: bool,
}

impl<R: Read> Lines<R> {
    /// Takes what [`Source::from_reader`] does.
    pub fn new(name: &str, reader: R, notation: Option<Notation>) -> Self {
        let (name, cutter) = (name.to_owned(), LineCutter::default());
        Lines { name, reader, notation, cutter, count: 0, is_over: false }
    }

    /// Waits for a line. One that is too long for the memory is an error, and the next call goes on
    /// after it. A reader that has failed is not read again.
    pub fn next_line(&mut self, limits: &Limits) -> Option<Result<Source, Error>> {
        let watch = Watch::start(limits);
        loop {
            if let Some(bytes) = self.cutter.next_line(self.is_over) {
                self.count += 1;
                return Some(Ok(decode(&self.name, &bytes, self.notation).starting_at(self.count)));
            }
            if self.is_over {
                return None;
            }
            match next_chunk(&self.name, &mut self.reader, COPIES * self.cutter.pending(), &watch) {
                Ok(chunk) if chunk.is_empty() => self.is_over = true,
                Ok(chunk) => self.cutter.push(&chunk),
                Err(error) => {
                    if error == Error::Stopped(Stop::MemoryLimit) {
                        self.cutter.skip_line();
                        self.count += 1;
                    }
                    self.is_over = matches!(error, Error::Invalid(_));
                    return Some(Err(error));
                }
            }
        }
    }

    /// The number of the last line that was given, counted from 1.
    pub fn number(&self) -> usize {
        self.count
    }
}
