//! `eval --lines` on all cores, with the answers in order.
//!
//! Each job has an equal share of the memory. A line that outgrows its share ends the *round*: the
//! other jobs are stopped, the line runs alone with all of the memory, and a new round begins. So
//! the answers are those that one job would give.

use std::collections::VecDeque;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use gmachine::{Diagnostic, Error, Options, Run, Stop};
use rayon::ThreadPool;
use rayon::iter::{ParallelBridge, ParallelIterator};

use crate::answer::{Answer, Status};
use crate::context::Context;
use crate::terms::{Entry, Terms};

/// One part in this many of the memory is for lines and answers that wait their turn.
const BACKLOG_PART: u64 = 8;

/// What a line takes in the backlog besides its text and its answer's.
const TICKET_BYTES: usize = 256;

type Line = Result<Entry, Error>;

pub fn run(context: &Context<'_>, pool: &ThreadPool) -> Status {
    let (mut lines, mut left_over, mut status) = (context.terms(), VecDeque::new(), Status::Value);
    loop {
        let backlog = Round::new(context, pool).run(&mut left_over, &mut lines);
        status = status.max(backlog.status);
        backlog.tickets.into_iter().rev().for_each(|ticket| left_over.push_front(ticket.line));
        if status == Status::Interrupted {
            return status;
        }
        let Some(outgrown) = backlog.outgrown else { break };
        for line in left_over.drain(..=outgrown - backlog.printed) {
            status = status.max(reply(context, line, &context.options).print(context));
            if status == Status::Interrupted {
                return status;
            }
        }
    }
    match context.options.limits.interrupt.is_raised() {
        true => context.output.answer(&Error::Stopped(Stop::Interrupted).into(), true),
        false => status,
    }
}

struct Round<'r> {
    context: &'r Context<'r>,
    pool: &'r ThreadPool,
    /// For one job. Its interrupt ends the round.
    options: Options,
    backlog: Mutex<Backlog>,
    has_room: Condvar,
}

/// The lines that were taken and not yet printed, in order.
struct Backlog {
    tickets: VecDeque<Ticket>,
    printed: usize,
    bytes: usize,
    status: Status,
    /// The first line to outgrow its share.
    outgrown: Option<usize>,
}

struct Ticket {
    line: Line,
    reply: Option<Reply>,
}

impl Ticket {
    fn bytes(&self) -> usize {
        TICKET_BYTES
            + self.line.as_ref().map_or(0, |line| line.source.text().len())
            + self.reply.as_ref().map_or(0, Reply::bytes)
    }
}

impl<'r> Round<'r> {
    fn new(context: &'r Context<'r>, pool: &'r ThreadPool) -> Self {
        let mut options = context.options.clone();
        let limits = &mut options.limits;
        limits.max_memory = (limits.max_memory - limits.max_memory / BACKLOG_PART)
            / pool.current_num_threads() as u64;
        limits.interrupt = limits.interrupt.child();
        let (tickets, status) = (VecDeque::new(), Status::Value);
        let backlog = Backlog { tickets, printed: 0, bytes: 0, status, outgrown: None };
        Round { context, pool, options, backlog: Mutex::new(backlog), has_room: Condvar::new() }
    }

    fn run(self, left_over: &mut VecDeque<Line>, lines: &mut Terms) -> Backlog {
        let work = std::iter::from_fn(|| self.take(left_over, lines)).par_bridge();
        self.pool.install(|| {
            work.for_each(|(number, line)| {
                self.put(number, reply(self.context, line, &self.options))
            })
        });
        self.backlog.into_inner().unwrap_or_else(PoisonError::into_inner)
    }

    /// The next line and its number, once the backlog has room for it.
    fn take(&self, left_over: &mut VecDeque<Line>, lines: &mut Terms) -> Option<(usize, Line)> {
        let (interrupt, room) =
            (&self.options.limits.interrupt, self.context.options.limits.max_memory / BACKLOG_PART);
        let mut backlog = self.lock();
        while backlog.bytes as u64 > room && !interrupt.is_raised() {
            (backlog, _) = self
                .has_room
                .wait_timeout(backlog, Duration::from_millis(20))
                .unwrap_or_else(PoisonError::into_inner);
        }
        drop(backlog);
        if interrupt.is_raised() {
            return None;
        }
        let line = left_over.pop_front().or_else(|| lines.next(interrupt))?;
        if matches!(line, Err(Error::Stopped(Stop::Interrupted))) {
            return None;
        }
        let (ticket, mut backlog) = (Ticket { line: line.clone(), reply: None }, self.lock());
        backlog.bytes += ticket.bytes();
        backlog.tickets.push_back(ticket);
        Some((backlog.printed + backlog.tickets.len() - 1, line))
    }

    /// Files a reply, and prints all whose turn has come.
    fn put(&self, number: usize, reply: Reply) {
        let mut backlog = self.lock();
        if backlog.outgrown.is_some() || backlog.status == Status::Interrupted {
            return;
        }
        if matches!(reply.answer, Answer::Stopped(Stop::MemoryLimit, _)) {
            backlog.outgrown = Some(number);
            return self.options.limits.interrupt.raise();
        }
        backlog.bytes += reply.bytes();
        let place = number - backlog.printed;
        backlog.tickets[place].reply = Some(reply);
        while backlog.status != Status::Interrupted
            && let Some(ticket) = backlog.tickets.pop_front_if(|ticket| ticket.reply.is_some())
        {
            (backlog.printed, backlog.bytes) =
                (backlog.printed + 1, backlog.bytes - ticket.bytes());
            backlog.status = ticket
                .reply
                .map_or(backlog.status, |reply| backlog.status.max(reply.print(self.context)));
        }
        self.has_room.notify_one();
    }

    fn lock(&self) -> MutexGuard<'_, Backlog> {
        self.backlog.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// All that is to be printed for one line.
struct Reply {
    warnings: Vec<Diagnostic>,
    answer: Answer,
}

fn reply(context: &Context<'_>, line: Line, options: &Options) -> Reply {
    let mut warnings = Vec::new();
    let run = line.and_then(|line| {
        context.start(&line, options, true, Instant::now(), |found| warnings = found.to_vec())
    });
    Reply { answer: Answer::from(run.and_then(Run::finish)).spelled(), warnings }
}

impl Reply {
    fn print(self, context: &Context<'_>) -> Status {
        context.output.warnings(&self.warnings);
        context.output.answer(&self.answer, true)
    }

    fn bytes(&self) -> usize {
        /// About what a warning or an error takes, with its excerpt.
        const DIAGNOSTIC: usize = 1000;
        let answer = match &self.answer {
            Answer::Value { text, .. } => text.as_str().len(),
            _ => DIAGNOSTIC,
        };
        answer + self.warnings.len() * DIAGNOSTIC
    }
}
