//! What the command says of itself: the list of commands, the manual pages, and scripts for shells.

use std::path::Path;

use clap::builder::{PossibleValuesParser, StyledStr};
use clap::{Arg, Command, CommandFactory};
use clap_complete::Shell;
use clap_mangen::Man;
use gmachine::reduce::Order;
use gmachine::{Diagnostic, Engine, Notation, Strategy};

use super::CommandLine;
use crate::draw::write_file;

/// The commands by purpose, as `--help` lists them.
const GROUPS: [(&str, &[&str]); 5] = [
    ("Evaluate", &["eval", "run", "repl"]),
    ("Watch a run", &["trace", "reduce", "view", "graph"]),
    ("Measure", &["compare", "profile"]),
    ("Check", &["equal", "explore"]),
    ("Write a file", &["compile", "completions", "man"]),
];

const START: &str = "Example:
  gmachine eval --prelude --decode nat -e 'mul 6 7'

`gmachine COMMAND --help` has each command's options, and an example.";

const EXIT_STATUSES: &str = "Exit status:
  0    there is a result
  1    bad input, a run-time error or a failed constraint
  2    bad usage
  3    stopped with no result: at a limit, or suspended
  4    a check came out false
  130  interrupted";

/// The command line, with its commands listed in groups. clap itself has only one list.
pub fn grouped() -> Command {
    let whole = CommandLine::command();
    let (heading, literal) = (whole.get_styles().get_header(), whole.get_styles().get_literal());
    let mut template = "{about}\n\n{usage-heading} {usage}\n".to_owned();
    for (title, names) in GROUPS {
        template += &format!("\n{heading}{title}:{heading:#}\n");
        for command in names.iter().filter_map(|name| whole.find_subcommand(name)) {
            let (name, about) =
                (command.get_name(), command.get_about().cloned().unwrap_or_default());
            template += &format!("  {literal}{name:11}{literal:#}  {about}\n");
        }
    }
    template += &format!("\n{heading}Options:{heading:#}\n{{options}}{{after-help}}");
    whole.help_template(StyledStr::from(template)).after_help(START)
}

/// Writes `gmachine.1`, and a page for each command.
pub fn write_manual(folder: &Path) -> Result<(), Diagnostic> {
    std::fs::create_dir_all(folder).map_err(|error| {
        Diagnostic::error(format!("cannot make the folder `{}`: {error}", folder.display()))
    })?;
    let mut whole = CommandLine::command().disable_help_subcommand(true).after_help(START);
    whole.build();
    [&whole].into_iter().chain(whole.get_subcommands()).try_for_each(|command| {
        let page = Man::new(command.clone().after_help(None::<&str>))
            .source(concat!("gmachine ", env!("CARGO_PKG_VERSION")));
        // The page's own synopsis would list every option, without the values that they take.
        let usage = command.clone().render_usage().to_string().replace("Usage: ", "Synopsis:\n");
        let synopsis = roff(|out| page.render_synopsis_section(out));
        let synopsis = &synopsis[synopsis.find(".SH").unwrap_or_default()..];
        let mut text = roff(|out| page.render(out)).replace(synopsis, &verbatim_section(&usage));
        let example = command.get_after_help().map(StyledStr::to_string).unwrap_or_default();
        [&*example, EXIT_STATUSES].into_iter().for_each(|it| text += &verbatim_section(it));
        write_file(&in_ascii(text.trim_end()), &folder.join(page.get_filename()))
    })
}

fn roff(render: impl Fn(&mut Vec<u8>) -> std::io::Result<()>) -> String {
    let mut text = Vec::new();
    render(&mut text).expect("a vector takes any text");
    String::from_utf8_lossy(&text).into_owned()
}

/// Makes a section of a heading and its indented lines, which roff must neither fill nor restyle.
fn verbatim_section(text: &str) -> String {
    let (heading, lines) = text.split_once(":\n").unwrap_or_default();
    let lines = lines.replace('\\', "\\e").replace('-', "\\-").replace('\'', "\\(aq");
    let lines: String = lines.lines().map(|line| format!("\\&{}\n", line.trim_start())).collect();
    format!(".SH \"{}\"\n.nf\n{lines}.fi\n", heading.to_uppercase())
}

/// roff reads Latin-1 unless it is told otherwise, so a λ is written by its number.
fn in_ascii(text: &str) -> String {
    let spell =
        |c: char| if c.is_ascii() { c.to_string() } else { format!("\\[u{:04X}]", c as u32) };
    text.chars().map(spell).collect()
}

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

#[cfg(test)]
mod tests {
    use std::collections::HashMap;

    use super::*;

    #[test]
    fn every_command_is_in_one_group() {
        let mut listed: Vec<&str> =
            GROUPS.iter().flat_map(|(_, names)| names.iter().copied()).collect();
        let whole = CommandLine::command();
        let mut all: Vec<&str> = whole.get_subcommands().map(Command::get_name).collect();
        listed.sort_unstable();
        all.sort_unstable();
        assert_eq!(listed, all);
    }

    /// A command may add to an option's description after a `;`, or give its own default.
    #[test]
    fn options_with_one_name_have_one_meaning() {
        let (whole, mut meanings) = (CommandLine::command(), HashMap::new());
        for option in whole.get_subcommands().flat_map(Command::get_arguments) {
            let Some(name) = option.get_long() else { continue };
            let help = option.get_help().unwrap().to_string();
            let sense =
                help.split(';').next().unwrap().split(" [default").next().unwrap().to_owned();
            let meaning = (option.get_short(), option.get_value_names().map(<[_]>::to_vec), sense);
            assert_eq!(meanings.entry(name).or_insert(meaning.clone()), &meaning, "--{name}");
        }
    }
}
