//! What a stream program has read and written, so that a trial can be held to the same.

use std::hash::{DefaultHasher, Hasher};
use std::io::{self, Read, Write};

/// Input past this many bytes is not kept, and then there are no trials.
const LONGEST: usize = 16 << 20;

#[derive(Clone, Debug, Default)]
pub(super) struct Tape {
    input: Vec<u8>,
    /// Whether the input has ended, and all of it is kept.
    is_whole: bool,
    /// An endless output must not fill the memory.
    output: DefaultHasher,
}

struct Recorder<'t, R>(R, &'t mut Vec<u8>, &'t mut bool);

struct Digest<'t>(&'t mut DefaultHasher);

/// What follows a part of the input is not known.
struct Unknown(bool);

impl Tape {
    /// The two ends for a run that reads `input`.
    pub fn record(&mut self, input: impl Read) -> (impl Read, impl Write) {
        (Recorder(input, &mut self.input, &mut self.is_whole), Digest(&mut self.output))
    }

    /// The same input again. To read more of it than was kept is an error.
    pub fn replay(&self) -> impl Read {
        self.input.as_slice().chain(Unknown(self.is_whole))
    }

    pub fn has_output_of(&self, other: &Tape) -> bool {
        self.output.finish() == other.output.finish()
    }
}

impl<R: Read> Read for Recorder<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let Recorder(input, kept, is_whole) = self;
        let length = input.read(buffer)?;
        if kept.len() <= LONGEST {
            kept.extend_from_slice(&buffer[..length]);
            **is_whole = length == 0;
        }
        Ok(length)
    }
}

impl Read for Unknown {
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        if self.0 { Ok(0) } else { Err(io::ErrorKind::UnexpectedEof.into()) }
    }
}

impl Write for Digest<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        bytes.iter().for_each(|&byte| self.0.write_u8(byte));
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
