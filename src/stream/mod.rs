//! λ-programs with input and output, as John Tromp's `uni` runs them.
//!
//! A program is a closed term. It is applied to its input, a list of bytes, and its result is its
//! output. Input is read when the program needs it, output is written as it comes, and neither is kept.
//!
//! ```
//! use gmachine::{Options, Program};
//!
//! let reverse = r"onto = \done l. l (\h t _. onto (\z. z h done) t) done; onto (\x y. y)";
//! let mut output = Vec::new();
//! let outcome = Program::parse(reverse)?.run(&b"stressed"[..], &mut output, &Options::default())?;
//! assert_eq!((outcome.result.is_ok(), &output[..]), (true, &b"desserts"[..]));
//! # Ok::<(), gmachine::Error>(())
//! ```

mod ports;
mod speller;

use std::io::{Read, Write};
use std::sync::Arc;

use gmachine_base::Watch;
use gmachine_calculus::{CalculusProbe, Event, Probe, Term, print};
use gmachine_fast::{FastProbe, Tuning};

use crate::{
    Cost, Diagnostic, Engine, Error, Options, Outcome, Profile, Program, Step, Stop, Value,
};
use ports::{Ending, Ports};
use speller::Speller;

/// A stream program's run, walked step by step. On `fast` its steps are the βs.
///
/// ```
/// use gmachine::{Engine, Io, Options, Program};
///
/// let mut options = Options::default();
/// (options.engine, options.io) = (Engine::Calculus, Io::Bits);
/// let mut run = Program::parse(r"\input. input")?.stream(&b"1"[..], Vec::new(), &options)?;
/// while run.output().is_empty() && run.next().is_some() {}
/// assert_eq!(run.output(), b"1");
/// assert_eq!(run.cost().beta, 4);
/// # Ok::<(), gmachine::Error>(())
/// ```
pub struct Run<R, W> {
    pub(crate) probe: Box<dyn Probe + Send>,
    speller: Speller,
    ports: Ports<R, W>,
    pub(crate) term: Arc<Term>,
    watch: Watch,
    /// Whether the probe has asked for a byte, and has not yet had it.
    is_hungry: bool,
    ending: Option<Ending>,
}

/// Where a run comes back, if it has not ended by then.
#[derive(Clone, Copy, PartialEq)]
enum Until {
    End,
    Step,
    /// Where it would have to read.
    Hunger,
}

impl Program {
    /// Runs it as a [stream program](crate::stream), to the end of its output or to a limit.
    ///
    /// Of `options`, the strategy, [`io`](Options::io) and the limits apply, and the engine must be
    /// `fast` or `calculus`. The outcome's value is empty, as all has gone to `output`. A result
    /// that is no list, or a failure to read or write, is a [`Stop::Fault`] with its cause. But if
    /// the reader of `output` has only gone away, the run is over and has succeeded.
    ///
    /// The limits cannot end a read that blocks. They are checked each time that `input` reports
    /// [`TimedOut`](std::io::ErrorKind::TimedOut) or `Interrupted`, and the read is then tried again.
    pub fn run(
        &self,
        input: impl Read,
        output: impl Write,
        options: &Options,
    ) -> Result<Outcome, Error> {
        match self.stream(input, output, options) {
            Err(Error::Stopped(stop)) => Ok(Outcome::new(Err(stop), Cost::new(0, 0, 0))),
            started => Ok(started?.finish()),
        }
    }

    /// Starts such a run, to be walked step by step. The clock of its timeout starts now.
    pub fn stream<R: Read, W: Write>(
        &self,
        input: R,
        output: W,
        options: &Options,
    ) -> Result<Run<R, W>, Error> {
        Run::start(self, input, output, options, Tuning::Speed)
    }

    /// Makes such a run on the `fast` engine, and counts by definition.
    pub fn profile_run(
        &self,
        input: impl Read,
        output: impl Write,
        options: &Options,
    ) -> Result<Profile, Error> {
        Profile::require_fast(options)?;
        let mut run = Run::start(self, input, output, options, Tuning::Profile)?;
        let outcome = run.finish();
        Ok(Profile::new(&run.term, &run.probe.charges(), outcome))
    }
}

