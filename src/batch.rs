//! Many programs on all cores, with the outcomes in order.
//!
//! Each thread has an equal share of the memory. A program that outgrows its share ends the *round*:
//! the other threads are stopped, that program runs alone with all of the memory, and a new round
//! begins. So the outcomes are those that one thread would give.

use std::collections::VecDeque;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use gmachine_base::Instant;

use crate::{Definitions, Diagnostic, Error, Interrupt, Options, Outcome, Program, Source, Stop};

/// One part in this many of the memory is for entries and outcomes that wait their turn.
const BACKLOG_PART: u64 = 8;

/// About what a place in the backlog takes, and what a warning or an error takes with its excerpt.
const TICKET_BYTES: usize = 256;
const DIAGNOSTIC_BYTES: usize = 1000;

/// Evaluates many programs side by side. The outcomes and their order are the same for any number of threads.
///
/// ```
/// use gmachine::{Batch, Source};
///
/// let mut batch = Batch::default();
/// batch.options.decode = Some("nat".parse()?);
/// let outcomes = batch.eval(["2 3", "2 (", "3 2"].map(|text| Source::new("line", text)));
/// let texts = outcomes.into_iter().map(|outcome| Some(outcome.ok()?.result.ok()?.to_string()));
/// assert!(texts.eq([Some("9".into()), None, Some("8".into())]));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Batch {
    /// How to run each program. The limit on memory is for all together, and the others are for each.
    pub options: Options,
    /// How many threads may work, or 0 for one a core.
    pub jobs: usize,
}

/// One program of a [`Batch`]. A source is parsed by the thread that runs it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Entry {
    /// A text, and the definitions that it may use.
    Source(Source, Definitions),
    /// A program that has been read.
    Program(Program),
}

impl From<Source> for Entry {
    fn from(source: Source) -> Self {
        Entry::Source(source, Definitions::default())
    }
}

impl From<Program> for Entry {
    fn from(program: Program) -> Self {
        Entry::Program(program)
    }
}

type Line = Result<Entry, Error>;

impl Batch {
    /// Gives an outcome for each entry. If the batch is interrupted, the list ends early.
    pub fn eval<I>(&self, entries: I) -> Vec<Result<Outcome, Error>>
    where
        I: IntoIterator<Item: Into<Entry>, IntoIter: Send>,
    {
        let (mut entries, mut outcomes) = (entries.into_iter(), Vec::new());
        self.stream(|_| Some(Ok(entries.next()?.into())), |outcome, _| outcomes.push(outcome));
        outcomes
    }

    /// The same for entries that are too many to keep, or that arrive slowly.
    ///
    /// `next` gives an entry, or the error that stands in its place. If it waits, it should give up with
    /// [`Stop::Interrupted`] when the flag is raised; it may then be asked again. `each` gets every outcome
    /// as soon as its turn comes, with the warnings of its program.
    pub fn stream(
        &self,
        mut next: impl FnMut(&Interrupt) -> Option<Result<Entry, Error>> + Send,
        mut each: impl FnMut(Result<Outcome, Error>, &[Diagnostic]) + Send,
    ) {
        let cores = || std::thread::available_parallelism().map_or(1, usize::from);
        let (jobs, mut left_over) =
            (if self.jobs == 0 { cores() } else { self.jobs }, VecDeque::new());
        loop {
            let mut supply = |flag: &Interrupt| left_over.pop_front().or_else(|| next(flag));
            let Backlog { tickets, delivered, outgrown, .. } =
                Round::run(&self.options, jobs, &mut supply, &mut each);
            tickets.into_iter().rev().for_each(|ticket| left_over.push_front(ticket.line));
            let Some(outgrown) = outgrown else { return };
            for line in left_over.drain(..=outgrown - delivered) {
                let Reply { outcome, warnings } = Reply::to(line, &self.options);
                let is_last = stop(&outcome) == Some(Stop::Interrupted);
                each(outcome, &warnings);
                if is_last {
                    return;
                }
            }
        }
    }
}

type Supply<'r> = &'r mut (dyn FnMut(&Interrupt) -> Option<Line> + Send);
type Receiver<'r> = &'r mut (dyn FnMut(Result<Outcome, Error>, &[Diagnostic]) + Send);

struct Round<'r> {
    /// For one thread. Its interrupt ends the round.
    options: Options,
    /// The bytes that the backlog may take. A thread that works alone needs none.
    room: u64,
    /// It is taken away at its end.
    supply: Mutex<Option<Supply<'r>>>,
    backlog: Mutex<(Backlog, Receiver<'r>)>,
    has_room: Condvar,
}

/// The entries that were taken and whose outcomes are not yet delivered, in order.
#[derive(Default)]
struct Backlog {
    tickets: VecDeque<Ticket>,
    delivered: usize,
    bytes: usize,
    is_interrupted: bool,
    /// The first entry to outgrow its share.
    outgrown: Option<usize>,
}

struct Ticket {
    line: Line,
    reply: Option<Reply>,
}

struct Reply {
    outcome: Result<Outcome, Error>,
    warnings: Vec<Diagnostic>,
}

