//! The `gmachine` command: a thin user of the library.

mod allocator;
mod answer;
mod arguments;
mod compare;
mod compile;
mod context;
mod eval;
mod input;
mod json;
mod output;
mod parallel;
mod run;
mod supervisor;
mod trace;

use std::process::ExitCode;

use arguments::Command;

fn main() -> ExitCode {
    let status = match arguments::parse() {
        Command::Eval(arguments) => eval::run(&arguments),
        Command::Compare(arguments) => compare::run(&arguments),
        Command::Compile(arguments) => compile::run(&arguments),
        Command::Run(arguments) => run::run(&arguments),
        Command::Trace(arguments) => trace::run(&arguments),
    };
    ExitCode::from(status as u8)
}
