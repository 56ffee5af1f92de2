//! `gmachine run` on a λ-program.

use std::io::{self, IsTerminal, Read, Write};
use std::path::Path;

use gmachine::{Notation, Options, Source};

use crate::arguments::RunArgs;
use crate::context::{Context, Manner};
use crate::input::Inlet;
use crate::status::Status;
use crate::ticker::Ticker;

pub fn run(arguments: &RunArgs) -> Status {
    let (input, mut options) = (&arguments.input, Options::default());
    options.strategy = arguments.strategy.unwrap_or_default();
    options.engine = arguments.engine.unwrap_or_default();
    (options.io, options.limits.max_steps) =
        (arguments.io.unwrap_or_default(), arguments.max_steps);
    Context::run(input, options, arguments.quiet, Manner::Aside, |context| {
        let mut stdin = Inlet::open(Path::new("-"));
        let program = context.parse(&match input.common.is_piped() {
            true if input.from == Some(Notation::Blc) => {
                Source::from_blc_stream("<stdin>", &mut stdin, &context.limits())?
            }
            true => stdin.read_all(input.from, &context.limits())?,
            false => context.source()?,
        })?;
        context.warn_of_stream(&program);
        let terminal = Terminal::new(context.output.ticker.as_ref());
        let outcome =
            program.run(Keyboard(stdin, &terminal), &terminal, &context.remaining_options())?;
        // The counters should not run on from the program's last line.
        if terminal.is_in_line.get() && io::stdout().is_terminal() && io::stderr().is_terminal() {
            context.output.remark("");
        }
        Ok(context.output.outcome(&outcome))
    })
}

/// Standard output, which may share a screen with the live counters. Those show only while the
/// program computes in silence, and only on a line of their own.
struct Terminal<'t> {
    ticker: Option<&'t Ticker>,
    /// Whether the output may reach that screen. What goes down a pipe may.
    is_shared: bool,
    /// Whether the cursor stands after text of the program's.
    is_in_line: std::cell::Cell<bool>,
}

impl<'t> Terminal<'t> {
    fn new(ticker: Option<&'t Ticker>) -> Self {
        let is_file = std::fs::metadata("/dev/stdout").is_ok_and(|it| it.is_file());
        Terminal { ticker, is_shared: !is_file, is_in_line: false.into() }
    }

    /// Keeps the counters away while `act` writes or reads, as it gives the last byte on the screen.
    fn alone<T>(&self, act: impl FnOnce() -> io::Result<(T, Option<u8>)>) -> io::Result<T> {
        self.ticker.inspect(|ticker| ticker.hide());
        let (done, last) = act()?;
        self.is_in_line.set(last.map_or(self.is_in_line.get(), |byte| byte != b'\n'));
        self.ticker.filter(|_| !self.is_in_line.get()).inspect(|ticker| ticker.show_soon());
        Ok(done)
    }
}

impl Write for &Terminal<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let write = || {
            let mut stdout = io::stdout().lock();
            stdout.write_all(bytes).and_then(|()| stdout.flush()).map(|()| bytes.len())
        };
        if self.is_shared { self.alone(|| Ok((write()?, bytes.last().copied()))) } else { write() }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Standard input. If it is typed, the screen echoes it.
struct Keyboard<'t>(Inlet, &'t Terminal<'t>);

impl Read for Keyboard<'_> {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        if !io::stdin().is_terminal() {
            return self.0.read(bytes);
        }
        self.1.alone(|| self.0.read(bytes).map(|length| (length, bytes[..length].last().copied())))
    }
}
