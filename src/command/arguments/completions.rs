//! Scripts that complete the command line in a shell.

use clap::builder::PossibleValuesParser;
use clap::{Arg, CommandFactory};
use clap_complete::Shell;
use gmachine::reduce::Order;
use gmachine::{Engine, Notation, Strategy};

use super::CommandLine;

pub fn completions(shell: Shell) -> String {
    let mut command = CommandLine::command().mut_subcommands(|it| it.mut_args(with_values));
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut command, "gmachine", &mut script);
    String::from_utf8_lossy(&script).trim_end().to_owned()
}

/// The library parses these words, so that its errors are shown, and clap does not know them.
fn with_values(option: Arg) -> Arg {
    let values: Vec<&'static str> = match option.get_long() {
        Some("strategy" | "beside") => Strategy::ALL.iter().map(|it| it.name()).collect(),
        Some("engine") => Engine::ALL.iter().map(|it| it.name()).collect(),
        Some("order") => Order::ALL.iter().map(|it| it.name()).collect(),
        Some("from") => Notation::ALL.iter().map(|it| it.name()).collect(),
        Some("print") => vec!["lam", "de-bruijn", "de-bruijn-0"],
        Some("to") => vec!["blc", "blc8", "lmntal", "dactl"],
        Some("io") => vec!["bytes", "bits"],
        Some("decode") => vec!["nat", "bool", "scott-nat", "list:nat", "list:bool"],
        _ => return option,
    };
    option.value_parser(PossibleValuesParser::new(values))
}
