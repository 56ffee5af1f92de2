//! From a program's result to its output, one question at a time.
//!
//! A list is applied to the markers `cons` and `nil`, and gives `cons head tail nil` or `nil`. A bit
//! is applied to `zero` and `one`, and gives one of them. The tails wait on the probe's stack.

use std::io::{Read, Write};

use gmachine_base::{Diagnostic, Stop, Watch};
use gmachine_calculus::{Inert, Io, Marker, Markers, Probe};

use super::ports::{Ending, Ports};
use crate::decode::excerpt;

/// What the evaluation under way asks about.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Question {
    /// The rest of the output.
    Output,
    /// The rest of a byte.
    Byte,
    Bit,
}

pub(super) struct Speller {
    io: Io,
    markers: Markers,
    asked: (Question, [Marker; 2]),
    /// The byte in hand, and how many of its bits have come.
    byte: (u8, u32),
    written: u64,
}

impl Speller {
    pub fn start(io: Io, probe: &mut dyn Probe, watch: &Watch) -> Result<Self, Stop> {
        let mut markers = Markers::default();
        let asked = (Question::Output, markers.fresh(false));
        probe.ask(Some(asked.1), watch)?;
        Ok(Speller { io, markers, asked, byte: (0, 0), written: 0 })
    }

    /// Takes the probe's answer, writes what that completes, and asks the next question.
    pub fn take<R: Read, W: Write>(
        &mut self,
        probe: &mut dyn Probe,
        ports: &mut Ports<R, W>,
        watch: &Watch,
    ) -> Result<(), Ending> {
        let ((question, markers), (byte, bits)) = (self.asked, self.byte);
        let shape = probe.answer().and_then(|Inert { head, arguments }| {
            Some((markers.iter().position(|&marker| marker == head)?, arguments))
        });
        let (is_of_bytes, mut output) = (self.io == Io::Bytes, None);
        let next = match (question, shape) {
            (Question::Output, Some(NIL)) => return Err(Ending::Done),
            (Question::Output, Some(CONS)) if is_of_bytes => Question::Byte,
            (Question::Output | Question::Byte, Some(CONS)) if bits < 8 => Question::Bit,
            (Question::Byte, Some(NIL)) if bits == 8 => {
                (output, self.byte) = (Some(byte), (0, 0));
                Question::Output
            }
            (Question::Bit, Some((bit, 0))) if is_of_bytes => {
                self.byte = (byte << 1 | bit as u8, bits + 1);
                Question::Byte
            }
            (Question::Bit, Some((bit, 0))) => {
                output = Some(b'0' + bit as u8);
                Question::Output
            }
            _ => return Err(self.misshapen(shape, probe, watch).into()),
        };
        if let Some(byte) = output {
            self.written += 1;
            ports.write(byte)?;
        }
        probe.accept(if shape == Some(CONS) { 2 } else { 0 }, watch)?;
        self.asked = (next, self.markers.fresh(next == Question::Bit));
        Ok(probe.ask(Some(self.asked.1), watch)?)
    }

    fn misshapen(&self, shape: Option<Reply>, probe: &dyn Probe, watch: &Watch) -> Diagnostic {
        let ((question, [first, second]), (_, bits)) = (self.asked, self.byte);
        let found = || {
            let term = probe.found(watch).and_then(|term| excerpt(&term, watch));
            let term = term.map_or("a large term".to_owned(), |text| format!("`{text}`"));
            format!("applied to `{}` and `{}`, it gives {term}", first.name(), second.name())
        };
        let list = r"a list is `\z. z head tail`, or `\x y. y` at its end";
        let (byte, bit) = ("a byte is a list of 8 bits", r"0 is `\x y. x`, and 1 is `\x y. y`");
        let (what, help) = match (question, shape) {
            (Question::Output, _) => (format!("the rest is no list: {}", found()), list),
            (Question::Byte, Some((_, 0))) if bits == 0 => (
                "a bit stands where a byte should".to_owned(),
                "for a list of bits, use `--io bits`",
            ),
            (Question::Byte, Some(NIL)) => (format!("a byte ends after {bits} of its bits"), byte),
            (Question::Byte, Some(CONS)) => ("a byte has more than 8 bits".to_owned(), byte),
            (Question::Byte, _) => (format!("a byte is no list of bits: {}", found()), list),
            (Question::Bit, Some(CONS)) if self.io == Io::Bits => (
                "a list stands where a bit should".to_owned(),
                "for a list of bytes, use `--io bytes`",
            ),
            (Question::Bit, _) => (format!("a bit is neither 0 nor 1: {}", found()), bit),
        };
        let unit = if self.io == Io::Bits { "bit" } else { "byte" };
        let (written, plural) = (self.written, if self.written == 1 { "" } else { "s" });
        Diagnostic::error(format!("after {written} {unit}{plural} of output, {what}"))
            .with_help(help.to_owned())
    }
}

/// Which of the two markers came, and with how many arguments.
type Reply = (usize, usize);

const CONS: Reply = (0, 3);
const NIL: Reply = (1, 0);