impl<R: Read, W: Write> Run<R, W> {
    pub(crate) fn start(
        program: &Program,
        input: R,
        output: W,
        options: &Options,
        tuning: Tuning,
    ) -> Result<Self, Error> {
        let Options { strategy, engine, io, .. } = *options;
        let refusal = if program.ccfl.is_some() {
            Some("a CCFL program has no input or output")
        } else if options.normalize || options.decode.is_some() || options.concurrent {
            Some("a stream program is not normalised, decoded or run concurrently")
        } else {
            (!engine.takes_open_terms()).then_some("a stream program runs on `fast` or `calculus`")
        };
        refusal.map_or_else(|| program.require_closed(), |it| Err(Diagnostic::error(it)))?;
        let (term, watch) = program.term(strategy, &Watch::start(&options.limits))?;
        let mut probe: Box<dyn Probe + Send> = match engine {
            Engine::Fast => {
                Box::new(FastProbe::new(Arc::clone(&term), strategy, Some(io), tuning, &watch)?)
            }
            _ => Box::new(CalculusProbe::new(&term, strategy, io, &watch)?),
        };
        let speller = Speller::start(io, &mut *probe, &watch)?;
        let ports = Ports::new(program.input(), input, output);
        Ok(Run { probe, speller, ports, term, watch, is_hungry: false, ending: None })
    }

    /// The counters so far. They include the steps in which the output is taken apart.
    pub fn cost(&self) -> Cost {
        self.probe.cost()
    }

    /// On `calculus`, the part of the output that is under evaluation, with the window `⦇ ⦈`. It is
    /// applied to `cons` and `nil`, or to `zero` and `one`. What is still unread shows as `input`.
    pub fn term(&mut self) -> Option<String> {
        let shown = self
            .probe
            .enriched(&self.watch)
            .and_then(|it| it.map(|it| print(&it, &self.watch)).transpose());
        shown.map_err(|stop| _ = self.ending.get_or_insert(stop.into())).ok()?
    }

    /// Where the output goes. After each step, all that has come is there.
    pub fn output(&mut self) -> &mut W {
        &mut self.ports.output
    }

    /// Gives it more input, and goes on until it needs more still; or to its end, and then gives the
    /// outcome. This never reads, so it suits a caller that cannot wait, such as a web page.
    ///
    /// ```
    /// use gmachine::{Options, Program};
    ///
    /// let copy = Program::parse(r"\input. input")?;
    /// let mut run = copy.stream(std::io::empty(), Vec::new(), &Options::default())?;
    /// assert!(run.supply(b"one").is_none() && run.supply(b" two").is_none());
    /// assert_eq!(run.output(), b"one two");
    /// assert!(run.finish().result.is_ok());
    /// # Ok::<(), gmachine::Error>(())
    /// ```
    pub fn supply(&mut self, input: &[u8]) -> Option<Outcome> {
        self.ports.unread.extend(input);
        self.go_on(Until::Hunger);
        self.ending.is_some().then(|| self.finish())
    }

    /// Takes the steps that remain.
    pub fn finish(&mut self) -> Outcome {
        self.go_on(Until::End);
        let (result, causes) = match self.ending.clone() {
            Some(Ending::Stopped(stop)) => (Err(stop), Vec::new()),
            Some(Ending::Fault(cause)) => (Err(Stop::Fault), vec![cause]),
            Some(Ending::Done) | None => (Ok(Value::empty()), Vec::new()),
        };
        Outcome { causes, ..Outcome::new(result, self.cost()) }
    }

    /// However it comes back, the output is written.
    fn go_on(&mut self, until: Until) -> Option<Step> {
        let step = self.ending.clone().map_or_else(|| self.advance(until), Err);
        match (step, self.ports.flush()) {
            (Ok(step), Ok(())) => return step,
            (Ok(_) | Err(Ending::Done), Err(ending)) | (Err(ending), _) => {
                self.ending = Some(ending)
            }
        }
        None
    }

    fn advance(&mut self, until: Until) -> Result<Option<Step>, Ending> {
        let Run { probe, speller, ports, watch, is_hungry, .. } = self;
        loop {
            if *is_hungry {
                if until == Until::Hunger && ports.unread.is_empty() {
                    return Ok(None);
                }
                probe.feed(ports.read(watch)?, watch)?;
                *is_hungry = false;
            }
            match probe.advance(until == Until::Step, watch)? {
                Event::Step(step) => return Ok(Some(Step::new(step, probe.names()))),
                Event::Breather => ports.keep_up()?,
                Event::Hunger => *is_hungry = true,
                Event::Answer => speller.take(&mut **probe, ports, watch)?,
            }
        }
    }
}

/// Ends with the output, at a limit, or at a fault. [`Run::finish`] then says which.
impl<R: Read, W: Write> Iterator for Run<R, W> {
    type Item = Step;

    fn next(&mut self) -> Option<Step> {
        self.go_on(Until::Step)
    }
}

impl<R, W> std::fmt::Debug for Run<R, W> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Run").field("cost", &self.probe.cost()).finish_non_exhaustive()
    }
}
