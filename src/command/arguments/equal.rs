//! The options of `equal`.

use std::path::PathBuf;

use clap::builder::Resettable;
use clap::{ArgAction, ArgMatches, Args, Command, FromArgMatches};

use super::Input;
use crate::input::Inlet;

#[derive(Args)]
pub struct EqualArgs {
    #[command(flatten)]
    pub terms: Terms,
    /// Also contract λx. t x to t, where t has no x; so ask whether they are βη-equal
    #[arg(long)]
    pub eta: bool,
    /// Ask only whether they are the same up to renaming
    #[arg(long, conflicts_with_all = ["eta", "max_steps"])]
    pub alpha: bool,
    /// Leave out the counters and hints
    #[arg(short, long)]
    pub quiet: bool,
    /// Stop rather than take step number N+1; a step is a β of either term
    #[arg(long, value_name = "N", help_heading = "Limits")]
    pub max_steps: Option<u64>,
}

/// What other commands take for one program, but with several files and texts.
pub struct Terms {
    pub input: Input,
    /// In the order given.
    pub operands: Vec<Operand>,
}

pub enum Operand {
    File(PathBuf),
    Text(String),
}

impl EqualArgs {
    pub(super) fn conflict(&self) -> Option<String> {
        match &self.terms.operands[..] {
            [Operand::File(a), Operand::File(b)] if a == "-" && b == "-" => {
                Some("the two terms cannot both be standard input".into())
            }
            [_, _] => None,
            all => Some(format!("give two terms, each a FILE or -e TEXT, and not {}", all.len())),
        }
    }
}

impl Args for Terms {
    fn augment_args(command: Command) -> Command {
        Input::augment_args(command)
            .override_usage("gmachine equal [OPTIONS] <FILE | -e TEXT> <FILE | -e TEXT>")
            .mut_arg("file", |file| {
                file.action(ArgAction::Append).help("A term's file, or - for standard input")
            })
            .mut_arg("text", |text| {
                let text = text.action(ArgAction::Append).conflicts_with(Resettable::Reset);
                text.help("A term itself, in place of a file")
            })
    }

    fn augment_args_for_update(command: Command) -> Command {
        Terms::augment_args(command)
    }
}

impl FromArgMatches for Terms {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let places = |id| matches.indices_of(id).into_iter().flatten();
        let files = matches.get_many("file").into_iter().flatten().cloned().map(Operand::File);
        let texts = matches.get_many("text").into_iter().flatten().cloned().map(Operand::Text);
        let mut placed: Vec<_> =
            places("file").zip(files).chain(places("text").zip(texts)).collect();
        placed.sort_by_key(|(place, _)| *place);
        let operands = placed.into_iter().map(|(_, operand)| operand).collect();
        Ok(Terms { input: Input::from_arg_matches(matches)?, operands })
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Terms::from_arg_matches(matches).map(|terms| *self = terms)
    }
}

impl Operand {
    /// Starts to read it. A text goes by `name`.
    pub fn open(&self, name: &str) -> Inlet {
        match self {
            Operand::File(path) => Inlet::open(path),
            Operand::Text(text) => Inlet::of_text(name, text),
        }
    }
}
