//! The `gmachine` command: a thin user of the library.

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
mod parallel;
mod profile;
mod reduce;
mod repl;
mod row;
mod run;
mod space;
mod stream;
mod supervisor;
mod terminal;
mod terms;
mod ticker;
mod trace;

use std::process::ExitCode;

use answer::Status;
use arguments::Command;
use output::Output;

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
