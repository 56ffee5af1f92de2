//! The `gmachine` command. It uses the public library alone.
//!
//! `arguments` reads the command line, and refuses options that do not go together. Each command then has
//! a module of its own. Most start from a `context`, which sets up the limits and reads the program, and
//! all print through `output`. Meanwhile `supervisor` sees to Ctrl-C, and `ticker` to the live counters.

mod allocator;
mod answer;
mod arguments;
mod compare;
mod compile;
mod context;
mod draw;
mod equal;
mod eval;
mod explore;
mod input;
mod json;
mod output;
mod profile;
mod reduce;
mod repl;
mod row;
mod run;
mod space;
mod status;
mod stream;
mod supervisor;
mod terminal;
mod terms;
mod ticker;
mod trace;

use std::process::ExitCode;

use arguments::Command;
use output::Output;
use status::Status;

fn main() -> ExitCode {
    let status = match arguments::parse() {
        Command::Eval(arguments) => eval::run(&arguments),
        Command::Compare(arguments) => compare::run(&arguments),
        Command::Reduce(arguments) => reduce::run(&arguments),
        Command::Equal(arguments) => equal::run(&arguments),
        Command::Compile(arguments) => compile::run(&arguments),
        Command::Profile(arguments) => profile::run(&arguments),
        Command::Graph(arguments) => draw::graph(&arguments),
        Command::View(arguments) => draw::view(&arguments),
        Command::Repl(arguments) => repl::run(&arguments),
        Command::Completions { shell } => {
            let output = Output::new(false, false, None);
            output.line(arguments::completions(shell));
            output.close();
            Status::Value
        }
        Command::Man { folder } => match arguments::write_manual(&folder) {
            Ok(()) => Status::Value,
            Err(error) => Output::new(false, false, None).error(&error.into()),
        },
        Command::Run(arguments) if arguments.is_stream() => stream::run(&arguments),
        Command::Run(arguments) => run::run(&arguments),
        Command::Explore(arguments) => explore::run(&arguments),
        Command::Trace(arguments) => trace::run(&arguments),
    };
    if status == Status::Interrupted {
        supervisor::end_by_ctrl_c();
    }
    ExitCode::from(status as u8)
}