impl<'r> Round<'r> {
    fn run(options: &Options, jobs: usize, supply: Supply<'r>, each: Receiver<'r>) -> Backlog {
        let mut options = options.clone();
        let room = if jobs > 1 { options.limits.max_memory / BACKLOG_PART } else { 0 };
        options.limits.max_memory = (options.limits.max_memory - room) / jobs as u64;
        options.limits.interrupt = options.limits.interrupt.child();
        let (supply, backlog) = (Mutex::new(Some(supply)), Mutex::new((Backlog::default(), each)));
        let round = Round { options, room, supply, backlog, has_room: Condvar::new() };
        std::thread::scope(|scope| {
            // If a thread cannot be had, the others do its share.
            (1..jobs)
                .for_each(|_| _ = std::thread::Builder::new().spawn_scoped(scope, || round.work()));
            round.work();
        });
        round.backlog.into_inner().unwrap_or_else(PoisonError::into_inner).0
    }

    fn work(&self) {
        /// Ends the round if the caller's code panics, so that no thread waits for a lost outcome.
        struct Alarm<'a>(&'a Interrupt);
        impl Drop for Alarm<'_> {
            fn drop(&mut self) {
                std::thread::panicking().then(|| self.0.raise());
            }
        }
        let _alarm = Alarm(&self.options.limits.interrupt);
        while let Some((number, line)) = self.take() {
            self.put(number, Reply::to(line, &self.options));
        }
    }

    /// The next entry and its number, once the backlog has room for it.
    fn take(&self) -> Option<(usize, Line)> {
        let (interrupt, mut supply) = (&self.options.limits.interrupt, lock(&self.supply));
        let mut guard = lock(&self.backlog);
        while guard.0.bytes as u64 > self.room && !interrupt.is_raised() {
            let waited = self.has_room.wait_timeout(guard, Duration::from_millis(20));
            guard = waited.unwrap_or_else(PoisonError::into_inner).0;
        }
        drop(guard);
        let line =
            supply.as_mut().filter(|_| !interrupt.is_raised()).and_then(|next| next(interrupt));
        let Some(line) =
            line.filter(|line| !matches!(line, Err(Error::Stopped(Stop::Interrupted))))
        else {
            *supply = None;
            return None;
        };
        let (ticket, (backlog, _)) =
            (Ticket { line: line.clone(), reply: None }, &mut *lock(&self.backlog));
        backlog.bytes += ticket.bytes();
        backlog.tickets.push_back(ticket);
        Some((backlog.delivered + backlog.tickets.len() - 1, line))
    }

    /// Files a reply, and delivers all whose turn has come.
    fn put(&self, number: usize, reply: Reply) {
        let (backlog, each) = &mut *lock(&self.backlog);
        if backlog.outgrown.is_some() || backlog.is_interrupted {
            return;
        }
        if self.room > 0 && stop(&reply.outcome) == Some(Stop::MemoryLimit) {
            backlog.outgrown = Some(number);
            return self.options.limits.interrupt.raise();
        }
        backlog.bytes += reply.bytes();
        backlog.tickets[number - backlog.delivered].reply = Some(reply);
        while !backlog.is_interrupted
            && let Some(ticket) = backlog.tickets.pop_front_if(|ticket| ticket.reply.is_some())
        {
            (backlog.delivered, backlog.bytes) =
                (backlog.delivered + 1, backlog.bytes - ticket.bytes());
            let Reply { outcome, warnings } = ticket.reply.expect("it has been filed");
            backlog.is_interrupted = stop(&outcome) == Some(Stop::Interrupted);
            each(outcome, &warnings);
        }
        self.has_room.notify_one();
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

fn stop(outcome: &Result<Outcome, Error>) -> Option<Stop> {
    match outcome {
        Ok(Outcome { result: Err(stop), .. }) | Err(Error::Stopped(stop)) => Some(*stop),
        _ => None,
    }
}

impl Ticket {
    fn bytes(&self) -> usize {
        let entry = match &self.line {
            Ok(Entry::Source(source, _)) => source.text().len(),
            Ok(Entry::Program(program)) => program.linked().bytes(),
            Err(_) => DIAGNOSTIC_BYTES,
        };
        TICKET_BYTES + entry + self.reply.as_ref().map_or(0, Reply::bytes)
    }
}

impl Reply {
    /// The timeout is for parsing and running together.
    fn to(line: Line, options: &Options) -> Reply {
        let (mut options, mut warnings) = (options.clone(), Vec::new());
        let started = options.limits.timeout.map(|_| Instant::now());
        let outcome = line.and_then(|entry| {
            let program = match entry {
                Entry::Source(source, definitions) => {
                    Program::new(&source, &definitions, &options.limits)?
                }
                Entry::Program(program) => program,
            };
            if let Some(started) = started {
                options.limits = options.limits.after(started.elapsed());
            }
            let run = program.start(&options)?;
            warnings = program.warnings().to_vec();
            drop(program);
            run.finish()
        });
        Reply { outcome, warnings }
    }

    fn bytes(&self) -> usize {
        let value = self.outcome.as_ref().ok().and_then(|outcome| outcome.result.as_ref().ok());
        value.map_or(DIAGNOSTIC_BYTES, |value| value.bytes())
            + self.warnings.len() * DIAGNOSTIC_BYTES
    }
}
